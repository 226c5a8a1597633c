//! The dual simplex method, with steepest-edge pricing.

use super::Outcome;
use super::driver::Budget;
use super::ratio::LEAST_PIVOT;
use super::tableau::{Side, Tableau};

/// A smaller pivot is taken only from fresh factors, and when no other row is left.
const SMALL_PIVOT: f64 = 1e-6;
/// The merit of a row that waits for that reason.
const POSTPONED: f64 = f64::MIN_POSITIVE;
/// A violation below this is left alone if it has no good pivot.
const TOLERABLE: f64 = 1e-7;
/// The costs are perturbed after this many pivots that gained nothing.
const PATIENCE: usize = 30;
const PERTURBATION: f64 = 5e-7;
const SHORTLIST: usize = 1000;

enum Step {
    Pivoted {
        gained: bool,
    },
    /// Merits have changed, so another row may be better.
    ChooseAgain,
    NeedsFreshFactors,
    Infeasible,
    /// The row stays violated, by more than is tolerable.
    Stuck,
}

impl Tableau {
    /// Pivots until no bound is violated, which it calls `Optimal`, though the costs may have shifted on the way.
    pub fn run_dual(&mut self, budget: &Budget, cutoff: f64) -> Outcome {
        let (mut stalls, mut patience, mut stuck) = (0, PATIENCE, false);
        let first = self.iterations;
        loop {
            let Some(position) = self.choose_leaving() else {
                return if stuck { Outcome::Failed } else { Outcome::Optimal };
            };
            if self.point.objective > cutoff && self.has_drifted() {
                self.compute_objective();
            }
            if self.point.objective > cutoff {
                return Outcome::Cutoff;
            }
            if let Some(outcome) = budget.spent(self) {
                return outcome;
            }
            match self.dual_step(position) {
                Step::Pivoted { gained } => {
                    stalls += usize::from(!gained);
                    if stalls > patience && 4 * stalls as u64 > self.iterations - first {
                        self.perturb();
                        patience = 4 * patience + self.height();
                    }
                    if self.is_worn() {
                        self.rebuild_dual_feasible();
                    }
                }
                Step::ChooseAgain => {}
                Step::NeedsFreshFactors => self.rebuild_dual_feasible(),
                Step::Infeasible => return Outcome::Infeasible,
                Step::Stuck => stuck = true,
            }
        }
    }

    /// Of very many violated rows it looks only at the latest, and now and then at all, to bring the best to the end.
    pub fn choose_leaving(&mut self) -> Option<usize> {
        if self.violated.len() > 4 * SHORTLIST {
            let first = self.violated.len() - SHORTLIST;
            if self.iterations >= self.shortlisted_at + SHORTLIST as u64 / 4 {
                let merit = |position: &u32| self.merits[*position as usize];
                self.violated.select_nth_unstable_by(first, |a, b| merit(a).total_cmp(&merit(b)));
                self.shortlisted_at = self.iterations;
                self.spend(8 * first);
            }
            if let Some(best) = self.best_violated(first).filter(|&best| self.merits[best] > POSTPONED) {
                return Some(best);
            }
        }
        self.best_violated(0)
    }

    fn best_violated(&mut self, first: usize) -> Option<usize> {
        let (mut best, mut best_merit, mut kept) = (None, 0.0, first);
        self.spend(2 * (self.violated.len() - first));
        for at in first..self.violated.len() {
            let position = self.violated[at];
            let merit = self.merits[position as usize];
            if merit > best_merit {
                (best, best_merit) = (Some(position as usize), merit);
            }
            self.violated[kept] = position;
            self.listed[position as usize] = merit > 0.0;
            kept += usize::from(merit > 0.0);
        }
        self.violated.truncate(kept);
        best
    }

    fn dual_step(&mut self, position: usize) -> Step {
        let leaving = self.point.basis[position] as usize;
        let weight = self.compute_inverse_row(position);
        let known = std::mem::replace(&mut self.point.weights[leaving], weight.clamp(1e-4, 1e30) as f32);
        if self.point.weights[leaving] > 4.0 * known && self.violated.len() > 1 {
            self.judge(position);
            return Step::ChooseAgain;
        }
        let above = self.point.values[leaving] > self.high[leaving];
        let (sign, bound) = if above { (1.0, self.high[leaving]) } else { (-1.0, self.low[leaving]) };
        let violation = self.violation(leaving);
        self.compute_row();
        let mut chosen = self.choose_entering(sign, violation, self.dual_tolerance);
        let is_small = |tableau: &Tableau, at: usize| tableau.row[at].value.abs() < SMALL_PIVOT;
        let loosened = chosen.is_some_and(|at| is_small(self, at));
        if loosened {
            chosen = self.choose_entering(sign, violation, 100.0 * self.dual_tolerance);
        }
        let Some(at) = chosen else {
            self.ray_sign = sign;
            return if self.row_is_infeasible(sign) { Step::Infeasible } else { self.give_up(position, violation) };
        };
        if is_small(self, at) {
            if violation < TOLERABLE || (self.factor.updates() > 0 && self.merits[position] == POSTPONED) {
                return self.give_up(position, violation);
            } else if self.merits[position] != POSTPONED {
                self.merits[position] = POSTPONED;
                return Step::ChooseAgain;
            }
        }
        let (entering, row_pivot) = (self.row[at].at(), self.row[at].value);
        self.compute_column(entering);
        let error = (self.column.values[position] / row_pivot - 1.0).abs();
        if error.is_nan() || error > if self.factor.updates() > 0 { 1e-8 } else { 1e-4 } {
            self.elimination.careful |= self.factor.updates() < 10;
            return self.give_up(position, violation);
        }
        self.flip();
        let reduced = self.point.reduced[entering];
        if reduced * row_pivot * sign < 0.0 {
            self.shift_to(entering, 0.0);
        }
        self.pivot(position, entering, bound, row_pivot, weight);
        if loosened {
            self.make_dual_feasible();
        }
        Step::Pivoted { gained: reduced * row_pivot.signum() * sign > self.dual_tolerance }
    }

    fn flip(&mut self) {
        for at in 0..self.ratio_test.flips.len() {
            let variable = self.ratio_test.flips[at] as usize;
            let (side, bound) = match self.point.side[variable] {
                Side::Low => (Side::High, self.high[variable]),
                _ => (Side::Low, self.low[variable]),
            };
            self.point.side[variable] = side;
            self.move_to(variable, bound);
        }
        self.apply_moves();
    }

    fn give_up(&mut self, position: usize, violation: f64) -> Step {
        if violation >= TOLERABLE && self.factor.updates() > 0 {
            return Step::NeedsFreshFactors;
        }
        self.merits[position] = 0.0;
        if violation < TOLERABLE.max(100.0 * self.primal_tolerance) { Step::ChooseAgain } else { Step::Stuck }
    }

    /// Whether the bounds keep `row`, which must sum to zero, away from zero. This does not rely on the factors.
    fn row_is_infeasible(&mut self, sign: f64) -> bool {
        let (mut least, mut magnitude) = (0.0, 0.0);
        for entry in &self.row {
            let rate = -sign * entry.value;
            let bound = if rate > 0.0 { self.low[entry.at()] } else { self.high[entry.at()] };
            let noise = rate.abs() <= LEAST_PIVOT && bound.is_infinite();
            let term = rate * if noise { self.point.values[entry.at()] } else { bound };
            (least, magnitude) = (least + term, magnitude + term.abs());
        }
        self.spend(4 * self.row.len());
        least > 0.5 * self.primal_tolerance + 1e-12 * magnitude
    }

    /// Changes the cost of a nonbasic variable to give it this reduced cost.
    fn shift_to(&mut self, variable: usize, reduced: f64) {
        let point = &mut self.point;
        let shift = reduced - std::mem::replace(&mut point.reduced[variable], reduced);
        if shift.abs() > 1e-12 {
            point.shifts.resize(point.values.len(), 0.0);
            point.shifts[variable] += shift;
            point.objective += shift * point.values[variable];
        }
    }

    /// Moves each reduced cost a little further into its feasible side, so that ratios no longer tie.
    pub fn perturb(&mut self) {
        let mut random = fastrand::Rng::with_seed(self.iterations);
        for variable in 0..self.low.len() {
            let (direction, reduced) = (self.point.side[variable].direction(), self.point.reduced[variable]);
            let size = PERTURBATION * (1.0 + random.f64()) * (1.0 + reduced.abs().min(100.0));
            self.shift_to(variable, reduced + direction * size);
        }
        self.spend(6 * self.low.len());
    }

    /// How far a reduced cost is on the wrong side of zero.
    #[inline]
    pub fn dual_violation(&self, variable: usize) -> f64 {
        let (side, reduced) = (self.point.side[variable], self.point.reduced[variable]);
        if side == Side::Free { reduced.abs() } else { -side.direction() * reduced }
    }

    /// Flips the variables whose reduced cost has the wrong sign, or shifts their costs if they cannot flip.
    pub fn make_dual_feasible(&mut self) {
        for variable in 0..self.low.len() {
            if self.dual_violation(variable) > self.dual_tolerance && !self.place(variable) {
                let margin = PERTURBATION * (1.0 + (variable % 64) as f64 / 64.0);
                self.shift_to(variable, self.point.side[variable].direction() * margin);
            }
        }
        self.point.suspect = false;
        self.spend(self.low.len());
        self.apply_moves();
    }

    fn rebuild_dual_feasible(&mut self) {
        self.rebuild();
        self.make_dual_feasible();
    }

    /// Minimises the dual violations: the same programme, with a small box for each variable's directions of escape.
    pub fn run_dual_phase_one(&mut self, budget: &Budget) -> Outcome {
        const FREE_BOX: f64 = 1000.0;
        let (low, high) = (self.low.clone(), self.high.clone());
        for (low, high) in self.low.iter_mut().zip(&mut self.high) {
            let size = if low.is_infinite() && high.is_infinite() { FREE_BOX } else { 1.0 };
            (*low, *high) = (if low.is_finite() { 0.0 } else { -size }, if high.is_finite() { 0.0 } else { size });
        }
        self.start_from_bounds();
        let outcome = self.run_dual(budget, f64::INFINITY);
        (self.low, self.high) = (low, high);
        self.start_from_bounds();
        self.point.suspect = true;
        outcome
    }

    fn start_from_bounds(&mut self) {
        self.point.values.fill(0.0);
        self.place_all();
        self.correct_values();
    }
}
