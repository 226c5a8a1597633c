//! Rationing of filters that only strengthen what cheaper ones already enforce.

use crate::engine::{Conflict, Domains};

/// Fruitless runs in a row for each wake-up that is then skipped.
const PATIENCE: u32 = 4;
const LONGEST_PAUSE: u32 = 128;

/// Skips more and more wake-ups of a filter while it finds nothing. The default never skips.
#[derive(Clone, Copy, Default)]
pub struct Throttle {
    adapts: bool,
    misses: u32,
    pause: u32,
}

impl Throttle {
    pub const ADAPTIVE: Self = Self { adapts: true, misses: 0, pause: 0 };

    /// Runs `filter` unless it is pausing, and returns the state for the next wake-up.
    #[inline]
    pub fn run(
        mut self,
        domains: &mut Domains,
        filter: impl FnOnce(&mut Domains) -> Result<(), Conflict>,
    ) -> (Self, Result<(), Conflict>) {
        if self.pause > 0 && domains.level() > 0 {
            self.pause -= 1;
            return (self, Ok(()));
        }
        let events = domains.event_count();
        let outcome = filter(domains);
        if outcome.is_err() || domains.event_count() > events {
            self.misses /= 2;
        } else if self.adapts {
            self.misses = (self.misses + 1).min(PATIENCE * LONGEST_PAUSE);
            self.pause = self.misses / PATIENCE;
        }
        (self, outcome)
    }
}
