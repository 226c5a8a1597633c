//! A solve on a thread of its own. The caller's thread waits without the GIL, runs the callback and heeds signals.

use std::ops::ControlFlow;
use std::sync::mpsc::{self, Receiver, RecvTimeoutError, Sender};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use pawl::{Assignment, Assumption, Options, Outcome, Session, Stop};
use pyo3::exceptions::PyKeyboardInterrupt;
use pyo3::prelude::*;

use crate::result::Solution;
use crate::{exception, from_panic};

/// How often the caller's thread looks for a signal.
const POLL: Duration = Duration::from_millis(20);
/// As much as `fzn-pawl` gives a search. It is address space only.
const STACK_BYTES: usize = 64 << 20;

/// Holds the handle of the solve that is running, until that is asked to stop.
#[derive(Default)]
pub struct Solving(Mutex<Option<Stop>>);

impl Solving {
    fn handle(&self) -> MutexGuard<'_, Option<Stop>> {
        self.0.lock().unwrap_or_else(PoisonError::into_inner)
    }

    pub fn stop(&self) {
        self.handle().take().inspect(Stop::request);
    }

    /// Also says whether Ctrl-C has stopped it.
    pub fn run(
        &self,
        py: Python,
        session: &mut Session,
        assumptions: &[Assumption],
        options: Options,
        callback: Option<Bound<PyAny>>,
    ) -> PyResult<(Outcome, bool)> {
        let options = options.stop_on(self.handle().insert(Stop::default()));
        let ((found, solutions), (replies, reply)) = (mpsc::channel(), mpsc::channel());
        let is_heard = callback.is_some();
        let listener = move |solution: &pawl::Solution| match is_heard {
            true if found.send(solution.assignment().clone()).is_ok() => reply.recv().unwrap_or(ControlFlow::Break(())),
            _ => ControlFlow::Continue(()),
        };
        let (outcome, raised) = std::thread::scope(|scope| {
            let thread = std::thread::Builder::new().name("pawl".into()).stack_size(STACK_BYTES);
            let search = thread.spawn_scoped(scope, || session.solve(assumptions, &options, listener))?;
            let raised = self.attend(py, solutions, &replies, callback.as_ref());
            PyResult::Ok((py.detach(|| search.join()), raised))
        })?;
        self.handle().take();
        let is_interrupted = match raised {
            Some(error) if !error.is_instance_of::<PyKeyboardInterrupt>(py) => return Err(error),
            raised => raised.is_some(),
        };
        Ok((outcome.map_err(from_panic)?.map_err(exception)?, is_interrupted))
    }

    /// Lasts until the search has dropped its listener. Returns the first exception, which has stopped the search.
    fn attend(
        &self,
        py: Python,
        mut solutions: Receiver<Assignment>,
        replies: &Sender<ControlFlow<()>>,
        callback: Option<&Bound<PyAny>>,
    ) -> Option<PyErr> {
        let mut raised = None;
        loop {
            let waiting = &mut solutions;
            let solution = match py.detach(move || waiting.recv_timeout(POLL)) {
                Err(RecvTimeoutError::Disconnected) => return raised,
                received => received.ok(),
            };
            let is_awaited = solution.is_some();
            let heard = solution.zip(callback).filter(|_| raised.is_none());
            let called = heard.map_or(Ok(()), |(solution, callback)| callback.call1((Solution(solution),)).map(drop));
            if let Err(error) = called.and_then(|()| py.check_signals()) {
                raised.get_or_insert(error);
                self.stop();
            }
            if is_awaited {
                _ = replies.send(if self.handle().is_some() {
                    ControlFlow::Continue(())
                } else {
                    ControlFlow::Break(())
                });
            }
        }
    }
}
