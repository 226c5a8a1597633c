//! The integer builtins.

use std::cmp::Ordering;

use super::Type::{Int, Ints, VarInt, VarInts};
use super::{Predicate, Type};
use crate::model::{Arg, Solution};

const BINARY: &[Type] = &[VarInt, VarInt];
const TERNARY: &[Type] = &[VarInt, VarInt, VarInt];
const LINEAR: &[Type] = &[Ints, VarInts, Int];

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("int_eq", BINARY, |a, s| s.int(&a[0]) == s.int(&a[1])).reifiable(),
    Predicate::new("int_ne", BINARY, |a, s| s.int(&a[0]) != s.int(&a[1])).reifiable(),
    Predicate::new("int_le", BINARY, |a, s| s.int(&a[0]) <= s.int(&a[1])).reifiable(),
    Predicate::new("int_lt", BINARY, |a, s| s.int(&a[0]) < s.int(&a[1])).reifiable(),
    Predicate::new("int_lin_eq", LINEAR, |a, s| compare_sum(a, s).is_eq()).reifiable().validated(one_weight_each),
    Predicate::new("int_lin_ne", LINEAR, |a, s| compare_sum(a, s).is_ne()).reifiable().validated(one_weight_each),
    Predicate::new("int_lin_le", LINEAR, |a, s| compare_sum(a, s).is_le()).reifiable().validated(one_weight_each),
    Predicate::new("int_abs", BINARY, |a, s| s.int(&a[0]).checked_abs() == Some(s.int(&a[1]))),
    Predicate::new("int_plus", TERNARY, |a, s| yields(a, s, i64::checked_add)),
    Predicate::new("int_times", TERNARY, |a, s| yields(a, s, i64::checked_mul)),
    Predicate::new("int_div", TERNARY, |a, s| yields(a, s, i64::checked_div)),
    Predicate::new("int_mod", TERNARY, |a, s| yields(a, s, |x, y| (y != 0).then(|| x.wrapping_rem(y)))),
    Predicate::new("int_pow", TERNARY, |a, s| yields(a, s, power)),
    Predicate::new("int_pow_fixed", &[VarInt, Int, VarInt], |a, s| yields(a, s, power)),
    Predicate::new("int_min", TERNARY, |a, s| yields(a, s, |x, y| Some(x.min(y)))),
    Predicate::new("int_max", TERNARY, |a, s| yields(a, s, |x, y| Some(x.max(y)))),
    Predicate::new("array_int_element", &[VarInt, Ints, VarInt], element),
    Predicate::new("array_var_int_element", &[VarInt, VarInts, VarInt], element),
    Predicate::new("array_int_minimum", &[VarInt, VarInts], |a, s| values(&a[1], s).min() == Some(s.int(&a[0])))
        .validated(has_extremum),
    Predicate::new("array_int_maximum", &[VarInt, VarInts], |a, s| values(&a[1], s).max() == Some(s.int(&a[0])))
        .validated(has_extremum),
];

fn values<'a>(array: &'a Arg, solution: &'a Solution) -> impl Iterator<Item = i64> + 'a {
    array.array().iter().map(|item| solution.int(item))
}

/// Whether the third argument is `operation` of the first two. `None` is undefined or beyond 64 bits.
fn yields(args: &[Arg], solution: &Solution, operation: fn(i64, i64) -> Option<i64>) -> bool {
    operation(solution.int(&args[0]), solution.int(&args[1])) == Some(solution.int(&args[2]))
}

/// A negative exponent means `1 div base^|exponent|`.
fn power(base: i64, exponent: i64) -> Option<i64> {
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

pub(super) fn one_weight_each(args: &[Arg]) -> Result<(), String> {
    let (weights, terms) = (args[0].array().len(), args[1].array().len());
    if weights == terms {
        return Ok(());
    }
    Err(format!("the arrays differ in length: {weights} coefficients for {terms} variables"))
}

pub(super) fn has_extremum(args: &[Arg]) -> Result<(), String> {
    if args[1].array().is_empty() { Err("the array is empty".into()) } else { Ok(()) }
}
