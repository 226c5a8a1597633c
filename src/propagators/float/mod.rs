//! Interval propagation over floats. A float variable's value in the engine is its ordinal.

mod function;
mod integer_part;
mod monotone;
mod shape;
mod sum;

pub use function::FloatFunction;
pub use integer_part::{IntegerPart, IntegerTerm};
pub use monotone::MonotoneMap;
pub use shape::Shape;
pub use sum::FloatSum;

use crate::engine::{Domains, IntView};
pub use crate::engine::{from_ordinal, ordinal};

/// The relative error granted to a computed value: enough for the maths library and for 16-digit constants.
pub const ROUNDING: f64 = 4e-15;

/// The view's bounds as floats.
#[inline]
pub fn interval(domains: &Domains, view: IntView) -> (f64, f64) {
    (from_ordinal(domains.min(view)), from_ordinal(domains.max(view)))
}

/// Whether a bound moves by this share of the interval or of itself. Smaller steps let cycles converge slowly.
fn is_worth_raising(domains: &Domains, view: IntView, bound: f64, least_gain: f64) -> bool {
    let (low, high) = interval(domains, view);
    bound - low >= least_gain * (high - low).min(low.abs() + bound.abs())
}

/// The last of `low..=high` that passes a test which `low` passes and which stays false once it fails.
fn last_passing(mut low: i64, mut high: i64, passes: impl Fn(i64) -> bool) -> i64 {
    while low < high {
        let middle = high - (high.abs_diff(low) / 2) as i64;
        if passes(middle) { low = middle } else { high = middle - 1 }
    }
    low
}
