//! Compact-Table, explained by a cover of the dead rows.

use std::cell::RefCell;
use std::ops::Range;

use crate::engine::{
    Atom, Conflict, Domains, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::interned::Interned;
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

/// The rows that an explanation has still to account for.
#[derive(Default)]
struct Uncovered {
    words: Vec<u64>,
    /// The words that are not zero, and some that are.
    places: Vec<usize>,
    nonzero_count: usize,
}

impl Uncovered {
    fn reset(&mut self, live: &[u64], wanted: &[u64], span: Range<usize>) {
        self.words.resize(live.len(), 0);
        self.places.drain(..).for_each(|word| self.words[word] = 0);
        for word in span.filter(|&word| live[word] & wanted[word] != 0) {
            self.words[word] = live[word] & wanted[word];
            self.places.push(word);
        }
        self.nonzero_count = self.places.len();
    }

    /// Takes out the rows of `dead(word)`, which is zero outside `span`. Returns whether there were any.
    fn take(&mut self, span: Range<usize>, dead: impl Fn(usize) -> u64) -> bool {
        let mut taken = 0;
        let mut keeps = |word: usize| {
            let (old, dead) = (self.words[word], dead(word));
            taken |= old & dead;
            self.words[word] = old & !dead;
            self.nonzero_count -= usize::from(old != 0 && old & !dead == 0);
            old & !dead != 0
        };
        if span.len() < self.places.len() {
            span.for_each(|word| _ = keeps(word));
        } else {
            self.places.retain(|&word| keeps(word));
        }
        taken != 0
    }
}

/// A table of any arity, with its live rows as a reversible sparse bitset.
pub struct CompactTable {
    columns: Box<[Tracked]>,
    /// By column: the number of slots in the columns before it.
    firsts: Box<[usize]>,
    /// By slot of any column: the rows that have it.
    supports: Interned<u64>,
    /// By slot of any column: the words of its supports from the first that is not zero to the last.
    spans: Interned<Range<usize>>,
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
    cover: RefCell<(Uncovered, Vec<Loss>)>,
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
        let mut spans = vec![0..0; slots];
        for (at, row) in rows.iter().enumerate() {
            live[at / 64] |= bit(at);
            for ((column, first), &value) in columns.iter().zip(&firsts).zip(row) {
                let slot = first + column.slot(value);
                supports[slot * words + at / 64] |= bit(at);
                spans[slot] = if spans[slot].is_empty() { at / 64 } else { spans[slot].start }..at / 64 + 1;
            }
        }
        Self {
            firsts: firsts.into(),
            supports: supports.into(),
            spans: spans.into(),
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

    #[inline]
    fn span(&self, column: usize, slot: usize) -> Range<usize> {
        self.spans[self.firsts[column] + slot].clone()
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
            let (rows, span) = (self.rows_with(at, slot), self.span(at, slot));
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
                let (rows, residue) = (self.rows_with(at, slot), self.firsts[at] + slot);
                let is_live = |word: usize| rows[word] & domains.get(self.live[word]) as u64 != 0;
                if !is_live(self.residues[residue] as usize) {
                    let found = match self.span(at, slot) {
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

    /// Takes the rows that a loss kills out of `rows`. Returns whether there were any.
    fn kill(&self, loss: Loss, rows: &mut Uncovered) -> bool {
        let (column, slot) = (loss.column as usize, loss.slot as usize);
        let with = self.rows_with(column, slot);
        if loss.fixed {
            rows.take(0..with.len(), |word| !with[word])
        } else {
            rows.take(self.span(column, slot), |word| with[word])
        }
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
        let at = pruning.tag as usize;
        let (wanted, span) = match self.columns.get(at).map(|column| column.slot(pruning.removed(column.view))) {
            Some(slot) => (self.rows_with(at, slot), self.span(at, slot)),
            None => (&*self.live_at_root, 0..self.live.len()),
        };
        let reset = |rows: &mut Uncovered| rows.reset(&self.live_at_root, wanted, span.clone());
        reset(rows);
        picked.clear();
        for &loss in &self.losses {
            picked.extend(self.kill(loss, rows).then_some(loss));
            if rows.nonzero_count == 0 {
                break;
            }
        }
        reset(rows);
        reason.extend(picked.iter().rev().filter(|&&loss| self.kill(loss, rows)).map(|&loss| self.atom(loss)));
    }
}
