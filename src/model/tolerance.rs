//! What it means for floats to be equal.

use std::cmp::Ordering;

use super::Predicate;

/// A sum counts as zero if it is at most this share of its terms' magnitudes.
pub const TOLERANCE: f64 = 1e-12;
/// The relative error of a constant that MiniZinc computed and printed.
pub const COMPILER_ERROR: f64 = 4e-15;

/// The sign of a sum, or `None` if a term is not finite.
pub fn sign(terms: impl IntoIterator<Item = f64>) -> Option<Ordering> {
    let add = |(sum, allowance): (f64, f64), term: f64| (sum + term, allowance + TOLERANCE * term.abs());
    let (sum, allowance) = terms.into_iter().fold((0.0, 0.0), add);
    allowance.is_finite().then(|| if sum.abs() <= allowance { Ordering::Equal } else { sum.total_cmp(&0.0) })
}

pub fn equal(x: f64, y: f64) -> bool {
    sign([x, -y]) == Some(Ordering::Equal)
}

/// A declared domain with room for the rounding errors of the compiler, which computes the bounds of expressions.
pub fn widened(low: f64, high: f64) -> (f64, f64) {
    let cancellation =
        if (high - low).is_finite() { (COMPILER_ERROR * (high - low)).clamp(0.0, TOLERANCE) } else { 0.0 };
    (low - cancellation.max(COMPILER_ERROR * low.abs()), high + cancellation.max(COMPILER_ERROR * high.abs()))
}

/// Whether `result` is `function(x, y)`. An operand stands for the reals around it: no float is a root of the cosine.
pub fn is_value(function: fn(f64, f64) -> f64, x: f64, y: f64, result: f64) -> bool {
    let around = |value: f64| if value == 0.0 { [0.0; 3] } else { [value.next_down(), value, value.next_up()] };
    let values = around(x).into_iter().flat_map(|x| around(y).map(|y| function(x, y)));
    let widen = |(low, high): (f64, f64), value| (low.min(value), high.max(value));
    let (low, high) = values.fold((f64::INFINITY, f64::NEG_INFINITY), widen);
    function(x, y).is_finite() && ((low..=high).contains(&result) || equal(low, result) || equal(high, result))
}

/// The plain meaning of a builtin whose last argument is a function of the one or two before it.
pub fn function(predicate: Predicate) -> fn(f64, f64) -> f64 {
    match predicate {
        Predicate::FloatTimes => |x, y| x * y,
        Predicate::FloatDiv => |x, y| x / y,
        Predicate::FloatPow => f64::powf,
        Predicate::FloatSqrt => |x, _| x.sqrt(),
        Predicate::FloatExp => |x, _| x.exp(),
        Predicate::FloatLn => |x, _| x.ln(),
        Predicate::FloatLog2 => |x, _| x.log2(),
        Predicate::FloatLog10 => |x, _| x.log10(),
        Predicate::FloatSin => |x, _| x.sin(),
        Predicate::FloatCos => |x, _| x.cos(),
        Predicate::FloatTan => |x, _| x.tan(),
        Predicate::FloatAsin => |x, _| x.asin(),
        Predicate::FloatAcos => |x, _| x.acos(),
        Predicate::FloatAtan => |x, _| x.atan(),
        Predicate::FloatSinh => |x, _| x.sinh(),
        Predicate::FloatCosh => |x, _| x.cosh(),
        Predicate::FloatTanh => |x, _| x.tanh(),
        // The standard library's versions of these two overflow on large operands.
        Predicate::FloatAsinh => {
            |x, _| if x.abs() < 1e150 { x.asinh() } else { (x.abs().ln() + 2f64.ln()).copysign(x) }
        }
        Predicate::FloatAcosh => |x, _| if x < 1e150 { x.acosh() } else { x.ln() + 2f64.ln() },
        Predicate::FloatAtanh => |x, _| x.abs().atanh().copysign(x),
        _ => unreachable!("{predicate:?} is not a float function"),
    }
}
