//! Rationing of filters that only strengthen what cheaper ones already enforce.

use crate::engine::{Conflict, Domains};

/// Fruitless runs in a row for each wake-up that is then skipped.
const PATIENCE: u32 = 4;
const LONGEST_PAUSE: u32 = 128;
/// A filter of so many steps is rationed from its first call,
const COSTLY_STEPS: u64 = 1 << 20;
/// to this many steps for each wake-up while it finds nothing.
const RATION: u64 = 1 << 15;

/// Skips more and more wake-ups of a filter while it finds nothing. The default never skips.
#[derive(Clone, Copy, Default)]
pub struct Throttle {
    adapts: bool,
    misses: u32,
    pause: u32,
    shortest_pause: u32,
}

impl Throttle {
    pub const ADAPTIVE: Self = Self { adapts: true, misses: 0, pause: 0, shortest_pause: 0 };

    /// The throttle for a filter that takes about so many steps.
    pub fn with_steps(self, steps: u64) -> Self {
        let pause = if self.adapts && steps >= COSTLY_STEPS { (steps / RATION).min(1 << 30) as u32 } else { 0 };
        Self { pause, shortest_pause: pause, ..self }
    }

    /// Runs `filter` unless it is pausing, and returns the state for the next wake-up.
    #[inline]
    pub fn run(
        mut self,
        domains: &mut Domains,
        filter: impl FnOnce(&mut Domains) -> Result<(), Conflict>,
    ) -> (Self, Result<(), Conflict>) {
        if self.pause > 0 && (domains.level() > 0 || self.shortest_pause > 0) {
            self.pause -= 1;
            return (self, Ok(()));
        }
        let events = domains.event_count();
        let outcome = filter(domains);
        if outcome.is_err() || domains.event_count() > events {
            self.misses /= 2;
        } else if self.adapts {
            self.misses = (self.misses + 1).min(PATIENCE * LONGEST_PAUSE);
            self.pause = self.shortest_pause.max(self.misses / PATIENCE);
        }
        (self, outcome)
    }
}
