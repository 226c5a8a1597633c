//! Branching, restarts and the search loops.

mod adopt;
mod branching;
mod directed;
mod free;
mod learning;
mod mode;
mod on_restart;
mod options;
mod plain;
mod progress;
mod report;
mod restarts;
mod shared;
mod statistics;
#[cfg(test)]
mod tests;
mod worker;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

pub use options::{NogoodFilter, Options, RestartKind, Shortening, Switch, VarOrder};
pub use report::{Listener, Outcome, Statistic, Statistics, Status};
use shared::Shared;
use statistics::Counters;
use worker::{Halt, Worker};

use crate::model::Model;

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn solve(
    model: &Model,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> anyhow::Result<Outcome> {
    let mut listener = |solution, statistics: &dyn Fn() -> Statistics| listener(solution, statistics);
    let shared = Shared::new(model, options, stop, &mut listener);
    let (halt, counters) = match Worker::new(&shared, options.seed) {
        Ok(mut worker) => {
            let Err(halt) = if is_free(&shared) { free::search(&mut worker) } else { directed::search(&mut worker) };
            (halt, worker.totals())
        }
        Err(halt) => (halt, Counters { init_time: shared.started.elapsed(), ..Counters::default() }),
    };
    let status = match halt {
        Halt::Stopped => Status::Stopped,
        Halt::Exhausted if shared.solution_count.load(Relaxed) == 0 => Status::Unsatisfiable,
        Halt::Exhausted => {
            shared.raise_bound(i64::MAX);
            Status::Complete
        }
    };
    Ok(Outcome { status, statistics: counters.report(&shared) })
}

/// Whether Pawl chooses its own strategies. A flag that names an order or restarts asks for just that search.
fn is_free(shared: &Shared) -> bool {
    let options = shared.options;
    let unguided = options.free || shared.model.search.phases.is_empty();
    let unguided = unguided && !shared.model.has_restart_functions();
    unguided && options.var_order == VarOrder::Model && options.restarts(None).is_none() && !shared.enumerates()
}
