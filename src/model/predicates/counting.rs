//! Constraints that count or weigh the occurrences of values.

use std::collections::BTreeSet;

use super::Type::{Int, Ints, Set, VarInt, VarInts};
use super::element::same_length;
use super::{Predicate, Type};
use crate::model::{Arg, Solution};

/// The array, the value and the number that is compared with its occurrences.
const COUNT: &[Type] = &[VarInts, VarInt, VarInt];

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("pawl_count_eq", COUNT, |a, s| s.int(&a[2]) == occurrences(&a[0], &a[1], s)).reifiable(),
    Predicate::new("pawl_count_neq", COUNT, |a, s| s.int(&a[2]) != occurrences(&a[0], &a[1], s)).reifiable(),
    Predicate::new("pawl_count_leq", COUNT, |a, s| s.int(&a[2]) <= occurrences(&a[0], &a[1], s)).reifiable(),
    Predicate::new("pawl_count_geq", COUNT, |a, s| s.int(&a[2]) >= occurrences(&a[0], &a[1], s)).reifiable(),
    Predicate::new("pawl_member", &[VarInts, VarInt], |a, s| occurrences(&a[0], &a[1], s) > 0).reifiable(),
    Predicate::new("pawl_among", &[VarInt, VarInts, Set], |a, s| {
        s.int(&a[0]) == s.ints(&a[1]).into_iter().filter(|&value| a[2].set().contains(value)).count() as i64
    })
    .reifiable(),
    Predicate::new("pawl_nvalue", &[VarInt, VarInts], |a, s| {
        s.int(&a[0]) == BTreeSet::from_iter(s.ints(&a[1])).len() as i64
    })
    .reifiable(),
    Predicate::new("pawl_global_cardinality", &[VarInts, Ints, VarInts], |a, s| {
        a[1].array().iter().zip(a[2].array()).all(|(value, count)| s.int(count) == occurrences(&a[0], value, s))
    })
    .validated(|a| same_length(&a[1], "values", &a[2], "counts")),
    Predicate::new("pawl_global_cardinality_low_up", &[VarInts, Ints, Ints, Ints], |a, s| {
        let mut limits = a[1].array().iter().zip(a[2].array().iter().zip(a[3].array()));
        limits.all(|(value, (low, high))| (low.int()..=high.int()).contains(&occurrences(&a[0], value, s)))
    })
    .validated(|a| {
        same_length(&a[1], "values", &a[2], "lower bounds")?;
        same_length(&a[1], "values", &a[3], "upper bounds")
    }),
    Predicate::new("pawl_bin_packing_load", &[VarInts, VarInts, Ints, Int], |a, s| {
        loads(a, s)
            .is_some_and(|loads| loads.into_iter().zip(s.ints(&a[0])).all(|(load, said)| load == i128::from(said)))
    })
    .validated(one_weight_each),
    Predicate::new("pawl_bin_packing_capa", &[Ints, VarInts, Ints, Int], |a, s| {
        loads(a, s).is_some_and(|loads| loads.into_iter().zip(a[0].ints()).all(|(load, most)| load <= i128::from(most)))
    })
    .validated(one_weight_each),
];

fn occurrences(array: &Arg, value: &Arg, solution: &Solution) -> i64 {
    array.array().iter().filter(|item| solution.int(item) == solution.int(value)).count() as i64
}

/// The load of each bin, if each item is in one. The last argument is the number of the first bin.
fn loads(args: &[Arg], solution: &Solution) -> Option<Vec<i128>> {
    let mut loads = vec![0; args[0].array().len()];
    for (bin, weight) in solution.ints(&args[1]).into_iter().zip(args[2].ints()) {
        let place = usize::try_from(i128::from(bin) - i128::from(args[3].int())).ok()?;
        *loads.get_mut(place)? += i128::from(weight);
    }
    Some(loads)
}

fn one_weight_each(args: &[Arg]) -> Result<(), String> {
    same_length(&args[1], "items", &args[2], "weights")?;
    match args[2].ints().into_iter().find(|&weight| weight < 0) {
        Some(weight) => Err(format!("the weight {weight} is negative")),
        None => Ok(()),
    }
}
