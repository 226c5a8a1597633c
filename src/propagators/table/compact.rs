//! Compact-Table (Demeulenaere and others, CP 2016), explained by a cover of the dead rows.

use std::cell::RefCell;

use crate::engine::{
    Atom, Conflict, Domains, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::tracked::{Tracked, bit, ones, ones_in};

/// The tag of a failure; any other is a column.
const NO_ROW: u32 = u32::MAX;

/// A change that killed rows: the column lost the slot, or was fixed to it.
#[derive(Clone, Copy)]
struct Loss {
    column: u32,
    slot: u32,
    fixed: bool,
}

/// A table of any arity, with its live rows as a reversible sparse bitset.
pub struct CompactTable {
    columns: Box<[Tracked]>,
    /// By column: the number of slots in the columns before it.
    firsts: Box<[usize]>,
    /// By slot of any column: the rows that have it.
    supports: Box<[u64]>,
    /// By slot of any column: the word in which a live row was last found.
    residues: Box<[u32]>,
    live: Box<[Trailed]>,
    live_at_root: Box<[u64]>,
    /// The first `nonzero_count` are the words of `live` that are not zero.
    nonzero: Box<[usize]>,
    nonzero_count: Trailed,
    /// What killed rows on this branch, in order.
    losses: Vec<Loss>,
    loss_count: Trailed,
    lost: Box<[u64]>,
    mask: Box<[u64]>,
    changed: Vec<usize>,
    is_changed: Box<[bool]>,
    /// For explanations: the rows still to account for, and the losses picked so far.
    cover: RefCell<(Vec<u64>, Vec<Loss>)>,
}

impl CompactTable {
    pub fn new(columns: Vec<Tracked>, rows: &[Vec<i64>], domains: &mut Domains) -> Self {
        let words = rows.len().div_ceil(64);
        let mut slots = 0;
        let mut firsts = Vec::new();
        for column in &columns {
            firsts.push(slots);
            slots += column.slot_count();
        }
        let (mut supports, mut live) = (vec![0; slots * words], vec![0u64; words]);
        for (at, row) in rows.iter().enumerate() {
            live[at / 64] |= bit(at);
            for ((column, first), &value) in columns.iter().zip(&firsts).zip(row) {
                supports[(first + column.slot(value)) * words + at / 64] |= bit(at);
            }
        }
        Self {
            firsts: firsts.into(),
            supports: supports.into(),
            residues: vec![0; slots].into(),
            live: live.iter().map(|&word| domains.new_trailed(word as i64)).collect(),
            live_at_root: live.into(),
            nonzero: (0..words).collect(),
            nonzero_count: domains.new_trailed(words as i64),
            losses: Vec::new(),
            loss_count: domains.new_trailed(0),
            lost: vec![0; columns.iter().map(Tracked::word_count).max().unwrap_or(0)].into(),
            mask: vec![0; words].into(),
            changed: Vec::new(),
            is_changed: vec![false; columns.len()].into(),
            cover: RefCell::default(),
            columns: columns.into(),
        }
    }

    #[inline]
    fn rows_with(&self, column: usize, slot: usize) -> &[u64] {
        &self.supports[(self.firsts[column] + slot) * self.live.len()..][..self.live.len()]
    }

    /// Drops the rows that a column no longer allows. Returns whether there were any.
    fn update(&mut self, at: usize, domains: &mut Domains) -> bool {
        let column = &self.columns[at];
        let (lost_count, left_count) = column.refresh(&mut self.lost, domains);
        if lost_count == 0 {
            return false;
        }
        let lost = &self.lost[..column.word_count()];
        // Reasons may be turned on further down this branch.
        let loss = |slot: usize, fixed| Loss { column: at as u32, slot: slot as u32, fixed };
        if left_count == 1 && lost_count > 1 {
            self.losses.extend(column.remaining(domains).map(|slot| loss(slot, true)));
        } else if domains.level() > 0 {
            self.losses.extend(ones(lost).map(|slot| loss(slot, false)));
        }
        let mut count = domains.get(self.nonzero_count) as usize;
        let (nonzero, mut mask) = (&self.nonzero[..count], std::mem::take(&mut self.mask));
        mask[..count].fill(0);
        let add = |slot: usize| {
            let rows = self.rows_with(at, slot);
            mask.iter_mut().zip(nonzero).for_each(|(mask, &word)| *mask |= rows[word]);
        };
        let flip = if lost_count < left_count { !0 } else { 0 };
        if flip == 0 {
            column.remaining(domains).for_each(add)
        } else {
            ones(lost).for_each(add)
        }
        let mut shrunk = false;
        for place in (0..count).rev() {
            let cell = self.live[self.nonzero[place]];
            let kept = domains.get(cell) & (mask[place] ^ flip) as i64;
            shrunk |= kept != domains.get(cell);
            domains.put(cell, kept);
            if kept == 0 {
                count -= 1;
                self.nonzero.swap(place, count);
            }
        }
        self.mask = mask;
        domains.put(self.nonzero_count, count as i64);
        shrunk
    }

    fn filter(&mut self, at: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let (column, nonzero) = (&self.columns[at], &self.nonzero[..domains.get(self.nonzero_count) as usize]);
        for word in 0..column.word_count() {
            let mut unsupported = 0;
            for slot in ones_in(word, column.word(word, domains)) {
                let (rows, residue) = (self.rows_with(at, slot), self.firsts[at] + slot);
                let is_live = |word: usize| rows[word] & domains.get(self.live[word]) as u64 != 0;
                if !is_live(self.residues[residue] as usize) {
                    match nonzero.iter().find(|&&word| is_live(word)) {
                        Some(&word) => self.residues[residue] = word as u32,
                        None => unsupported |= bit(slot),
                    }
                }
            }
            column.remove(word, unsupported, at as u32, domains)?;
        }
        Ok(())
    }

    /// Takes the rows that a loss kills out of `rows`. Returns whether there were any, and whether any are left.
    fn kill(&self, loss: Loss, rows: &mut [u64]) -> (bool, bool) {
        let (flip, mut killed, mut left) = (if loss.fixed { !0 } else { 0 }, 0, 0);
        for (rows, with) in rows.iter_mut().zip(self.rows_with(loss.column as usize, loss.slot as usize)) {
            killed |= *rows & (with ^ flip);
            *rows &= !(with ^ flip);
            left |= *rows;
        }
        (killed != 0, left != 0)
    }

    fn atom(&self, loss: Loss) -> Atom {
        let column = &self.columns[loss.column as usize];
        let taken = column.view.equals(column.value(loss.slot as usize));
        if loss.fixed { taken } else { !taken }
    }
}

impl Propagator for CompactTable {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.columns.iter().zip(0..).for_each(|(column, tag)| on.tagged(tag).domain(column.view));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(column) = domains.next_change().map(|tag| tag as usize) {
            if !std::mem::replace(&mut self.is_changed[column], true) {
                self.changed.push(column);
            }
        }
        self.losses.truncate(domains.get(self.loss_count) as usize);
        let (mut killers, mut last_killer) = (0, 0);
        while let Some(column) = self.changed.pop() {
            self.is_changed[column] = false;
            if self.update(column, domains) {
                (killers, last_killer) = (killers + 1, column);
            }
        }
        domains.put(self.loss_count, self.losses.len() as i64);
        if killers == 0 {
            return Ok(Status::Fixpoint);
        } else if domains.get(self.nonzero_count) == 0 {
            return Err(domains.fail(NO_ROW));
        } else if domains.level() == 0 {
            self.live_at_root.iter_mut().zip(&self.live).for_each(|(word, &cell)| *word = domains.get(cell) as u64);
        }
        for column in 0..self.columns.len() {
            if (killers > 1 || column != last_killer) && !domains.is_fixed(self.columns[column].view) {
                self.filter(column, domains)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    /// Picks the earliest losses that kill the rows, then drops those that later picks make needless.
    fn explain(&self, pruning: Pruning, _: &Past, reason: &mut Reason) {
        let (rows, picked) = &mut *self.cover.borrow_mut();
        let reset = |rows: &mut Vec<u64>| {
            rows.clear();
            rows.extend_from_slice(&self.live_at_root);
            if let Some(column) = self.columns.get(pruning.tag as usize) {
                let with = self.rows_with(pruning.tag as usize, column.slot(pruning.removed(column.view)));
                rows.iter_mut().zip(with).for_each(|(rows, with)| *rows &= with);
            }
        };
        reset(rows);
        picked.clear();
        for &loss in &self.losses {
            let (killed, left) = self.kill(loss, rows);
            picked.extend(killed.then_some(loss));
            if !left {
                break;
            }
        }
        reset(rows);
        reason.extend(picked.iter().rev().filter(|&&loss| self.kill(loss, rows).0).map(|&loss| self.atom(loss)));
    }
}
