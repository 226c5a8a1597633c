//! Back-off for filters that only strengthen what cheaper ones already enforce.

use crate::backoff::Backoff;
use crate::engine::{Conflict, Domains};

/// Fruitless runs in a row for each wake-up that is then skipped.
const PATIENCE: u32 = 4;
const LONGEST_PAUSE: u32 = 128;
/// A filter of so many steps is rationed from its first call,
const COSTLY_STEPS: u64 = 1 << 20;
/// to this many steps for each wake-up while it finds nothing.
const RATION: u64 = 1 << 15;

/// Skips more and more wake-ups of a filter while it finds nothing.
#[derive(Clone, Copy)]
pub struct Throttle {
    /// `None` if no wake-up may be skipped.
    backoff: Option<Backoff>,
    shortest_pause: u32,
}

impl Throttle {
    pub const NEVER: Self = Self { backoff: None, shortest_pause: 0 };
    pub const ADAPTIVE: Self = Self::new(PATIENCE, LONGEST_PAUSE);

    pub const fn new(patience: u32, longest_pause: u32) -> Self {
        Self { backoff: Some(Backoff::new(patience, longest_pause)), shortest_pause: 0 }
    }

    /// The throttle for a filter that takes about so many steps.
    pub fn with_steps(mut self, steps: u64) -> Self {
        if let Some(backoff) = self.backoff.as_mut().filter(|_| steps >= COSTLY_STEPS) {
            self.shortest_pause = (steps / RATION).min(1 << 30) as u32;
            backoff.pause_at_least(self.shortest_pause);
        }
        self
    }

    /// Runs `filter` unless it is pausing, and returns the state for the next wake-up.
    #[inline]
    pub fn run(
        mut self,
        domains: &mut Domains,
        filter: impl FnOnce(&mut Domains) -> Result<(), Conflict>,
    ) -> (Self, Result<(), Conflict>) {
        let may_skip = domains.level() > 0 || self.shortest_pause > 0;
        if self.backoff.as_mut().is_some_and(|backoff| may_skip && !backoff.is_due())
            && domains.parameters().use_throttles
        {
            return (self, Ok(()));
        }
        let events = domains.event_count();
        let outcome = filter(domains);
        let has_pruned = outcome.is_err() || domains.event_count() > events;
        if let Some(backoff) = &mut self.backoff {
            backoff.note(has_pruned);
            backoff.pause_at_least(if has_pruned { 0 } else { self.shortest_pause });
        }
        (self, outcome)
    }
}
