//! All-different, inverse and the circuits.

use crate::model::{Arg, Solution};

/// The values as places in an array of the same length that starts at `first`, if they all are.
pub(super) fn places(values: &Arg, first: &Arg, solution: &Solution) -> Option<Vec<usize>> {
    let length = values.array().len();
    let place = |value: i64| usize::try_from(value.checked_sub(first.int())?).ok().filter(|&place| place < length);
    solution.ints(values).into_iter().map(place).collect()
}

/// The number of nodes that are not their own successor, if they form one cycle.
pub(super) fn tour_length(args: &[Arg], solution: &Solution) -> Option<usize> {
    let next = places(&args[0], &args[1], solution)?;
    let moved: Vec<usize> = (0..next.len()).filter(|&node| next[node] != node).collect();
    let Some(&start) = moved.first() else { return Some(0) };
    let walk = std::iter::successors(Some(next[start]), |&node| Some(next[node]));
    (walk.take(moved.len()).position(|node| node == start)? + 1 == moved.len()).then_some(moved.len())
}
