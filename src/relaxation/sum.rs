//! Weighted sums of rows, with a bound on each weight's rounding error. A sum holds whatever its multipliers are.

use super::ball::Ball;
use super::row::{DOUBT, Row};

#[derive(Clone, Copy, Default)]
struct Entry {
    weight: Ball,
    /// The sum of the magnitudes that [`Sum::add_side`] has put into it.
    magnitude: f64,
    is_listed: bool,
}

/// `Σ weight * variable + constant <= 0`. It is exact while all numbers are whole and fit into a float.
#[derive(Default)]
pub struct Sum {
    /// By variable.
    entries: Vec<Entry>,
    listed: Vec<usize>,
    pub constant: Ball,
    /// The terms added so far.
    pub additions: u64,
}

impl Sum {
    pub fn clear(&mut self) {
        self.listed.drain(..).for_each(|variable| self.entries[variable] = Entry::default());
        self.constant = Ball::ZERO;
    }

    #[inline]
    fn entry(&mut self, variable: usize) -> &mut Entry {
        if variable >= self.entries.len() {
            self.entries.resize(variable + 1, Entry::default());
        }
        let entry = &mut self.entries[variable];
        if !std::mem::replace(&mut entry.is_listed, true) {
            self.listed.push(variable);
        }
        entry
    }

    #[inline]
    pub fn add(&mut self, variable: usize, weight: impl Into<Ball>) {
        self.entry(variable).weight += weight;
        self.additions += 1;
    }

    /// Adds the row's upper side if the multiplier is positive, and its lower side if it is negative.
    /// Returns false, and adds nothing, if it has no such side.
    pub fn add_side(&mut self, multiplier: f64, row: &Row) -> bool {
        let side = if multiplier > 0.0 { row.high } else { row.low };
        if !side.is_finite() || !(1e-100..1e100).contains(&multiplier.abs()) {
            return false;
        }
        self.constant += Ball { value: -side, error: row.leeway } * multiplier;
        let may_be_exact = row.leeway == 0.0 && multiplier == multiplier as i64 as f64;
        let doubt = f64::EPSILON + if row.leeway > 0.0 { DOUBT } else { 0.0 };
        for &(column, weight) in &row.terms {
            let (entry, product) = (self.entry(column), multiplier * weight);
            entry.magnitude += product.abs();
            if may_be_exact {
                entry.weight += Ball::from(weight) * multiplier;
            } else {
                // The worst case takes half the time of the true error, and this runs at every node.
                entry.weight.value += product;
                entry.weight.error += doubt * product.abs() + 2.0 * f64::EPSILON * entry.weight.value.abs();
            }
        }
        true
    }

    pub fn weight(&self, variable: usize) -> Ball {
        self.entries.get(variable).map_or(Ball::ZERO, |entry| entry.weight)
    }

    pub fn magnitude(&self, variable: usize) -> f64 {
        self.entries[variable].magnitude
    }

    /// Leaves zero in its place.
    pub fn take(&mut self, variable: usize) -> Ball {
        std::mem::take(&mut self.entries[variable].weight)
    }

    /// The variables that were ever added, also those that cancelled.
    pub fn len(&self) -> usize {
        self.listed.len()
    }

    pub fn variable(&self, at: usize) -> usize {
        self.listed[at]
    }

    pub fn terms(&self) -> impl Iterator<Item = (usize, Ball)> {
        let terms = self.listed.iter().map(|&variable| (variable, self.entries[variable].weight));
        terms.filter(|term| term.1 != Ball::ZERO)
    }
}
