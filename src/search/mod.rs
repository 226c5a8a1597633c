//! Branching, restarts and the search loops.

mod adopt;
mod audit;
mod branching;
mod checkpoint;
mod directed;
mod free;
mod knowledge;
mod learning;
mod memory;
mod mode;
mod names;
mod on_restart;
mod options;
mod plain;
mod profiler;
mod progress;
mod report;
mod restarts;
mod shared;
mod statistics;
mod team;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use checkpoint::Keeper;
pub use memory::{Gauge, Pressure};
pub use options::{NogoodFilter, Options, Shortening, Switch, VarOrder};
pub use report::{Listener, Outcome, Statistic, Statistics, Status};
use shared::Shared;
use statistics::Counters;
pub use team::STACK_BYTES;
use team::Team;
use worker::Halt;

use crate::model::{Model, Restart};

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn solve(
    model: &Model,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> anyhow::Result<Outcome> {
    let mut listener = |solution, statistics: &dyn Fn() -> Statistics| listener(solution, statistics);
    let is_alone = Team::is_needless(options)?;
    // A team stops its own threads, and the caller's flag is not for that.
    let flag = if is_alone { Arc::clone(stop) } else { Arc::new(AtomicBool::new(stop.load(Relaxed))) };
    let mut shared = Shared::new(model, options, &flag, &mut listener);
    shared.known = options.check_learnt.as_deref().map(|path| audit::read_known(path, model)).transpose()?;
    let keeper = options.checkpoint.as_deref().map(|path| Keeper::open(path, &mut shared)).transpose()?;
    let (halt, counters) = match keeper.transpose() {
        Err(halt) => (halt, Counters::default()),
        Ok(_) if is_alone => team::search(&shared, 0),
        Ok(keeper) => {
            shared.team = Team::new(&shared, keeper)?;
            team::run(&shared, stop)?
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
    Ok(Outcome { status, statistics: counters.report(&shared) })
}

/// Whether Pawl chooses its own strategies. An order, no restarts, or restarts with their nogoods ask for one search.
fn is_free(shared: &Shared) -> bool {
    let options = shared.options;
    let unguided = options.free || shared.model.search.phases.is_empty();
    let unguided = unguided && !shared.model.has_restart_functions();
    let names_nogoods = options.nogoods.is_some() || options.shorten.is_some();
    let names_restarts = options.restarts(None).is_some_and(|kind| kind == Restart::None || names_nogoods);
    unguided && options.var_order == VarOrder::Model && !names_restarts && !shared.enumerates()
}
