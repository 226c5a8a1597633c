//! Elements of arrays with any first index, and conditional expressions.

use crate::model::{Arg, Solution};

/// The arguments are the index, the first index of the array, the array and the result.
pub(super) fn element(args: &[Arg], solution: &Solution) -> bool {
    let place = usize::try_from(i128::from(solution.int(&args[0])) - i128::from(args[1].int()));
    let item = place.ok().and_then(|place| args[2].array().get(place));
    item.is_some_and(|item| solution.int(item) == solution.int(&args[3]))
}

/// The result is the value of the first true condition, if there is one.
pub(super) fn if_then_else(args: &[Arg], solution: &Solution) -> bool {
    let chosen = args[0].array().iter().zip(args[1].array()).find(|(condition, _)| solution.bool(condition));
    chosen.is_none_or(|(_, value)| solution.int(value) == solution.int(&args[2]))
}
