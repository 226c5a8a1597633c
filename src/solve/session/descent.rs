//! Optimises in the incremental engine, by steps that double until they bisect the objective's range.
//!
//! Each bound on the objective is an assumption, so no clause depends on it.

use std::ops::ControlFlow;

use super::{Assumption, Test, Verdict};
use crate::model::{Arg, Goal, Solution};

/// An integer objective as a cost, which is to be least.
pub struct Descent {
    objective: Arg,
    sign: i64,
    /// No solution costs less.
    dual_bound: i64,
    best: Option<i64>,
}

/// Why a descent has ended.
pub enum Ending {
    Optimal,
    /// As the engine said, or [`Verdict::Stopped`] if the listener did. A core is of the caller's own assumptions.
    Open(Verdict),
}

impl Descent {
    /// `range` holds the objective of every solution.
    pub fn new(goal: &Goal, objective: &Arg, (low, high): (i64, i64)) -> Self {
        let sign = goal.sign() as i64;
        Self { objective: objective.clone(), sign, dual_bound: if sign > 0 { low } else { -high }, best: None }
    }

    /// The dual bound, in the objective's terms.
    pub fn bound(&self) -> i64 {
        self.sign * self.dual_bound
    }

    /// Of that and another bound on the objective.
    pub fn tighter(&self, bound: i64) -> i64 {
        self.sign * self.dual_bound.max(bound.saturating_mul(self.sign))
    }

    pub fn is_optimal(&self, solution: &Solution) -> bool {
        solution.int(&self.objective) == self.bound()
    }

    fn demand(&self, cost: i64) -> Assumption {
        let test = if self.sign > 0 { Test::AtMost } else { Test::AtLeast };
        Assumption { subject: self.objective.clone(), test, value: self.sign * cost }
    }

    /// `check` looks for a solution under the caller's assumptions and one more.
    pub fn run(
        &mut self,
        mut check: impl FnMut(Option<Assumption>) -> Verdict,
        mut listener: impl FnMut(Solution) -> ControlFlow<()>,
    ) -> Ending {
        let mut step = 1i64;
        loop {
            let target =
                self.best.map(|best| best.saturating_sub(step).max(self.dual_bound.midpoint(best)).min(best - 1));
            match (check(target.map(|cost| self.demand(cost))), target) {
                (Verdict::Solution(solution), _) => {
                    self.best = Some(self.sign * solution.int(&self.objective));
                    step = step.saturating_mul(2);
                    if listener(solution).is_break() {
                        return Ending::Open(Verdict::Stopped);
                    }
                }
                (Verdict::Core(_), Some(cost)) => (self.dual_bound, step) = (cost + 1, 1),
                (verdict, _) => return Ending::Open(verdict),
            }
            if self.best <= Some(self.dual_bound) {
                return Ending::Optimal;
            }
        }
    }
}
