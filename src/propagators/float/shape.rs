//! The values that a function takes over intervals.

use std::f64::consts::{FRAC_PI_2, PI, TAU};

use super::ROUNDING;

/// Empty if the first bound is above the second.
pub type Interval = (f64, f64);

const EMPTY: Interval = (f64::INFINITY, f64::NEG_INFINITY);
const EVERYTHING: Interval = (f64::NEG_INFINITY, f64::INFINITY);
const LEAST_POSITIVE: f64 = f64::from_bits(1);

/// Where a function turns. All but the last three have one operand, which is passed twice.
#[derive(Clone, Copy, Debug)]
pub enum Shape {
    /// Defined and monotone between these bounds.
    Monotone(f64, f64),
    /// Never falls as the operand's magnitude grows.
    Even,
    /// A sine wave with a crest here.
    Wave(f64),
    Tangent,
    Product,
    Quotient,
    Power,
}

impl Shape {
    /// Contains `function` of all the reals that round into the intervals.
    pub fn image(self, function: fn(f64, f64) -> f64, x: Interval, y: Interval) -> Interval {
        let (x, y) = (reals(x), reals(y));
        let ends = |(low, high): Interval| if low <= high { hull([low, high].map(|x| function(x, x))) } else { EMPTY };
        let corners = |x: Interval, y: Interval| match x.0 <= x.1 && y.0 <= y.1 {
            true => hull([x.0, x.1].into_iter().flat_map(|x| [function(x, y.0), function(x, y.1)])),
            false => EMPTY,
        };
        let (low, high) = match self {
            Self::Monotone(low, high) => ends((x.0.max(low), x.1.min(high))),
            Self::Even => ends((0f64.clamp(x.0, x.1), x.0.abs().max(x.1.abs()))),
            Self::Wave(crest) => {
                let (low, high) = ends(x);
                (if meets(x, crest + PI, TAU) { -1.0 } else { low }, if meets(x, crest, TAU) { 1.0 } else { high })
            }
            Self::Tangent if meets(x, FRAC_PI_2, PI) => EVERYTHING,
            Self::Tangent => ends(x),
            Self::Product => corners(x, y),
            Self::Quotient => join(corners(x, negative(y)), corners(x, (y.0.max(LEAST_POSITIVE), y.1))),
            Self::Power => {
                // A negative base needs a whole exponent, whose parity gives the sign.
                let whole = (y.0.ceil(), y.1.floor());
                let (low, high) = corners(negative(x), whole);
                let largest = if low <= high { low.abs().max(high.abs()) } else { f64::NEG_INFINITY };
                let signed = if whole.0 == whole.1 { (low, high) } else { (-largest, largest) };
                join(corners((if x.0 > 0.0 { x.0 } else { 0.0 }, x.1), y), signed)
            }
        };
        rounded_outward((low, high))
    }
}

pub(super) fn rounded_outward((low, high): Interval) -> Interval {
    let outward = |bound: f64| bound * if bound > 0.0 { 1.0 + ROUNDING } else { 1.0 - ROUNDING };
    (-outward(-low), outward(high))
}

/// Zero stays, so that it remains outside the domain of a division or a logarithm.
fn reals((low, high): Interval) -> Interval {
    let above = |bound: f64| if bound == 0.0 { 0.0 } else { bound.next_up().min(f64::MAX) };
    (0.0 - above(-low), above(high) + 0.0)
}

fn negative((low, high): Interval) -> Interval {
    (low, high.min(-LEAST_POSITIVE))
}

fn join(a: Interval, b: Interval) -> Interval {
    (a.0.min(b.0), a.1.max(b.1))
}

fn hull(values: impl IntoIterator<Item = f64>) -> Interval {
    values.into_iter().map(|value| (value, value)).fold(EMPTY, join)
}

/// Whether the interval may hold `point` plus a multiple of `period`.
fn meets((low, high): Interval, point: f64, period: f64) -> bool {
    let turns = |bound: f64| (bound - point) / period;
    let doubt = |bound: f64| 4.0 * f64::EPSILON * (1.0 + turns(bound).abs());
    (turns(low) - doubt(low)).ceil() <= turns(high) + doubt(high)
}
