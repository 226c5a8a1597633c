//! All-different, inverse and the circuits.

use rustc_hash::FxHashSet;

use super::Predicate;
use super::Type::{Int, Set, VarInts};
use crate::model::{Arg, Solution};

/// An `Int` after an array is that array's first index.
pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("pawl_all_different", &[VarInts, Set], |a, s| {
        let mut seen = FxHashSet::default();
        s.ints(&a[0]).into_iter().all(|value| a[1].set().contains(value) || seen.insert(value))
    }),
    Predicate::new("pawl_inverse", &[VarInts, Int, VarInts, Int], |a, s| {
        let (Some(f), Some(g)) = (places(&a[0], &a[3], s), places(&a[2], &a[1], s)) else { return false };
        f.len() == g.len() && (0..f.len()).all(|at| g[f[at]] == at)
    }),
    Predicate::new("pawl_circuit", &[VarInts, Int], |a, s| tour_length(a, s) == Some(a[0].array().len())),
    Predicate::new("pawl_subcircuit", &[VarInts, Int], |a, s| tour_length(a, s).is_some()),
];

/// The values as places in an array of the same length that starts at `first`, if they all are.
fn places(values: &Arg, first: &Arg, solution: &Solution) -> Option<Vec<usize>> {
    let length = values.array().len();
    let place = |value: i64| usize::try_from(value.checked_sub(first.int())?).ok().filter(|&place| place < length);
    solution.ints(values).into_iter().map(place).collect()
}

/// The number of nodes that are not their own successor, if they form one cycle.
fn tour_length(args: &[Arg], solution: &Solution) -> Option<usize> {
    let next = places(&args[0], &args[1], solution)?;
    let moved: Vec<usize> = (0..next.len()).filter(|&node| next[node] != node).collect();
    let Some(&start) = moved.first() else { return Some(0) };
    let walk = std::iter::successors(Some(next[start]), |&node| Some(next[node]));
    (walk.take(moved.len()).position(|node| node == start)? + 1 == moved.len()).then_some(moved.len())
}
