//! Reasons that range over the places of an index.

use std::ops::RangeInclusive;

use crate::engine::{Atom, IntView, Past, Reason};

/// Collects values that an index had lost, with one bound for all those beyond each end.
pub struct LostPlaces {
    index: IntView,
    bounds: (i64, i64),
    needed: (i64, i64),
}

impl LostPlaces {
    pub fn new(index: IntView, then: &Past) -> Self {
        Self { index, bounds: then.bounds(index), needed: (then.root_min(index), then.root_max(index)) }
    }

    #[inline]
    pub fn add(&mut self, place: i64, reason: &mut Reason) {
        if place < self.bounds.0 {
            self.needed.0 = self.needed.0.max(place + 1);
        } else if place > self.bounds.1 {
            self.needed.1 = self.needed.1.min(place - 1);
        } else {
            reason.push(self.index.differs(place));
        }
    }

    pub fn finish(self, reason: &mut Reason) {
        reason.extend([self.index.at_least(self.needed.0), self.index.at_most(self.needed.1)]);
    }
}

/// Why each of `places` that the index could take had its `claim`.
#[inline]
pub fn explain_each_place(
    index: IntView,
    places: RangeInclusive<i64>,
    claim: impl Fn(i64) -> Atom,
    then: &Past,
    reason: &mut Reason,
) {
    if let Some(place) = then.value(index).filter(|place| places.contains(place)) {
        return reason.extend([index.equals(place), claim(place)]);
    }
    let mut lost = LostPlaces::new(index, then);
    for place in then.root_min(index).max(*places.start())..=then.root_max(index).min(*places.end()) {
        let atom = claim(place);
        if then.contains(index, place) {
            reason.push(atom);
        } else if !then.is_fact(atom) {
            lost.add(place, reason);
        }
    }
    lost.finish(reason);
}

/// Why an item and the result had no value in common.
pub fn explain_apart(item: IntView, result: IntView, then: &Past, reason: &mut Reason) {
    let ((min, max), (low, high)) = (then.bounds(item), then.bounds(result));
    if max < low {
        let cut = if then.root_min(result) > max { then.root_min(result) - 1 } else { max };
        reason.extend([item.at_most(cut), result.at_least(cut + 1)]);
    } else if high < min {
        let cut = if then.root_max(result) < min { then.root_max(result) + 1 } else { min };
        reason.extend([item.at_least(cut), result.at_most(cut - 1)]);
    } else if min == max {
        reason.extend([item.equals(min), result.differs(min)]);
    } else if low == high {
        reason.extend([result.equals(low), item.differs(low)]);
    } else {
        reason.push(if min > low { item.at_least(min) } else { result.at_least(low) });
        reason.push(if max < high { item.at_most(max) } else { result.at_most(high) });
        for value in min.max(low)..=max.min(high) {
            let by_item = then.contains(result, value) || then.is_fact(item.differs(value));
            reason.push(if by_item { item } else { result }.differs(value));
        }
    }
}
