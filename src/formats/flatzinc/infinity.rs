//! Restates the constraints that have `infinity` as an operand. No variable is infinite, so each has a finite form.

use crate::model::{Arg, Comparison, Constraint, IntSet, Linear, Predicate, Relation};

/// 1 for infinity, -1 for its negation, else 0.
fn infinite_sign(arg: &Arg) -> i8 {
    match *arg {
        Arg::Float(value) if value.is_infinite() => value.signum() as i8,
        Arg::Int(value) if value.unsigned_abs() == i64::MAX as u64 => value.signum() as i8,
        _ => 0,
    }
}

fn constant(truth: bool) -> Constraint {
    Constraint::new(Relation::BoolEq(Arg::Bool(true), Arg::Bool(truth)))
}

/// Constraints that say the same, or why there are none.
pub fn restate(constraint: Constraint) -> Result<Vec<Constraint>, &'static str> {
    use Predicate::*;
    if let Some(linear) = constraint.linear() {
        return Ok(vec![constant(holds(linear)?).controlled_like(&constraint)]);
    }
    let args = constraint.operands();
    Ok(match constraint.predicate {
        ArrayIntElement | ArrayVarIntElement | ArrayFloatElement | ArrayVarFloatElement => element(constraint, 1),
        ElementInt => {
            let first = args[1].int();
            element(constraint, first)
        }
        IntMin => extremum(ArrayIntMinimum, 1, &args[2], &args[..2]),
        IntMax => extremum(ArrayIntMaximum, -1, &args[2], &args[..2]),
        FloatMin => extremum(ArrayFloatMinimum, 1, &args[2], &args[..2]),
        FloatMax => extremum(ArrayFloatMaximum, -1, &args[2], &args[..2]),
        least @ (ArrayIntMinimum | ArrayFloatMinimum) => extremum(least, 1, &args[0], args[1].array()),
        most @ (ArrayIntMaximum | ArrayFloatMaximum) => extremum(most, -1, &args[0], args[1].array()),
        FloatIn | FloatDom if infinite_sign(&args[0]) != 0 => vec![constant(false).controlled_like(&constraint)],
        FloatIn | FloatDom => vec![constraint],
        IntAbs | IntTimes | IntDiv | IntMod | IntPow | IntPowFixed | BlackBox | BlackBoxBounds => {
            return Err(NO_ARITHMETIC);
        }
        _ if args.iter().any(|arg| matches!(arg, Arg::Float(_))) => return Err(NO_ARITHMETIC),
        // A limit, a capacity or an entry of a table: the last 64-bit number is as far beyond every variable.
        _ => vec![constraint],
    })
}

const NO_ARITHMETIC: &str = "infinity is an operand, and the result of a function must be finite";

/// The infinite terms alone decide a sum.
fn holds(linear: Linear) -> Result<bool, &'static str> {
    let (mut rises, mut falls) = (false, false);
    for (weight, operand) in linear.terms() {
        if infinite_sign(&weight) != 0 || infinite_sign(operand) != 0 && weight.number() == 0.0 {
            return Err("a product with infinity has no value");
        }
        let sign = f64::from(infinite_sign(operand)) * weight.number();
        (rises, falls) = (rises || sign > 0.0, falls || sign < 0.0);
    }
    match linear.comparison {
        _ if rises && falls => Err("infinity is subtracted from infinity"),
        Comparison::Equal => Ok(false),
        Comparison::Different => Ok(true),
        Comparison::AtMost | Comparison::Below => Ok(falls),
    }
}

/// The index avoids the infinite items, so any finite item can take their places.
fn element(mut constraint: Constraint, first: i64) -> Vec<Constraint> {
    let [index, .., items, result] = &mut constraint.args[..] else { unreachable!("an element has three operands") };
    let is_finite = |item: &Arg| infinite_sign(item) == 0;
    let Some(filler) = items.array().iter().find(|item| is_finite(item)).filter(|_| is_finite(result)) else {
        return vec![constant(false)];
    };
    let places = (0..).zip(items.array()).filter(|(_, item)| is_finite(item));
    let places: IntSet = places.filter_map(|(place, _)| first.checked_add(place)).collect();
    let avoids = Constraint::new(Relation::SetIn(index.clone(), Arg::Set(places)));
    *items =
        Arg::Array(items.array().iter().map(|item| if is_finite(item) { item } else { filler }).cloned().collect());
    vec![avoids, constraint]
}

/// Infinity of the sign `harmless` is never the result while there is another item.
fn extremum(predicate: Predicate, harmless: i8, result: &Arg, items: &[Arg]) -> Vec<Constraint> {
    let kept: Vec<Arg> = items.iter().filter(|item| infinite_sign(item) != harmless).cloned().collect();
    if kept.is_empty() || kept.iter().chain([result]).any(|arg| infinite_sign(arg) != 0) {
        return vec![constant(false)];
    }
    let relation = Relation::ArrayIntMinimum(result.clone(), Arg::Array(kept.into()));
    vec![Constraint { predicate, ..Constraint::new(relation) }]
}
