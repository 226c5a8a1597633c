//! Constraints on the order of values in arrays.

use crate::model::{Arg, Solution};

/// Whether the first `after`, if there is one, has a `before` in front of it.
pub(super) fn precedes(before: i64, after: i64, values: &[i64]) -> bool {
    values.iter().position(|&value| value == after).is_none_or(|place| values[..place].contains(&before))
}

/// Whether the last argument is the first index that holds `value`, counting from the second argument.
pub(super) fn is_first(value: Option<i64>, args: &[Arg], solution: &Solution) -> bool {
    let place = solution.ints(&args[0]).into_iter().position(|item| Some(item) == value);
    place.and_then(|place| args[1].int().checked_add(place as i64)) == Some(solution.int(&args[2]))
}
