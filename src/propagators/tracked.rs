//! A propagator's own copy of a domain as a bitset, which tells it what was lost since it last looked.

use crate::engine::{Conflict, Domains, IntView, Trailed};

/// The places of the set bits of the word that is number `at` in its bitset.
#[inline]
pub fn ones_in(at: usize, mut word: u64) -> impl Iterator<Item = usize> {
    std::iter::from_fn(move || {
        let bit = (word != 0).then(|| at * 64 + word.trailing_zeros() as usize);
        word &= word.wrapping_sub(1);
        bit
    })
}

/// The places of the set bits.
#[inline]
pub fn ones(words: &[u64]) -> impl Iterator<Item = usize> + '_ {
    words.iter().enumerate().flat_map(|(at, &word)| ones_in(at, word))
}

/// The mask of a place within its word.
#[inline]
pub fn bit(place: usize) -> u64 {
    1 << (place % 64)
}

/// Each value that a view may take has a slot; the slots rise with the values.
pub struct Tracked {
    pub view: IntView,
    first: i64,
    /// The value of each slot. Empty if the values are close enough for slot `i` to be `first + i`.
    listed: Box<[i64]>,
    slots: usize,
    present: Box<[Trailed]>,
}

impl Tracked {
    /// `values` rise, are not empty, and include the view's domain.
    pub fn new(view: IntView, values: &[i64], domains: &mut Domains) -> Self {
        let (first, span) = (values[0], values[values.len() - 1].abs_diff(values[0]));
        let dense = span < 2 * values.len() as u64 + 32;
        let (listed, slots) = if dense { (Box::default(), span as usize + 1) } else { (values.into(), values.len()) };
        let mut tracked = Self { view, first, listed, slots, present: Box::default() };
        let mut words = vec![0u64; slots.div_ceil(64)];
        values.iter().map(|&value| tracked.slot(value)).for_each(|slot| words[slot / 64] |= bit(slot));
        tracked.present = words.into_iter().map(|word| domains.new_trailed(word as i64)).collect();
        domains.expect_holes(view);
        tracked
    }

    pub fn slot_count(&self) -> usize {
        self.slots
    }

    #[inline]
    pub fn word_count(&self) -> usize {
        self.present.len()
    }

    #[inline]
    pub fn slot(&self, value: i64) -> usize {
        if self.listed.is_empty() { (value - self.first) as usize } else { self.listed.partition_point(|&v| v < value) }
    }

    #[inline]
    pub fn value(&self, slot: usize) -> i64 {
        if self.listed.is_empty() { self.first + slot as i64 } else { self.listed[slot] }
    }

    /// One word of the slots that remained at the last look.
    #[inline]
    pub fn word(&self, at: usize, domains: &Domains) -> u64 {
        domains.get(self.present[at]) as u64
    }

    #[inline]
    pub fn remaining<'a>(&'a self, domains: &'a Domains) -> impl Iterator<Item = usize> + 'a {
        (0..self.word_count()).flat_map(|at| ones_in(at, self.word(at, domains)))
    }

    /// Brings one word up to date, and returns the slots that it lost.
    #[inline]
    pub fn refresh_word(&self, at: usize, domains: &mut Domains) -> u64 {
        let old = self.word(at, domains);
        let lost = if old == 0 {
            0
        } else if self.listed.is_empty() {
            old & !domains.window(self.view, self.value(at * 64))
        } else {
            let gone = ones_in(at, old).filter(|&slot| !domains.contains(self.view, self.listed[slot]));
            gone.fold(0, |lost, slot| lost | bit(slot))
        };
        if lost != 0 {
            domains.put(self.present[at], (old & !lost) as i64);
        }
        lost
    }

    /// Brings all words up to date and writes the lost slots to `lost`. Returns how many were lost and are left.
    #[inline]
    pub fn refresh(&self, lost: &mut [u64], domains: &mut Domains) -> (u32, u32) {
        let mut counts = (0, 0);
        for (at, lost) in lost[..self.word_count()].iter_mut().enumerate() {
            *lost = self.refresh_word(at, domains);
            counts = (counts.0 + lost.count_ones(), counts.1 + self.word(at, domains).count_ones());
        }
        counts
    }

    /// Drops a word whose values the view has lost. The next look does not report them.
    #[inline]
    pub fn forget_word(&self, at: usize, domains: &mut Domains) {
        domains.put(self.present[at], 0);
    }

    /// Removes the `slots` of one word from the view. The next look does not report them.
    #[inline]
    pub fn remove(&self, at: usize, slots: u64, tag: u32, domains: &mut Domains) -> Result<(), Conflict> {
        if slots == 0 {
            return Ok(());
        }
        domains.put(self.present[at], (self.word(at, domains) & !slots) as i64);
        domains.remove_all(self.view, ones_in(at, slots).map(|slot| self.value(slot)), tag)
    }
}
