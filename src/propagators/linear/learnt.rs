//! A place for one learnt inequality after another.

use std::cell::Cell;

use super::{LongSum, Term};
use crate::engine::{
    Conflict, Domains, Inequality, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions,
};

pub struct LearntSum {
    sum: LongSum,
    /// How often it was a reason since that was last asked.
    uses: Cell<u32>,
}

impl LearntSum {
    /// It says nothing yet.
    pub fn new(domains: &mut Domains) -> Self {
        Self { sum: LongSum::new(Lit::TRUE, Vec::new(), 0, domains), uses: Cell::new(0) }
    }

    /// For [`Engine::rewrite`](crate::engine::Engine::rewrite).
    pub fn restate(&mut self, terms: Vec<Term>, limit: i64, domains: &mut Domains) {
        self.sum.restate(terms, limit, domains);
    }

    pub fn take_uses(&self) -> u32 {
        self.uses.take()
    }
}

impl Propagator for LearntSum {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.sum.subscribe(on);
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.sum.propagate(domains)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        self.sum.linearise(tag, domains, reason)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        self.uses.set(self.uses.get().saturating_add(1));
        self.sum.explain(pruning, then, reason);
    }
}
