//! Rows and columns, and a compensated sum for their activities.

use crate::engine::Atom;
use crate::engine::log::Origin;

/// Whole numbers below this are exact in an `f64`, and so are their sums and products while those stay below it.
pub const EXACT: f64 = 9e15;
/// The share by which each term of a row over floats may be off: the slack that their propagators grant.
pub const DOUBT: f64 = 2e-14;
/// Rounding errors are charged to a float over its whole domain while that is within this distance of zero.
pub const MODEST: f64 = 1e4;

/// What holds of a column in every solution that is still wanted. A float's bounds may be infinite.
#[derive(Clone, Copy, Debug, PartialEq)]
pub struct Column {
    pub low: f64,
    pub high: f64,
    pub is_integer: bool,
}

impl Column {
    /// The greatest magnitude of a value.
    pub fn reach(self) -> f64 {
        self.high.max(-self.low)
    }
}

/// `low <= Σ weight * column <= high`, over distinct columns. Either side may be infinite.
#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub terms: Vec<(usize, f64)>,
    pub low: f64,
    pub high: f64,
    /// Zero if the row holds exactly. Otherwise the sides may be off by this much, and each term by [`DOUBT`].
    pub leeway: f64,
    /// The row holds only where all of these do. No cut can come from a row that has any.
    pub conditions: Vec<Atom>,
    /// In a logged run: a sign, and the step or part whose row on that side is this one's upper side.
    pub origin: (i64, Origin),
}

impl Row {
    /// A row that holds exactly and everywhere.
    pub fn new(terms: Vec<(usize, f64)>, low: f64, high: f64) -> Self {
        Self { terms, low, high, leeway: 0.0, conditions: Vec::new(), origin: (1, Origin::KNOWN) }
    }

    pub fn activity(&self, values: &[f64]) -> f64 {
        self.terms.iter().map(|&(column, weight)| weight * values[column]).sum()
    }

    /// How far the point is beyond a side; negative if it is inside.
    pub fn violation(&self, values: &[f64]) -> f64 {
        let activity = self.activity(values);
        (self.low - activity).max(activity - self.high)
    }

    pub fn norm(&self) -> f64 {
        self.terms.iter().map(|term| term.1 * term.1).sum::<f64>().sqrt()
    }
}

/// A sum of many floats that knows how wrong it can be.
#[derive(Clone, Copy, Debug, Default)]
pub struct Total {
    sum: f64,
    /// What the additions lost.
    lost: f64,
    magnitude: f64,
}

impl Total {
    /// The term may itself be the rounded result of a product or two.
    #[inline]
    pub fn add(&mut self, term: f64) {
        let sum = self.sum + term;
        let part = sum - self.sum;
        self.lost += (self.sum - (sum - part)) + (term - part);
        self.sum = sum;
        self.magnitude += term.abs();
    }

    /// At most the true sum, and minus infinity if a term was not finite.
    pub fn low(self) -> f64 {
        (self.sum + self.lost - 4.0 * f64::EPSILON * self.magnitude).max(f64::NEG_INFINITY)
    }

    /// At least the true sum, and infinity if a term was not finite.
    pub fn high(self) -> f64 {
        (self.sum + self.lost + 4.0 * f64::EPSILON * self.magnitude).min(f64::INFINITY)
    }
}
