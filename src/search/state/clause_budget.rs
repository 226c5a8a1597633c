//! When to drop learnt clauses and literals.

use crate::engine::Engine;
use crate::parameters::Parameters;

const LEAST_LIMIT: usize = 500;
/// They may always take this many.
const LEAST_WORDS: usize = 250_000;

pub struct ClauseBudget {
    pub limit: usize,
    step: usize,
    /// The limit that a checkpoint had reached.
    resumed_limit: usize,
    /// Clauses learnt since the last reduction.
    fresh: usize,
    /// The number of literals made by the last recycling.
    literals_made: u64,
    /// The most words that a reduction has met.
    peak_words: usize,
    is_growing: bool,
}

impl ClauseBudget {
    pub fn new(parameters: &Parameters) -> Self {
        Self {
            limit: parameters.first_clause_limit,
            step: parameters.clause_limit_step,
            resumed_limit: 0,
            fresh: 0,
            literals_made: 0,
            peak_words: 0,
            is_growing: true,
        }
    }

    /// After a clause was learnt.
    pub fn note_clause(&mut self, engine: &mut Engine) {
        self.fresh += 1;
        let most_words = match self.is_growing {
            true => self.limit * engine.domains.parameters().words_per_clause,
            false => self.peak_words.max(LEAST_WORDS),
        };
        let is_full = engine.learnt_count() > self.limit || engine.learnt_words() > most_words;
        if is_full && self.fresh > 100 && !engine.is_assuming() {
            if self.is_growing {
                self.peak_words = self.peak_words.max(engine.learnt_words());
                self.limit = (self.limit + self.step).min(engine.domains.parameters().last_clause_limit);
            }
            engine.reduce_clauses(engine.learnt_count() / 2);
            self.fresh = 0;
        }
    }

    /// For one tree in a fixed order, whose old clauses are about branches that it has left.
    pub fn keep_lean(&mut self, engine: &Engine) {
        // What came from a checkpoint still has room.
        self.limit = engine.domains.parameters().lean_clause_limit.max(self.resumed_limit).max(engine.learnt_count());
        self.step = engine.domains.parameters().lean_clause_limit_step;
    }

    /// Goes on from a checkpoint's limit, unless this search starts with a larger one.
    pub fn resume(&mut self, limit: usize) {
        (self.limit, self.resumed_limit) = (self.limit.max(limit), limit);
    }

    /// From now on the clauses take no more room than they have taken before.
    pub fn stop_growing(&mut self) {
        self.is_growing = false;
    }

    /// At the root, after propagation.
    pub fn recycle_if_due(&mut self, engine: &mut Engine) {
        let growth = engine
            .domains
            .parameters()
            .literal_growth
            .max(engine.domains.variable_count() / 2)
            .max(engine.learnt_words() / 16);
        if engine.domains.literals_made() - self.literals_made > growth as u64 {
            engine.recycle_literals();
            self.literals_made = engine.domains.literals_made();
        }
    }

    /// For clauses from elsewhere: a search that learns nothing itself would only ever gain them.
    pub fn trim(&self, engine: &mut Engine) {
        if engine.learnt_count() > 2 * self.limit {
            engine.reduce_clauses(self.limit / 2);
        }
    }

    /// Drops half of the learnt clauses, and keeps fewer from now on.
    pub fn shed(&mut self, engine: &mut Engine) {
        self.limit = (self.limit.min(engine.learnt_count()) / 2).max(LEAST_LIMIT);
        engine.reduce_clauses(engine.learnt_count() / 2);
    }
}
