//! The fractions that float constants stand for.

use crate::model::Arg;
use crate::model::decimal::{self, COMPILER_ERROR, PRINTING_ERROR};

/// Decimals have at most this many places, and fewer digits than this number.
const MOST_PLACES: u32 = 12;
const LARGEST_NUMERATOR: f64 = 1e13;
const LARGEST_DENOMINATOR: i128 = 100_000;
/// Of the fractions whose numerator times denominator is below this, one is by chance within rounding of about one
/// number in 100,000. Decimals are as rare while their numerator is.
const RARE: f64 = 1e10;

/// A way to take a constant for a fraction.
pub type Reading = fn(&Arg) -> Option<Fraction>;

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Fraction {
    pub numerator: i64,
    pub denominator: i64,
}

impl Fraction {
    /// `None` if the denominator is zero or the result does not fit.
    pub fn new(numerator: i128, denominator: i128) -> Option<Self> {
        let divisor = (denominator != 0).then(|| gcd(numerator, denominator) * denominator.signum())?;
        Some(Self {
            numerator: (numerator / divisor).try_into().ok()?,
            denominator: (denominator / divisor).try_into().ok()?,
        })
    }

    /// The short decimal that a constant is, or the simple fraction that MiniZinc must have rounded it from.
    pub fn of(constant: &Arg) -> Option<Self> {
        let &Arg::Float(value) = constant else { return Self::new(constant.int().into(), 1) };
        if decimal::is_exact(value) {
            return decimals().find_map(|denominator| Self::near(value, denominator, 0.0));
        }
        // A decimal that could have been typed is taken for a fraction only if that prints so.
        let share = if decimal::is_typable(value) { PRINTING_ERROR / 2.0 } else { COMPILER_ERROR };
        let near = |denominator| Self::near(value, denominator, decimal::error(value).min(share * value.abs()));
        let is_rare = |read: &Self, choices: i128| (read.numerator as f64).abs() * (choices as f64) < RARE;
        let fraction = convergents(value).find_map(near).filter(|read| is_rare(read, read.denominator.into()));
        fraction.or_else(|| decimals().find_map(near).filter(|read| is_rare(read, 1)))
    }

    /// Any fraction within rounding of the constant, coincidence or not. Older checkpoints were written with this reading.
    pub fn nearest(constant: &Arg) -> Option<Self> {
        let &Arg::Float(value) = constant else { return Self::of(constant) };
        convergents(value).chain(decimals()).find_map(|denominator| {
            let scaled = value * denominator as f64;
            let is_whole = (scaled - scaled.round()).abs() <= COMPILER_ERROR * scaled.abs();
            (is_whole && scaled.abs() < LARGEST_NUMERATOR).then(|| Self::new(scaled.round() as i128, denominator))?
        })
    }

    /// The fraction with this denominator that is within `error` of the value.
    fn near(value: f64, denominator: i128, error: f64) -> Option<Self> {
        let numerator = (value * denominator as f64).round();
        let is_near = numerator.abs() < LARGEST_NUMERATOR && (numerator / denominator as f64 - value).abs() <= error;
        is_near.then(|| Self::new(numerator as i128, denominator))?
    }

    pub fn times(self, other: Self) -> Option<Self> {
        let product = |x: i64, y: i64| i128::from(x) * i128::from(y);
        Self::new(product(self.numerator, other.numerator), product(self.denominator, other.denominator))
    }

    pub fn inverse(self) -> Option<Self> {
        Self::new(self.denominator.into(), self.numerator.into())
    }

    /// This fraction times a multiple of its denominator.
    pub fn scaled(self, multiple: i64) -> Option<i64> {
        self.numerator.checked_mul(multiple / self.denominator)
    }
}

fn decimals() -> impl Iterator<Item = i128> {
    (0..=MOST_PLACES).map(|places| 10i128.pow(places))
}

/// The denominators of the continued fraction's convergents.
fn convergents(value: f64) -> impl Iterator<Item = i128> {
    let steps = std::iter::successors(Some((0, 1, value.abs().fract())), |&(before, last, rest)| {
        let next = (1.0 / rest).min(1e9) as i128 * last + before;
        (next <= LARGEST_DENOMINATOR).then_some((last, next, (1.0 / rest).fract()))
    });
    steps.map(|step| step.1)
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}

pub fn common_denominator(fractions: &[Fraction]) -> Option<i64> {
    fractions.iter().try_fold(1i64, |common, fraction| {
        common.checked_mul(fraction.denominator / gcd(common.into(), fraction.denominator.into()) as i64)
    })
}

/// Integers in the same proportion as the fractions.
pub fn whole_numbers(fractions: &[Fraction]) -> Option<Vec<i64>> {
    let common = common_denominator(fractions)?;
    fractions.iter().map(|fraction| fraction.scaled(common)).collect()
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn constants_are_read_as_they_were_meant() {
        let read = |value: f64| Fraction::of(&Arg::Float(value)).map(|read| (read.numerator, read.denominator));
        assert_eq!(read(0.1 + 0.2), Some((3, 10)));
        assert_eq!(read(-22.0 / 7.0), Some((-22, 7)));
        assert_eq!(read(0.123456789), Some((123_456_789, 1_000_000_000)));
        assert_eq!([read(0.0), read(-4e9)], [Some((0, 1)), Some((-4_000_000_000, 1))]);
        assert_eq!([read(2f64.sqrt()), read(1e300), read(1e-30)], [None; 3]);
        assert_eq!(read(35802.468839), Some((35_802_468_839, 1_000_000)));
        assert_eq!([read(0.1428571428571428), read(1.33333333333333)], [Some((1, 7)), None]);
        for (numerator, denominator) in (1..60).flat_map(|a| (1..200).map(move |b| (a, b))) {
            let value = Arg::Float(numerator as f64 / denominator as f64);
            assert_eq!(Fraction::of(&value), Fraction::new(numerator, denominator));
        }
    }

    #[test]
    fn a_typed_decimal_is_itself_or_no_fraction() {
        let mut random = fastrand::Rng::with_seed(0);
        for digits in (1..=15).cycle().take(30_000) {
            let (numerator, places) = (random.i128(0..10i128.pow(digits)), random.u32(..=12));
            let read = Fraction::of(&Arg::Float(format!("{numerator}e-{places}").parse().unwrap()));
            let typed = Fraction::new(numerator, 10i128.pow(places));
            assert!(read == typed || read.is_none() && digits > 13, "{numerator}e-{places} is {read:?}");
        }
    }
}
