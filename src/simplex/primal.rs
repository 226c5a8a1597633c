//! The primal simplex method with Devex pricing. It cleans up after perturbation, follows changes of the costs, and
//! finds unbounded rays.

use super::Outcome;
use super::driver::Budget;
use super::ratio::LEAST_PIVOT;
use super::tableau::{Side, Tableau};

/// The basic variables' bounds are widened after this many pivots in a row that moved nothing.
const PATIENCE: usize = 30;

/// A variable and its true bounds.
type Widened = Vec<(usize, f64, f64)>;

impl Tableau {
    /// Pivots from a feasible basis until no reduced cost has the wrong sign. Bounds are widened on the way, so the
    /// `Optimal` basis may be slightly infeasible.
    pub fn run_primal(&mut self, budget: &Budget) -> Outcome {
        let mut widened = Widened::new();
        let outcome = self.primal_loop(budget, &mut widened);
        for &(variable, low, high) in widened.iter().rev() {
            (self.low[variable], self.high[variable]) = (low, high);
        }
        for &(variable, ..) in &widened {
            if self.point.side[variable] != Side::Basic {
                self.place_for(variable, 0.0);
            }
        }
        if !widened.is_empty() {
            self.correct_values();
        }
        outcome
    }

    fn primal_loop(&mut self, budget: &Budget, widened: &mut Widened) -> Outcome {
        let mut references = vec![1.0; self.low.len()];
        let mut stalls = 0;
        while let Some(entering) = self.price(&references) {
            if let Some(outcome) = budget.spent(self) {
                return outcome;
            }
            let direction = -self.point.reduced[entering].signum();
            self.compute_column(entering);
            let blocking = self.choose_blocking(direction);
            let range = self.high[entering] - self.low[entering];
            let Some((position, step)) = blocking.filter(|&(_, step)| step < range) else {
                if range.is_finite() {
                    self.place(entering);
                    self.apply_moves();
                } else if self.factor.updates() > 0 {
                    self.rebuild();
                } else {
                    (self.ray_variable, self.ray_sign) = (entering, direction);
                    return Outcome::Unbounded;
                }
                continue;
            };
            let (leaving, pivot) = (self.point.basis[position] as usize, self.column.values[position]);
            let weight = self.compute_inverse_row(position);
            self.compute_row();
            let row_pivot = self.row.iter().find(|entry| entry.at() == entering).map_or(0.0, |entry| entry.value);
            if self.factor.updates() > 0 && ((row_pivot / pivot - 1.0).abs() > 1e-8 || pivot.abs() < 1e-6) {
                self.rebuild();
                continue;
            }
            if step < 0.0 {
                self.widen(leaving, 0.0, widened);
            }
            let reference = references[entering] / (pivot * pivot);
            for entry in &self.row {
                references[entry.at()] = f64::max(references[entry.at()], entry.value * entry.value * reference);
            }
            references[leaving] = reference.max(1.0);
            if reference > 1e8 {
                references.fill(1.0);
            }
            let bound = if direction * pivot > 0.0 { self.low[leaving] } else { self.high[leaving] };
            self.pivot(position, entering, bound, pivot, weight);
            stalls = if step > self.primal_tolerance { 0 } else { stalls + 1 };
            if stalls > PATIENCE {
                self.widen_basics(widened);
                stalls = 0;
            }
            if self.is_worn() {
                self.rebuild();
            }
        }
        Outcome::Optimal
    }

    fn price(&mut self, references: &[f64]) -> Option<usize> {
        let (mut best, mut best_merit) = (None, 0.0);
        for (variable, reference) in references.iter().enumerate() {
            let violation = self.dual_violation(variable);
            if violation > self.dual_tolerance && violation * violation > best_merit * reference {
                (best, best_merit) = (Some(variable), violation * violation / reference);
            }
        }
        self.spend(2 * references.len());
        best
    }

    /// Harris's ratio test: the position with the largest pivot among the first to reach a bound, and its step.
    fn choose_blocking(&mut self, direction: f64) -> Option<(usize, f64)> {
        self.spend(10 * self.column.indices.len());
        let blockers = || {
            self.column.iter().filter(|(_, value)| value.abs() > LEAST_PIVOT).map(|(position, value)| {
                let variable = self.point.basis[position] as usize;
                let at = self.point.values[variable];
                let room = if direction * value > 0.0 { at - self.low[variable] } else { self.high[variable] - at };
                (position, room, value.abs())
            })
        };
        let reaches = blockers().map(|(_, room, size)| (room.max(0.0) + 0.5 * self.primal_tolerance) / size);
        let reach = reaches.fold(f64::MAX, f64::min);
        let first = blockers().filter(|&(_, room, size)| room / size <= reach);
        first.max_by(|a, b| a.2.total_cmp(&b.2)).map(|(position, room, size)| (position, room / size))
    }

    /// Puts both bounds at least `margin` away from the variable's value.
    fn widen(&mut self, variable: usize, margin: f64, widened: &mut Widened) {
        let (low, high, value) = (self.low[variable], self.high[variable], self.point.values[variable]);
        if low > value - margin || high < value + margin {
            widened.push((variable, low, high));
            (self.low[variable], self.high[variable]) = (low.min(value - margin), high.max(value + margin));
        }
    }

    fn widen_basics(&mut self, widened: &mut Widened) {
        let mut random = fastrand::Rng::with_seed(self.iterations);
        for position in 0..self.height() {
            let margin = 50.0 * self.primal_tolerance * (1.0 + random.f64());
            self.widen(self.point.basis[position] as usize, margin, widened);
        }
        self.spend(8 * self.height());
    }
}
