//! Whole solves: for one goal, for ranked goals, and many times under assumptions.

pub mod assumed;
pub mod conflict;
#[cfg(test)]
mod live_tests;
pub mod optima;
#[cfg(test)]
mod oracle_tests;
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
#[cfg(test)]
mod tests;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use crate::model::{Goal, Model, Reach, Solution, Value, VarId};
use crate::search::{Listener, Options, Outcome, Status, gap};

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn solve(model: &Model, options: &Options, stop: &Arc<AtomicBool>, listener: &mut Listener) -> Result<Outcome> {
    match model.later_goals.is_empty() {
        true => single::solve(model, options, stop, listener),
        false => ranked::solve(model, options, stop, listener),
    }
}

/// The variables that the model does not bound.
pub fn loose_variables(model: &Model) -> Vec<VarId> {
    let reach = Reach::new(model, None);
    model.ids().filter(|&id| reach.is_loose(id)).collect()
}

/// The largest magnitude among the integers of these variables.
pub fn largest_integer(solution: &Solution, ids: &[VarId]) -> f64 {
    let size = |id: &VarId| if let Value::Int(value) = solution.0[id.index()] { (value as f64).abs() } else { 0.0 };
    ids.iter().map(size).fold(0.0, f64::max)
}

/// Whether a finished search within 64 bits speaks for all numbers. `seen` bounds those that it was given or found.
pub fn is_conclusive(model: &Model, loose: &[VarId], last: Option<&Solution>, seen: f64) -> bool {
    if loose.is_empty() {
        return true;
    }
    // Nothing shows that a later goal without bounds has an optimum.
    let is_loose = |goal: &Goal| goal.objective().and_then(|arg| arg.var()).is_some_and(|id| loose.contains(&id));
    !(last.is_some() && model.later_goals.iter().any(is_loose))
        && single::cut_variable(model, loose, last, seen).is_none()
}

/// Whether a solve that reported `count` solutions has a proof, or all that the options ask for.
pub fn has_done_as_asked(model: &Model, options: &Options, outcome: &Outcome, count: u64) -> bool {
    let number = |name| outcome.figure(name)?.number();
    let standing = number("objective").zip(number("objectiveBound"));
    let is_close = standing.is_some_and(|(best, bound)| gap::is_allowed(options, best, bound));
    outcome.status != Status::Stopped || count >= options.wanted(model) || is_close
}
