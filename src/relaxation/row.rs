//! Rows, and their weighted sums rounded outward. A sum holds whatever its multipliers are.

use crate::engine::Atom;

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
}

impl Row {
    /// A row that holds exactly and everywhere.
    pub fn new(terms: Vec<(usize, f64)>, low: f64, high: f64) -> Self {
        Self { terms, low, high, leeway: 0.0, conditions: Vec::new() }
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

/// One column's part in a [`RowSum`].
#[derive(Clone, Copy, Debug, Default)]
pub struct Weight {
    pub value: f64,
    /// The true weight is within this of `value`.
    pub error: f64,
    /// The sum of the magnitudes that went into it.
    pub magnitude: f64,
}

/// `Σ weight * column <= limit`, added up from rows. It is exact while all numbers are whole and below [`EXACT`].
#[derive(Default)]
pub struct RowSum {
    /// By column.
    weights: Vec<Weight>,
    touched: Vec<usize>,
    limit: Total,
    conditions: Vec<Atom>,
    is_rounded: bool,
}

impl RowSum {
    pub fn clear(&mut self) {
        self.touched.drain(..).for_each(|column| self.weights[column] = Weight::default());
        self.conditions.clear();
        (self.limit, self.is_rounded) = (Total::default(), false);
    }

    /// Adds the row's upper side if the multiplier is positive, and its lower side if it is negative.
    /// Returns false, and adds nothing, if it has no such side.
    pub fn add(&mut self, multiplier: f64, row: &Row) -> bool {
        let side = if multiplier > 0.0 { row.high } else { row.low };
        if !side.is_finite() || !(1e-100..1e100).contains(&multiplier.abs()) {
            return false;
        }
        let is_whole = |number: f64| number == number as i64 as f64;
        self.is_rounded = self.is_rounded
            || row.leeway > 0.0
            || !(is_whole(multiplier) && is_whole(side) && row.terms.iter().all(|term| is_whole(term.1)));
        self.limit.add(multiplier * side);
        self.limit.add(multiplier.abs() * row.leeway);
        self.conditions.extend(&row.conditions);
        let doubt = f64::EPSILON + if row.leeway > 0.0 { DOUBT } else { 0.0 };
        for &(column, weight) in &row.terms {
            if column >= self.weights.len() {
                self.weights.resize(column + 1, Weight::default());
            }
            let (sum, product) = (&mut self.weights[column], multiplier * weight);
            if sum.magnitude == 0.0 && product != 0.0 {
                self.touched.push(column);
            }
            sum.value += product;
            sum.magnitude += product.abs();
            sum.error += doubt * product.abs() + 2.0 * f64::EPSILON * sum.value.abs();
        }
        true
    }

    /// Each column of the rows once, even if it cancelled.
    pub fn weights(&self) -> impl Iterator<Item = (usize, Weight)> + '_ {
        self.touched.iter().map(|&column| {
            let weight = self.weights[column];
            let is_exact = !self.is_rounded && weight.magnitude < EXACT;
            (column, Weight { error: if is_exact { 0.0 } else { weight.error }, ..weight })
        })
    }

    /// At least the true limit.
    pub fn limit(&self) -> f64 {
        if !self.is_rounded && self.limit.magnitude < EXACT { self.limit.sum } else { self.limit.high() }
    }

    /// The conditions of the rows, with repeats.
    pub fn conditions(&self) -> &[Atom] {
        &self.conditions
    }
}
