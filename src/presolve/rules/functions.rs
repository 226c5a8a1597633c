//! An arithmetic function bounds its result, and a product or an element with a fixed operand is linear.

use super::{Applied, Rule};
use crate::model::predicates::Type;
use crate::model::{Arg, Comparison, Constraint, Function, Relation};
use crate::presolve::reduced::Reduced;
use crate::presolve::values::is_modest;
use crate::presolve::write::linear;

/// A longer array would be read again for each of its variables.
const MOST_OPERANDS: usize = 32;

#[derive(Default)]
pub struct Functions;

impl Rule for Functions {
    fn constraint(&mut self, reduced: &mut Reduced, at: usize, constraint: &Constraint) -> Applied {
        if let Some(equation) = as_equation(reduced, constraint) {
            reduced.remove(at);
            reduced.add(Constraint { defines: constraint.defines, ..equation }, at);
            return Ok(1);
        }
        let Some((function, Arg::Var(result), operands)) = constraint.function() else { return Ok(0) };
        let is_short = operands.len() <= MOST_OPERANDS && is_over_integers(constraint);
        let Some((low, high)) = is_short.then(|| range(reduced, function, operands)).flatten() else { return Ok(0) };
        let alias = reduced.alias(*result);
        let (one, other) = (alias.undo(low), alias.undo(high));
        reduced.narrow(alias.root, one.min(other), one.max(other)).map(u64::from)
    }
}

pub fn is_over_integers(constraint: &Constraint) -> bool {
    !constraint.predicate.signature().iter().any(|ty| matches!(ty, Type::VarFloat | Type::VarSet))
}

fn as_equation(reduced: &Reduced, constraint: &Constraint) -> Option<Constraint> {
    if let Some((index, first, items, result)) = constraint.element() {
        let item = items.get(usize::try_from(reduced.value(index)?.checked_sub(first)?).ok()?)?;
        let as_int = |arg: &Arg| if arg.var().is_some() { arg.clone() } else { Arg::Int(arg.int()) };
        return Some(Constraint::new(Relation::IntEq(as_int(item), as_int(result))));
    }
    let Relation::IntTimes(x, y, product) = constraint.relation() else { return None };
    let (factor, other) = reduced.value(x).map(|factor| (factor, y)).or_else(|| Some((reduced.value(y)?, x)))?;
    let (weights, terms) = (vec![Arg::Int(factor), Arg::Int(-1)], vec![other.clone(), product.clone()]);
    is_modest(factor).then(|| linear(weights, terms, Comparison::Equal, 0))
}

/// The bounds of an integer argument, if they are modest.
pub fn bounds(reduced: &Reduced, arg: &Arg) -> Option<(i64, i64)> {
    let Some(alias) = arg.var().map(|id| reduced.alias(id)) else {
        return is_modest(arg.int()).then(|| (arg.int(), arg.int()));
    };
    let (low, high) = reduced.values.finite(alias.root)?;
    Some((alias.apply(low).min(alias.apply(high)), alias.apply(low).max(alias.apply(high))))
}

/// Bounds on a function's value. There are none if an arithmetic function may be undefined.
pub fn range(reduced: &mut Reduced, function: Function, operands: &[Arg]) -> Option<(i64, i64)> {
    reduced.work += operands.len() as u64;
    let mut all = operands.iter().map(|operand| bounds(reduced, operand));
    let first = all.next()??;
    let corners = |x: (i64, i64), y: (i64, i64), apply: fn(i64, i64) -> Option<i64>| {
        let corners = [apply(x.0, y.0)?, apply(x.0, y.1)?, apply(x.1, y.0)?, apply(x.1, y.1)?];
        corners.into_iter().min().zip(corners.into_iter().max())
    };
    let combine = |x: (i64, i64), y: Option<(i64, i64)>| match (function, y?) {
        (Function::Maximum, y) => Some((x.0.max(y.0), x.1.max(y.1))),
        (Function::Minimum, y) => Some((x.0.min(y.0), x.1.min(y.1))),
        (Function::Element, y) => Some((x.0.min(y.0), x.1.max(y.1))),
        (Function::Product, y) => corners(x, y, i64::checked_mul),
        (Function::Quotient, y) if y.0 > 0 => corners(x, y, i64::checked_div),
        (Function::Remainder, y) if y.0 > 0 => Some((x.0.clamp(1 - y.1, 0), x.1.clamp(0, y.1 - 1))),
        _ => None,
    };
    let (low, high) = all.try_fold(first, combine).filter(|&(low, high)| is_modest(low) && is_modest(high))?;
    Some(if function == Function::Magnitude { (low.max(-high).max(0), high.max(-low)) } else { (low, high) })
}
