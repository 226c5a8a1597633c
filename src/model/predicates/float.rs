//! The float builtins, up to the tolerance.

use std::cmp::Ordering;

use super::Type::{Float, Floats, VarFloat, VarFloats, VarInt};
use super::int::{chosen, has_extremum, one_weight_each};
use super::{Predicate, Type};
use crate::model::tolerance::{self, equal, sign};
use crate::model::{Arg, Solution};

const BINARY: &[Type] = &[VarFloat, VarFloat];
const TERNARY: &[Type] = &[VarFloat, VarFloat, VarFloat];
const LINEAR: &[Type] = &[Floats, VarFloats, Float];
const EXTREMUM: &[Type] = &[VarFloat, VarFloats];

macro_rules! function {
    ($name:literal, $signature:expr) => {
        Predicate::new($name, $signature, |a, s| is_value($name, a, s))
    };
}

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("float_eq", BINARY, |a, s| compare(a, s, Ordering::is_eq)).reifiable(),
    Predicate::new("float_ne", BINARY, |a, s| compare(a, s, Ordering::is_ne)).reifiable(),
    Predicate::new("float_le", BINARY, |a, s| compare(a, s, Ordering::is_le)).reifiable(),
    Predicate::new("float_lt", BINARY, |a, s| compare(a, s, Ordering::is_lt)).reifiable(),
    Predicate::new("float_lin_eq", LINEAR, |a, s| sum(a, s, Ordering::is_eq)).reifiable().validated(one_weight_each),
    Predicate::new("float_lin_ne", LINEAR, |a, s| sum(a, s, Ordering::is_ne)).reifiable().validated(one_weight_each),
    Predicate::new("float_lin_le", LINEAR, |a, s| sum(a, s, Ordering::is_le)).reifiable().validated(one_weight_each),
    Predicate::new("float_lin_lt", LINEAR, |a, s| sum(a, s, Ordering::is_lt)).reifiable().validated(one_weight_each),
    Predicate::new("float_plus", TERNARY, |a, s| {
        sign([s.float(&a[0]), s.float(&a[1]), -s.float(&a[2])]) == Some(Ordering::Equal)
    }),
    Predicate::new("int2float", &[VarInt, VarFloat], |a, s| compare(a, s, Ordering::is_eq)),
    Predicate::new("float_abs", BINARY, |a, s| equal(s.float(&a[0]).abs(), s.float(&a[1]))),
    Predicate::new("float_min", TERNARY, |a, s| extremum(&a[2], &a[..2], s, f64::min)),
    Predicate::new("float_max", TERNARY, |a, s| extremum(&a[2], &a[..2], s, f64::max)),
    Predicate::new("array_float_minimum", EXTREMUM, |a, s| extremum(&a[0], a[1].array(), s, f64::min))
        .validated(has_extremum),
    Predicate::new("array_float_maximum", EXTREMUM, |a, s| extremum(&a[0], a[1].array(), s, f64::max))
        .validated(has_extremum),
    Predicate::new("array_float_element", &[VarInt, Floats, VarFloat], element),
    Predicate::new("array_var_float_element", &[VarInt, VarFloats, VarFloat], element),
    Predicate::new("float_in", &[VarFloat, Float, Float], |a, s| is_within(&a[0], &a[1..], s)).reifiable(),
    Predicate::new("float_dom", &[VarFloat, Floats], |a, s| is_within(&a[0], a[1].array(), s)).validated(|args| {
        let paired = args[1].array().len().is_multiple_of(2);
        if paired { Ok(()) } else { Err("the bounds do not come in pairs".into()) }
    }),
    function!("float_times", TERNARY),
    function!("float_div", TERNARY),
    function!("float_pow", TERNARY),
    function!("float_sqrt", BINARY),
    function!("float_exp", BINARY),
    function!("float_ln", BINARY),
    function!("float_log2", BINARY),
    function!("float_log10", BINARY),
    function!("float_sin", BINARY),
    function!("float_cos", BINARY),
    function!("float_tan", BINARY),
    function!("float_asin", BINARY),
    function!("float_acos", BINARY),
    function!("float_atan", BINARY),
    function!("float_sinh", BINARY),
    function!("float_cosh", BINARY),
    function!("float_tanh", BINARY),
    function!("float_asinh", BINARY),
    function!("float_acosh", BINARY),
    function!("float_atanh", BINARY),
];

fn compare(args: &[Arg], solution: &Solution, relation: fn(Ordering) -> bool) -> bool {
    sign([solution.float(&args[0]), -solution.float(&args[1])]).is_some_and(relation)
}

fn sum(args: &[Arg], solution: &Solution, relation: fn(Ordering) -> bool) -> bool {
    let terms = args[0].array().iter().zip(args[1].array()).map(|(a, x)| solution.float(a) * solution.float(x));
    sign(terms.chain([-solution.float(&args[2])])).is_some_and(relation)
}

fn extremum(result: &Arg, items: &[Arg], solution: &Solution, pick: fn(f64, f64) -> f64) -> bool {
    items.iter().map(|item| solution.float(item)).reduce(pick).is_some_and(|best| equal(best, solution.float(result)))
}

fn element(args: &[Arg], solution: &Solution) -> bool {
    chosen(args, solution).is_some_and(|item| equal(solution.float(item), solution.float(&args[2])))
}

/// This has no tolerance.
fn is_within(value: &Arg, bounds: &[Arg], solution: &Solution) -> bool {
    bounds.chunks(2).any(|pair| (solution.float(&pair[0])..=solution.float(&pair[1])).contains(&solution.float(value)))
}

fn is_value(name: &str, args: &[Arg], solution: &Solution) -> bool {
    let [x, y, result] = [0, args.len() - 2, args.len() - 1].map(|at| solution.float(&args[at]));
    tolerance::is_value(tolerance::function(name), x, y, result)
}
