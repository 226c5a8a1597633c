//! The integer builtins.

use std::cmp::Ordering;

use crate::model::{Arg, Solution};

pub(super) fn values<'a>(array: &'a Arg, solution: &'a Solution) -> impl Iterator<Item = i64> + 'a {
    array.array().iter().map(|item| solution.int(item))
}

/// Whether the third argument is `operation` of the first two. `None` is undefined or beyond 64 bits.
pub(super) fn yields(args: &[Arg], solution: &Solution, operation: fn(i64, i64) -> Option<i64>) -> bool {
    operation(solution.int(&args[0]), solution.int(&args[1])) == Some(solution.int(&args[2]))
}

/// A negative exponent means `1 div base^|exponent|`.
pub(super) fn power(base: i64, exponent: i64) -> Option<i64> {
    match (base, exponent) {
        (1, _) | (_, 0) => Some(1),
        (-1, _) => Some(if exponent % 2 == 0 { 1 } else { -1 }),
        (0, ..0) => None,
        (0, _) | (_, ..0) => Some(0),
        _ => base.checked_pow(exponent.try_into().ok()?),
    }
}

/// Compares the weighted sum of the first two arguments with the third, exactly.
pub(super) fn compare_sum(args: &[Arg], solution: &Solution) -> Ordering {
    // Three products can overflow 128 bits, so the wraps are counted.
    let (mut sum, mut wraps) = (0i128, 0i64);
    for (weight, value) in values(&args[0], solution).zip(values(&args[1], solution)) {
        let term = i128::from(weight) * i128::from(value);
        let (next, wrapped) = sum.overflowing_add(term);
        sum = next;
        if wrapped {
            wraps += if term > 0 { 1 } else { -1 };
        }
    }
    (wraps, sum).cmp(&(0, solution.int(&args[2]).into()))
}

/// The item of the second argument at the index that the first gives.
pub(super) fn chosen<'a>(args: &'a [Arg], solution: &Solution) -> Option<&'a Arg> {
    args[1].array().get(usize::try_from(solution.int(&args[0])).ok()?.checked_sub(1)?)
}

pub(super) fn element(args: &[Arg], solution: &Solution) -> bool {
    chosen(args, solution).is_some_and(|item| solution.int(item) == solution.int(&args[2]))
}
