//! The fractions that float constants stand for.

use crate::model::Arg;
use crate::model::tolerance::COMPILER_ERROR;

/// Decimals have at most this many places, and fewer digits than this number.
const MOST_PLACES: u32 = 12;
const LARGEST_NUMERATOR: f64 = 1e13;
/// With larger denominators every float is close to some fraction.
const LARGEST_DENOMINATOR: i128 = 100_000;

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

    /// The short decimal or the simple fraction that a constant is, but for rounding.
    pub fn of(constant: &Arg) -> Option<Self> {
        let &Arg::Float(value) = constant else { return Self::new(constant.int().into(), 1) };
        let with_denominator = |denominator: i128| {
            let scaled = value * denominator as f64;
            let is_whole =
                scaled.abs() < LARGEST_NUMERATOR && (scaled - scaled.round()).abs() <= COMPILER_ERROR * scaled.abs();
            is_whole.then(|| Self::new(scaled.round() as i128, denominator))?
        };
        // The denominators of the continued fraction's convergents.
        let convergents = std::iter::successors(Some((0, 1, value.abs().fract())), |&(before, last, rest)| {
            let next = (1.0 / rest).min(1e9) as i128 * last + before;
            (next <= LARGEST_DENOMINATOR).then_some((last, next, (1.0 / rest).fract()))
        });
        let decimals = (0..=MOST_PLACES).map(|places| 10i128.pow(places));
        convergents.map(|convergent| convergent.1).chain(decimals).find_map(with_denominator)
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
        for (numerator, denominator) in (1..60).flat_map(|a| (1..200).map(move |b| (a, b))) {
            let value = Arg::Float(numerator as f64 / denominator as f64);
            assert_eq!(Fraction::of(&value), Fraction::new(numerator, denominator));
        }
    }
}
