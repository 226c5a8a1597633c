//! A limit on a test's wait, which the test harness lacks. `tests/common` includes this file too.

use std::io::Write;
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

/// How long a test has to fail by itself once its wait was interrupted.
const GRACE: Duration = Duration::from_secs(30);

/// Unless it is dropped in time, it fails the test.
#[must_use]
pub struct Deadline {
    _pending: mpsc::Sender<()>,
}

impl Deadline {
    /// Far beyond any sound wait, also on a loaded machine.
    pub const LIMIT: Duration = Duration::from_secs(600);

    /// For a wait that nothing can interrupt: all tests of the executable end with it.
    pub fn start() -> Self {
        Self::after(Self::LIMIT, || {})
    }

    /// `interrupt` should end the wait, so that the test fails and the others go on.
    pub fn after(limit: Duration, interrupt: impl FnOnce() + Send + 'static) -> Self {
        let (test, (pending, dropped)) = (std::thread::current(), mpsc::channel());
        std::thread::spawn(move || {
            let is_pending_after = |time| dropped.recv_timeout(time) == Err(RecvTimeoutError::Timeout);
            if !is_pending_after(limit) {
                return;
            }
            interrupt();
            if is_pending_after(GRACE) {
                // The harness would capture `eprintln!`, and never get to show it.
                let _ =
                    writeln!(std::io::stderr(), "{} has waited for over {limit:?}", test.name().unwrap_or("a test"));
                std::process::exit(101);
            }
        });
        Self { _pending: pending }
    }
}
