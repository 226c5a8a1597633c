//! Linear programmes: a sparse dual simplex with bounds, made to be solved again after small changes.
//!
//! It works in floating point, so its answers are advice. Whoever needs a proof uses the duals and rays as
//! multipliers of the original rows.

mod answer;
mod driver;
mod dual;
mod factor;
mod growth;
mod pivot;
mod primal;
mod ratio;
mod scaling;
mod snapshot;
mod sparse;
mod tableau;
#[cfg(test)]
mod tests;

use answer::Answer;
use scaling::Scaling;
pub use snapshot::Snapshot;
use sparse::{Entry, Matrix};
use tableau::{Side, TOLERANCE, Tableau};

/// When a solve may stop early.
#[derive(Clone, Copy, Debug)]
pub struct Limits {
    /// The work that this call may add to [`Programme::work`].
    pub work: u64,
    /// Stop once the optimum is known to be above this.
    pub cutoff: f64,
}

#[cfg(test)]
impl Limits {
    pub const NONE: Limits = Limits { work: u64::MAX, cutoff: f64::INFINITY };
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Outcome {
    /// The optimum may still lie above the cutoff.
    Optimal,
    Infeasible,
    Unbounded,
    /// The duals bound the objective above the cutoff.
    Cutoff,
    /// The next solve goes on from here.
    WorkLimit,
    /// Rounding errors won. The next solve starts afresh.
    Failed,
}

/// Minimises `cost . x` with each column and each row of `A x` between its bounds, which may be infinite.
#[derive(Clone, Default)]
pub struct Programme {
    costs: Vec<f64>,
    column_bounds: Vec<(f64, f64)>,
    row_bounds: Vec<(f64, f64)>,
    rows: Matrix,
    /// Where each row is in the tableau, which catches up with rows and columns at the next solve.
    places: Vec<Option<u32>>,
    /// The tableau lacks at most some rows at the end.
    loaded: bool,
    /// How many columns and rows have `low > high`.
    crossed: usize,
    scaling: Scaling,
    tableau: Tableau,
    answer: Answer,
}

impl Programme {
    pub fn new() -> Self {
        Self::default()
    }

    pub fn column_count(&self) -> usize {
        self.costs.len()
    }

    pub fn row_count(&self) -> usize {
        self.row_bounds.len()
    }

    pub fn add_column(&mut self, cost: f64, low: f64, high: f64) -> usize {
        let (low, high) = uncrossed(low, high);
        self.loaded = false;
        self.crossed += usize::from(low > high);
        self.costs.push(cost);
        self.column_bounds.push((low, high));
        self.answer.values.push(0.0);
        self.answer.reduced_costs.push(cost);
        self.costs.len() - 1
    }

    /// Adds `low <= terms <= high` as a basic row. A column may be named more than once.
    pub fn add_row(&mut self, terms: &[(usize, f64)], low: f64, high: f64) -> usize {
        let (low, high) = uncrossed(low, high);
        self.crossed += usize::from(low > high);
        self.rows.push_merged(terms.iter().map(|&(column, value)| Entry::new(column, value)));
        self.row_bounds.push((low, high));
        self.places.push(None);
        self.answer.duals.push(0.0);
        self.row_bounds.len() - 1
    }

    /// Drops the rows that `keep` refuses, and keeps the order. The basis stays optimal if those were basic.
    pub fn retain_rows(&mut self, keep: impl FnMut(usize) -> bool) {
        let kept: Vec<bool> = (0..self.row_count()).map(keep).collect();
        if kept.iter().all(|&kept| kept) {
            return;
        }
        self.loaded = false;
        self.rows.retain(&kept);
        retain_marked(&mut self.row_bounds, &kept);
        retain_marked(&mut self.places, &kept);
        retain_marked(&mut self.answer.duals, &kept);
        self.crossed = self.column_bounds.iter().chain(&self.row_bounds).filter(|(low, high)| low > high).count();
    }

    pub fn bounds(&self, column: usize) -> (f64, f64) {
        self.column_bounds[column]
    }

    pub fn set_bounds(&mut self, column: usize, low: f64, high: f64) {
        let (low, high) = uncrossed(low, high);
        let old = std::mem::replace(&mut self.column_bounds[column], (low, high));
        self.change_bounds(column, old, (low, high));
    }

    pub fn set_row_bounds(&mut self, row: usize, low: f64, high: f64) {
        let (low, high) = uncrossed(low, high);
        let old = std::mem::replace(&mut self.row_bounds[row], (low, high));
        self.change_bounds(self.column_count() + row, old, (low, high));
    }

    fn change_bounds(&mut self, variable: usize, old: (f64, f64), (low, high): (f64, f64)) {
        self.crossed = self.crossed + usize::from(low > high) - usize::from(old.0 > old.1);
        if self.loaded && old != (low, high) && variable < self.tableau.low.len() {
            let per_unit = self.scaling.per_unit[variable];
            self.tableau.set_bounds(variable, low * per_unit, high * per_unit);
        }
    }

    pub fn set_cost(&mut self, column: usize, cost: f64) {
        if std::mem::replace(&mut self.costs[column], cost) != cost {
            self.scaling.costs_stale = true;
        }
    }

    pub fn solve(&mut self, limits: Limits) -> Outcome {
        let deadline = self.work().saturating_add(limits.work);
        self.answer.ray.clear();
        if self.crossed > 0 {
            self.answer.ray.resize(self.row_count(), 0.0);
            return Outcome::Infeasible;
        }
        self.load();
        let outcome = self.tableau.solve(deadline, limits.cutoff / self.scaling.cost_unit);
        self.publish();
        self.publish_ray(outcome);
        outcome
    }

    /// The cost of `values`. After `Cutoff` it is the duals' bound, and after `WorkLimit` an estimate of that.
    pub fn objective(&self) -> f64 {
        self.answer.objective
    }

    pub fn values(&self) -> &[f64] {
        &self.answer.values
    }

    /// Positive where a row's lower bound holds the objective up, and negative for its upper bound.
    pub fn duals(&self) -> &[f64] {
        &self.answer.duals
    }

    /// `cost - A^T duals`.
    pub fn reduced_costs(&self) -> &[f64] {
        &self.answer.reduced_costs
    }

    /// After `Infeasible`, a multiplier for each row, signed like the duals: with all costs zero they bound the
    /// objective above zero. All are zero if some column or row has `low > high`.
    pub fn infeasibility_ray(&self) -> &[f64] {
        &self.answer.ray
    }

    /// After `Unbounded`, a step for each column that keeps `values` feasible and lowers the objective.
    pub fn unbounded_ray(&self) -> &[f64] {
        &self.answer.ray
    }

    pub fn is_basic_column(&self, column: usize) -> bool {
        column < self.tableau.width && self.tableau.point.side[column] == Side::Basic
    }

    pub fn is_basic_row(&self, row: usize) -> bool {
        self.places[row].is_none_or(|at| self.tableau.point.side[self.tableau.width + at as usize] == Side::Basic)
    }

    /// The multipliers of the rows whose sum has 1 for `column` and 0 for the other basic columns.
    /// Empty if the column is not basic, or if rows or columns have changed since the last solve.
    pub fn tableau_multipliers(&mut self, column: usize) -> &[(usize, f64)] {
        self.answer.multipliers.clear();
        if self.is_current() && self.is_basic_column(column) {
            let (unit, width) = (self.scaling.unit[column], self.tableau.width);
            let per_row_unit = &self.scaling.per_unit[width..];
            let inverse = self.tableau.inverse_row_of(column);
            self.answer.multipliers.extend(inverse.iter().map(|(row, value)| (row, value * unit * per_row_unit[row])));
        }
        &self.answer.multipliers
    }

    /// Makes the last solve's values satisfy the rows about as well as floats can, and its duals the columns.
    pub fn refine(&mut self) {
        if self.is_current() {
            self.tableau.refine();
            self.publish();
        }
    }

    /// After `Optimal`: solves on with a tolerance near the precision of floats.
    pub fn sharpen(&mut self, limits: Limits) -> Outcome {
        if self.is_current() && self.tableau.sharpen() == Outcome::Infeasible {
            self.publish();
            self.publish_ray(Outcome::Infeasible);
            return Outcome::Infeasible;
        }
        self.solve(limits)
    }

    /// A deterministic estimate of the time spent so far, in about nanoseconds.
    pub fn work(&self) -> u64 {
        self.tableau.work()
    }

    pub fn iterations(&self) -> u64 {
        self.tableau.iterations
    }
}

/// Bounds that cross by no more than the tolerance meet, as any other bound may be missed by that much.
fn uncrossed(low: f64, high: f64) -> (f64, f64) {
    if low > high && low - high <= TOLERANCE * (1.0 + 1e-3 * high.abs()) { (high, high) } else { (low, high) }
}

fn retain_marked<T>(items: &mut Vec<T>, kept: &[bool]) {
    let mut marks = kept.iter();
    items.retain(|_| marks.next() == Some(&true));
}
