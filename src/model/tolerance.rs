//! What it means for floats to be equal. docs/types.md states it for users.

use std::cmp::Ordering;

use super::decimal::{self, COMPILER_ERROR, Decimal};
use super::{Arg, Predicate, Relation};

/// A sum counts as zero if it is at most this share of its terms' magnitudes.
pub const TOLERANCE: f64 = 1e-12;
/// Nearer to zero a float may have lost its digits to underflow, which a quotient, root or logarithm would magnify.
pub const LEAST_OPERAND: f64 = 1e-290;
/// A function that changes by more than this share from one float to the next has a pole or a jump there.
const STEEPEST: f64 = 0.5;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Operand {
    Constant,
    /// An integer variable, or the float that `int2float` makes of one.
    Integer,
    Float,
}

/// A weight times the value of an operand.
#[derive(Clone, Copy)]
pub struct Term {
    pub weight: f64,
    pub value: f64,
    pub operand: Operand,
}

impl Term {
    fn product(&self) -> f64 {
        self.weight * self.value
    }

    pub fn may_be_rounded(&self) -> bool {
        !decimal::is_exact(self.weight) || self.operand == Operand::Constant && !decimal::is_exact(self.value)
    }

    pub fn decimal(&self, may_be_rounded: bool) -> Decimal {
        Decimal::of(self.weight, may_be_rounded).times(Decimal::of(self.value, may_be_rounded))
    }

    /// How wrong a float may be that was computed from this constant or integer term.
    pub fn rounding(&self) -> f64 {
        match self.operand {
            Operand::Constant => decimal::rounding(self.product()),
            _ => decimal::rounding(self.weight) * self.value.abs(),
        }
    }
}

/// The sum of the terms, and how far from zero it counts as zero.
fn total(terms: impl Iterator<Item = f64>) -> (f64, f64) {
    terms.fold((0.0, 0.0), |(sum, allowance), term| (sum + term, allowance + TOLERANCE * term.abs()))
}

/// The sign of a sum, or `None` if it is not finite. Constants and integers add up exactly, and count as one term.
pub fn sign(terms: impl Iterator<Item = Term> + Clone) -> Option<Ordering> {
    let (sum, allowance) = total(terms.clone().map(|term| term.product()));
    if !allowance.is_finite() || sum.abs() > 2.0 * allowance {
        return allowance.is_finite().then(|| sum.total_cmp(&0.0));
    }
    let may_be_rounded = terms.clone().any(|term| term.may_be_rounded());
    let floats = terms.clone().filter(|term| term.operand == Operand::Float).map(|term| term.product());
    let others = terms.filter(|term| term.operand != Operand::Float && term.value != 0.0);
    let exact = others.clone().map(|term| term.decimal(may_be_rounded)).fold(Decimal::default(), Decimal::plus);
    let rounding = floats.clone().next().map_or(0.0, |_| others.map(|term| term.rounding()).sum());
    let (sum, allowance) = total(floats.chain([exact.value.rounded()]));
    Some(if sum.abs() <= allowance + exact.error + rounding { Ordering::Equal } else { sum.total_cmp(&0.0) })
}

pub fn equal(x: f64, y: f64) -> bool {
    let (difference, allowance) = total([x, -y].into_iter());
    allowance.is_finite() && difference.abs() <= allowance
}

/// A declared domain with room for the rounding errors of the compiler, which computes the bounds of expressions.
pub fn widened(low: f64, high: f64) -> (f64, f64) {
    let cancellation =
        if (high - low).is_finite() { (COMPILER_ERROR * (high - low)).clamp(0.0, TOLERANCE) } else { 0.0 };
    (low - cancellation.max(COMPILER_ERROR * low.abs()), high + cancellation.max(COMPILER_ERROR * high.abs()))
}

/// The range of a function over the reals around its operands: no float is a root of the cosine. The reals beyond a
/// pole do not count, and a subnormal operand stands for itself alone.
pub fn range(function: fn(f64, f64) -> f64, x: f64, y: f64) -> (f64, f64) {
    let around = |value: f64| if value.is_normal() { [value.next_down(), value, value.next_up()] } else { [value; 3] };
    let centre = function(x, y);
    if x.abs() == 1.0
        && function(x * (1.0 + f64::EPSILON), y).is_nan() != function(x * (1.0 - f64::EPSILON), y).is_nan()
    {
        // The end of an inverse function's domain, where its slope is infinite.
        return (centre, centre);
    }
    let is_near = |value: &f64| (value - centre).abs() <= STEEPEST * centre.abs().max(1.0);
    let values = around(x).into_iter().flat_map(|x| around(y).map(|y| function(x, y))).filter(is_near);
    values.fold((centre, centre), |(low, high), value| (low.min(value), high.max(value)))
}

/// Whether `result` is `function(x, y)`.
pub fn is_value(function: fn(f64, f64) -> f64, x: f64, y: f64, result: f64) -> bool {
    let (low, high) = range(function, x, y);
    function(x, y).is_finite() && ((low..=high).contains(&result) || equal(low, result) || equal(high, result))
}

/// The operand of a function that must be zero or at least [`LEAST_OPERAND`] in magnitude, if there is one.
pub fn sensitive_operand(predicate: Predicate, args: &[Arg]) -> Option<&Arg> {
    match predicate.of(args) {
        Relation::FloatPow(_, &Arg::Float(exponent), _) if exponent >= 1.0 => None,
        Relation::FloatDiv(_, x, _) | Relation::FloatPow(x, ..) | Relation::FloatSqrt(x, _) => Some(x),
        Relation::FloatLn(x, _) | Relation::FloatLog2(x, _) | Relation::FloatLog10(x, _) => Some(x),
        _ => None,
    }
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
