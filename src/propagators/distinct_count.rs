//! The number of different values among many items, without a literal for each pair.

use rustc_hash::FxHashMap;

use super::resource_profile::ResourceProfile;
use crate::engine::{Conflict, Domains, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed};

const RAISED: u32 = 0;
const LOWERED: u32 = 1;

/// Bounds the count by the fixed items, and tells search whether the next value must be new or old.
pub struct DistinctCount {
    items: Vec<IntView>,
    count: IntView,
    is_counted: Vec<Trailed>,
    taken: ResourceProfile,
    /// The number of values taken, and the most that there can be once every item is fixed.
    least: Trailed,
    most: Trailed,
}

impl DistinctCount {
    /// The items' values must be far from overflow, and the count at most their number.
    pub fn new(items: Vec<IntView>, count: IntView, domains: &mut Domains) -> Self {
        let is_counted = items.iter().map(|_| domains.new_trailed(0)).collect();
        let (least, most) = (domains.new_trailed(0), domains.new_trailed(items.len() as i64));
        Self { items, count, is_counted, taken: ResourceProfile::new(domains), least, most }
    }
}

impl Propagator for DistinctCount {
    fn subscribe(&self, on: &mut Subscriptions) {
        for (&item, tag) in self.items.iter().zip(0..) {
            let mut on = on.tagged(tag);
            on.fixed(item);
            on.advise(item);
        }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.taken.catch_up(domains);
        while let Some(at) = domains.next_change().map(|tag| tag as usize) {
            let Some(value) = domains.value(self.items[at]) else { continue };
            if domains.get(self.is_counted[at]) == 1 {
                continue;
            }
            domains.put(self.is_counted[at], 1);
            if self.taken.height(value) == 0 {
                self.taken.reserve(value, value + 1, 1, domains);
                domains.put(self.least, domains.get(self.least) + 1);
            } else {
                domains.put(self.most, domains.get(self.most) - 1);
            }
        }
        domains.raise(self.count, domains.get(self.least), RAISED)?;
        domains.lower(self.count, domains.get(self.most), LOWERED)?;
        Ok(Status::Active)
    }

    fn next_fit(&mut self, _: u32, from: i64, is_rising: bool, domains: &Domains) -> Option<i64> {
        self.taken.catch_up(domains);
        let may_be_new = domains.get(self.least) < domains.max(self.count);
        let may_be_old = domains.get(self.most) > domains.min(self.count);
        self.taken.nearest_stretch(from, is_rising, 1, |height| if height == 0 { may_be_new } else { may_be_old })
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let mut missing = match pruning.tag {
            RAISED => pruning.lower_bound(self.count),
            _ => self.items.len() as i64 - pruning.upper_bound(self.count),
        };
        let mut first_takers = FxHashMap::default();
        for (at, &item) in self.items.iter().enumerate() {
            let Some(value) = then.value(item).filter(|_| missing > 0) else { continue };
            let first = *first_takers.entry(value).or_insert(at);
            if (first == at) == (pruning.tag == RAISED) {
                reason.extend([item.equals(value), self.items[first].equals(value)]);
                missing -= 1;
            }
        }
    }
}
