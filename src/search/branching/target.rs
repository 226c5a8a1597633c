//! Target phases, as in CaDiCaL: until there is a solution, aim for the values of the deepest recent branch.

use crate::engine::{Domains, SignedVar};

#[derive(Default)]
pub struct Target {
    /// By variable that lowering made; empty before the first failure.
    pub values: Vec<i64>,
    /// The most true literals below the level of a failure.
    record: usize,
    failures: u64,
    resets: u64,
}

impl Target {
    /// Returns the work done.
    pub fn note_failure(&mut self, domains: &Domains, variables: usize) -> u64 {
        self.failures += 1;
        if self.failures > domains.parameters().target_phase_period * (self.resets + 1) {
            (self.failures, self.resets, self.record) = (0, self.resets + 1, 0);
        }
        let depth = domains.settled_literal_count();
        if depth <= self.record {
            return 0;
        }
        self.record = depth;
        self.values.clear();
        self.values.extend((0..variables).map(|var| {
            let view = SignedVar::of(var).view();
            domains.last_value(view).min(domains.max(view)).max(domains.min(view))
        }));
        2 * variables as u64
    }
}
