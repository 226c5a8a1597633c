//! Sums over floats with a big-M. A simplex cannot tell their floats from the rounding errors of their integer terms.
//!
//! Each side of such a sum becomes two rows. One has the integers, with tightened coefficients, and bounds the nodes
//! where they are open. The other has only the floats, and the exact least value of the rest as its right side.

use super::{Builder, Expression, LARGEST_BIG_M, Role, Row};
use crate::double_double::DoubleDouble;
use crate::lower::{FloatRelation, FloatTerm, FloatTerms};
use crate::model::Comparison;
use crate::propagators::float::{IntegerPart, from_ordinal};

/// An integer term of this size is a big-M.
const LEAST_BIG_M: f64 = 1e6;
/// The row with the integers is this share of its numbers wider, so that the exact row binds first.
const WIDENING: f64 = 1e-12;

impl Builder<'_> {
    pub(super) fn has_big_m(&self, sum: &FloatRelation) -> bool {
        let size = |term: &FloatTerm| {
            let (min, max) = self.domains.bounds(term.integer?);
            Some(term.weight * (0.clamp(min, max) as f64).abs().max(1.0))
        };
        sum.terms.0.iter().filter_map(size).any(|size| size >= LEAST_BIG_M)
    }

    /// Whether the integers and constants can cancel as much as a big-M does.
    pub(super) fn can_cancel(&self, sum: &FloatRelation) -> bool {
        let rise = |term: FloatTerm| {
            let most =
                term.integer.map_or(from_ordinal(self.domains.max(term.view)), |view| self.domains.max(view) as f64);
            if term.is_continuous() { 0.0 } else { term.weight * most.max(0.0) }
        };
        let terms = || sum.terms.0.iter().copied();
        terms().any(|term| term.is_continuous())
            && terms().any(|term| term.integer.is_some())
            && terms().map(rise).sum::<f64>().min(terms().map(|term| rise(-term)).sum()) >= LEAST_BIG_M
    }

    pub(super) fn big_m_relation(&mut self, sum: &FloatRelation) {
        self.big_m_side(sum, &sum.terms);
        if sum.comparison == Comparison::Equal {
            self.big_m_side(sum, &sum.terms.negated());
        }
    }

    fn big_m_side(&mut self, sum: &FloatRelation, terms: &FloatTerms) {
        let floats = self.float_sum(terms.0.iter().filter(|term| term.is_continuous()));
        let mut integers = terms.integer_part(false, self.domains);
        if let Some(value) = self.tightened(floats.clone(), &integers) {
            let guard = self.indicator(sum.enabler.atom());
            self.implies(&guard, value, Role::Core);
        }
        if let Some(row) = floats.at_most_zero(&self.made.columns).filter(|row| !row.terms.is_empty()) {
            integers.constant = integers.constant + (-row.high).into();
            let role = if sum.comparison == Comparison::Below { Role::Strict } else { Role::Lazy };
            let row = Row { high: f64::INFINITY, conditions: vec![sum.enabler.atom()], ..row };
            self.made.residual_rows.push((row, role, integers));
        }
    }

    /// An expression that is at most zero if the sum is. No integer in it weighs more than the sum can exceed zero by.
    fn tightened(&mut self, mut value: Expression, integers: &IntegerPart) -> Option<Expression> {
        let greatest = integers.greatest(self.domains).rounded();
        let excess = (value.high + greatest).max(0.0) + WIDENING * (value.high.abs() + greatest.abs());
        let (mut constant, mut size) = (integers.constant, 0.0);
        for term in &integers.terms {
            let (max, mut weight) = (self.domains.max(term.view), term.weight.rounded());
            let mut number = self.number(term.view);
            if weight > excess || self.domains.is_fixed(term.view) {
                (constant, number) = (constant + term.at(max), number - max as f64);
                weight = if self.domains.is_fixed(term.view) { 0.0 } else { excess };
            }
            (weight <= LARGEST_BIG_M).then_some(())?;
            size += weight * 0f64.clamp(number.low, number.high).abs().max(1.0);
            value.add_times(weight, &number);
        }
        Some(value + (constant + DoubleDouble::from(-WIDENING * size)).rounded())
    }
}
