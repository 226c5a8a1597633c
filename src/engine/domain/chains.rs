//! Looking back through the events of one bound. A bound that rose in many small steps is searched by bisection.

use super::event::Event;
use crate::engine::{Domains, SignedVar};

impl Domains {
    /// The oldest event of a bound that `is_late`, which must hold for all later ones too.
    #[inline]
    pub(in crate::engine) fn first_late_event(
        &self,
        var: SignedVar,
        is_late: impl Fn(u32, &Event) -> bool,
    ) -> Option<&Event> {
        let (mut at, mut found) = (self.sides[var.index()].event, None);
        for _ in 0..self.parameters.longest_walk {
            if at == 0 || !is_late(at, &self.trail[at as usize]) {
                return found;
            }
            let event = &self.trail[at as usize];
            (at, found) = (event.previous, Some(event));
        }
        Some(self.bisect_chain(var, is_late))
    }

    #[inline(never)]
    fn bisect_chain(&self, var: SignedVar, is_late: impl Fn(u32, &Event) -> bool) -> &Event {
        let mut chains = self.chains.0.borrow_mut();
        let events = chains.entry(var).or_default();
        let (known, newest_known) = (events.len(), events.last().copied().unwrap_or(0));
        let mut at = self.sides[var.index()].event;
        while at != newest_known {
            events.push(at);
            at = self.trail[at as usize].previous;
        }
        events[known..].reverse();
        let first = events.partition_point(|&at| !is_late(at, &self.trail[at as usize]));
        &self.trail[events[first] as usize]
    }
}
