//! The master programme of column generation: a mixture of patterns for each class of rows, at the least cost of cover.
//!
//! It is solved as its dual, in which the prices are the variables and a pattern is a row, since the dual simplex is
//! made to take new rows.

use super::pricing::Pattern;
use crate::simplex::{Limits, Outcome, Programme};

/// A pattern that has had no weight in this many solves is dropped.
const LONGEST_IDLE: u32 = 8;

/// The lower convex hull of a cover's cost, by its corners.
pub struct Hull(Vec<(f64, f64)>);

impl Hull {
    /// There are at least two points, in order.
    pub fn of(points: impl Iterator<Item = (f64, f64)>) -> Self {
        let mut corners: Vec<(f64, f64)> = Vec::new();
        for point in points {
            while matches!(corners[..], [.., a, b] if slope(a, b) >= slope(b, point)) {
                corners.pop();
            }
            corners.push(point);
        }
        Self(corners)
    }
}

fn slope(from: (f64, f64), to: (f64, f64)) -> f64 {
    (to.1 - from.1) / (to.0 - from.0)
}

pub struct Column {
    pub class: usize,
    pub pattern: Pattern,
    pub weight: f64,
    idle: u32,
}

/// The variables are a price for each cover, then one for each class.
pub struct Master {
    programme: Programme,
    /// The rows for the corners of the hulls come first.
    corner_rows: usize,
    pub columns: Vec<Column>,
    /// By variable: the factor that the dual maximises. The constant is added to that.
    gains: Vec<f64>,
    constant: f64,
    covers: usize,
}

impl Master {
    /// Every class starts without rows to fill.
    pub fn new(hulls: &[Hull], classes: usize) -> Self {
        let mut programme = Programme::new();
        let anchor = |Hull(corners): &Hull| corners[1];
        for Hull(corners) in hulls {
            programme.add_column(
                0.0,
                slope(corners[0], corners[1]),
                slope(corners[corners.len() - 2], corners[corners.len() - 1]),
            );
        }
        (0..classes).for_each(|_| _ = programme.add_column(0.0, f64::NEG_INFINITY, f64::INFINITY));
        // A cover is worth the least of `cost - price * total` over its inner corners: that of the first, less a shortfall.
        for (cover, hull) in hulls.iter().enumerate().filter(|(_, hull)| hull.0.len() > 3) {
            let (shortfall, (first, first_cost)) = (programme.add_column(1.0, 0.0, f64::INFINITY), anchor(hull));
            for &(total, cost) in &hull.0[2..hull.0.len() - 1] {
                programme.add_row(&[(cover, total - first), (shortfall, -1.0)], f64::NEG_INFINITY, cost - first_cost);
            }
        }
        let mut own = Self {
            corner_rows: programme.row_count(),
            programme,
            columns: Vec::new(),
            gains: vec![0.0; hulls.len() + classes],
            constant: hulls.iter().map(|hull| anchor(hull).1).sum(),
            covers: hulls.len(),
        };
        hulls.iter().enumerate().for_each(|(cover, hull)| own.gain(cover, -anchor(hull).0));
        own
    }

    fn gain(&mut self, variable: usize, more: f64) {
        self.gains[variable] += more;
        self.programme.set_cost(variable, -self.gains[variable]);
    }

    /// Changes the number of a class's rows that are to be filled.
    pub fn demand(&mut self, class: usize, more: f64) {
        self.gain(self.covers + class, more);
    }

    /// Counts a row that is filled for good.
    pub fn fix(&mut self, pattern: &Pattern) {
        self.constant += pattern.cost as f64;
        pattern.shares.iter().for_each(|&(cover, share)| self.gain(cover as usize, share as f64));
    }

    pub fn add(&mut self, class: usize, pattern: Pattern) {
        let shares = pattern.shares.iter().map(|&(cover, share)| (cover as usize, -share as f64));
        self.programme.add_row(
            &Vec::from_iter(shares.chain([(self.covers + class, 1.0)])),
            f64::NEG_INFINITY,
            pattern.cost as f64,
        );
        self.columns.push(Column { class, pattern, weight: 0.0, idle: 0 });
    }

    pub fn retain(&mut self, keeps: impl Fn(&Column) -> bool) {
        self.programme.retain_rows(|row| row < self.corner_rows || keeps(&self.columns[row - self.corner_rows]));
        self.columns.retain(keeps);
    }

    /// Returns the least cost, unless the work does not suffice.
    pub fn solve(&mut self, work: u64) -> Result<f64, Outcome> {
        self.retain(|column| column.idle < LONGEST_IDLE);
        let outcome = self.programme.solve(Limits { work, cutoff: f64::INFINITY });
        (outcome == Outcome::Optimal).then_some(()).ok_or(outcome)?;
        for (row, column) in (self.corner_rows..).zip(&mut self.columns) {
            column.weight = -self.programme.duals()[row];
            column.idle = if self.programme.is_basic_row(row) { column.idle + 1 } else { 0 };
        }
        Ok(self.constant - self.programme.objective())
    }

    /// By cover.
    pub fn prices(&self) -> &[f64] {
        &self.programme.values()[..self.covers]
    }

    /// A pattern whose price is below this improves the mixture.
    pub fn worth(&self, class: usize) -> f64 {
        self.programme.values()[self.covers + class]
    }

    pub fn work(&self) -> u64 {
        self.programme.work()
    }
}
