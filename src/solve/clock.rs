//! Shares a time limit among several solves, and notices when they stall.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::{Duration, Instant};

use crate::search::lock;

pub const POLL: Duration = Duration::from_millis(5);

/// Clones share the interruption and the last improvement.
#[derive(Clone)]
pub struct Clock {
    pub started: Instant,
    pub limit: Option<Duration>,
    /// How long a search may go without an improvement, once there is a solution.
    pub stall_limit: Option<Duration>,
    /// Ends every step.
    pub interrupted: Arc<AtomicBool>,
    improved: Arc<Mutex<Option<Instant>>>,
}

impl Clock {
    pub fn new(started: Instant, limit: Option<Duration>) -> Self {
        Self { started, limit, stall_limit: None, interrupted: Arc::default(), improved: Arc::default() }
    }

    /// A limit that is too long for a `Duration` is none.
    pub fn with_stall_limit(self, seconds: Option<f64>) -> Self {
        Self { stall_limit: seconds.and_then(|seconds| Duration::try_from_secs_f64(seconds).ok()), ..self }
    }

    /// So much of the time that is left. `None` without a limit.
    pub fn share(&self, share: f64) -> Option<Duration> {
        let left = self.limit?.saturating_sub(self.started.elapsed());
        Some(Duration::try_from_secs_f64(left.as_secs_f64() * share).unwrap_or(left))
    }

    pub fn is_over(&self) -> bool {
        self.interrupted.load(Relaxed) || self.limit.is_some_and(|limit| self.started.elapsed() >= limit)
    }

    pub fn note_improvement(&self) {
        *lock(&self.improved) = Some(Instant::now());
    }

    /// Of a search that began at this time.
    pub fn has_stalled(&self, began: Instant) -> bool {
        self.stall_limit.zip(*lock(&self.improved)).is_some_and(|(limit, last)| last.max(began).elapsed() >= limit)
    }

    /// A stop flag that is set when this share of the remaining time has passed.
    pub fn alarm(&self, share: f64) -> Arc<AtomicBool> {
        self.alarm_within(share, Duration::MAX)
    }

    /// The same, but no later than `longest` from now.
    pub fn alarm_within(&self, share: f64, longest: Duration) -> Arc<AtomicBool> {
        let allowed = self.share(share).map_or(longest, |share| share.min(longest));
        self.flag(move |_, began| began.elapsed() >= allowed)
    }

    /// A stop flag for one of several searches. Until one has found a solution, neither its length nor a stall ends it.
    pub fn turn(&self, length: Duration) -> Arc<AtomicBool> {
        self.flag(move |clock, began| {
            clock.has_stalled(began) || began.elapsed() >= length && lock(&clock.improved).is_some()
        })
    }

    fn flag(&self, is_due: impl Fn(&Self, Instant) -> bool + Send + 'static) -> Arc<AtomicBool> {
        let (clock, began) = (self.clone(), Instant::now());
        let is_due = move || clock.is_over() || is_due(&clock, began);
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
