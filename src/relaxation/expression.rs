//! Linear expressions over columns, which keep track of whether they are still exact.

use std::ops::{Add, Mul, Neg, Sub};

use super::row::{Column, DOUBT, EXACT, MODEST, Row};
use crate::presolve::gcd;

/// `Σ weight * column + constant`. A column may be repeated.
#[derive(Clone, Debug, Default)]
pub struct Expression {
    pub terms: Vec<(usize, f64)>,
    pub constant: f64,
    /// Bounds on the value.
    pub low: f64,
    pub high: f64,
    /// The sum of the magnitudes that went into the constant.
    magnitude: f64,
    /// Whether floats or rounding took part. If not, the value is whole.
    is_inexact: bool,
}

fn is_exact(number: f64) -> bool {
    number.abs() < EXACT && number == number as i64 as f64
}

impl Expression {
    pub fn constant(value: f64) -> Self {
        let is_inexact = !is_exact(value);
        Self { terms: Vec::new(), constant: value, low: value, high: value, magnitude: value.abs(), is_inexact }
    }

    pub fn column(index: usize, Column { low, high, is_integer }: Column) -> Self {
        Self { terms: vec![(index, 1.0)], low, high, is_inexact: !is_integer, ..Self::default() }
    }

    /// The same, with the slack that floats are granted.
    pub fn inexact(self) -> Self {
        Self { is_inexact: true, ..self }
    }

    /// Widens the leeway of the rows that are made of it by this much.
    pub fn allow(&mut self, error: f64) {
        self.magnitude += if error > 0.0 { error / DOUBT } else { 0.0 };
    }

    /// The same, known to be within these bounds as well.
    pub fn within(self, (low, high): (f64, f64)) -> Self {
        Self { low: self.low.max(low), high: self.high.min(high), ..self }
    }

    pub fn add_times(&mut self, weight: f64, other: &Self) {
        if weight == 0.0 {
            return;
        }
        let start = self.terms.len();
        self.terms.extend(other.terms.iter().map(|&(column, own)| (column, weight * own)));
        self.constant += weight * other.constant;
        self.magnitude += weight.abs() * other.magnitude;
        self.is_inexact |= other.is_inexact
            || !is_exact(weight)
            || self.magnitude >= EXACT
            || self.terms[start..].iter().any(|term| term.1.abs() >= EXACT);
        let (low, high) = if weight > 0.0 { (other.low, other.high) } else { (other.high, other.low) };
        let below = |sum: f64, part: f64| {
            let size = sum.abs() + part.abs();
            let error = if self.is_inexact || size >= EXACT { 4.0 * f64::EPSILON * size } else { 0.0 };
            (sum + part - error).max(f64::NEG_INFINITY)
        };
        (self.low, self.high) = (below(self.low, weight * low), -below(-self.high, -weight * high));
    }

    pub fn value(&self, values: &[f64]) -> f64 {
        self.terms.iter().fold(self.constant, |sum, &(column, weight)| sum + weight * values[column])
    }

    /// For a whole expression: the last value up to a number that its weights allow, and the next.
    pub fn neighbours(&self, number: f64) -> Option<(f64, f64)> {
        let stride = self.terms.iter().fold(0, |stride, term| gcd(term.1 as i128, stride)) as f64;
        let low = ((number - self.constant) / stride).floor() * stride + self.constant;
        (!self.is_inexact && stride > 0.0 && self.constant.abs().max(low.abs()) < 1e15).then_some((low, low + stride))
    }

    /// The row that says that the expression is at most zero.
    pub fn at_most_zero(self, columns: &[Column]) -> Option<Row> {
        self.equal_to_zero(columns).map(|row| Row { low: f64::NEG_INFINITY, ..row })
    }

    /// The row that says that the expression is zero, unless its numbers are beyond a simplex.
    pub fn equal_to_zero(mut self, columns: &[Column]) -> Option<Row> {
        self.terms.sort_unstable_by_key(|term| term.0);
        let mut terms = Vec::with_capacity(self.terms.len());
        // What rounding and tolerance can cost where parts cancel.
        let mut cancelled = self.magnitude;
        for parts in self.terms.chunk_by(|a, b| a.0 == b.0) {
            let (index, column) = (parts[0].0, columns[parts[0].0]);
            let (weight, size) = parts.iter().fold((0.0, 0.0), |sum, part| (sum.0 + part.1, sum.1 + part.1.abs()));
            self.is_inexact |= size >= EXACT;
            let reach = if column.reach().is_finite() { column.reach() } else { MODEST };
            cancelled += (size - f64::abs(weight)) * reach;
            terms.extend((weight != 0.0).then_some((index, weight)));
        }
        let leeway = if self.is_inexact { (DOUBT * cancelled).max(f64::MIN_POSITIVE) } else { 0.0 };
        let is_tame = terms.iter().all(|term| (1e-30..1e18).contains(&term.1.abs()));
        let row = Row { leeway, ..Row::new(terms, -self.constant, -self.constant) };
        (is_tame && self.magnitude < 1e30 && leeway.is_finite()).then_some(row)
    }
}

impl Add<&Expression> for Expression {
    type Output = Self;

    fn add(mut self, other: &Self) -> Self {
        self.add_times(1.0, other);
        self
    }
}

impl Sub<&Expression> for Expression {
    type Output = Self;

    fn sub(mut self, other: &Self) -> Self {
        self.add_times(-1.0, other);
        self
    }
}

impl Add<f64> for Expression {
    type Output = Self;

    fn add(self, constant: f64) -> Self {
        if constant == 0.0 { self } else { self + &Self::constant(constant) }
    }
}

impl Sub<f64> for Expression {
    type Output = Self;

    fn sub(self, constant: f64) -> Self {
        self + -constant
    }
}

impl Mul<f64> for &Expression {
    type Output = Expression;

    fn mul(self, weight: f64) -> Expression {
        let mut product = Expression::default();
        product.add_times(weight, self);
        product
    }
}

impl Neg for &Expression {
    type Output = Expression;

    fn neg(self) -> Expression {
        self * -1.0
    }
}
