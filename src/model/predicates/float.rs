//! The float builtins, up to the tolerance.

use std::cmp::Ordering;

use super::Predicate;
use super::int::chosen;
use crate::model::tolerance::{self, LEAST_OPERAND, Operand, Term, equal};
use crate::model::{Arg, Solution, Value};

/// How the left side of a linear predicate compares with its right side.
pub(super) fn compare(predicate: Predicate, args: &[Arg], solution: &Solution) -> Option<Ordering> {
    let term = |(weight, arg): (f64, &Arg)| {
        let operand = match arg.var().map(|id| &solution.0[id.index()]) {
            None => Operand::Constant,
            Some(Value::Int(_)) => Operand::Integer,
            Some(_) => Operand::Float,
        };
        Term { weight, value: solution.float(arg), operand }
    };
    tolerance::sign(predicate.linear(args)?.float_terms().map(term))
}

pub(super) fn extremum(result: &Arg, items: &[Arg], solution: &Solution, pick: fn(f64, f64) -> f64) -> bool {
    items.iter().map(|item| solution.float(item)).reduce(pick).is_some_and(|best| equal(best, solution.float(result)))
}

pub(super) fn element(args: &[Arg], solution: &Solution) -> bool {
    chosen(args, solution).is_some_and(|item| equal(solution.float(item), solution.float(&args[2])))
}

/// This has no tolerance.
pub(super) fn is_within(value: &Arg, bounds: &[Arg], solution: &Solution) -> bool {
    bounds.chunks(2).any(|pair| (solution.float(&pair[0])..=solution.float(&pair[1])).contains(&solution.float(value)))
}

pub(super) fn is_value(predicate: Predicate, args: &[Arg], solution: &Solution) -> bool {
    let [x, y, result] = [0, args.len() - 2, args.len() - 1].map(|at| solution.float(&args[at]));
    let sensitive = tolerance::sensitive_operand(predicate, args).map_or(0.0, |operand| solution.float(operand));
    (sensitive == 0.0 || sensitive.abs() >= LEAST_OPERAND)
        && tolerance::is_value(tolerance::function(predicate), x, y, result)
}
