//! Compact-Table, explained by a cover of the dead rows.

use std::cell::RefCell;

use super::cover::{Cover, Loss};
use super::rows::Rows;
use crate::engine::{
    Atom, Conflict, Domains, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::tracked::{Tracked, bit, ones, ones_in};

/// The tag of a failure; any other is a column.
const NO_ROW: u32 = u32::MAX;

/// A table of any arity, with its live rows as a reversible sparse bitset.
pub struct CompactTable {
    columns: Box<[Tracked]>,
    rows: Rows,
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
    cover: RefCell<Cover>,
}

impl CompactTable {
    pub fn new(columns: Vec<Tracked>, rows: &[Vec<i64>], domains: &mut Domains) -> Self {
        let (words, mut live) = (rows.len().div_ceil(64), vec![0u64; rows.len().div_ceil(64)]);
        (0..rows.len()).for_each(|at| live[at / 64] |= bit(at));
        let rows = Rows::new(&columns, rows);
        Self {
            residues: vec![0; rows.slot_count()].into(),
            rows,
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
        nonzero.iter().for_each(|&word| mask[word] = 0);
        let add = |slot: usize| {
            let (rows, span) = (self.rows.with(at, slot), self.rows.span(at, slot));
            if span.len() <= 2 * nonzero.len() {
                mask[span.clone()].iter_mut().zip(&rows[span]).for_each(|(mask, rows)| *mask |= rows);
            } else {
                nonzero.iter().for_each(|&word| mask[word] |= rows[word]);
            }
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
            let kept = domains.get(cell) & (mask[self.nonzero[place]] ^ flip) as i64;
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
                let (rows, residue) = (self.rows.with(at, slot), self.rows.number(at, slot));
                let is_live = |word: usize| rows[word] & domains.get(self.live[word]) as u64 != 0;
                if !is_live(self.residues[residue] as usize) {
                    let found = match self.rows.span(at, slot) {
                        mut span if span.len() <= nonzero.len() => span.find(|&word| is_live(word)),
                        _ => nonzero.iter().copied().find(|&word| is_live(word)),
                    };
                    match found {
                        Some(word) => self.residues[residue] = word as u32,
                        None => unsupported |= bit(slot),
                    }
                }
            }
            column.remove(word, unsupported, at as u32, domains)?;
        }
        Ok(())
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

    fn explain(&self, pruning: Pruning, _: &Past, reason: &mut Reason) {
        let at = pruning.tag as usize;
        let (wanted, span) = match self.columns.get(at).map(|column| column.slot(pruning.removed(column.view))) {
            Some(slot) => (self.rows.with(at, slot), self.rows.span(at, slot)),
            None => (&*self.live_at_root, 0..self.live.len()),
        };
        let dead = span.map(|word| (word, self.live_at_root[word] & wanted[word])).filter(|word| word.1 != 0);
        let cover = &mut *self.cover.borrow_mut();
        reason.extend(cover.of(dead, &self.losses, &self.rows).iter().map(|&loss| self.atom(loss)));
    }
}
