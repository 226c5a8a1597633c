//! Elements of arrays with any first index, and conditional expressions.

use super::Predicate;
use super::Type::{Int, VarBool, VarBools, VarInt, VarInts};
use crate::model::{Arg, Solution};

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("pawl_element_int", &[VarInt, Int, VarInts, VarInt], element),
    Predicate::new("pawl_element_bool", &[VarInt, Int, VarBools, VarBool], element),
    Predicate::new("pawl_if_then_else_int", &[VarBools, VarInts, VarInt], if_then_else).validated(one_value_each),
    Predicate::new("pawl_if_then_else_bool", &[VarBools, VarBools, VarBool], if_then_else).validated(one_value_each),
];

/// The arguments are the index, the first index of the array, the array and the result.
fn element(args: &[Arg], solution: &Solution) -> bool {
    let place = usize::try_from(i128::from(solution.int(&args[0])) - i128::from(args[1].int()));
    let item = place.ok().and_then(|place| args[2].array().get(place));
    item.is_some_and(|item| solution.int(item) == solution.int(&args[3]))
}

/// The result is the value of the first true condition, if there is one.
fn if_then_else(args: &[Arg], solution: &Solution) -> bool {
    let chosen = args[0].array().iter().zip(args[1].array()).find(|(condition, _)| solution.bool(condition));
    chosen.is_none_or(|(_, value)| solution.int(value) == solution.int(&args[2]))
}

fn one_value_each(args: &[Arg]) -> Result<(), String> {
    same_length(&args[0], "conditions", &args[1], "values")
}

pub(super) fn same_length(a: &Arg, a_name: &str, b: &Arg, b_name: &str) -> Result<(), String> {
    let (a, b) = (a.array().len(), b.array().len());
    if a == b { Ok(()) } else { Err(format!("the arrays differ in length: {a} {a_name} for {b} {b_name}")) }
}
