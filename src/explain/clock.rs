//! Shares the time limit among the steps of an explanation.

use std::io::Write;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

pub const POLL: Duration = Duration::from_millis(5);
/// How long a person waits without a word.
const PATIENCE: Duration = Duration::from_secs(3);

pub struct Clock {
    pub started: Instant,
    pub limit: Duration,
    /// Set by a signal, which ends every step.
    pub interrupted: Arc<AtomicBool>,
}

impl Clock {
    /// A stop flag that is set when this share of the remaining time has passed.
    pub fn alarm(&self, share: f32) -> Arc<AtomicBool> {
        let left = self.limit.saturating_sub(self.started.elapsed());
        let allowed = Duration::try_from_secs_f32(left.as_secs_f32() * share).unwrap_or(left);
        let (set_at, interrupted) = (Instant::now(), Arc::clone(&self.interrupted));
        let is_due = move || set_at.elapsed() >= allowed || interrupted.load(Relaxed);
        let flag = Arc::new(AtomicBool::new(is_due()));
        let watched = Arc::downgrade(&flag);
        std::thread::spawn(move || {
            while watched.strong_count() > 0 && !is_due() {
                std::thread::sleep(POLL);
            }
            watched.upgrade().inspect(|flag| flag.store(true, Relaxed));
        });
        flag
    }
}

/// A line on standard error, unless this is dropped soon.
pub struct Notice {
    _pending: mpsc::Sender<()>,
}

impl Notice {
    pub fn if_slow(text: String) -> Self {
        let (pending, dropped) = mpsc::channel();
        std::thread::spawn(move || {
            if dropped.recv_timeout(PATIENCE) == Err(RecvTimeoutError::Timeout) {
                let _ = writeln!(std::io::stderr(), "% {text}");
            }
        });
        Self { _pending: pending }
    }
}
