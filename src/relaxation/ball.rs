//! Ball arithmetic: floats that carry a bound on their own error. Results that are exact have none.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

/// Covers the rounding in the sums of errors themselves.
const SAFETY: f64 = 1.0 + 8.0 * f64::EPSILON;

/// A real number within `error` of `value`.
#[derive(Clone, Copy, Debug, Default, PartialEq)]
pub struct Ball {
    pub value: f64,
    pub error: f64,
}

impl From<f64> for Ball {
    fn from(value: f64) -> Self {
        Ball { value, error: 0.0 }
    }
}

impl Ball {
    pub const ZERO: Ball = Ball { value: 0.0, error: 0.0 };

    /// At most the number, and minus infinity after an overflow.
    #[inline]
    pub fn low(self) -> f64 {
        -(-self).high()
    }

    /// At least the number, and infinity after an overflow.
    #[inline]
    pub fn high(self) -> f64 {
        let high = if self.error == 0.0 { self.value } else { (self.value + self.error).next_up() };
        if high.is_finite() { high } else { f64::INFINITY }
    }

    pub fn recip(self) -> Ball {
        let (value, least) = (self.value.recip(), self.low().max(-self.high()));
        if least <= 0.0 {
            return Ball { value, error: f64::INFINITY };
        }
        let rounding = if is_power_of_two(self.value) { 0.0 } else { f64::EPSILON };
        Ball { value, error: value.abs() * (self.error / least + rounding) * SAFETY }
    }

    /// At least the greatest product with a number in `low..=high`, which may be infinite.
    #[inline]
    pub fn most(self, low: f64, high: f64) -> f64 {
        let at = |end: f64| match end.is_finite() {
            true => (self * end).high(),
            false if (self * end.signum()).high() <= 0.0 => f64::NEG_INFINITY,
            false => f64::INFINITY,
        };
        if self == Ball::ZERO { 0.0 } else { at(low).max(at(high)) }
    }
}

fn is_power_of_two(number: f64) -> bool {
    number.to_bits().trailing_zeros() >= 52
}

impl Neg for Ball {
    type Output = Ball;

    #[inline]
    fn neg(self) -> Ball {
        Ball { value: -self.value, error: self.error }
    }
}

impl<T: Into<Ball>> Add<T> for Ball {
    type Output = Ball;

    #[inline]
    fn add(self, other: T) -> Ball {
        let other = other.into();
        let value = self.value + other.value;
        let part = value - self.value;
        let lost = (self.value - (value - part)) + (other.value - part);
        Ball { value, error: (self.error + other.error + lost.abs()) * SAFETY }
    }
}

impl<T: Into<Ball>> AddAssign<T> for Ball {
    #[inline]
    fn add_assign(&mut self, other: T) {
        *self = *self + other;
    }
}

impl<T: Into<Ball>> Sub<T> for Ball {
    type Output = Ball;

    #[inline]
    fn sub(self, other: T) -> Ball {
        self + -other.into()
    }
}

impl<T: Into<Ball>> Mul<T> for Ball {
    type Output = Ball;

    #[inline]
    fn mul(self, other: T) -> Ball {
        let other = other.into();
        let (a, b, value) = (self.value, other.value, self.value * other.value);
        // The product is exact if the two mantissas fit into one, and it does not underflow.
        let fits = a.to_bits().trailing_zeros().min(52) + b.to_bits().trailing_zeros().min(52) > 52;
        let is_exact =
            (fits || is_power_of_two(a) || is_power_of_two(b)) && (value.abs() > 1e-200 || a == 0.0 || b == 0.0);
        let rounding = if is_exact { 0.0 } else { f64::EPSILON * value.abs() + 1e-200 };
        Ball { value, error: (a.abs() * other.error + (b.abs() + other.error) * self.error + rounding) * SAFETY }
    }
}

/// `floor` without the call into the C library that plain x86-64 needs for it.
#[inline]
pub fn floor(number: f64) -> f64 {
    if number.abs() < 4e15 {
        let truncated = number as i64 as f64;
        truncated - f64::from(truncated > number)
    } else {
        number.floor()
    }
}
