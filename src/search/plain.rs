//! Binary depth-first search. Its branch is the sequence that a restart records.

use super::Shortening;
use super::worker::{End, Halt, Plan, Worker};
use crate::engine::Cause;
use crate::nogoods::{Shorten, Step};

impl Worker<'_, '_> {
    /// One run without learning, which takes no assumptions. What it refuted stays refuted.
    pub fn run_plain(&mut self, plan: Plan) -> Result<End, Halt> {
        self.settle_at_root()?;
        self.lowered.engine.set_explaining(false);
        self.branching.prepare(plan.style.order, self.shared.model, &self.lowered);
        let mut branch = Vec::new();
        let end = self.search_plain(plan, &mut branch)?;
        self.counters.restarts += 1;
        self.record(&branch)?;
        Ok(end)
    }

    /// Searches below the current node, keeping the steps to it in `branch`.
    pub fn search_plain(&mut self, plan: Plan, branch: &mut Vec<Step>) -> Result<End, Halt> {
        let last_failure = self.counters.failures.saturating_add(plan.failures);
        loop {
            self.check_limits()?;
            let mut end = None;
            let mut level = self.lowered.engine.domains.level();
            if self.propagate().is_err() {
                self.note_failure()?;
                end = (self.counters.failures >= last_failure || self.work() >= plan.deadline).then_some(End::Budget);
            } else if let Some(atom) = self.branching.decide(plan.style, &mut self.lowered.engine.domains) {
                self.decide(atom);
                branch.push(Step::Positive(self.lowered.engine.decisions()[level]));
                continue;
            } else {
                self.note_solution()?;
                end = (plan.stop_at_solution || self.work() >= plan.deadline).then_some(End::Solution);
                if self.shared.enumerates() {
                    level = self.output_level();
                }
            }
            self.refute(level, branch)?;
            if let Some(end) = end {
                return Ok(end);
            }
        }
    }

    /// Takes the right branch of the decision that opened `level`.
    fn refute(&mut self, level: usize, branch: &mut Vec<Step>) -> Result<(), Halt> {
        let parent = level
            .checked_sub(1)
            .filter(|&parent| parent >= self.lowered.engine.assumed_levels())
            .ok_or(Halt::Exhausted)?;
        let refuted = self.lowered.engine.decisions()[parent];
        while branch.pop().is_some_and(|step| step != Step::Positive(refuted)) {}
        self.backtrack(parent);
        if parent > 0 {
            branch.push(Step::Negative(!refuted));
        }
        self.counters.nodes += 1;
        self.lowered.engine.domains.set(!refuted, Cause::DECISION).map_err(|_| unreachable!("a decision was open"))
    }

    fn record(&mut self, branch: &[Step]) -> Result<(), Halt> {
        self.settle_at_root()?;
        let shorten = match self.shared.options.shortening() {
            Shortening::None => Shorten::None,
            Shortening::Approx => Shorten::Approx,
            Shortening::Minimal => Shorten::Minimal,
        };
        let Some(nogoods) = &mut self.nogoods else { return Ok(()) };
        match nogoods.record(&mut self.lowered.engine, branch, shorten) {
            Ok(_) => Ok(()),
            Err(_) => Err(self.halt()),
        }
    }
}
