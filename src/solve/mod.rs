//! Whole solves: for one goal, for ranked goals, for several solutions, and many times under assumptions.

pub mod assumed;
pub mod clock;
pub mod conflict;
pub mod distance;
pub mod diverse;
#[cfg(test)]
mod live_tests;
pub mod optima;
#[cfg(test)]
mod oracle_tests;
pub mod pareto;
mod parts;
#[cfg(test)]
mod planted_tests;
#[cfg(test)]
mod presolve_tests;
mod ranked;
mod ray;
pub mod session;
mod single;
mod small_model;
pub mod stages;
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use crate::model::Model;
use crate::search::{Listener, Options, Outcome, Status, gap};

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn solve(model: &Model, options: &Options, stop: &Arc<AtomicBool>, listener: &mut Listener) -> Result<Outcome> {
    match model.later_goals.is_empty() {
        true => single::solve(model, options, stop, listener),
        false => ranked::solve(model, options, stop, listener),
    }
}

/// Whether a solve that reported `count` solutions has a proof, or all that the options ask for.
pub fn has_done_as_asked(model: &Model, options: &Options, outcome: &Outcome, count: u64) -> bool {
    let [best, bound] =
        [&outcome.statistics.objective, &outcome.statistics.bound].map(|figure| figure.as_ref()?.number());
    let standing = best.zip(bound);
    let is_close = standing.is_some_and(|(best, bound)| gap::is_allowed(options, best, bound));
    outcome.status != Status::Stopped || count >= options.wanted(model) || is_close
}
