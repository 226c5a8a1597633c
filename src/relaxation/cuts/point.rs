//! The point to cut off. Each row's activity is a variable too, after the columns, so that every row is an equation.

use super::implications::Literal;
use crate::relaxation::ball::{Ball, floor};
use crate::relaxation::row::{Column, DOUBT, Row};

/// Values closer than this count as the same when choosing what to try. Validity never rests on it.
pub const NEAR: f64 = 1e-6;

pub struct Point<'a> {
    pub width: usize,
    pub rows: &'a [&'a Row],
    pub bounds: Vec<Column>,
    pub values: Vec<f64>,
}

impl<'a> Point<'a> {
    pub fn new(columns: &[Column], rows: &'a [&'a Row], values: &[f64]) -> Self {
        let bounds = columns.iter().copied().chain(rows.iter().map(|row| activity_bounds(row, columns))).collect();
        let values = values.iter().copied().chain(rows.iter().map(|row| row.activity(values))).collect();
        Point { width: columns.len(), rows, bounds, values }
    }

    /// How far a variable is from its nearer bound.
    pub fn room(&self, variable: usize) -> f64 {
        let (bounds, value) = (self.bounds[variable], self.values[variable]);
        (value - bounds.low).min(bounds.high - value).max(0.0)
    }

    pub fn slack(&self, row: usize) -> f64 {
        self.room(self.width + row)
    }

    pub fn is_fractional(&self, column: usize) -> bool {
        self.bounds[column].is_integer && distance_to_whole(self.values[column]) > NEAR
    }

    pub fn truth(&self, literal: Literal) -> f64 {
        truth_in(&self.values, literal)
    }

    pub fn is_equation(&self, row: usize) -> bool {
        self.rows[row].low == self.rows[row].high
    }

    /// The row's nearer side is `sign * activity <= limit`.
    pub fn tight_sign(&self, row: usize) -> f64 {
        let (bounds, value) = (self.bounds[self.width + row], self.values[self.width + row]);
        if bounds.high - value <= value - bounds.low { 1.0 } else { -1.0 }
    }

    /// The longest cut that is worth its cost in the simplex.
    pub fn longest_cut(&self) -> usize {
        100 + self.width / 7
    }
}

pub fn distance_to_whole(value: f64) -> f64 {
    (value - floor(value + 0.5)).abs()
}

/// A row's terms with the weights that make it hold.
pub fn true_terms(row: &Row) -> impl Iterator<Item = (usize, Ball)> + Clone {
    let doubt = if row.leeway > 0.0 { 1.01 * DOUBT } else { 0.0 };
    row.terms.iter().map(move |&(column, value)| (column, Ball { value, error: doubt * value.abs() }))
}

/// The bounds of the sum of `true_terms`. A row with conditions has none.
pub fn activity_bounds(row: &Row, columns: &[Column]) -> Column {
    if !row.conditions.is_empty() {
        return Column { low: f64::NEG_INFINITY, high: f64::INFINITY, is_integer: false };
    }
    let (low, high) = ((Ball::from(row.low) - row.leeway).low(), (Ball::from(row.high) + row.leeway).high());
    let is_whole = |&(column, weight): &(usize, f64)| columns[column].is_integer && weight == floor(weight);
    match row.leeway == 0.0 && row.terms.iter().all(is_whole) {
        true => Column { low: -floor(-low), high: floor(high), is_integer: true },
        false => Column { low, high, is_integer: false },
    }
}

pub fn is_binary(column: Column) -> bool {
    column.is_integer && column.low == 0.0 && column.high == 1.0
}

/// From 0 to 1, given the columns' values.
pub fn truth_in(values: &[f64], literal: Literal) -> f64 {
    (1.0 - (literal % 2) as f64 - values[literal / 2]).abs()
}
