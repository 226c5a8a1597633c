//! When the relaxation runs in a search that does not insist on it.
//!
//! Each band of depths has an account. It gets a small share of the search's work, pays for each call, and earns
//! what each refuted node would have cost the search. Trials measure that: now and then a refutation is ignored.

use crate::engine::{Atom, Engine};

const BANDS: usize = 9;

#[derive(Clone, Copy, Default)]
struct Band {
    /// Earnings less costs; the allowance comes on top.
    balance: i64,
    /// Recent means: the cost of a call, and what a refutation saves.
    cost: i64,
    saving: i64,
    refutations: u64,
}

/// A node that the relaxation refuted, and that the search has to refute alone.
struct Trial {
    level: usize,
    decision: Atom,
    started: u64,
}

#[derive(Default)]
pub struct Pace {
    bands: [Band; BANDS],
    trial: Option<Trial>,
}

fn band(level: usize) -> usize {
    (level.checked_ilog2().map_or(0, |log| log + 1) as usize).min(BANDS - 1)
}

impl Pace {
    /// The work that a call may take here, if there is to be one. `now` is the search's work without the relaxation.
    #[inline]
    pub fn grant(&mut self, engine: &Engine, now: u64) -> Option<u64> {
        if let Some(trial) = &self.trial {
            let (band, spent) = (&mut self.bands[band(trial.level)], (now - trial.started) as i64);
            if engine.decisions().get(trial.level - 1) == Some(&trial.decision)
                && spent < engine.domains.parameters().lp_most_saved_calls * band.cost
            {
                return None;
            }
            band.saving += (spent - band.saving) / band.refutations.min(6) as i64;
            self.trial = None;
        }
        let band = &mut self.bands[band(engine.domains.level())];
        let funds = band.balance + (now / engine.domains.parameters().lp_depth_divisor) as i64;
        (funds > band.cost).then_some((funds + 2 * band.cost) as u64)
    }

    pub fn note_call(&mut self, level: usize, cost: u64) {
        let band = &mut self.bands[band(level)];
        band.balance -= cost as i64;
        band.cost += (cost as i64 - band.cost) / if band.cost == 0 { 1 } else { 8 };
    }

    /// Returns whether the search is to hear of the refutation.
    pub fn note_refutation(&mut self, engine: &Engine, now: u64, is_retractable: bool) -> bool {
        let level = engine.domains.level();
        let band = &mut self.bands[band(level)];
        band.refutations += 1;
        band.balance = (band.balance + band.saving).min(engine.domains.parameters().lp_most_saved_calls * band.cost);
        let is_trial = band.refutations.is_power_of_two()
            || band.refutations.is_multiple_of(engine.domains.parameters().lp_trial_period);
        let decision = engine.decisions().last().filter(|_| is_trial && is_retractable);
        self.trial = decision.map(|&decision| Trial { level, decision, started: now });
        self.trial.is_none()
    }
}
