//! The linear algebra that the dual and the primal method share: rows, columns, pivots and fresh solutions.

use super::factor::Purpose;
use super::sparse::{Entry, TINY, Vector};
use super::tableau::{Side, Tableau};

const MOST_UPDATES: usize = 400;
/// What one pivot adds to the drift, whatever its step.
const PIVOT_DRIFT: f64 = 1e3;

impl Tableau {
    /// Sets `inverse_row`, and returns its squared norm.
    pub fn compute_inverse_row(&mut self, position: usize) -> f64 {
        self.inverse_row.clear();
        self.inverse_row.add(position, 1.0);
        self.factor.solve_transposed(&mut self.inverse_row, Purpose::Leaving);
        self.spend(2 * self.inverse_row.indices.len());
        self.inverse_row.iter().map(|(_, value)| value * value).sum()
    }

    pub fn inverse_row_of(&mut self, variable: usize) -> &Vector {
        self.catch_up();
        self.compute_inverse_row(self.point.positions[variable] as usize);
        &self.inverse_row
    }

    /// Sets `row` to `inverse_row` times the matrix.
    pub fn compute_row(&mut self) {
        let entries: usize = self.inverse_row.iter().map(|(row, _)| self.rows.line(row).len()).sum();
        let (sums, packed) = (&mut self.row_sums, &mut self.row);
        let mut count = 0;
        // Whether a sum is zero cannot be predicted, so each is written and only the count depends on it.
        let mut pack = |packed: &mut [Entry], column: usize, sum: &mut f64| {
            packed[count] = Entry::new(column, *sum);
            count += usize::from(std::mem::take(sum).abs() > TINY);
        };
        for (row, times) in self.inverse_row.iter() {
            self.rows.line(row).iter().for_each(|entry| sums.values[entry.at()] += times * entry.value);
        }
        packed.resize(entries.min(self.width) + 1, Entry::default());
        if entries > self.width {
            sums.values.iter_mut().enumerate().for_each(|(column, sum)| pack(packed, column, sum));
        } else {
            for entry in self.inverse_row.iter().flat_map(|(row, _)| self.rows.line(row)) {
                pack(packed, entry.at(), &mut sums.values[entry.at()]);
            }
        }
        packed.truncate(count);
        packed.extend(self.inverse_row.iter().map(|(row, value)| Entry::new(self.width + row, -value)));
        self.spend(entries + 2 * entries.min(self.width) + 10 * self.inverse_row.indices.len());
    }

    pub fn compute_column(&mut self, variable: usize) {
        self.column.clear();
        match variable.checked_sub(self.width) {
            Some(row) => self.column.add(row, -1.0),
            None => self.column.add_multiple(self.columns.line(variable), 1.0),
        }
        self.factor.solve(&mut self.column, Purpose::Entering);
    }

    /// Swaps `entering` for the variable at `position`, which goes to `bound`. `row_pivot` is the pivot as `row` has
    /// it, and `weight` the squared norm of `inverse_row`.
    pub fn pivot(&mut self, position: usize, entering: usize, bound: f64, row_pivot: f64, weight: f64) {
        let (leaving, pivot) = (self.point.basis[position] as usize, self.column.values[position]);
        let step = (self.point.values[leaving] - bound) / pivot;
        self.update_weights(pivot, weight);
        let point = &mut self.point;
        point.objective += step * point.reduced[entering];
        let dual_step = point.reduced[entering] / row_pivot;
        if dual_step != 0.0 {
            for entry in self.row.iter().filter(|entry| point.side[entry.at()] != Side::Basic) {
                point.reduced[entry.at()] -= dual_step * entry.value;
            }
            self.own_work += self.row.len() as u64;
            self.changed_duals.note(self.row.iter().map(|entry| entry.index));
        }
        (point.reduced[entering], point.reduced[leaving]) = (0.0, -dual_step);
        point.drift += PIVOT_DRIFT + dual_step.abs();
        let column = std::mem::take(&mut self.column);
        self.step_basics(&column, step);
        self.column = column;

        let point = &mut self.point;
        point.values[entering] += step;
        point.values[leaving] = bound;
        point.side[entering] = Side::Basic;
        point.side[leaving] = match (bound == self.low[leaving], bound == self.high[leaving]) {
            (true, true) => Side::Fixed,
            (true, false) => Side::Low,
            (false, _) => Side::High,
        };
        point.basis[position] = entering as u32;
        point.positions[entering] = position as u32;
        point.weights[entering] = bounded_weight(weight / (pivot * pivot));
        point.update_work += 3 * self.factor.growth();
        self.judge(position);
        self.factor.update(position, pivot);
        self.changed_values.note_one(entering);
        self.warm = true;
        self.iterations += 1;
        self.spend(150);
    }

    fn update_weights(&mut self, pivot: f64, weight: f64) {
        self.scratch.clear();
        self.inverse_row.iter().for_each(|(row, value)| self.scratch.add(row, value));
        self.factor.solve(&mut self.scratch, Purpose::Weights);
        let per_pivot = pivot.recip();
        for (position, value) in self.column.iter() {
            let (ratio, own) = (value * per_pivot, &mut self.point.weights[self.point.basis[position] as usize]);
            *own = bounded_weight(f64::from(*own) + ratio * (ratio * weight - 2.0 * self.scratch.values[position]));
        }
        self.spend(3 * (self.column.indices.len() + self.inverse_row.indices.len()));
    }

    /// Whether the updates have slowed the solves by as much as fresh factors cost.
    pub fn is_worn(&self) -> bool {
        self.factor.updates() >= MOST_UPDATES.max(self.height() / 50)
            || self.point.update_work > 2 * self.rebuild_work + 5000
    }

    /// Factorises the basis, which is repaired if it is singular, and works out its solution.
    pub fn rebuild(&mut self) {
        let (start, height) = (self.work(), self.height());
        let intact = self.elimination.run(&self.columns, height, &mut self.point.basis);
        self.factor.install(&mut self.elimination);
        let point = &mut self.point;
        if !intact {
            point.side.iter_mut().filter(|side| **side == Side::Basic).for_each(|side| *side = Side::Free);
        }
        for (position, &variable) in point.basis.iter().enumerate() {
            point.side[variable as usize] = Side::Basic;
            point.positions[variable as usize] = position as u32;
        }
        point.update_work = 0;
        if std::mem::take(&mut self.factor_stale) || !intact {
            for variable in 0..self.low.len() {
                if self.point.side[variable] != Side::Basic {
                    self.place_for(variable, 0.0);
                }
            }
            self.spend(3 * self.low.len());
        }
        self.compute_duals();
        self.correct_values();
        self.rebuild_work = (self.work() - start) as usize;
    }

    pub fn compute_duals(&mut self) {
        let point = &mut self.point;
        if point.shifts.is_empty() {
            point.reduced.fill(0.0);
        } else {
            point.reduced.copy_from_slice(&point.shifts);
        }
        self.costs.iter().for_each(|cost| point.reduced[cost.at()] += cost.value);
        let largest = self.price_out_basics();
        self.point.basis.iter().for_each(|&variable| self.point.reduced[variable as usize] = 0.0);
        self.dual_tolerance = self.least_tolerance.max(1e-13 * largest);
        (self.duals_stale, self.point.suspect) = (false, true);
        self.changed_duals.note_all();
        self.compute_objective();
    }

    /// Takes from the reduced costs the sum of rows that cancels the basic ones. Returns its largest multiplier.
    fn price_out_basics(&mut self) -> f64 {
        let reduced = &mut self.point.reduced;
        self.scratch.clear();
        for (position, &variable) in self.point.basis.iter().enumerate() {
            if reduced[variable as usize] != 0.0 {
                self.scratch.add(position, reduced[variable as usize]);
            }
        }
        self.factor.solve_transposed(&mut self.scratch, Purpose::Other);
        let (mut largest, mut work) = (0.0, 2 * reduced.len());
        for (row, dual) in self.scratch.iter() {
            self.rows.line(row).iter().for_each(|entry| reduced[entry.at()] -= dual * entry.value);
            reduced[self.width + row] += dual;
            largest = dual.abs().max(largest);
            work += 5 + self.rows.line(row).len();
        }
        self.spend(work);
        largest
    }

    pub fn compute_objective(&mut self) {
        let shifted: f64 = self.point.shifts.iter().zip(&self.point.values).map(|(shift, value)| shift * value).sum();
        self.point.objective = self.cost_of_values() + shifted;
        self.spend(self.costs.len() + self.point.shifts.len());
    }

    /// Moves the basic variables so that the rows hold again.
    pub fn correct_values(&mut self) {
        self.pending.clear();
        self.scratch.clear();
        let (values, logicals) = self.point.values.split_at(self.width);
        let residuals = &mut self.scratch.values;
        residuals.iter_mut().zip(logicals).for_each(|(residual, logical)| *residual = -logical);
        let mut work = self.width + 8 * logicals.len();
        for (column, &value) in values.iter().enumerate().filter(|&(_, &value)| value != 0.0) {
            self.columns.line(column).iter().for_each(|entry| residuals[entry.at()] += value * entry.value);
            work += 5 + self.columns.line(column).len();
        }
        self.scratch.indices.extend((0..logicals.len() as u32).filter(|&row| residuals[row as usize] != 0.0));
        self.spend(work);
        self.point.drift = self.cancel_residuals(1.0);
        let basics = self.point.basis.iter().map(|&variable| self.point.values[variable as usize].abs());
        self.primal_tolerance = self.least_tolerance.max((1e-15 * basics.fold(0.0, f64::max)).min(1e-6));
        self.judge_all();
        self.compute_objective();
    }

    /// Cancels the rows' residuals, which `scratch` holds in multiples of `unit`. Returns the largest step.
    fn cancel_residuals(&mut self, unit: f64) -> f64 {
        self.factor.solve(&mut self.scratch, Purpose::Other);
        self.changed_values.note_all();
        let mut largest = 0.0;
        for (position, step) in self.scratch.iter() {
            self.point.values[self.point.basis[position] as usize] -= step * unit;
            largest = (step * unit).abs().max(largest);
        }
        largest
    }

    /// Iterative refinement, with the rows' residuals summed in twice the precision.
    pub fn refine(&mut self) {
        // Residuals are magnified so that the solves do not drop them as noise.
        const UNIT: f64 = 1.0 / (1u64 << 40) as f64;
        self.catch_up();
        for _ in 0..3 {
            self.scratch.clear();
            for (row, entries) in self.rows.lines().enumerate() {
                let residual = precise_dot(entries, &self.point.values, -self.point.values[self.width + row]);
                if residual != 0.0 {
                    self.scratch.add(row, residual / UNIT);
                }
            }
            self.spend(2 * self.rows.entries.len() + 20 * self.height());
            if self.cancel_residuals(UNIT) < TINY {
                break;
            }
        }
        self.judge_all();
        self.compute_duals();
    }
}

fn bounded_weight(weight: f64) -> f32 {
    weight.clamp(1e-4, 1e30) as f32
}

/// `start + entries . dense`, with the rounding error of each product and sum carried along.
fn precise_dot(entries: &[Entry], dense: &[f64], start: f64) -> f64 {
    let (mut sum, mut error) = (start, 0.0);
    for entry in entries.iter().filter(|entry| dense[entry.at()] != 0.0) {
        let product = entry.value * dense[entry.at()];
        let next = sum + product;
        let added = next - sum;
        error += entry.value.mul_add(dense[entry.at()], -product) + (sum - (next - added)) + (product - added);
        sum = next;
    }
    sum + error
}
