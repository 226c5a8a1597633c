//! Runs an expensive, redundant rule about as often as it pays.

use crate::engine::{Conflict, Domains};

/// The runs that a pruning and a failure pay for, and the most that can be saved up.
const PRUNING_REWARD: u32 = 4;
const FAILURE_REWARD: u32 = 32;
const MOST_SAVED: u32 = 256;
/// The steps that a rule may take before it has earned any.
const FREE_STEPS: usize = 1 << 24;

/// Each chance to run earns one credit and each run has a price, so a useless rule runs once in `price` chances.
pub struct Throttle {
    credit: u32,
    price: u32,
}

impl Throttle {
    /// For a rule that takes about so many steps.
    pub fn new(price: usize, steps: usize) -> Self {
        let price = price.min(1 << 20) as u32;
        Self { credit: price * MOST_SAVED.min((FREE_STEPS / steps.max(1)) as u32), price }
    }

    /// Runs the rule if it can afford to.
    #[inline]
    pub fn run(
        &mut self,
        domains: &mut Domains,
        rule: impl FnOnce(&mut Domains) -> Result<(), Conflict>,
    ) -> Result<(), Conflict> {
        if self.credit < self.price {
            self.credit += 1;
            return Ok(());
        }
        let events = domains.event_count();
        let outcome = rule(domains);
        let reward = outcome.map_or(FAILURE_REWARD, |()| u32::from(domains.event_count() > events) * PRUNING_REWARD);
        self.credit = (self.credit - self.price + reward * self.price).min(self.price * MOST_SAVED);
        outcome
    }
}
