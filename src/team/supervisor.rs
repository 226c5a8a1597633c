//! The thread that starts the others and watches over them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, Result, anyhow};

use super::cluster::{Link, Report};
use super::member::Team;
use super::memory::Pressure;
use crate::checkpoint::Writer;
use crate::search::{Halt, Shared};

/// How often the caller's request to stop and the memory are looked at.
const POLL: Duration = Duration::from_millis(4);
/// Address space only: pages are taken as they are touched.
pub const STACK_BYTES: usize = 64 << 20;

/// Starts work on a thread with the stack that a search needs, and returns the function that waits for its result.
pub fn spawn_search<'scope, T: Send + 'scope>(
    scope: &'scope std::thread::Scope<'scope, '_>,
    work: impl FnOnce() -> anyhow::Result<T> + Send + 'scope,
) -> impl FnOnce() -> anyhow::Result<T> + 'scope {
    let thread = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
    move || {
        let ended = anyhow::Context::context(thread, "cannot start the search thread")?.join();
        ended.unwrap_or_else(|_| Err(anyhow::anyhow!("internal error: the search ended abnormally")))
    }
}
pub(super) const ABNORMAL: &str = "internal error: a search thread ended abnormally";

/// Runs the team until one of its threads halts or `stop` is set. `shared.stop` must be the team's own flag.
pub fn run<'a>(team: &'a Team, shared: &'a Shared<'a>, stop: &AtomicBool) -> Result<Report> {
    let mut report = Report::default();
    let linked = std::thread::scope(|scope| {
        let (sender, ended) = mpsc::channel();
        let mut started = (0..team.threads).try_for_each(|thread| {
            let sender = sender.clone();
            let builder = std::thread::Builder::new().name(format!("search {thread}")).stack_size(STACK_BYTES);
            let work = move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| team.search(shared, thread))));
            builder.spawn_scoped(scope, work).map(drop).context("cannot start a search thread")
        });
        drop(sender);
        if let Some(writer) = &team.writer {
            let saver = std::thread::Builder::new().spawn_scoped(scope, || writer.save_periodically(shared));
            started = started.and(saver.map(drop).context("cannot start the checkpoint thread"));
        }
        report.error = started.err().map(|cause| format!("{cause:#}"));
        let (tended, mut linked) = (team.link.as_ref().filter(|link| !link.is_in_lockstep()), Ok(()));
        loop {
            if stop.load(Relaxed) || report.error.is_some() || linked.is_err() || !relieve_memory(team) {
                shared.stop.store(true, Relaxed);
            }
            match ended.recv_timeout(if tended.is_some() { Link::POLL } else { POLL }) {
                Ok(Ok((halt, counters))) => {
                    report.absorb(&Report { is_exhausted: halt == Halt::Exhausted, counters, ..Report::default() });
                    shared.stop.store(true, Relaxed);
                }
                Ok(Err(_)) => report.error = Some(ABNORMAL.into()),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
            if let Some(link) = tended {
                linked = linked.and_then(|()| without_panic(|| link.tend(team.site(shared))));
            }
        }
        team.writer.iter().for_each(Writer::end);
        linked
    });
    let ended = linked.and_then(|()| conclude(team, shared, report, stop));
    if let Some(writer) = &team.writer {
        let unread = if team.link.is_some() { team.unread_imports() } else { Vec::new() };
        writer.save(shared, ended.as_ref().is_ok_and(|report| report.is_exhausted), &unread);
    }
    ended
}

/// The report of this team and all those below it. Only the first team's errors are its caller's business.
fn conclude(team: &Team, shared: &Shared, mut report: Report, stop: &AtomicBool) -> Result<Report> {
    if let Some(link) = &team.link {
        let is_remote = link.place().rank > 0 && !link.is_in_lockstep();
        report = without_panic(|| link.conclude(team.site(shared), report, stop))?;
        report.error.take_if(|_| is_remote);
    }
    report.error.take().map_or(Ok(report), |error| Err(anyhow!(error)))
}

/// The courier calls the listener, which may panic as it may on a search thread.
fn without_panic<T>(task: impl FnOnce() -> Result<T>) -> Result<T> {
    catch_unwind(AssertUnwindSafe(task)).unwrap_or_else(|_| Err(anyhow!(ABNORMAL)))
}

/// Has the threads shed what they can if memory is short. False if the search must stop.
fn relieve_memory(team: &Team) -> bool {
    let Some(memory) = &team.memory else { return true };
    let Pressure::Level(level) = memory.read() else { return false };
    if team.sheds.fetch_max(level, Relaxed) < level {
        log::info!("memory is short: shedding learnt clauses and nogoods");
    }
    true
}
