//! An element of an array of variables.

use super::ones;
use super::reasons::{explain_apart, explain_each_place};
use crate::engine::{
    Atom, Conflict, Domains, Inequality, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions,
};
use crate::propagators::interned::Interned;

/// Holes are copied between the result and the chosen item only while they are at most this wide.
const WIDEST_COPY: u64 = 1 << 12;

/// Subscriptions of items are tagged with their places.
const RESULT_CHANGED: u32 = u32::MAX - 1;
const INDEX_CHANGED: u32 = u32::MAX - 2;

/// Those that start with `ITEM` are about the item that the index has chosen.
mod tag {
    pub const PLACE_REMOVED: u32 = 0;
    pub const RAISED: u32 = 1;
    pub const LOWERED: u32 = 2;
    pub const VALUE_REMOVED: u32 = 3;
    pub const RESULT_ASSIGNED: u32 = 4;
    pub const ITEM_ASSIGNED: u32 = 5;
    pub const ITEM_RAISED: u32 = 6;
    pub const ITEM_LOWERED: u32 = 7;
    pub const ITEM_VALUE_REMOVED: u32 = 8;
}

/// What has changed since the last run.
enum News {
    Nothing,
    /// The index, or items that it can choose.
    Candidates,
    Result,
}

/// `result = items[index]`, with an index that stays within the places `0..items.len()`.
pub struct Element {
    index: IntView,
    items: Interned<IntView>,
    result: IntView,
    /// Whether to be domain consistent. Otherwise holes count only against fixed views and the chosen item.
    by_value: bool,
    /// Whether the index or the result shares its variable with another view.
    entangled: bool,
    /// Places whose items reached the result's lower and upper bound.
    supports: [usize; 2],
    /// The place at which the last search for the supports of values ended.
    last_support: usize,
}

impl Element {
    pub fn new(index: IntView, items: Vec<IntView>, result: IntView, by_value: bool, domains: &Domains) -> Self {
        let shares = |a: IntView, b: IntView| domains.owner(a.var) == domains.owner(b.var) && !domains.is_fixed(a);
        let entangled = shares(index, result) || items.iter().any(|&item| shares(item, index) || shares(item, result));
        Self { index, items: items.into(), result, by_value, entangled, supports: [0; 2], last_support: 0 }
    }

    fn enforce_equal(&self, item: IntView, domains: &mut Domains) -> Result<Status, Conflict> {
        let result = self.result;
        if let Some(value) = domains.value(item).filter(|_| !domains.is_wide(result)) {
            return domains.assign(result, value, tag::RESULT_ASSIGNED).map(|()| Status::Entailed);
        } else if let Some(value) = domains.value(result).filter(|_| !domains.is_wide(item)) {
            return domains.assign(item, value, tag::ITEM_ASSIGNED).map(|()| Status::Entailed);
        }
        domains.raise(result, domains.min(item), tag::RAISED)?;
        domains.lower(result, domains.max(item), tag::LOWERED)?;
        domains.raise(item, domains.min(result), tag::ITEM_RAISED)?;
        domains.lower(item, domains.max(result), tag::ITEM_LOWERED)?;
        for (this, other, tag) in [(result, item, tag::VALUE_REMOVED), (item, result, tag::ITEM_VALUE_REMOVED)] {
            let (min, max) = domains.bounds(this);
            if self.by_value && domains.may_have_holes(other) && max.abs_diff(min) <= WIDEST_COPY {
                for from in (min..=max).step_by(64) {
                    for bit in ones(domains.window(this, from) & !domains.window(other, from)) {
                        domains.remove(this, from + bit as i64, tag)?;
                    }
                }
            }
        }
        Ok(Status::Fixpoint)
    }

    #[inline]
    fn can_match(&self, item: IntView, domains: &Domains) -> bool {
        let ((min, max), (low, high)) = (domains.bounds(item), domains.bounds(self.result));
        let (from, to) = (min.max(low), max.min(high));
        if from > to {
            false
        } else if min == max {
            domains.contains(self.result, min)
        } else if low == high {
            domains.contains(item, low)
        } else {
            let meet = |from| domains.window(item, from) & domains.window(self.result, from) != 0;
            !self.by_value || (from..=to).step_by(64).any(meet)
        }
    }

    /// Removes the places of changed items that have come apart from the result, unless that has changed too.
    fn read_changes(&self, domains: &mut Domains) -> Result<News, Conflict> {
        let mut news = News::Nothing;
        while let Some(change) = domains.next_change() {
            if change == RESULT_CHANGED {
                while domains.next_change().is_some() {}
                return Ok(News::Result);
            } else if change == INDEX_CHANGED {
                news = News::Candidates;
            } else if domains.contains(self.index, change.into()) {
                news = News::Candidates;
                if !domains.is_fixed(self.index) && !self.can_match(self.items[change as usize], domains) {
                    domains.remove(self.index, change.into(), tag::PLACE_REMOVED)?;
                }
            }
        }
        Ok(news)
    }

    /// Removes each place whose item fails a test.
    #[inline]
    fn retain_places(
        &self,
        domains: &mut Domains,
        mut keep: impl FnMut(IntView, &Domains) -> bool,
    ) -> Result<(), Conflict> {
        for from in (domains.min(self.index)..domains.max(self.index) + 1).step_by(64) {
            for place in ones(domains.window(self.index, from)).map(|bit| from + bit as i64) {
                if !keep(self.items[place as usize], domains) {
                    domains.remove(self.index, place, tag::PLACE_REMOVED)?;
                }
            }
        }
        Ok(())
    }

    /// Checks every place against the result. Returns whether that showed each value of the result to have support.
    fn filter_index(&self, domains: &mut Domains) -> Result<bool, Conflict> {
        let (min, max) = domains.bounds(self.result);
        if !self.by_value || max.abs_diff(min) >= 64 {
            return self.retain_places(domains, |item, domains| self.can_match(item, domains)).map(|()| false);
        }
        let (wanted, mut supported) = (domains.window(self.result, min), 0);
        self.retain_places(domains, |item, domains| {
            let common = domains.window(item, min) & wanted;
            supported |= common;
            common != 0
        })?;
        Ok(supported == wanted)
    }

    /// The index's values in a circle from about `start`, so that a search for support never goes over old ground.
    fn places<'a>(&self, start: usize, domains: &'a Domains) -> impl Iterator<Item = usize> + use<'a> {
        let (index, (min, max)) = (self.index, domains.bounds(self.index));
        let turn = min + ((start as i64).clamp(min, max) - min) / 64 * 64;
        let words = (turn..max + 1).step_by(64).chain((min..turn).step_by(64));
        words.flat_map(move |from| ones(domains.window(index, from)).map(move |bit| from as usize + bit))
    }

    /// Raises the result to the least item, or with `UPPER` does so for their negations.
    #[inline]
    fn bound_result<const UPPER: bool>(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        let signed = |view: IntView| if UPPER { -view } else { view };
        let (floor, support) = (domains.min(signed(self.result)), self.supports[usize::from(UPPER)]);
        if domains.min(signed(self.items[support])) <= floor && domains.contains(self.index, support as i64) {
            return Ok(());
        }
        let mut least = i64::MAX;
        for place in self.places(support, domains) {
            let min = domains.min(signed(self.items[place]));
            if min < least {
                (least, self.supports[usize::from(UPPER)]) = (min, place);
                if min <= floor {
                    break;
                }
            }
        }
        domains.raise(signed(self.result), least, if UPPER { tag::LOWERED } else { tag::RAISED })
    }

    fn remove_unsupported_values(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        for from in (domains.min(self.result)..=domains.max(self.result)).step_by(64) {
            let mut unsupported = domains.window(self.result, from);
            let covering = self.places(self.last_support, domains).find(|&place| {
                unsupported &= !domains.window(self.items[place], from);
                unsupported == 0
            });
            if let Some(place) = covering {
                self.last_support = place;
            } else {
                // Bounds go first, because they make better reasons.
                self.bound_result::<false>(domains)?;
                self.bound_result::<true>(domains)?;
                ones(unsupported)
                    .try_for_each(|bit| domains.remove(self.result, from + bit as i64, tag::VALUE_REMOVED))?;
            }
        }
        Ok(())
    }

    fn explain_all(&self, claim: impl Fn(IntView) -> Atom, then: &Past, reason: &mut Reason) {
        let places = 0..=self.items.len() as i64 - 1;
        explain_each_place(self.index, places, |place| claim(self.items[place as usize]), then, reason);
    }
}

impl Propagator for Element {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.tagged(INDEX_CHANGED).domain(self.index);
        on.tagged(RESULT_CHANGED).domain(self.result);
        for (place, &item) in self.items.iter().enumerate() {
            on.tagged(place as u32).domain(item);
        }
    }

    fn priority(&self) -> Priority {
        if self.items.len() <= 4 { Priority::Fast } else { Priority::Linear }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let all_supported = match self.read_changes(domains)? {
            News::Nothing => return Ok(Status::Fixpoint),
            News::Candidates => false,
            News::Result => !domains.is_fixed(self.index) && self.filter_index(domains)?,
        };
        if let Some(place) = domains.value(self.index) {
            return self.enforce_equal(self.items[place as usize], domains);
        } else if !self.by_value {
            self.bound_result::<false>(domains)?;
            self.bound_result::<true>(domains)?;
            return Ok(Status::Fixpoint);
        } else if !all_supported {
            self.remove_unsupported_values(domains)?;
        }
        // Its own changes are no news, whatever holes they skipped.
        while !self.entangled && domains.next_change().is_some() {}
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        if domains.size(self.index) > Inequality::MOST_CASES as u64 {
            return Vec::new();
        }
        domains.now().describe(self.index, reason);
        let signed = |view: IntView| if matches!(tag, tag::RAISED | tag::ITEM_LOWERED) { view } else { -view };
        let case = |place: usize| Inequality::between(signed(self.items[place]), signed(self.result));
        self.places(0, domains).map(case).collect()
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let result = self.result;
        match pruning.tag {
            tag::PLACE_REMOVED => explain_apart(self.items[pruning.removed(self.index) as usize], result, then, reason),
            tag::RAISED => self.explain_all(|item| item.at_least(pruning.lower_bound(result)), then, reason),
            tag::LOWERED => self.explain_all(|item| item.at_most(pruning.upper_bound(result)), then, reason),
            tag::VALUE_REMOVED => self.explain_all(|item| item.differs(pruning.removed(result)), then, reason),
            tag::RESULT_ASSIGNED => self.explain_all(|item| item.equals(then.min(item)), then, reason),
            tag => {
                let place = then.min(self.index);
                let item = self.items[place as usize];
                reason.push(self.index.equals(place));
                reason.push(match tag {
                    tag::ITEM_ASSIGNED => result.equals(then.min(result)),
                    tag::ITEM_RAISED => result.at_least(pruning.lower_bound(item)),
                    tag::ITEM_LOWERED => result.at_most(pruning.upper_bound(item)),
                    _ => result.differs(pruning.removed(item)),
                });
            }
        }
    }
}
