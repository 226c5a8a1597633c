//! Scheduling and packing constraints.

pub(super) mod cumulative;
pub(super) mod diffn;
mod disjunctions;
pub(super) mod disjunctive;
mod tasks;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::tasks::is_modest;
use super::{Lowering, Posted};
use crate::engine::{IntView, Lit, SignedVar};
use crate::model::{Model, Predicate};
use crate::propagators::scheduling::{Demand, Task};

/// What the scheduling constraints of one model share.
#[derive(Default)]
pub struct Schedule {
    /// A view of the sum of two variables, the lesser first.
    sums: FxHashMap<(SignedVar, SignedVar), IntView>,
    /// For two tasks that cannot overlap, the lesser first: the literals that put each before the other.
    orders: FxHashMap<(Task, Task), [Lit; 2]>,
    /// The resources posted so far, with their tasks sorted.
    machines: FxHashSet<Vec<Task>>,
    resources: FxHashSet<(Vec<Demand>, IntView)>,
}

/// Looks for the scheduling structure that a model spells out in primitive constraints.
pub fn recognise(cx: &mut Lowering, model: &Model) -> Posted {
    let globals = [Predicate::Cumulative, Predicate::Disjunctive, Predicate::Diffn];
    if model.constraints.iter().any(|constraint| globals.contains(&constraint.predicate)) {
        tasks::collect_sums(cx, model);
    }
    disjunctions::recognise(cx, model)
}
