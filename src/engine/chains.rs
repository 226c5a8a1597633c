//! Looking back through the events of one bound. A bound that rose in many small steps is searched by bisection.

use std::cell::RefCell;

use rustc_hash::FxHashMap;

use super::trail::Event;
use super::{Domains, SignedVar};

/// Events are followed one by one up to this many.
const LONGEST_WALK: usize = if cfg!(test) { 2 } else { 24 };

/// The events, oldest first, of the bounds that were searched since the trail last shrank.
#[derive(Default)]
pub(super) struct Chains(RefCell<FxHashMap<SignedVar, Vec<u32>>>);

impl Chains {
    /// To be called whenever events leave the trail.
    #[inline]
    pub fn outdate(&mut self) {
        if !self.0.get_mut().is_empty() {
            *self = Self::default();
        }
    }
}

impl Domains {
    /// The oldest event of a bound that `is_late`, which must hold for all later ones too.
    #[inline]
    pub(super) fn first_late_event(&self, var: SignedVar, is_late: impl Fn(u32, &Event) -> bool) -> Option<&Event> {
        let (mut at, mut found) = (self.sides[var.index()].event, None);
        for _ in 0..LONGEST_WALK {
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
