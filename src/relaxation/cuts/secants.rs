//! The square of an integer is above each line through two neighbouring values.

use crate::relaxation::expression::Expression;
use crate::relaxation::row::{Column, Row};

pub struct IntegerSquare {
    pub base: Expression,
    pub result: Expression,
}

impl IntegerSquare {
    /// The secant under the point, if the point is below it.
    pub fn secant(&self, values: &[f64], columns: &[Column]) -> Option<Row> {
        let (low, high) =
            self.base.neighbours(self.base.value(values)).filter(|own| own.0.abs().max(own.1.abs()) <= 1e7)?;
        let row = (&self.base * (low + high) - low * high - &self.result).at_most_zero(columns)?;
        (row.violation(values) > 1e-4).then_some(row)
    }
}
