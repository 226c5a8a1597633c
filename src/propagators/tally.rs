//! Weighted items in bins, without a literal for each pair.

use std::cmp::Reverse;

use crate::engine::{Conflict, Domains, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed};

/// Each bin's load is at least the weight of the items that have its value. Other values are in no bin.
///
/// A tag is a bin's place, that of the other values, or after those an item's.
pub struct Tally {
    /// With their weights, heaviest first.
    items: Vec<(IntView, i64)>,
    /// Values and loads, by rising value.
    bins: Vec<(i64, IntView)>,
    /// The load of all other values together.
    elsewhere: IntView,
    /// By bin, and then for the other values: the weight of the items that have been counted.
    contents: Vec<Trailed>,
    /// By bin: the items before this place were too heavy for it.
    refused: Vec<Trailed>,
    is_counted: Vec<Trailed>,
}

impl Tally {
    /// The weights are not negative, and their sum does not overflow.
    pub fn new(
        mut items: Vec<(IntView, i64)>,
        bins: Vec<(i64, IntView)>,
        elsewhere: IntView,
        domains: &mut Domains,
    ) -> Self {
        items.retain(|item| item.1 > 0);
        items.sort_by_key(|item| Reverse(item.1));
        let mut zeros = |count| (0..count).map(|_| domains.new_trailed(0)).collect();
        let (contents, refused, is_counted) = (zeros(bins.len() + 1), zeros(bins.len()), zeros(items.len()));
        Self { items, bins, elsewhere, contents, refused, is_counted }
    }

    fn bin_of(&self, value: i64) -> usize {
        self.bins.binary_search_by_key(&value, |bin| bin.0).unwrap_or(self.bins.len())
    }

    fn load(&self, bin: usize) -> IntView {
        self.bins.get(bin).map_or(self.elsewhere, |bin| bin.1)
    }

    fn item_tag(&self, item: usize) -> u32 {
        (self.bins.len() + 1 + item) as u32
    }

    fn room(&self, bin: usize, domains: &Domains) -> i64 {
        domains.max(self.load(bin)).saturating_sub(domains.get(self.contents[bin]))
    }

    fn count(&self, item: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let (view, weight) = self.items[item];
        let Some(value) = domains.value(view).filter(|_| domains.get(self.is_counted[item]) == 0) else {
            return Ok(());
        };
        let bin = self.bin_of(value);
        let content = domains.get(self.contents[bin]) + weight;
        domains.put(self.is_counted[item], 1);
        domains.put(self.contents[bin], content);
        domains.raise(self.load(bin), content, bin as u32)?;
        self.refuse_heavy_items(bin, domains)
    }

    fn refuse_heavy_items(&self, bin: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let Some(&refused) = self.refused.get(bin).filter(|_| !domains.is_incomplete()) else { return Ok(()) };
        let room = self.room(bin, domains);
        let heavy = self.items.partition_point(|item| item.1 > room);
        for item in domains.get(refused) as usize..heavy {
            if !domains.is_fixed(self.items[item].0) {
                domains.remove(self.items[item].0, self.bins[bin].0, self.item_tag(item))?;
            }
        }
        domains.put(refused, heavy as i64);
        Ok(())
    }

    /// Adds why a bin held at least `weight`.
    fn explain_content(&self, bin: usize, mut weight: i64, then: &Past, reason: &mut Reason) {
        for &(view, own) in &self.items {
            if let Some(value) = then.value(view).filter(|&value| weight > 0 && self.bin_of(value) == bin) {
                reason.push(view.equals(value));
                weight -= own;
            }
        }
    }
}

impl Propagator for Tally {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.bins.iter().zip(0..).for_each(|(bin, tag)| on.tagged(tag).upper(bin.1));
        for (item, &(view, _)) in self.items.iter().enumerate() {
            let mut on = on.tagged(self.item_tag(item));
            on.fixed(view);
            on.advise(view);
        }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(tag) = domains.next_change() {
            match tag.checked_sub(self.item_tag(0)) {
                Some(item) => self.count(item as usize, domains)?,
                None => self.refuse_heavy_items(tag as usize, domains)?,
            }
        }
        Ok(Status::Active)
    }

    fn next_fit(&mut self, tag: u32, from: i64, is_rising: bool, domains: &Domains) -> Option<i64> {
        let weight = self.items[(tag - self.item_tag(0)) as usize].1;
        let fits = |bin: &usize| self.room(*bin, domains) >= weight;
        let later = self.bins.partition_point(|bin| bin.0 < from)..self.bins.len();
        let earlier = (0..self.bins.partition_point(|bin| bin.0 <= from)).rev();
        let (mut next, step) = (from, if is_rising { 1 } else { -1 });
        let is_open_elsewhere = fits(&self.bins.len());
        for bin in later.take_while(|_| is_rising).chain(earlier.take_while(|_| !is_rising)) {
            if is_open_elsewhere && self.bins[bin].0 != next {
                break;
            } else if fits(&bin) {
                return Some(self.bins[bin].0);
            }
            next = self.bins[bin].0.saturating_add(step);
        }
        is_open_elsewhere.then_some(next)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Some(item) = pruning.tag.checked_sub(self.item_tag(0)) else {
            let bin = pruning.tag as usize;
            return self.explain_content(bin, pruning.lower_bound(self.load(bin)), then, reason);
        };
        let (view, weight) = self.items[item as usize];
        let bin = self.bin_of(pruning.removed(view));
        let most = then.max(self.load(bin));
        reason.push(self.load(bin).at_most(most));
        self.explain_content(bin, most - weight + 1, then, reason);
    }
}
