//! Where one variable keeps its holes: its part of all bitsets, or its list of gaps.

use thin_vec::ThinVec;

#[derive(Clone, Copy)]
pub(in crate::engine) struct Gap {
    pub low: i64,
    pub high: i64,
    pub event: u32,
}

#[derive(Default)]
pub(in crate::engine) struct Holes {
    /// The value of the bitset's first bit.
    pub base: i64,
    pub first_word: u32,
    pub width: u32,
    pub gaps: ThinVec<Gap>,
}

impl Holes {
    /// A value's place among all variables' bits and removal events.
    #[inline]
    pub fn bit(&self, value: i64) -> usize {
        self.first_word as usize * 64 + (value - self.base) as usize
    }

    /// The place of the first gap that reaches `value`.
    pub fn gap_from(&self, value: i64) -> usize {
        self.gaps.partition_point(|gap| gap.high < value)
    }

    /// Bit `i` of the first `count` is clear if `first + i` lies in a gap.
    #[inline(never)]
    pub fn sparse_window(&self, first: i64, count: usize) -> u64 {
        let last = first + (count as i64 - 1);
        self.gaps[self.gap_from(first)..].iter().take_while(|gap| gap.low <= last).fold(!0, |present, gap| {
            present & !(!0u64 << (gap.low.max(first) - first) & !0u64 >> (63 - (gap.high.min(last) - first)))
        })
    }

    #[inline(never)]
    pub fn gap_at(&self, value: i64) -> Option<&Gap> {
        self.gaps.get(self.gap_from(value)).filter(|gap| gap.low <= value)
    }
}
