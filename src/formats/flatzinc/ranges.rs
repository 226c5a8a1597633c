//! Sets from the bounds of their ranges, which may be infinite.

use super::syntax::Expr;
use crate::model::IntSet;

/// An infinite bound becomes the last 64-bit number, which is beyond any variable.
pub fn of_ints(ranges: &[(Expr, Expr)]) -> Option<Expr<'static>> {
    let int = |bound: &Expr| match *bound {
        Expr::Int(value) => Some(value),
        Expr::Float(value) if value.is_infinite() => Some(value as i64),
        _ => None,
    };
    let bounds = |(low, high): &(Expr, Expr)| int(low).zip(int(high));
    match ranges {
        [only] => bounds(only).map(|(low, high)| Expr::Range(low, high)),
        _ => ranges.iter().map(bounds).collect::<Option<_>>().map(IntSet::from_ranges).map(Expr::Set),
    }
}

pub fn of_floats(ranges: &[(Expr, Expr)]) -> Option<Expr<'static>> {
    let float = |bound: &Expr| match *bound {
        Expr::Float(value) => Some(value),
        Expr::Int(value) => Some(value as f64),
        _ => None,
    };
    ranges.iter().map(|(low, high)| float(low).zip(float(high))).collect::<Option<_>>().map(Expr::FloatSet)
}

/// The ranges of a set.
pub fn bounds(set: &Expr) -> Option<Vec<(Expr<'static>, Expr<'static>)>> {
    let ints = |&(low, high): &(i64, i64)| (Expr::Int(low), Expr::Int(high));
    match set {
        &Expr::Range(low, high) => Some(vec![ints(&(low, high))]),
        Expr::Set(set) => Some(set.ranges().iter().map(ints).collect()),
        Expr::FloatSet(set) => Some(set.iter().map(|&(low, high)| (Expr::Float(low), Expr::Float(high))).collect()),
        _ => None,
    }
}
