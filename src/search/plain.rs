//! Binary depth-first search. Its branch is the sequence that a restart records.

use super::worker::{End, Halt, Plan, Worker};
use super::{NogoodFilter, Shortening};
use crate::engine::{Atom, Cause, Relation};
use crate::nogoods::{Filter, Nogoods, Shorten, Step};

impl Worker<'_, '_> {
    /// One run without learning. What it refuted stays refuted.
    pub fn run_plain(&mut self, plan: Plan) -> Result<End, Halt> {
        self.settle_at_root()?;
        self.lowered.engine.set_explaining(false);
        self.branching.prepare(plan.style.order, self.shared.model, &self.lowered);
        self.was_called = false;
        if !self.enter(plan.assumptions)? {
            return Ok(End::Refuted(plan.assumptions.to_vec()));
        }
        let mut branch = plan.assumptions.iter().copied().map(Step::Positive).collect();
        let end = self.search_plain(plan, &mut branch);
        self.unrecorded = branch;
        let end = end?;
        self.counters.restarts += 1;
        if !matches!(end, End::Refuted(_)) {
            self.record()?;
        }
        self.unrecorded.clear();
        Ok(end)
    }

    /// From the root, gives each atom a level of its own and propagates. False if that fails.
    pub fn enter(&mut self, atoms: &[Atom]) -> Result<bool, Halt> {
        for &atom in atoms {
            if self.lowered.engine.domains.entails(!atom) {
                return Ok(false);
            }
            self.decide(atom);
            if self.propagate().is_err() {
                return self.note_failure().map(|()| false);
            }
        }
        Ok(true)
    }

    /// Searches below the current node, keeping the steps to it in `branch`. The assumptions must be entered.
    pub fn search_plain(&mut self, plan: Plan, branch: &mut Vec<Step>) -> Result<End, Halt> {
        let last_failure = self.counters.failures.saturating_add(plan.failures);
        let shortens = self.nogoods.is_some() && self.shared.options.shortening() != Shortening::None;
        loop {
            self.check_limits()?;
            let end;
            let mut level = self.lowered.engine.domains.level();
            if self.propagate().is_err() {
                self.note_failure()?;
                end = (self.counters.failures >= last_failure || self.is_due(plan.deadline)).then_some(End::Budget);
            } else if let Some(atom) = self.branching.decide(plan.style, &mut self.lowered.engine.domains) {
                self.decide(if shortens { self.as_assignment(atom) } else { atom });
                branch.push(Step::Positive(self.lowered.engine.decisions()[level]));
                continue;
            } else {
                self.note_solution()?;
                end = (plan.stop_at_solution || self.is_due(plan.deadline)).then_some(End::Solution);
                if self.shared.enumerates() {
                    level = self.output_level();
                }
            }
            if (1..=plan.assumptions.len()).contains(&level) {
                return Ok(End::Refuted(plan.assumptions[..level].to_vec()));
            }
            self.refute(level, branch)?;
            if let Some(end) = end {
                return Ok(end);
            }
        }
    }

    /// `x = v` for a bound that leaves one value. Shortening drops the decisions that made the two the same.
    fn as_assignment(&self, atom: Atom) -> Atom {
        let fixes = atom.relation == Relation::AtLeast && atom.value == self.lowered.engine.domains.var_max(atom.var);
        if fixes { atom.var.view().equals(atom.value) } else { atom }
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

    fn record(&mut self) -> Result<(), Halt> {
        self.settle_at_root()?;
        let shorten = match self.shared.options.shortening() {
            Shortening::None => Shorten::None,
            Shortening::Approx => Shorten::Approx,
            Shortening::Minimal => Shorten::Minimal,
        };
        // A run that the team cut short is no restart, so it must lose nothing whatever the filter.
        if self.shared.options.filter() == NogoodFilter::None && !self.was_called {
            return Ok(());
        }
        let nogoods = self.nogoods.get_or_insert_with(|| Nogoods::new(Filter::Light));
        let posted = nogoods.record(&mut self.lowered.engine, &self.unrecorded, shorten).map_err(|_| self.halt())?;
        posted.iter().for_each(|sequence| self.share_sequence(sequence));
        Ok(())
    }
}
