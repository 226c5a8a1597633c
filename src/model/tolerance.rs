//! What it means for floats to be equal.

use std::cmp::Ordering;

/// A sum counts as zero if it is at most this share of its terms' magnitudes.
pub const TOLERANCE: f64 = 1e-12;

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
    const ERROR: f64 = 4e-15;
    let cancellation = if (high - low).is_finite() { (ERROR * (high - low)).clamp(0.0, TOLERANCE) } else { 0.0 };
    (low - cancellation.max(ERROR * low.abs()), high + cancellation.max(ERROR * high.abs()))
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
pub fn function(name: &str) -> fn(f64, f64) -> f64 {
    match name {
        "float_times" => |x, y| x * y,
        "float_div" => |x, y| x / y,
        "float_pow" => f64::powf,
        "float_sqrt" => |x, _| x.sqrt(),
        "float_exp" => |x, _| x.exp(),
        "float_ln" => |x, _| x.ln(),
        "float_log2" => |x, _| x.log2(),
        "float_log10" => |x, _| x.log10(),
        "float_sin" => |x, _| x.sin(),
        "float_cos" => |x, _| x.cos(),
        "float_tan" => |x, _| x.tan(),
        "float_asin" => |x, _| x.asin(),
        "float_acos" => |x, _| x.acos(),
        "float_atan" => |x, _| x.atan(),
        "float_sinh" => |x, _| x.sinh(),
        "float_cosh" => |x, _| x.cosh(),
        "float_tanh" => |x, _| x.tanh(),
        // The standard library's versions of these two overflow on large operands.
        "float_asinh" => |x, _| if x.abs() < 1e150 { x.asinh() } else { (x.abs().ln() + 2f64.ln()).copysign(x) },
        "float_acosh" => |x, _| if x < 1e150 { x.acosh() } else { x.ln() + 2f64.ln() },
        "float_atanh" => |x, _| x.abs().atanh().copysign(x),
        _ => unreachable!("{name} is not a float function"),
    }
}
