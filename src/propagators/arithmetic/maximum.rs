//! The half of a maximum that differences cannot say.

use crate::engine::{
    Conflict, Domains, Inequality, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};

const RESULT_LOWERED: u32 = u32::MAX;
const LONG: usize = 256;

/// `result <= max(items)`. A run takes constant time while the highest item reaches the result's upper bound.
pub struct AtMostMaximum {
    result: IntView,
    items: Box<[IntView]>,
    /// The items with their places. The first `count` may still reach the result, and the very first was the highest.
    candidates: Box<[(IntView, u32)]>,
    count: Trailed,
    /// Where in a long list of candidates the last search for the highest ended.
    cursor: usize,
}

impl AtMostMaximum {
    /// Needs at least one item.
    pub fn new(result: IntView, items: Vec<IntView>, domains: &mut Domains) -> Self {
        let (candidates, count) = (items.iter().copied().zip(0..).collect(), domains.new_trailed(items.len() as i64));
        Self { result, items: items.into(), candidates, count, cursor: 0 }
    }

    /// Puts a candidate that reaches `ceiling` first, if there is one, without going over old ground.
    fn resume_search(&mut self, count: usize, ceiling: i64, domains: &Domains) {
        let start = self.cursor.min(count);
        let mut places = std::iter::once(0).chain(start..count).chain(0..start);
        if let Some(found @ 1..) = places.find(|&at| domains.max(self.candidates[at].0) >= ceiling) {
            self.candidates.swap(0, found);
            self.cursor = found;
        }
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
        let ((floor, ceiling), mut count) = (domains.bounds(self.result), domains.get(self.count) as usize);
        if count > LONG {
            self.resume_search(count, ceiling, domains);
        }
        let (mut top, mut at) = (domains.max(self.candidates[0].0), 1);
        while at < count && top < ceiling {
            let max = domains.max(self.candidates[at].0);
            if max < floor {
                count -= 1;
                self.candidates.swap(at, count);
                continue;
            } else if max > top {
                top = max;
                self.candidates.swap(0, at);
            }
            at += 1;
        }
        domains.lower(self.result, top.max(floor - 1), RESULT_LOWERED)?;
        while count > 1 && domains.max(self.candidates[1].0) < floor {
            count -= 1;
            self.candidates.swap(1, count);
        }
        domains.put(self.count, count as i64);
        let (highest, place) = self.candidates[0];
        if count == 1 {
            domains.raise(highest, floor, place)?;
        }
        let settled = domains.min(highest) >= domains.max(self.result);
        Ok(if settled { Status::Entailed } else { Status::Fixpoint })
    }

    fn linearise(&self, _: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        let is_candidate = |item: &IntView| domains.max(*item) >= domains.min(self.result);
        let (candidates, beaten): (Vec<IntView>, Vec<IntView>) = self.items.iter().copied().partition(is_candidate);
        if candidates.len() > Inequality::MOST_CASES {
            return Vec::new();
        } else if let Some(top) = beaten.iter().map(|&item| domains.max(item)).max() {
            reason.extend(beaten.iter().map(|item| item.at_most(top)).chain([self.result.at_least(top + 1)]));
        }
        candidates.into_iter().map(|item| Inequality::between(self.result, item)).collect()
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
