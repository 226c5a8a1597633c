//! Scheduling and packing constraints.

pub(super) mod cumulative;
pub(super) mod diffn;
mod disjunctions;
pub(super) mod disjunctive;
mod successors;
mod tasks;
#[cfg(test)]
mod tests;

use rustc_hash::{FxHashMap, FxHashSet};

pub(super) use self::tasks::is_modest;
use super::{Lowering, Posted};
use crate::engine::{IntView, Lit, SignedVar};
use crate::model::Predicate;
use crate::propagators::scheduling::{Demand, Task};
use crate::structure::Structure;

/// What the scheduling constraints of one model share.
#[derive(Default)]
pub struct Schedule {
    /// A view of the sum of two variables, the lesser first.
    sums: FxHashMap<(SignedVar, SignedVar), IntView>,
    /// For two tasks that cannot overlap, the lesser first: the literals that put each before the other.
    orders: FxHashMap<(Task, Task), [Lit; 2]>,
    /// By variable: the views that it is at most.
    successors: FxHashMap<SignedVar, Vec<IntView>>,
    /// The resources posted so far, with their tasks sorted.
    machines: FxHashSet<Vec<Task>>,
    resources: FxHashSet<(Vec<Demand>, IntView)>,
}

/// Comes before the constraints are posted, so that they can share the sums and orders that the model has.
pub fn prepare(cx: &mut Lowering, structure: &Structure) -> Posted {
    let model = structure.model;
    let globals = [Predicate::Cumulative, Predicate::Disjunctive, Predicate::Diffn];
    if model.constraints.iter().any(|constraint| globals.contains(&constraint.predicate)) {
        tasks::collect_sums(cx, model);
        successors::collect_precedences(cx, model);
    }
    disjunctions::post(cx, structure.disjunctions())
}
