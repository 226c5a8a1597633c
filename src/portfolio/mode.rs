//! Whether a directed search learns clauses.
//!
//! In depth-first search a learnt clause at least stands for the right branch of its decision. It buys more than
//! that only if it jumps over levels or takes part in later conflicts, and those two rates are the evidence.

use crate::search::{Search, Switch};

/// Learning pays from this many learnt clauses in the analysis of a conflict,
const PAYING_REUSE: f64 = 1.45;
/// or from this share of conflicts that jump.
const PAYING_JUMPS: f64 = 0.15;
/// Where it does not pay, it is tried again after plain search has had this many times all work so far.
const PLAIN_LEAD: u64 = 12;

#[derive(Clone, Copy, Default)]
struct Evidence {
    conflicts: u64,
    jumps: u64,
    reuses: u64,
}

pub struct Mode {
    switch: Switch,
    /// The counts at the last judgement.
    judged: Evidence,
    plain_until: u64,
    was_plain: bool,
}

impl Mode {
    pub fn new(switch: Switch) -> Self {
        Self { switch, judged: Evidence::default(), plain_until: 0, was_plain: false }
    }

    /// Whether the next run learns.
    pub fn choose(&mut self, search: &Search) -> bool {
        if self.switch != Switch::Auto {
            return self.switch == Switch::On;
        }
        let now = Evidence {
            conflicts: search.state.counters.learnt_clauses,
            jumps: search.state.counters.backjumps,
            reuses: search.state.lowered.engine.counts.learnt_reasons,
        };
        let conflicts = now.conflicts - self.judged.conflicts;
        if conflicts >= search.shared.options.tuning.fewest_conflicts {
            let rate = |count: u64| count as f64 / conflicts as f64;
            self.was_plain = rate(now.reuses - self.judged.reuses) < PAYING_REUSE
                && rate(now.jumps - self.judged.jumps) < PAYING_JUMPS;
            self.plain_until = if self.was_plain { search.work().saturating_mul(PLAIN_LEAD) } else { 0 };
            self.judged = now;
            log::debug!("learning {}", if self.was_plain { "does not pay" } else { "pays" });
        }
        search.work() >= self.plain_until
    }

    /// The work after which the choice is made again.
    pub fn slice(&self, search: &Search) -> u64 {
        let (work, shortest) = (search.work(), search.shared.options.tuning.shortest_slice);
        match self.switch {
            Switch::On | Switch::Off => u64::MAX,
            Switch::Auto if work < self.plain_until => self.plain_until - work,
            Switch::Auto if self.was_plain => shortest + work / PLAIN_LEAD,
            Switch::Auto => shortest + work,
        }
    }
}
