//! The rows of a compact table: as a bitset for each slot, and as lists of slots.

use std::ops::Range;

use crate::propagators::interned::Interned;
use crate::propagators::tracked::{Tracked, bit};

/// The slots of all columns are numbered in one sequence.
pub struct Rows {
    pub words: usize,
    /// By column: the number of its first slot.
    firsts: Box<[usize]>,
    /// By number: the rows that have the slot.
    supports: Interned<u64>,
    /// By number: the words of its supports from the first that is not zero to the last.
    spans: Interned<Range<usize>>,
    /// Row by row: the numbers of its slots.
    cells: Interned<u32>,
}

impl Rows {
    pub fn new(columns: &[Tracked], rows: &[Vec<i64>]) -> Self {
        let (words, mut slots, mut firsts) = (rows.len().div_ceil(64), 0, Vec::new());
        for column in columns {
            firsts.push(slots);
            slots += column.slot_count();
        }
        let (mut supports, mut spans, mut cells) = (vec![0; slots * words], vec![0..0; slots], Vec::new());
        for (at, row) in rows.iter().enumerate() {
            for ((column, first), &value) in columns.iter().zip(&firsts).zip(row) {
                let slot = first + column.slot(value);
                supports[slot * words + at / 64] |= bit(at);
                spans[slot] = if spans[slot].is_empty() { at / 64 } else { spans[slot].start }..at / 64 + 1;
                cells.push(slot as u32);
            }
        }
        Self { words, firsts: firsts.into(), supports: supports.into(), spans: spans.into(), cells: cells.into() }
    }

    pub fn arity(&self) -> usize {
        self.firsts.len()
    }

    pub fn slot_count(&self) -> usize {
        self.spans.len()
    }

    #[inline]
    pub fn number(&self, column: usize, slot: usize) -> usize {
        self.firsts[column] + slot
    }

    #[inline]
    pub fn with(&self, column: usize, slot: usize) -> &[u64] {
        &self.supports[self.number(column, slot) * self.words..][..self.words]
    }

    #[inline]
    pub fn span(&self, column: usize, slot: usize) -> Range<usize> {
        self.spans[self.number(column, slot)].clone()
    }

    #[inline]
    pub fn cells(&self, row: usize) -> &[u32] {
        &self.cells[row * self.arity()..][..self.arity()]
    }
}
