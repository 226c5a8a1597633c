//! The thread that starts the others and watches over them.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::Duration;

use anyhow::{Context, anyhow};

use super::member::Team;
use super::memory::Pressure;
use crate::checkpoint::Keeper;
use crate::search::{Counters, Halt, Shared};

/// How often the caller's request to stop and the memory are looked at.
const POLL: Duration = Duration::from_millis(4);
/// Address space only: pages are taken as they are touched.
pub const STACK_BYTES: usize = 64 << 20;

/// Runs the team until one of its threads halts or `stop` is set. `shared.stop` must be the team's own flag.
pub fn run<'a>(team: &'a Team, shared: &'a Shared<'a>, stop: &AtomicBool) -> anyhow::Result<(Halt, Counters)> {
    let (mut halt, mut counters, mut error) = (Halt::Stopped, Counters::default(), None);
    std::thread::scope(|scope| {
        let (sender, ended) = mpsc::channel();
        for thread in 0..team.threads {
            let sender = sender.clone();
            let builder = std::thread::Builder::new().name(format!("search {thread}")).stack_size(STACK_BYTES);
            let work = move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| team.search(shared, thread))));
            if let Err(cause) = builder.spawn_scoped(scope, work).context("cannot start a search thread") {
                shared.stop.store(true, Relaxed);
                error = Some(cause);
                break;
            }
        }
        drop(sender);
        if let Some(keeper) = &team.keeper {
            let saver = std::thread::Builder::new().spawn_scoped(scope, || keeper.save_periodically(shared));
            error = error.take().or(saver.context("cannot start the checkpoint thread").err());
        }
        loop {
            if stop.load(Relaxed) || error.is_some() || !relieve_memory(team) {
                shared.stop.store(true, Relaxed);
            }
            match ended.recv_timeout(POLL) {
                Ok(Ok((own_halt, own_counters))) => {
                    halt = if own_halt == Halt::Exhausted { own_halt } else { halt };
                    counters.absorb(&own_counters);
                    shared.stop.store(true, Relaxed);
                }
                Ok(Err(_)) => error = Some(anyhow!("internal error: a search thread ended abnormally")),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        team.keeper.iter().for_each(Keeper::end);
    });
    if let Some(keeper) = &team.keeper {
        keeper.save(shared, halt == Halt::Exhausted && error.is_none());
    }
    error.map_or(Ok((halt, counters)), Err)
}

/// Has the threads shed what they can if memory is short. False if the search must stop.
fn relieve_memory(team: &Team) -> bool {
    let Some(gauge) = &team.memory else { return true };
    let Pressure::Level(level) = gauge.read() else { return false };
    if team.sheds.fetch_max(level, Relaxed) < level {
        log::info!("memory is short: shedding learnt clauses and nogoods");
    }
    true
}
