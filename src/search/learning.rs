//! Search with clause learning and backjumping.

use super::worker::{End, Halt, Plan, Worker};
use crate::engine::{Atom, Lesson};

const FIRST_CLAUSE_LIMIT: usize = 4000;
const CLAUSE_LIMIT_STEP: usize = 300;
const LAST_CLAUSE_LIMIT: usize = 100_000;
/// The learnt clauses may take this many words for each clause that the limit allows.
const WORDS_PER_CLAUSE: usize = 200;
/// Unused literals are freed once this many more have been made.
const LITERAL_GROWTH: usize = 20_000;

/// When to drop learnt clauses and literals.
pub struct ClauseBudget {
    pub limit: usize,
    /// Clauses learnt since the last reduction.
    fresh: usize,
    /// The number of literals made by the last recycling.
    literals_made: u64,
}

impl Default for ClauseBudget {
    fn default() -> Self {
        Self { limit: FIRST_CLAUSE_LIMIT, fresh: 0, literals_made: 0 }
    }
}

impl Worker<'_, '_> {
    /// One run with learning. Its clauses hold without its assumptions.
    pub fn run_learning(&mut self, plan: Plan) -> Result<End, Halt> {
        self.settle_at_root()?;
        self.lowered.engine.set_explaining(true);
        if self.needs_recycling() {
            self.recycle_literals();
        }
        self.branching.prepare(plan.style.order, self.shared.model, &self.lowered);
        let end = self.search_with_learning(plan)?;
        self.counters.restarts += 1;
        Ok(end)
    }

    pub fn needs_recycling(&self) -> bool {
        let engine = &self.lowered.engine;
        let growth = LITERAL_GROWTH.max(engine.domains.variable_count() / 2).max(engine.learnt_words() / 16);
        engine.domains.literals_made() - self.clauses.literals_made > growth as u64
    }

    pub fn recycle_literals(&mut self) {
        self.lowered.engine.recycle_literals();
        self.clauses.literals_made = self.lowered.engine.domains.literals_made();
    }

    /// Searches below the current node. A solution that ends the run is left in the engine.
    pub fn search_with_learning(&mut self, plan: Plan) -> Result<End, Halt> {
        let last_failure = self.counters.failures.saturating_add(plan.failures);
        let (started, mut repaid_at) = (self.work(), None);
        // The assumptions before this place held at this level.
        let (mut assumed, mut assumed_level) = (0, 0);
        loop {
            self.check_limits()?;
            if self.propagate().is_err() {
                self.note_failure()?;
                self.branching.aim(plan.style, &self.lowered);
                let lesson = self.lowered.engine.learn().map_err(|_| Halt::Exhausted)?;
                self.share_lesson(lesson.glue);
                self.note_lesson(plan, lesson);
                if self.lowered.engine.domains.level() < assumed_level {
                    (assumed, assumed_level) = (0, 0);
                }
                let work = self.work();
                let is_repaid = work >= *repaid_at.get_or_insert_with(|| work + plan.patience * (work - started));
                if is_repaid && (self.counters.failures >= last_failure || self.is_due(plan.deadline)) {
                    return Ok(End::Budget);
                }
                continue;
            }
            let engine = &mut self.lowered.engine;
            assumed += plan.assumptions[assumed..].iter().take_while(|&&atom| engine.domains.entails(atom)).count();
            if let Some(&atom) = plan.assumptions.get(assumed) {
                if engine.domains.entails(!atom) {
                    return Ok(End::Refuted([engine.decisions_behind(!atom), vec![atom]].concat()));
                }
                self.decide(atom);
                assumed_level = self.lowered.engine.domains.level();
            } else if !plan.completes {
                return Ok(End::Budget);
            } else if let Some(atom) = self.branching.decide(plan.style, &mut engine.domains) {
                self.decide(atom);
            } else {
                self.note_solution()?;
                if self.shared.enumerates() {
                    self.block_solution()?;
                    (assumed, assumed_level) = (0, 0);
                }
                if plan.stop_at_solution || self.is_due(plan.deadline) {
                    return Ok(End::Solution);
                }
            }
        }
    }

    fn note_lesson(&mut self, plan: Plan, lesson: Lesson) {
        self.audit_lesson();
        let engine = &mut self.lowered.engine;
        let level = engine.domains.level();
        self.branching.note_backtrack(level);
        self.branching.note_lesson(plan.style.order, engine);
        self.counters.learnt_clauses += 1;
        self.counters.backjumps += u64::from(level + 1 < lesson.level);
        let budget = &mut self.clauses;
        budget.fresh += 1;
        let is_full = engine.learnt_count() > budget.limit || engine.learnt_words() > budget.limit * WORDS_PER_CLAUSE;
        if is_full && budget.fresh > 100 && !engine.is_assuming() {
            engine.reduce_clauses(engine.learnt_count() / 2);
            budget.limit = (budget.limit + CLAUSE_LIMIT_STEP).min(LAST_CLAUSE_LIMIT);
            budget.fresh = 0;
        }
    }

    /// Forbids the decisions that led to the printed values.
    fn block_solution(&mut self) -> Result<(), Halt> {
        let decisions: Vec<Atom> = self.lowered.engine.decisions()[..self.output_level()].to_vec();
        self.backtrack(0);
        let engine = &mut self.lowered.engine;
        let clause: Vec<_> = decisions.into_iter().map(|atom| engine.domains.literal(!atom)).collect();
        engine.add_clause(clause).map_err(|_| Halt::Exhausted)
    }
}
