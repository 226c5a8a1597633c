//! The float builtins, up to the tolerance.

use std::cmp::Ordering;

use super::Predicate;
use super::int::chosen;
use crate::model::tolerance::{self, equal, sign};
use crate::model::{Arg, Solution};

pub(super) fn compare(args: &[Arg], solution: &Solution, relation: fn(Ordering) -> bool) -> bool {
    sign([solution.float(&args[0]), -solution.float(&args[1])]).is_some_and(relation)
}

pub(super) fn sum(args: &[Arg], solution: &Solution, relation: fn(Ordering) -> bool) -> bool {
    let terms = args[0].array().iter().zip(args[1].array()).map(|(a, x)| solution.float(a) * solution.float(x));
    sign(terms.chain([-solution.float(&args[2])])).is_some_and(relation)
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
    tolerance::is_value(tolerance::function(predicate), x, y, result)
}
