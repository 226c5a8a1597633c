//! What a float constant stands for: the decimal that was typed, or a result that MiniZinc rounded to 16 digits.

use crate::double_double::{ADDITION_ERROR, DoubleDouble, PRECISION};

/// The relative error of a constant that MiniZinc computed in many steps,
pub const COMPILER_ERROR: f64 = 4e-15;
/// and in a few.
pub const PRINTING_ERROR: f64 = 1e-15;
/// A float holds every decimal of so many digits.
const MOST_DIGITS: i32 = 15;
/// One rounded result in a hundred looks like a decimal of 14 digits, but hardly any looks shorter.
const CERTAIN_DIGITS: i32 = 13;
/// A difference such as `1002.2 - 1000.1` misses a decimal of few digits by up to this share.
const CANCELLATION: f64 = 5e-13;
const FEW_DIGITS: i32 = 8;
/// Limits the errors that are only suspected, so that a big-M gets next to none.
const LARGEST_SUSPECTED: f64 = 1e-9;

/// The nearest decimal of so many digits, or the nearest whole number if that has more: a numerator and a power of ten.
fn nearest(value: f64, digits: i32) -> (f64, f64) {
    let exponent = value.abs().log10().floor().max(-99.0) as i32;
    let exponent = exponent - i32::from(10f64.powi(exponent) > value.abs());
    // Greater powers of ten are not floats.
    let scale = 10f64.powi((digits - 1 - exponent).clamp(0, 22));
    ((value * scale).round(), scale)
}

/// How far the constant is from a decimal of so many digits.
fn distance(value: f64, digits: i32) -> f64 {
    let (numerator, scale) = nearest(value, digits);
    (numerator / scale - value).abs()
}

/// Whether the constant is whole, or a decimal too short to have been rounded.
pub fn is_exact(value: f64) -> bool {
    value.fract() == 0.0 || distance(value, CERTAIN_DIGITS) == 0.0
}

/// Whether the constant is a decimal that a float holds.
pub fn is_typable(value: f64) -> bool {
    distance(value, MOST_DIGITS) == 0.0
}

/// How far the constant is from a decimal of few digits, if it looks like a difference that was meant to be that.
pub fn cancellation_error(value: f64) -> f64 {
    let missed = distance(value, FEW_DIGITS);
    if missed <= (CANCELLATION * value.abs()).min(LARGEST_SUSPECTED) && !is_exact(value) { missed } else { 0.0 }
}

/// What arithmetic on a number of this size is taken to lose.
pub fn rounding(value: f64) -> f64 {
    (COMPILER_ERROR * value.abs()).min(LARGEST_SUSPECTED)
}

/// How far a constant that is not exact may be from what the model meant.
pub fn error(value: f64) -> f64 {
    let printing = if is_typable(value) { 0.0 } else { PRINTING_ERROR * value.abs() };
    (rounding(value) + cancellation_error(value)).max(printing)
}

/// A number, and how far from it the model's own may be.
#[derive(Clone, Copy, Debug, Default)]
pub struct Decimal {
    pub value: DoubleDouble,
    pub error: f64,
}

impl Decimal {
    /// `may_be_rounded` says that some constant of the same constraint is not exact.
    pub fn of(constant: f64, may_be_rounded: bool) -> Self {
        if constant.fract() == 0.0 {
            return Self { value: constant.into(), error: 0.0 };
        }
        let (numerator, scale) = nearest(constant, MOST_DIGITS);
        let rest = if numerator / scale == constant { constant.mul_add(-scale, numerator) / scale } else { 0.0 };
        let error = if may_be_rounded { error(constant) } else { 0.0 };
        Self { value: DoubleDouble::sum(constant, rest), error: error + PRECISION * constant.abs() }
    }

    pub fn times(self, other: Self) -> Self {
        let error = self.error * other.value.rounded().abs() + other.error * self.value.rounded().abs();
        Self { value: self.value * other.value, error }
    }

    pub fn plus(self, other: Self) -> Self {
        let inherited = self.error + other.error;
        // Whole numbers add exactly, but a large one pushes out the last digits of a fraction.
        let magnitude = if inherited == 0.0 { 0.0 } else { self.value.rounded().abs() + other.value.rounded().abs() };
        Self { value: self.value + other.value, error: inherited + ADDITION_ERROR * magnitude }
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn a_decimal_of_fifteen_digits_is_read_as_it_was_typed() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..10_000 {
            let nines = 10i64.pow(random.u32(1..=15)) - 1;
            let (numerator, places) =
                (if random.bool() { nines } else { random.i64(-nines..=nines) }, random.u32(..19));
            let read = Decimal::of(format!("{numerator}e-{places}").parse().unwrap(), false).value;
            let missed = (read * 10i64.pow(places).into() + (-numerator).into()).rounded();
            assert!(missed.abs() <= PRECISION * numerator.abs() as f64, "{numerator}e-{places}");
        }
    }

    #[test]
    fn decimals_cancel_beside_large_whole_numbers() {
        let mut random = fastrand::Rng::with_seed(0);
        for _ in 0..1000 {
            let (large, [a, b]) = (random.i64(1..1 << 50) as f64, [(); 2].map(|()| f64::from(random.i32(1..100))));
            let terms = [a / 100.0, large, b / 100.0, -large, -(a + b) / 100.0];
            let sum = terms.map(|term| Decimal::of(term, false)).into_iter().fold(Decimal::default(), Decimal::plus);
            assert!(sum.value.rounded().abs() <= sum.error && sum.error < 1e-15, "{terms:?}");
        }
    }

    #[test]
    fn only_long_constants_may_have_been_rounded() {
        assert!([0.1, -35802.468839, 999999999999.5, 1e-20, 1e300].into_iter().all(is_exact));
        for (meant, printed) in [(2.1, 2.100000000000023), (10.0, 9.99999999999998f64), (1.0 / 7.0, 0.1428571428571428)]
        {
            assert!(!is_exact(printed) && (meant - printed).abs() <= error(printed), "{printed}");
        }
        assert!(error(999999999999.875) <= 1e-9);
    }
}
