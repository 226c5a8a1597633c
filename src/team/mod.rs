//! A whole search of one model, by one thread or several.

mod cubes;
mod exchange;
mod mail;
mod member;
mod memory;
#[cfg(test)]
mod oracle_tests;
mod supervisor;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use member::Team;
pub use memory::{Gauge, Pressure};
pub use supervisor::STACK_BYTES;

use crate::checkpoint::Keeper;
use crate::inspect::profiler::Profiler;
use crate::model::Model;
use crate::presolve::Presolved;
use crate::search::{Counters, Halt, Listener, Options, Outcome, Shared, Statistics, Status, statistics};

/// Searches a model as it stands.
pub fn solve(
    model: &Model,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> anyhow::Result<Outcome> {
    search(&Presolved::unchanged(model), options, stop, listener)
}

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn search(
    presolved: &Presolved,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> anyhow::Result<Outcome> {
    let mut listener = |solution, statistics: &dyn Fn() -> Statistics| listener(solution, statistics);
    // One search that nothing watches over runs on the caller's thread.
    let is_alone = options.thread_count()? == 1 && options.checkpoint.is_none() && Gauge::new(options)?.is_none();
    // A team stops its own threads, and the caller's flag is not for that.
    let flag = if is_alone { Arc::clone(stop) } else { Arc::new(AtomicBool::new(stop.load(Relaxed))) };
    let shared = Shared::new(presolved, options, &flag, &mut listener);
    let mut team = Team::new(&shared)?;
    let keeper = options.checkpoint.as_deref().map(|path| Keeper::open(path, &shared)).transpose()?;
    let (halt, counters) = match keeper.transpose() {
        Err(halt) => {
            Profiler::report_no_search(shared.model, options, halt);
            (halt, Counters::default())
        }
        Ok(_) if is_alone => team.search(&shared, 0),
        Ok(keeper) => {
            team.keeper = keeper;
            supervisor::run(&team, &shared, stop)?
        }
    };
    let status = match halt {
        Halt::Stopped => Status::Stopped,
        Halt::Exhausted if !shared.has_solution() => Status::Unsatisfiable,
        Halt::Exhausted => {
            shared.raise_bound(i64::MAX);
            Status::Complete
        }
    };
    Ok(Outcome { status, statistics: statistics::report(&counters, &shared) })
}
