//! Permutations and partitions: groups of variables that stay feasible when two of them exchange their values.

use crate::model::Relation::*;
use crate::model::{Arg, Constraint, Model};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    /// No two items have the same value.
    Permutation,
    /// The same, but for some values that any number of them may take.
    PartialPermutation,
    /// Each item's value is the part that it is in, and the parts' sizes or loads are limited.
    Partition,
}

pub struct Group<'m> {
    pub items: &'m Arg,
    pub kind: Kind,
}

/// A shorter inequality is seldom meant as a count.
const SHORTEST_COUNT: usize = 4;

pub(super) fn find(model: &Model) -> Vec<Group<'_>> {
    model.constraints.iter().filter_map(group).collect()
}

fn group(constraint: &Constraint) -> Option<Group<'_>> {
    let are_equal = |weights: &Arg| weights.array().windows(2).all(|pair| pair[0] == pair[1]);
    let (items, kind) = match constraint.required()? {
        AllDifferent(items, except) if !except.set().is_empty() => (items, Kind::PartialPermutation),
        AllDifferent(items, _) | Inverse(items, ..) => (items, Kind::Permutation),
        GlobalCardinality(items, ..) | GlobalCardinalityLowUp(items, ..) | CountEq(items, ..) => {
            (items, Kind::Partition)
        }
        Among(_, items, _) | BinPackingLoad(_, items, ..) | BinPackingCapa(_, items, ..) => (items, Kind::Partition),
        IntLinEq(weights, items, _) | BoolLinEq(weights, items, _) if are_equal(weights) => (items, Kind::Partition),
        IntLinLe(weights, items, _) if are_equal(weights) && items.array().len() >= SHORTEST_COUNT => {
            (items, Kind::Partition)
        }
        _ => return None,
    };
    Some(Group { items, kind })
}
