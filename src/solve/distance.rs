//! How far a solution is from known values.

use crate::model::{Arg, Domain, IntSet, Model, Reification, Relation, Term, Value};

/// Terms that add up to 1 if a cell differs from the value, and to 0 if not. A set counts each element that it gains
/// or loses. A float differs if it is at least `margin` away; without a margin the terms may also count one that is equal.
pub fn differences(model: &mut Model, cell: &Arg, value: &Value, margin: f64) -> Vec<Term> {
    let unless = |is_same: Arg| vec![(1.0, Arg::Int(1)), (-1.0, is_same)];
    match (model.domain_of(cell), value) {
        (Domain::Set(universe), Value::Set(set)) => {
            let universe = universe.unwrap_or_default();
            let mut terms = vec![(1.0, Arg::Int(set.len() as i64))];
            for element in universe.iter() {
                let is_in = model.reify(Relation::SetIn(Arg::Int(element), cell.clone()), Reification::Full);
                terms.push((if set.contains(element) { -1.0 } else { 1.0 }, is_in));
            }
            terms
        }
        (_, &Value::Float(value)) if margin > 0.0 => {
            let gap = model.gap(cell, &Arg::Float(value));
            vec![(1.0, model.reify(Relation::FloatLe(Arg::Float(margin), gap), Reification::Full))]
        }
        (_, &Value::Float(value)) => {
            unless(model.reify(Relation::FloatEq(cell.clone(), Arg::Float(value)), Reification::Half))
        }
        (Domain::Bool, Value::Int(0)) => vec![(1.0, cell.clone())],
        (Domain::Bool, _) => unless(cell.clone()),
        (_, &Value::Int(value)) => {
            unless(model.reify(Relation::IntEq(cell.clone(), Arg::Int(value)), Reification::Full))
        }
        (_, Value::Set(_)) => unreachable!("a value has its cell's type"),
    }
}

/// What [`differences`] adds up to, for two known values.
pub fn count(one: &Value, other: &Value, margin: f64) -> u64 {
    let lost = |one: &IntSet, other| one.without(other).len();
    match (one, other) {
        (Value::Set(one), Value::Set(other)) => lost(one, other) + lost(other, one),
        // The search has its own tolerance, and may stop just short of the margin.
        (Value::Float(one), Value::Float(other)) => {
            ((one - other).abs() > (0.999 * margin).max(1e-11 * one.abs().max(other.abs()))).into()
        }
        _ => (one != other).into(),
    }
}
