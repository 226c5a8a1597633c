//! The Boolean builtins.

use super::Type::{Bools, Int, Ints, VarBool, VarBools, VarInt};
use super::int::{compare_sum, element, one_weight_each};
use super::{Predicate, Type};
use crate::model::{Arg, Solution};

const BINARY: &[Type] = &[VarBool, VarBool];
const TERNARY: &[Type] = &[VarBool, VarBool, VarBool];
const FOLD: &[Type] = &[VarBools, VarBool];

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("bool_eq", BINARY, |a, s| !differ(a, s)).reifiable(),
    Predicate::new("bool_le", BINARY, |a, s| s.int(&a[0]) <= s.int(&a[1])).reifiable(),
    Predicate::new("bool_lt", BINARY, |a, s| s.int(&a[0]) < s.int(&a[1])).reifiable(),
    Predicate::new("bool_not", BINARY, differ).reifiable(),
    Predicate::new("bool_xor", BINARY, differ),
    Predicate::new("bool_xor", TERNARY, |a, s| s.bool(&a[2]) == differ(a, s)),
    Predicate::new("bool_and", TERNARY, |a, s| s.bool(&a[2]) == all(&a[..2], s)),
    Predicate::new("bool_or", TERNARY, |a, s| s.bool(&a[2]) == any(&a[..2], s)),
    Predicate::new("bool_xor_imp", TERNARY, |a, s| !s.bool(&a[2]) || differ(a, s)),
    Predicate::new("bool_and_imp", TERNARY, |a, s| !s.bool(&a[2]) || all(&a[..2], s)),
    Predicate::new("bool_or_imp", TERNARY, |a, s| !s.bool(&a[2]) || any(&a[..2], s)),
    Predicate::new("bool_clause", &[VarBools, VarBools], |a, s| any(a[0].array(), s) || !all(a[1].array(), s))
        .reifiable(),
    Predicate::new("bool2int", &[VarBool, VarInt], |a, s| !differ(a, s)),
    Predicate::new("bool_lin_eq", &[Ints, VarBools, VarInt], |a, s| compare_sum(a, s).is_eq())
        .reifiable()
        .validated(one_weight_each),
    Predicate::new("bool_lin_le", &[Ints, VarBools, Int], |a, s| compare_sum(a, s).is_le())
        .reifiable()
        .validated(one_weight_each),
    Predicate::new("array_bool_and", FOLD, |a, s| s.bool(&a[1]) == all(a[0].array(), s)),
    Predicate::new("array_bool_or", FOLD, |a, s| s.bool(&a[1]) == any(a[0].array(), s)),
    Predicate::new("array_bool_and_imp", FOLD, |a, s| !s.bool(&a[1]) || all(a[0].array(), s)),
    Predicate::new("array_bool_or_imp", FOLD, |a, s| !s.bool(&a[1]) || any(a[0].array(), s)),
    Predicate::new("array_bool_xor", &[VarBools], |a, s| a[0].array().iter().fold(false, |odd, b| odd != s.bool(b)))
        .reifiable(),
    Predicate::new("array_bool_element", &[VarInt, Bools, VarBool], element),
    Predicate::new("array_var_bool_element", &[VarInt, VarBools, VarBool], element),
];

fn differ(args: &[Arg], solution: &Solution) -> bool {
    solution.int(&args[0]) != solution.int(&args[1])
}

fn all(items: &[Arg], solution: &Solution) -> bool {
    items.iter().all(|item| solution.bool(item))
}

fn any(items: &[Arg], solution: &Solution) -> bool {
    items.iter().any(|item| solution.bool(item))
}
