//! A word to a person who is waiting.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// A line on standard error, unless this is dropped soon.
pub struct Notice {
    _pending: mpsc::Sender<()>,
}

impl Notice {
    pub fn after(delay: Duration, text: String) -> Self {
        let (pending, dropped) = mpsc::channel();
        std::thread::spawn(move || {
            if dropped.recv_timeout(delay) == Err(RecvTimeoutError::Timeout) {
                let _ = writeln!(std::io::stderr(), "% {text}");
            }
        });
        Self { _pending: pending }
    }
}
