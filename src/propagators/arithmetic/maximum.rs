//! The half of a maximum that differences cannot say.

use crate::engine::{Conflict, Domains, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions};

const RESULT_LOWERED: u32 = u32::MAX;

/// `result <= max(items)`. A run takes constant time while its two witnesses last.
pub struct AtMostMaximum {
    result: IntView,
    items: Box<[IntView]>,
    /// An item that reached the result's upper bound, and another that reached its lower bound.
    highest: usize,
    rival: usize,
}

impl AtMostMaximum {
    /// Needs at least two items.
    pub fn new(result: IntView, items: Vec<IntView>) -> Self {
        Self { result, items: items.into(), highest: 0, rival: 1 }
    }
}

impl Propagator for AtMostMaximum {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.lower(self.result);
        self.items.iter().for_each(|&item| on.upper(item));
    }

    fn priority(&self) -> Priority {
        if self.items.len() <= 8 { Priority::Fast } else { Priority::Linear }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let ceiling = domains.max(self.result);
        let mut top = domains.max(self.items[self.highest]);
        if top < ceiling {
            for (place, &item) in self.items.iter().enumerate() {
                if domains.max(item) > top {
                    (top, self.highest) = (domains.max(item), place);
                    if top >= ceiling {
                        break;
                    }
                }
            }
            domains.lower(self.result, top, RESULT_LOWERED)?;
        }
        let floor = domains.min(self.result);
        let competes = |&place: &usize| place != self.highest && domains.max(self.items[place]) >= floor;
        match (self.rival..self.items.len()).chain(0..self.rival).find(competes) {
            Some(rival) => self.rival = rival,
            None => domains.raise(self.items[self.highest], floor, self.highest as u32)?,
        }
        let settled = domains.min(self.items[self.highest]) >= domains.max(self.result);
        Ok(if settled { Status::Entailed } else { Status::Fixpoint })
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Some(&raised) = self.items.get(pruning.tag as usize) else {
            let bound = pruning.upper_bound(self.result);
            return reason.extend(self.items.iter().map(|item| item.at_most(bound)));
        };
        let others = || self.items.iter().enumerate().filter(|other| other.0 != pruning.tag as usize).map(|o| *o.1);
        let floor = others().fold(pruning.lower_bound(raised), |floor, other| floor.max(then.max(other) + 1));
        reason.push(self.result.at_least(floor));
        reason.extend(others().map(|other| other.at_most(floor - 1)));
    }
}
