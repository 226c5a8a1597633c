//! An element of a constant array.

use super::ones;
use super::reasons::LostPlaces;
use crate::engine::{
    Conflict, Domains, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::interned::Interned;

/// A tag is one of these in its low bits, and a group above them.
const PLACE_REMOVED: u32 = 0;
const VALUE_ASSIGNED: u32 = 1;
const VALUE_REMOVED: u32 = 2;
const BOUND_MOVED: u32 = 3;
const KIND_BITS: u32 = 2;
const RAISED: u32 = BOUND_MOVED;
const LOWERED: u32 = 1 << KIND_BITS | BOUND_MOVED;

/// The places that hold one value.
#[derive(PartialEq, Eq, Hash)]
struct Group {
    value: i64,
    /// Its range in `Lookup::places`.
    start: u32,
    end: u32,
}

/// `result = table[index]`, domain consistent. A run costs a word for each 64 places, and then only what was lost.
pub struct Lookup {
    index: IntView,
    result: IntView,
    /// By rising value.
    groups: Interned<Group>,
    /// By group: a place that the index had when it was last looked for, as a position in `places`.
    supports: Box<[u32]>,
    places: Interned<u32>,
    group_of: Interned<u32>,
    /// The first and the last group that may have places left.
    first: Trailed,
    last: Trailed,
    /// Bitsets of the index as last seen and of the groups that may have places left; empty for bounds only.
    seen: Box<[Trailed]>,
    alive: Box<[Trailed]>,
}

impl Lookup {
    /// `entries` has a value for each place of the index, which starts at zero, and is sorted. If `by_value`, the
    /// result must have no other values; if not, its holes are neither made nor followed.
    pub fn new(index: IntView, entries: &[(i64, u32)], result: IntView, by_value: bool, domains: &mut Domains) -> Self {
        let width = entries.iter().map(|entry| entry.1 as usize + 1).max().unwrap_or(0);
        let (mut groups, mut group_of, mut start) = (Vec::new(), vec![0; width], 0);
        let mut seen = vec![0; width.div_ceil(64)];
        for same in entries.chunk_by(|a, b| a.0 == b.0) {
            for &(_, place) in same {
                group_of[place as usize] = groups.len() as u32;
                seen[place as usize / 64] |= 1 << (place % 64);
            }
            let end = start + same.len() as u32;
            groups.push(Group { value: same[0].0, start, end });
            start = end;
        }
        let alive = groups.chunks(64).map(|chunk| (!0u64 >> (64 - chunk.len())) as i64).collect();
        let mut trail =
            |words: Vec<i64>| words.into_iter().filter(|_| by_value).map(|word| domains.new_trailed(word)).collect();
        let (seen, alive) = (trail(seen), trail(alive));
        let (first, last) = (domains.new_trailed(0), domains.new_trailed(groups.len() as i64 - 1));
        let places = entries.iter().map(|entry| entry.1).collect();
        let supports = groups.iter().map(|group| group.start).collect();
        Self {
            index,
            result,
            groups: groups.into(),
            supports,
            places,
            group_of: group_of.into(),
            first,
            last,
            seen,
            alive,
        }
    }

    fn places_of(&self, group: &Group) -> &[u32] {
        &self.places[group.start as usize..group.end as usize]
    }

    #[inline]
    fn find_support(&mut self, group: usize, domains: &Domains) -> bool {
        let (Group { start, end, .. }, support) = (&self.groups[group], &mut self.supports[group]);
        let remains = |&at: &u32| domains.contains(self.index, self.places[at as usize].into());
        (*support..*end).chain(*start..*support).find(remains).map(|found| *support = found).is_some()
    }

    /// Marks a group as gone, and returns whether that is news.
    #[inline]
    fn retire(&self, group: usize, domains: &mut Domains) -> bool {
        let Some(&cell) = self.alive.get(group / 64) else { return true };
        let word = domains.get(cell);
        domains.put(cell, word & !(1 << (group % 64)));
        word >> (group % 64) & 1 == 1
    }

    /// Removes the places of a value that the result has lost.
    fn remove_places(&self, group: usize, domains: &mut Domains) -> Result<(), Conflict> {
        if self.retire(group, domains) {
            for &place in self.places_of(&self.groups[group]) {
                domains.remove(self.index, place.into(), (group as u32) << KIND_BITS | PLACE_REMOVED)?;
            }
        }
        Ok(())
    }

    /// Steps inwards from one end to the first value that both sides still have.
    fn trim(&mut self, end: Trailed, step: isize, domains: &mut Domains) -> Result<Option<i64>, Conflict> {
        let mut at = domains.get(end) as usize;
        while let Some(&Group { value, .. }) = self.groups.get(at) {
            if !domains.contains(self.result, value) {
                self.remove_places(at, domains)?;
            } else if self.find_support(at, domains) {
                domains.put(end, at as i64);
                return Ok(Some(value));
            } else {
                self.retire(at, domains);
            }
            at = at.wrapping_add_signed(step);
        }
        Ok(None)
    }

    fn follow_result_holes(&self, domains: &mut Domains) -> Result<(), Conflict> {
        let alive: u32 = self.alive.iter().map(|&cell| domains.get(cell).count_ones()).sum();
        if u64::from(alive) == domains.size(self.result) {
            return Ok(());
        }
        for (word, &cell) in self.alive.iter().enumerate() {
            for group in ones(domains.get(cell) as u64).map(|bit| word * 64 + bit) {
                if !domains.contains(self.result, self.groups[group].value) {
                    self.remove_places(group, domains)?;
                }
            }
        }
        Ok(())
    }

    fn follow_index(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        for word in 0..self.seen.len() {
            let seen = domains.get(self.seen[word]) as u64;
            if seen == 0 {
                continue;
            }
            let present = domains.window(self.index, word as i64 * 64);
            domains.put(self.seen[word], present as i64);
            for place in ones(seen & !present).map(|bit| word * 64 + bit) {
                let group = self.group_of[place] as usize;
                if self.places[self.supports[group] as usize] as usize == place
                    && domains.get(self.alive[group / 64]) >> (group % 64) & 1 == 1
                    && !self.find_support(group, domains)
                {
                    self.retire(group, domains);
                    let value = self.groups[group].value;
                    domains.remove(self.result, value, (group as u32) << KIND_BITS | VALUE_REMOVED)?;
                }
            }
        }
        Ok(())
    }

    /// Why the result has no value in `low..=high`.
    fn explain_gap(&self, low: i64, high: i64, then: &Past, reason: &mut Reason) {
        let mut lost = LostPlaces::new(self.index, then);
        let from = self.groups.partition_point(|group| group.value < low);
        for group in self.groups[from..].iter().take_while(|group| group.value <= high) {
            if then.contains(self.result, group.value) {
                self.places_of(group).iter().for_each(|&place| lost.add(place.into(), reason));
            } else {
                reason.push(self.result.differs(group.value));
            }
        }
        lost.finish(reason);
    }
}

impl Propagator for Lookup {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.domain(self.index);
        if self.alive.is_empty() { on.bounds(self.result) } else { on.domain(self.result) }
    }

    fn priority(&self) -> Priority {
        if self.places.len() <= 64 { Priority::Fast } else { Priority::Linear }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if let Some(place) = domains.value(self.index) {
            let value = self.groups[self.group_of[place as usize] as usize].value;
            domains.assign(self.result, value, VALUE_ASSIGNED)?;
            return Ok(Status::Entailed);
        }
        let low = self.trim(self.first, 1, domains)?;
        domains.raise(self.result, low.unwrap_or(i64::MAX), RAISED)?;
        let high = self.trim(self.last, -1, domains)?;
        domains.lower(self.result, high.unwrap_or(-i64::MAX), LOWERED)?;
        if low == high {
            return Ok(Status::Entailed);
        } else if !self.alive.is_empty() {
            self.follow_result_holes(domains)?;
            self.follow_index(domains)?;
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let value = || self.groups[(pruning.tag >> KIND_BITS) as usize].value;
        match pruning.tag & ((1 << KIND_BITS) - 1) {
            PLACE_REMOVED => reason.push(self.result.differs(value())),
            VALUE_ASSIGNED => reason.push(self.index.equals(then.min(self.index))),
            VALUE_REMOVED => self.explain_gap(value(), value(), then, reason),
            _ if pruning.tag == RAISED => {
                reason.push(self.result.at_least(then.min(self.result)));
                self.explain_gap(then.min(self.result), pruning.lower_bound(self.result) - 1, then, reason);
            }
            _ => {
                reason.push(self.result.at_most(then.max(self.result)));
                self.explain_gap(pruning.upper_bound(self.result) + 1, then.max(self.result), then, reason);
            }
        }
    }
}
