//! Whether learning pays.
//!
//! In depth-first search a learnt clause at least stands for the right branch of its decision. It buys more than
//! that only if it jumps over levels or takes part in later conflicts, and those two rates are the evidence.

use super::Search;
use crate::parameters::Parameters;

#[derive(Clone, Copy, Default)]
pub struct LearningUtility {
    conflicts: u64,
    jumps: u64,
    reuses: u64,
}

impl LearningUtility {
    pub fn so_far(search: &Search) -> Self {
        Self {
            conflicts: search.state.counters.learnt_clauses,
            jumps: search.state.counters.backjumps,
            reuses: search.state.lowered.engine.counts.learnt_reasons,
        }
    }

    /// `None` before there are enough conflicts to tell.
    pub fn pays_since(self, earlier: Self, fewest_conflicts: u64, parameters: &Parameters) -> Option<bool> {
        let conflicts = self.conflicts - earlier.conflicts;
        let rate = |count: u64| count as f64 / conflicts as f64;
        (conflicts >= fewest_conflicts).then(|| {
            rate(self.reuses - earlier.reuses) >= parameters.paying_reuse
                || rate(self.jumps - earlier.jumps) >= parameters.paying_jumps
        })
    }
}
