//! Values removed between a variable's bounds: a bitset for narrow variables, a sorted list for wide ones.

use thin_vec::ThinVec;

use super::gaps::{Gap, Holes};
use super::{Details, flag};
use crate::engine::{Domains, IntView, SignedVar};

/// The widest variable that gets a bitset at its first hole.
const DENSE_WIDTH: u64 = 1 << 12;
/// The widest variable that gets one on request.
const REQUESTED_DENSE_WIDTH: u64 = 1 << 20;
/// The values in all bitsets together, each of which costs a little over four bytes.
const DENSE_BUDGET: usize = 1 << 26;
/// Beyond this many, a variable that is not narrow has to earn its bitset with a gap for every so many values.
const FREE_BUDGET: usize = 1 << 22;
const NARROW: u64 = 1 << 8;
const VALUES_PER_GAP: u64 = 16;

impl Domains {
    /// Tells that the view is about to lose many single values, which is worth a bitset even if it is wide.
    pub fn expect_holes(&mut self, view: IntView) {
        if !self.has(view.var, flag::BOOLEAN | flag::DENSE_HOLES) && !self.is_fixed(view) {
            self.try_dense(view.var.positive(), REQUESTED_DENSE_WIDTH);
        }
    }

    fn try_dense(&mut self, var: SignedVar, widest: u64) -> bool {
        let (base, top) = (self.root_min(var.view()), self.root_max(var.view()));
        let earned = NARROW.max(VALUES_PER_GAP * self.details[var.variable()].holes.gaps.len() as u64);
        let widest = if self.hole_events.len() > FREE_BUDGET { earned.min(REQUESTED_DENSE_WIDTH) } else { widest };
        if top.abs_diff(base) >= widest || self.hole_events.len() > DENSE_BUDGET {
            return false;
        }
        let (first_word, width) = (self.hole_words.len(), (top - base + 1) as usize);
        self.hole_words.resize(first_word + width.div_ceil(64), !0);
        self.hole_events.resize(self.hole_words.len() * 64, 0);
        let dense = Holes { base, first_word: first_word as u32, width: width as u32, gaps: ThinVec::new() };
        let sparse = std::mem::replace(&mut self.details[var.variable()].holes, dense);
        for side in [var, -var] {
            let flags = &mut self.sides[side.index()].flags;
            *flags = *flags & !flag::SPARSE_HOLES | flag::DENSE_HOLES;
        }
        for gap in sparse.gaps {
            self.punch(var, gap.low.max(base), gap.high.min(top), gap.event);
        }
        true
    }

    /// Records that `event` removed `low..=high`. Only the root may remove several values at once.
    #[inline]
    pub(in crate::engine) fn punch(&mut self, var: SignedVar, low: i64, high: i64, event: u32) {
        if !self.has(var, flag::DENSE_HOLES) && !self.try_dense(var, DENSE_WIDTH) {
            self.flag_both_sides(var, flag::SPARSE_HOLES);
        }
        let dense = self.has(var, flag::DENSE_HOLES);
        let holes = &mut self.details[var.variable()].holes;
        if dense {
            for value in low..high + 1 {
                let bit = holes.bit(value);
                self.hole_words[bit / 64] &= !(1 << (bit % 64));
                self.hole_events[bit] = event;
            }
        } else {
            let covered = holes.gap_from(low)..holes.gaps.partition_point(|gap| gap.low <= high);
            let merged = holes.gaps[covered.clone()].iter().fold(Gap { low, high, event }, |all, gap| Gap {
                low: all.low.min(gap.low),
                high: all.high.max(gap.high),
                event,
            });
            holes.gaps.drain(covered.clone());
            holes.gaps.insert(covered.start, merged);
        }
    }

    #[inline]
    pub(in crate::engine) fn fill(&mut self, var: SignedVar, value: i64) {
        let dense = self.has(var, flag::DENSE_HOLES);
        let holes = &mut self.details[var.variable()].holes;
        if dense {
            let bit = holes.bit(value);
            self.hole_words[bit / 64] |= 1 << (bit % 64);
        } else {
            let at = holes.gap_from(value);
            holes.gaps.remove(at);
        }
    }

    /// Whether a value within the bounds of an unsigned variable has been removed.
    #[inline(always)]
    pub(in crate::engine) fn is_hole(&self, var: SignedVar, value: i64) -> bool {
        if self.has(var, flag::DENSE_HOLES) {
            let bit = self.details[var.variable()].holes.bit(value);
            self.hole_words[bit / 64] & (1 << (bit % 64)) == 0
        } else {
            self.has(var, flag::SPARSE_HOLES) && self.details[var.variable()].holes.gap_at(value).is_some()
        }
    }

    /// The event that removed exactly this value of an unsigned variable, if one did.
    #[inline]
    pub(in crate::engine) fn removal_event(&self, var: SignedVar, value: i64) -> Option<u32> {
        if !self.has(var, flag::HOLES) {
            return None;
        }
        let holes = &self.details[var.variable()].holes;
        if self.has(var, flag::SPARSE_HOLES) {
            return holes.gap_at(value).map(|gap| gap.event);
        }
        let within = value >= holes.base && value.abs_diff(holes.base) < u64::from(holes.width);
        (within && self.is_hole(var, value)).then(|| self.hole_events[holes.bit(value)])
    }

    /// Calls `visit` with each value of `low..=high` that was removed by itself below the root.
    pub(in crate::engine) fn for_each_removal(
        &self,
        var: SignedVar,
        low: i64,
        high: i64,
        mut visit: impl FnMut(i64, u32),
    ) {
        let Some(Details { holes, .. }) = self.details.get(var.variable()) else { return };
        if self.has(var, flag::SPARSE_HOLES) {
            let gaps = holes.gaps[holes.gap_from(low)..].iter().take_while(|gap| gap.low <= high);
            gaps.filter(|gap| gap.event != 0).for_each(|gap| visit(gap.low, gap.event));
        } else if self.has(var, flag::DENSE_HOLES) {
            let (mut value, last) = (low.max(holes.base), high.min(holes.base + i64::from(holes.width - 1)));
            while value <= last {
                let bit = holes.bit(value);
                let step = match !self.hole_words[bit / 64] >> (bit % 64) {
                    0 => 64 - bit % 64,
                    missing if missing & 1 == 0 => missing.trailing_zeros() as usize,
                    _ => {
                        if self.hole_events[bit] != 0 {
                            visit(value, self.hole_events[bit]);
                        }
                        1
                    }
                };
                value = value.saturating_add(step as i64);
            }
        }
    }

    /// The least value of a signed variable from `from` on that is no hole; `from` is within its bounds.
    #[inline]
    pub(in crate::engine) fn skip_holes(&self, var: SignedVar, from: i64) -> i64 {
        if !self.has(var, flag::HOLES) {
            return from;
        }
        let holes = &self.details[var.variable()].holes;
        if self.has(var, flag::SPARSE_HOLES) {
            let mut value = from;
            while let Some(gap) = holes.gap_at(var.signed(value)) {
                value = if var.is_negated() { 1 - gap.low } else { gap.high + 1 };
            }
            return value;
        }
        // The far bound is never a hole, so these scans end.
        let start = holes.bit(var.signed(from));
        let mut at = start / 64;
        if var.is_negated() {
            let mut word = self.hole_words[at] & (!0 >> (63 - start % 64));
            while word == 0 {
                at -= 1;
                word = self.hole_words[at];
            }
            from + (start - (at * 64 + 63 - word.leading_zeros() as usize)) as i64
        } else {
            let mut word = self.hole_words[at] & (!0 << (start % 64));
            while word == 0 {
                at += 1;
                word = self.hole_words[at];
            }
            from + (at * 64 + word.trailing_zeros() as usize - start) as i64
        }
    }

    /// Whether the view may have lost values between its bounds.
    #[inline]
    pub fn may_have_holes(&self, view: IntView) -> bool {
        self.has(view.var, flag::HOLES)
    }

    /// The number of remaining values.
    #[inline]
    pub fn size(&self, view: IntView) -> u64 {
        let var = view.var.positive();
        self.count_unsigned(var, self.var_min(var), self.var_max(var))
    }

    /// The number of remaining values in `low..=high`, a part of the view's range that is not empty.
    pub fn count_within(&self, view: IntView, low: i64, high: i64) -> u64 {
        let ends = (view.underlying(low), view.underlying(high));
        self.count_unsigned(view.var.positive(), ends.0.min(ends.1), ends.0.max(ends.1))
    }

    #[inline]
    fn count_unsigned(&self, var: SignedVar, min: i64, max: i64) -> u64 {
        if !self.has(var, flag::HOLES) {
            return max.abs_diff(min) + 1;
        }
        let holes = &self.details[var.variable()].holes;
        if self.has(var, flag::SPARSE_HOLES) {
            let inside = holes.gaps[holes.gap_from(min)..].iter().take_while(|gap| gap.low <= max);
            return max.abs_diff(min) + 1
                - inside.map(|gap| gap.high.min(max).abs_diff(gap.low.max(min)) + 1).sum::<u64>();
        }
        let (first, last) = (holes.bit(min), holes.bit(max));
        let (from_first, to_last) = (!0u64 << (first % 64), !0u64 >> (63 - last % 64));
        u64::from(match self.hole_words[first / 64..=last / 64] {
            [only] => (only & from_first & to_last).count_ones(),
            [head, ref middle @ .., tail] => {
                let ends = (head & from_first).count_ones() + (tail & to_last).count_ones();
                middle.iter().fold(ends, |sum, word| sum + word.count_ones())
            }
            [] => 0,
        })
    }

    /// At least `count` of all variables' bits from `start` on.
    #[inline]
    fn dense_window(&self, start: usize, count: usize) -> u64 {
        let mut present = self.hole_words[start / 64] >> (start % 64);
        if start % 64 + count > 64 {
            present |= self.hole_words[start / 64 + 1] << (64 - start % 64);
        }
        present
    }

    /// The domain's window of 64 values from `from` on: bit `i` is set if `from + i` remains.
    #[inline(always)]
    pub fn window(&self, view: IntView, from: i64) -> u64 {
        let (low, high) = (self.min(view).max(from), self.max(view).min(from.saturating_add(63)));
        if low > high {
            return 0;
        }
        let count = (high - low + 1) as usize;
        let mut bits = !0u64 >> (64 - count);
        if self.has(view.var, flag::HOLES) {
            let (negated, holes) = (view.var.is_negated(), &self.details[view.var.variable()].holes);
            let first = view.underlying(if negated { high } else { low });
            let present = match self.has(view.var, flag::DENSE_HOLES) {
                true => self.dense_window(holes.bit(first), count),
                false => holes.sparse_window(first, count),
            };
            bits &= if negated { present.reverse_bits() >> (64 - count) } else { present };
        }
        bits << (low - from)
    }
}

#[cfg(test)]
mod tests {
    use std::collections::BTreeSet;

    use fastrand::Rng;

    use crate::engine::{Atom, Cause, Engine};

    #[test]
    fn windows_and_removals_match_the_values() {
        for seed in 0..40 {
            let (mut random, mut engine) = (Rng::with_seed(seed), Engine::new());
            let reach = if seed % 2 == 0 { 300 } else { 1 << 40 };
            let x = engine.domains.new_int(-reach, reach);
            let gap = random.i64(-150..50);
            engine.domains.exclude_at_root(x, gap, gap + random.i64(0..100)).unwrap();
            engine.decide(Atom::TRUE);
            let drawn = (0..random.usize(..80)).map(|_| random.i64(-200..200));
            let removed: BTreeSet<i64> = drawn.filter(|&value| engine.domains.contains(x, value)).collect();
            removed.iter().for_each(|&value| engine.domains.remove(x, value, Cause::DECISION).unwrap());
            let domains = &engine.domains;
            for from in (-380..320).step_by(7) {
                for view in [x, -x + 3] {
                    let expected: u64 = (0..64).map(|bit| u64::from(domains.contains(view, from + bit)) << bit).sum();
                    assert_eq!(domains.window(view, from), expected, "seed {seed}");
                }
                let mut visited = Vec::new();
                domains.for_each_removal(x.var, from, from + 150, |value, _| visited.push(value));
                assert_eq!(visited, Vec::from_iter(removed.range(from..=from + 150).copied()), "seed {seed}");
            }
        }
    }
}
