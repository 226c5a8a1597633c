//! How much a model looks like one that a relaxation solves, before there is a programme to tell.

use crate::lower::{Lowered, objective_sum};
use crate::model::{Arg, Constraint, Domain, Model, Predicate, Reification, Relation};

/// An objective of fewer terms is seldom bounded well.
const LEAST_TERMS: usize = 8;
/// One constraint in this many may have weak rows or none.
const TOLERATED: usize = 50;
const FEW_VALUES: u64 = 12;

/// 1 for a model with floats, or with a long objective and tight rows. Less for each of these that is missing.
pub fn kinship(model: &Model, lowered: &Lowered) -> f64 {
    if lowered.hints.floats.iter().any(|&view| !lowered.engine.domains.is_fixed(view)) {
        return 1.0;
    }
    let has_long_objective = objective_sum(model, lowered).is_some_and(|sum| sum.terms.len() >= LEAST_TERMS);
    let weak = model.constraints.iter().filter(|constraint| !has_tight_rows(constraint, model)).count();
    let is_tight = weak * TOLERATED <= model.constraints.len() && lowered.hints.resources.is_empty();
    (if has_long_objective { 1.0 } else { 0.2 }) * if is_tight { 1.0 } else { 0.25 }
}

fn has_tight_rows(constraint: &Constraint, model: &Model) -> bool {
    use Predicate::*;
    let is_narrow = |arg: &Arg| match arg.var().map(|id| &model.variables[id.index()].domain) {
        Some(Domain::Int(values)) => values.as_ref().is_some_and(|values| values.len() <= FEW_VALUES),
        _ => true,
    };
    let is_plain = constraint.reification == Reification::None;
    let operands = || constraint.operands().iter().flat_map(Arg::array).filter(|arg| arg.var().is_some());
    match (constraint.predicate, constraint.relation()) {
        (_, Relation::ElementInt(_, _, items, _)) => items.vars().next().is_none(),
        (BoolClause | ArrayBoolOr | ArrayBoolOrImp | ArrayIntElement | ElementBool | ArrayVarBoolElement, _) => true,
        (AllDifferent | Inverse | Circuit | Subcircuit | BinPackingLoad | BinPackingCapa, _) => is_plain,
        (GlobalCardinality | GlobalCardinalityLowUp | CountEq | CountLeq | CountGeq | Among | Member, _) => is_plain,
        _ if constraint.linear().is_none() => false,
        (name, _) => {
            let count = operands().count();
            is_plain && !matches!(name, IntNe | IntLinNe) || count <= 1 || count == 2 && operands().all(is_narrow)
        }
    }
}
