//! The scaled programme `A x - s = 0` with a basis. The variables are the columns `x`, then a logical `s` for each
//! row, whose reduced cost is the row's dual.

use super::answer::Changes;
use super::factor::{Elimination, Factor, Purpose};
use super::ratio::RatioTest;
use super::sparse::{Entry, Lists, Matrix, Vector, dot, refill};

pub const TOLERANCE: f64 = 1e-9;

#[derive(Clone, Copy, PartialEq, Eq, Debug)]
pub enum Side {
    Low,
    High,
    Fixed,
    Basic,
    /// Without bounds, and at zero.
    Free,
}

impl Side {
    /// The way that a variable can move from here, if there is just one.
    #[inline]
    pub fn direction(self) -> f64 {
        [1.0, -1.0, 0.0, 0.0, 0.0][self as usize]
    }
}

/// A basis and its solution.
#[derive(Clone, Default)]
pub struct Point {
    pub side: Vec<Side>,
    pub values: Vec<f64>,
    pub reduced: Vec<f64>,
    /// What has been added to each cost against degeneracy and rounding. Empty if nothing has.
    pub shifts: Vec<f64>,
    /// The variable at each position, and the position of each basic variable.
    pub basis: Vec<u32>,
    pub positions: Vec<u32>,
    /// The squared norm of each basic variable's row of the inverse.
    pub weights: Vec<f32>,
    /// With the shifted costs.
    pub objective: f64,
    /// Some reduced cost may have the wrong sign.
    pub suspect: bool,
    /// Grows with the rounding error that updates may have put in the solution.
    pub drift: f64,
    /// The work that the factors' updates have added to solves.
    pub update_work: usize,
}

impl Point {
    pub fn copy_from(&mut self, other: &Point) {
        self.side.clone_from(&other.side);
        self.values.clone_from(&other.values);
        self.reduced.clone_from(&other.reduced);
        self.shifts.clone_from(&other.shifts);
        self.basis.clone_from(&other.basis);
        self.positions.clone_from(&other.positions);
        self.weights.clone_from(&other.weights);
        (self.objective, self.suspect) = (other.objective, other.suspect);
        (self.drift, self.update_work) = (other.drift, other.update_work);
    }
}

#[derive(Clone, Default)]
pub struct Tableau {
    pub width: usize,
    pub rows: Matrix,
    pub columns: Lists<Entry>,
    pub low: Vec<f64>,
    pub high: Vec<f64>,
    /// The costs that are not zero.
    pub costs: Vec<Entry>,
    pub point: Point,
    pub factor: Factor,
    pub elimination: Elimination,
    /// Changes with the matrix and the costs.
    pub edition: u64,
    pub factor_stale: bool,
    pub duals_stale: bool,
    pub changed_values: Changes,
    pub changed_duals: Changes,
    /// There has been a pivot since the start, so the basis is worth keeping.
    pub warm: bool,
    /// What the moves of nonbasic variables have yet to do to the rows.
    pub pending: Vector,
    /// For each position, the squared violation of its bounds over its weight. `violated` has the positive ones.
    pub merits: Vec<f64>,
    pub violated: Vec<u32>,
    /// The iteration at which the best of them were last moved to the end.
    pub shortlisted_at: u64,
    pub listed: Vec<bool>,
    pub primal_tolerance: f64,
    pub dual_tolerance: f64,
    /// The least that the tolerances may be.
    pub least_tolerance: f64,
    /// The leaving variable's row of the inverse and of the tableau, and the entering variable's column.
    pub inverse_row: Vector,
    pub row: Vec<Entry>,
    pub column: Vector,
    pub row_sums: Vector,
    pub scratch: Vector,
    pub ratio_test: RatioTest,
    /// The ray is `inverse_row`, or the edge of `ray_variable`, times this.
    pub ray_sign: f64,
    pub ray_variable: usize,
    pub rebuild_work: usize,
    /// How many solves in a row have run out of work under these bounds.
    pub interruptions: u64,
    pub iterations: u64,
    pub own_work: u64,
}

impl Tableau {
    pub fn height(&self) -> usize {
        self.low.len() - self.width
    }

    pub fn work(&self) -> u64 {
        self.own_work + self.factor.work
    }

    pub fn spend(&mut self, work: usize) {
        self.own_work += work as u64;
    }

    /// Takes on new `rows`, of which those with a place were there before, and keeps what it can of the basis.
    pub fn reshape(&mut self, width: usize, places: &[Option<u32>], bounds: impl Iterator<Item = (f64, f64)>) {
        let (old_width, height) = (std::mem::replace(&mut self.width, width), places.len());
        self.columns.transpose_from(&self.rows, width);
        self.low.clear();
        self.high.clear();
        for (low, high) in bounds {
            self.low.push(low);
            self.high.push(high);
        }
        let point = &mut self.point;
        carry_over(&mut point.side, (old_width, width), places, (Side::Free, Side::Basic));
        carry_over(&mut point.values, (old_width, width), places, (0.0, 0.0));
        carry_over(&mut point.weights, (old_width, width), places, (1.0, 1.0));
        point.reduced.resize(width + height, 0.0);
        point.positions.resize(width + height, 0);
        point.basis.clear();
        point.basis.extend((0..(width + height) as u32).filter(|&at| point.side[at as usize] == Side::Basic));
        for vector in [&mut self.pending, &mut self.inverse_row, &mut self.column, &mut self.scratch] {
            vector.reset(height);
        }
        self.row_sums.reset(width);
        self.factor_stale = true;
        self.spend(10 * self.rows.entries.len() + 12 * (width + height));
    }

    pub fn set_costs(&mut self, costs: impl Iterator<Item = f64>) {
        self.costs.clear();
        self.costs.extend(costs.enumerate().filter(|&(_, cost)| cost != 0.0).map(|(at, cost)| Entry::new(at, cost)));
        self.point.shifts.clear();
        self.duals_stale = true;
        self.changed_values.note_all();
        self.edition += 1;
        self.spend(5 * self.width);
    }

    pub fn cost_of_values(&self) -> f64 {
        dot(&self.costs, &self.point.values)
    }

    pub fn set_bounds(&mut self, variable: usize, low: f64, high: f64) {
        (self.low[variable], self.high[variable]) = (low, high);
        self.interruptions = 0;
        self.spend(15);
        if self.factor_stale {
            return;
        }
        if self.point.side[variable] == Side::Basic {
            self.judge(self.point.positions[variable] as usize);
        } else if !self.place(variable) {
            self.point.suspect = true;
        }
    }

    /// Moves a nonbasic variable to the bound that its reduced cost asks for. False if that one is infinite.
    #[inline]
    pub fn place(&mut self, variable: usize) -> bool {
        self.place_for(variable, self.point.reduced[variable])
    }

    #[inline]
    pub fn place_for(&mut self, variable: usize, reduced: f64) -> bool {
        let (low, high, value) = (self.low[variable], self.high[variable], self.point.values[variable]);
        let (down, up) = (reduced > self.dual_tolerance, reduced < -self.dual_tolerance);
        let (side, target, feasible) = match (low.is_finite(), high.is_finite()) {
            _ if low == high => (Side::Fixed, low, true),
            (true, true) if down || (!up && value - low <= high - value) => (Side::Low, low, true),
            (true, true) => (Side::High, high, true),
            (true, false) => (Side::Low, low, !up),
            (false, true) => (Side::High, high, !down),
            (false, false) => (Side::Free, 0.0, !up && !down),
        };
        self.point.side[variable] = side;
        if target != value {
            self.move_to(variable, target);
        }
        feasible
    }

    /// Places every nonbasic variable, and returns whether the basis is then dual feasible.
    pub fn place_all(&mut self) -> bool {
        self.spend(3 * self.low.len());
        let mut feasible = true;
        for variable in 0..self.low.len() {
            feasible &= self.point.side[variable] == Side::Basic || self.place(variable);
        }
        feasible
    }

    /// Moves a nonbasic variable. The basic ones follow in `apply_moves`.
    pub fn move_to(&mut self, variable: usize, target: f64) {
        let step = target - std::mem::replace(&mut self.point.values[variable], target);
        self.point.objective += step * self.point.reduced[variable];
        self.point.drift += step.abs();
        self.changed_values.note_one(variable);
        match variable.checked_sub(self.width) {
            Some(row) => self.pending.add(row, -step),
            None => {
                self.pending.add_multiple(self.columns.line(variable), step);
                self.spend(10 + 3 * self.columns.line(variable).len());
            }
        }
    }

    pub fn apply_moves(&mut self) {
        if !self.pending.indices.is_empty() {
            let mut pending = std::mem::take(&mut self.pending);
            self.factor.solve(&mut pending, Purpose::Other);
            self.step_basics(&pending, 1.0);
            pending.clear();
            self.pending = pending;
        }
    }

    /// Takes `step` times `column` from the basic variables.
    pub fn step_basics(&mut self, column: &Vector, step: f64) {
        let mut largest = 0.0;
        for (position, value) in column.iter() {
            self.point.values[self.point.basis[position] as usize] -= step * value;
            largest = if value.abs() > largest { value.abs() } else { largest };
            self.judge(position);
        }
        self.point.drift += largest * step.abs();
        self.changed_values.note(column.indices.iter().map(|&position| self.point.basis[position as usize]));
        self.spend(7 * column.indices.len());
    }

    /// How far a variable is outside its bounds; not positive if it is inside.
    #[inline]
    pub fn violation(&self, variable: usize) -> f64 {
        let value = self.point.values[variable];
        let (below, above) = (self.low[variable] - value, value - self.high[variable]);
        if below > above { below } else { above }
    }

    /// Brings a position's merit up to date.
    #[inline(always)]
    pub fn judge(&mut self, position: usize) {
        let variable = self.point.basis[position] as usize;
        let violation = self.violation(variable);
        if violation > self.primal_tolerance {
            self.merits[position] = violation * violation / f64::from(self.point.weights[variable]);
            if !std::mem::replace(&mut self.listed[position], true) {
                self.violated.push(position as u32);
            }
        } else {
            self.merits[position] = 0.0;
        }
    }

    pub fn judge_all(&mut self) {
        let height = self.height();
        self.violated.clear();
        refill(&mut self.listed, height, false);
        self.merits.resize(height, 0.0);
        (0..height).for_each(|position| self.judge(position));
        self.spend(4 * height);
    }

    /// Fits a point that was saved under other bounds to the present ones.
    pub fn adopt_point(&mut self) {
        self.pending.clear();
        (self.factor_stale, self.duals_stale) = (false, false);
        self.changed_values.note_all();
        self.changed_duals.note_all();
        self.point.suspect |= !self.place_all();
        self.judge_all();
    }
}

/// Rearranges `items`, one for each column and row, for new columns and rows, which get the two `fresh` values.
fn carry_over<T: Copy>(items: &mut Vec<T>, (old_width, width): (usize, usize), places: &[Option<u32>], fresh: (T, T)) {
    let old_rows = items.split_off(old_width);
    items.resize(width, fresh.0);
    items.extend(places.iter().map(|place| place.map_or(fresh.1, |row| old_rows[row as usize])));
}
