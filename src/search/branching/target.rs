//! Values to aim for until there is a solution: those of the deepest recent branch.

use crate::engine::{Domains, SignedVar};

/// The record is forgotten after this many failures, and each time after this many more.
const MEMORY: u64 = 2000;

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
        if self.failures > MEMORY * (self.resets + 1) {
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
