//! Double-double arithmetic: about 32 digits, for sums in which a big-M cancels.

use std::ops::{Add, Mul, Neg};

/// A bound on the rounding errors of a long sum of products, as a share of their magnitudes.
pub const PRECISION: f64 = 1e-28;
/// The same for one addition.
pub const ADDITION_ERROR: f64 = 1e-31;

/// The sum of two floats, of which the second is below the last digit of the first.
#[derive(Clone, Copy, Debug, Default)]
pub struct DoubleDouble(f64, f64);

impl DoubleDouble {
    /// Exact, by Knuth's two-sum.
    pub fn sum(x: f64, y: f64) -> Self {
        let sum = x + y;
        let part = sum - x;
        Self(sum, if sum.is_finite() { (x - (sum - part)) + (y - part) } else { 0.0 })
    }

    /// The nearest float.
    pub fn rounded(self) -> f64 {
        self.0
    }
}

impl From<f64> for DoubleDouble {
    fn from(value: f64) -> Self {
        Self(value, 0.0)
    }
}

impl From<i64> for DoubleDouble {
    fn from(value: i64) -> Self {
        let low = value % (1 << 32);
        Self::sum((value - low) as f64, low as f64)
    }
}

impl Add for DoubleDouble {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        let Self(sum, lost) = Self::sum(self.0, other.0);
        Self::sum(sum, lost + self.1 + other.1)
    }
}

impl Mul for DoubleDouble {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        let product = self.0 * other.0;
        let lost = self.0.mul_add(other.0, -product) + self.0 * other.1 + self.1 * other.0;
        Self::sum(product, if product.is_finite() { lost } else { 0.0 })
    }
}

impl Neg for DoubleDouble {
    type Output = Self;

    fn neg(self) -> Self {
        Self(-self.0, -self.1)
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn products_of_large_integers_cancel_exactly() {
        let [a, b] = [(1i64 << 50) + 1, (1 << 50) - 1].map(DoubleDouble::from);
        assert_eq!((a * b + DoubleDouble::from(-2f64.powi(100))).rounded(), -1.0);
        assert_eq!((DoubleDouble::from(i64::MAX) + -DoubleDouble::from(i64::MAX - 3)).rounded(), 3.0);
    }
}
