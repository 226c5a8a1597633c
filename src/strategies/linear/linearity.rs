//! A linearity score: how much a model looks like one that a relaxation solves, before there is a programme to tell.

use rustc_hash::FxHashSet;

use crate::model::predicates::Rows;
use crate::model::{Arg, Constraint, Domain, Model, Predicate, Reification, Relation};
use crate::search::Search;

const FEW_VALUES: u64 = 12;

/// 1 for a model with floats, or with a long objective and tight rows. Less for each of these that is missing.
pub fn linearity(search: &Search) -> f64 {
    let (model, hints) = (search.shared.model, search.state.hints());
    if hints.floats.iter().any(|&view| !search.domains().is_fixed(view)) {
        return 1.0;
    }
    let has_long_objective =
        search.objective_sum().is_some_and(|sum| sum.terms.len() >= search.parameters().linear_least_terms);
    // The index of a matrix is a sum, which tells the relaxation little about the entry.
    let sums = model.constraints.iter().filter(|sum| sum.is_equation() && sum.vars().nth(2).is_some());
    let sums = FxHashSet::from_iter(sums.filter_map(|sum| sum.defines));
    let reads_matrix = |constraint: &Constraint| {
        constraint.element().and_then(|element| element.0.var()).is_some_and(|index| sums.contains(&index))
    };
    let weak = model
        .constraints
        .iter()
        .filter(|constraint| reads_matrix(constraint) || !has_tight_rows(constraint, model))
        .count();
    let is_tight = weak * search.parameters().linear_weak_divisor <= model.constraints.len()
        && search.shared.structure.resources().is_empty();
    (if has_long_objective { 1.0 } else { 0.2 }) * if is_tight { 1.0 } else { 0.25 }
}

fn has_tight_rows(constraint: &Constraint, model: &Model) -> bool {
    let is_narrow = |arg: &Arg| match arg.var().map(|id| &model.variables[id.index()].domain) {
        Some(Domain::Int(values)) => values.as_ref().is_some_and(|values| values.len() <= FEW_VALUES),
        _ => true,
    };
    let is_plain = constraint.reification == Reification::None;
    let operands = || constraint.operands().iter().flat_map(Arg::array).filter(|arg| arg.var().is_some());
    if let Relation::ElementInt(_, _, items, _) = constraint.relation() {
        return items.vars().next().is_none();
    }
    let is_tight =
        constraint.predicate.rows() == Rows::Tight && (is_plain || constraint.predicate == Predicate::BoolClause);
    // A comparison with a constant is a column, and one of two narrow variables gets its supports.
    let is_short = |count| count <= 1 || count == 2 && operands().all(is_narrow);
    is_tight || constraint.linear().is_some() && is_short(operands().count())
}
