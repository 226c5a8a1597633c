//! Which method runs when, and when its answer is believed.

use super::Outcome;
use super::tableau::{Side, TOLERANCE, Tableau};

/// Each round ends with a check of the answer; when this many have failed, so has the solve.
const ROUNDS: usize = 16;
/// With less drift than this, the updated solution is as good as a fresh one.
const HARMLESS_DRIFT: f64 = 1e5;
const SHARP_TOLERANCE: f64 = 1e-13;
const SHARPENING_ROUNDS: usize = 4;
const SHARPENING_WORK: u64 = 200_000;

pub struct Budget {
    work: u64,
    /// The work at which the method is taken to be going round in circles.
    hopeless: u64,
    granted_iterations: u64,
}

impl Budget {
    /// Why to stop, if at all.
    pub fn spent(&self, tableau: &Tableau) -> Option<Outcome> {
        if tableau.work() > self.hopeless {
            return Some(Outcome::Failed);
        }
        (tableau.work() >= self.work && tableau.iterations > self.granted_iterations).then_some(Outcome::WorkLimit)
    }
}

impl Tableau {
    /// Solves until `work` is the total spent.
    pub fn solve(&mut self, work: u64, cutoff: f64) -> Outcome {
        let (variables, height) = (self.low.len() as u64 + 100, self.height() as u64);
        let pivot_work = variables + self.rows.entries.len() as u64 + height * height;
        let hopeless = self.work().saturating_add(pivot_work.saturating_mul(500 * variables));
        // A solve gets a pivot whatever its budget, and more each time that it is resumed, so that it cannot go in circles.
        let budget = Budget { work, hopeless, granted_iterations: self.iterations + self.interruptions / 4 };
        if self.least_tolerance != TOLERANCE {
            (self.least_tolerance, self.primal_tolerance, self.dual_tolerance) = (TOLERANCE, TOLERANCE, TOLERANCE);
        }
        self.catch_up();
        let outcome = self.run_rounds(&budget, cutoff);
        self.interruptions = if outcome == Outcome::WorkLimit { self.interruptions + 1 } else { 0 };
        if outcome == Outcome::Failed || !self.point.objective.is_finite() {
            self.forget_basis();
            return Outcome::Failed;
        }
        outcome
    }

    /// From an optimum, pivots away the violations that the tolerance let pass. It may stop short of another optimum.
    pub fn sharpen(&mut self) -> Outcome {
        let work = self.work() + SHARPENING_WORK + 20 * self.rebuild_work as u64;
        let budget = Budget { work, hopeless: u64::MAX, granted_iterations: 0 };
        let mut outcome = Outcome::Optimal;
        for _ in 0..SHARPENING_ROUNDS {
            let iterations = self.iterations;
            self.refine();
            self.primal_tolerance = SHARP_TOLERANCE;
            self.judge_all();
            outcome = self.run_dual(&budget, f64::INFINITY);
            if outcome != Outcome::Optimal || self.iterations == iterations {
                break;
            }
        }
        self.primal_tolerance = self.least_tolerance;
        self.judge_all();
        outcome
    }

    pub fn has_drifted(&self) -> bool {
        self.point.drift > HARMLESS_DRIFT
    }

    /// Makes the factors and the solution fit the changes since the last solve.
    pub fn catch_up(&mut self) {
        if self.factor_stale {
            self.rebuild();
        }
        self.apply_moves();
        if self.duals_stale {
            self.compute_duals();
        }
    }

    fn run_rounds(&mut self, budget: &Budget, mut cutoff: f64) -> Outcome {
        for round in 0..ROUNDS {
            if round >= 4 {
                // The checks keep finding something: rounding errors must be larger than the tolerances.
                self.least_tolerance = (3.0 * self.least_tolerance).min(1e-6);
                self.elimination.careful = true;
                cutoff = f64::INFINITY;
                self.rebuild();
            }
            if self.point.suspect
                && let Some(outcome) = self.reach_dual_feasibility(budget)
            {
                return outcome;
            }
            match self.run_dual(budget, cutoff) {
                Outcome::Optimal | Outcome::Cutoff if !self.point.shifts.is_empty() => {
                    self.point.shifts.clear();
                    self.compute_duals();
                    self.correct_values();
                }
                Outcome::Optimal if self.has_drifted() => {
                    self.compute_duals();
                    self.correct_values();
                }
                Outcome::Failed if self.work() <= budget.hopeless => self.rebuild(),
                outcome => return outcome,
            }
        }
        Outcome::Failed
    }

    /// Returns the outcome of the solve, if that ends here.
    fn reach_dual_feasibility(&mut self, budget: &Budget) -> Option<Outcome> {
        self.spend(self.low.len());
        let feasible = (0..self.low.len()).all(|variable| self.dual_violation(variable) <= self.dual_tolerance);
        let first = !std::mem::replace(&mut self.warm, true);
        if !feasible && !first && self.choose_leaving().is_none() {
            let outcome = self.run_primal(budget);
            if outcome != Outcome::Optimal {
                return Some(outcome);
            }
        }
        let placed = feasible || self.place_all();
        if first {
            self.perturb();
        }
        if !placed && let outcome @ Outcome::WorkLimit = self.run_dual_phase_one(budget) {
            return Some(outcome);
        }
        if !feasible {
            // What phase one leaves is shifted away. If a feasible point turns up, the primal method finds the ray.
            self.make_dual_feasible();
        }
        self.point.suspect = false;
        None
    }

    fn forget_basis(&mut self) {
        let point = &mut self.point;
        point.side[..self.width].fill(Side::Free);
        point.side[self.width..].fill(Side::Basic);
        point.basis.clear();
        point.basis.extend(self.width as u32..self.low.len() as u32);
        point.values.fill(0.0);
        point.reduced.fill(0.0);
        point.weights.fill(1.0);
        point.shifts.clear();
        (self.factor_stale, self.warm) = (true, false);
        self.changed_values.note_all();
        self.changed_duals.note_all();
    }
}
