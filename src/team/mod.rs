//! A whole search of one model, by one thread or several, on one machine or several.

mod cluster;
mod cube_worker;
mod cubes;
mod exchange;
mod member;
mod memory;
#[cfg(test)]
mod oracle_tests;
mod ranks;
#[cfg(test)]
mod ranks_tests;
mod repeatable;
#[cfg(test)]
mod repeatable_tests;
mod sharing;
mod supervisor;
#[cfg(test)]
mod tests;
mod thread_count;
mod whole;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

pub use memory::{MemoryLimit, Pressure};
pub use ranks::{NO_MPI, Rank, has_ranks};
pub use supervisor::{STACK_BYTES, spawn_search};

use crate::model::Model;
use crate::presolve::Presolved;
use crate::search::{Listener, Options, Outcome};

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
    let options = &thread_count::fitted(presolved, options, stop)?;
    if let Some(outcome) = ranks::search(presolved, options, stop, listener) {
        outcome
    } else if options.repeatable && options.thread_count()? > 1 {
        repeatable::search(presolved, options, stop, listener)
    } else {
        whole::search(presolved, options, stop, listener, None)
    }
}
