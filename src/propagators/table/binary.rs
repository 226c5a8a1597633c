//! Arc consistency over bitsets of supports.

use crate::engine::{Conflict, Domains, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions};
use crate::propagators::interned::Interned;
use crate::propagators::tracked::{Tracked, bit, ones, ones_in};

/// Added to a side in the tag of a bound that moved because the other side is fixed.
const BOUND: u32 = 2;

struct Side {
    column: Tracked,
    /// By slot: where its supports start.
    starts: Interned<u32>,
    /// The words of the other side's slots that are not zero, so memory follows the number of rows.
    supports: Interned<(usize, u64)>,
}

impl Side {
    fn new(column: Tracked, mut pairs: Vec<(usize, usize)>) -> Self {
        pairs.sort_unstable();
        let (mut starts, mut supports) = (Vec::new(), Vec::new());
        for word in pairs.chunk_by(|a, b| (a.0, a.1 / 64) == (b.0, b.1 / 64)) {
            starts.resize(word[0].0 + 1, supports.len() as u32);
            supports.push((word[0].1 / 64, word.iter().fold(0, |bits, pair| bits | bit(pair.1))));
        }
        starts.resize(column.slot_count() + 1, supports.len() as u32);
        Self { column, starts: starts.into(), supports: supports.into() }
    }

    #[inline]
    fn supports(&self, slot: usize) -> &[(usize, u64)] {
        &self.supports[self.starts[slot] as usize..self.starts[slot + 1] as usize]
    }

    /// Writes the union of the supports of `slots` to `union`.
    #[inline]
    fn gather(&self, slots: impl Iterator<Item = usize>, union: &mut [u64]) {
        union.fill(0);
        slots.for_each(|slot| self.supports(slot).iter().for_each(|&(at, bits)| union[at] |= bits));
    }
}

/// A table of two columns. It works from the lost values or from the remaining ones, whichever are fewer.
pub struct BinaryTable {
    sides: [Side; 2],
    /// By side.
    lost: [Box<[u64]>; 2],
    union: Box<[u64]>,
}

impl BinaryTable {
    pub fn new([x, y]: [Tracked; 2], rows: &[Vec<i64>]) -> Self {
        let pairs: Vec<_> = rows.iter().map(|row| (x.slot(row[0]), y.slot(row[1]))).collect();
        let flipped = pairs.iter().map(|&(a, b)| (b, a)).collect();
        let words: Box<[u64]> = vec![0; x.word_count().max(y.word_count())].into();
        Self { sides: [Side::new(x, pairs), Side::new(y, flipped)], lost: [words.clone(), words.clone()], union: words }
    }

    /// Removes the values of `side` that the other side's losses left without support.
    fn revise(&mut self, side: usize, (lost, left): (u32, u32), domains: &mut Domains) -> Result<(), Conflict> {
        let (this, other, tag) = (&self.sides[side], &self.sides[1 - side], side as u32);
        let (column, union) = (&this.column, &mut self.union[..this.column.word_count()]);
        if lost < left {
            other.gather(ones(&self.lost[1 - side]), union);
            for (at, &touched) in union.iter().enumerate() {
                let is_unsupported = |&slot: &usize| {
                    this.supports(slot).iter().all(|&(at, bits)| other.column.word(at, domains) & bits == 0)
                };
                let unsupported = ones_in(at, touched & column.word(at, domains)).filter(is_unsupported);
                column.remove(at, unsupported.fold(0, |bits, slot| bits | bit(slot)), tag, domains)?;
            }
            return Ok(());
        }
        other.gather(other.column.remaining(domains), union);
        // Two bounds can stand for thousands of removals.
        if union.len() > 1
            && (left == 1 || !domains.is_explaining())
            && let (Some(first), Some(top)) = (ones(union).next(), union.iter().rposition(|&word| word != 0))
        {
            domains.raise(column.view, column.value(first), BOUND + tag)?;
            domains.lower(column.view, column.value(top * 64 + union[top].ilog2() as usize), BOUND + tag)?;
            (0..first / 64).chain(top + 1..union.len()).for_each(|at| column.forget_word(at, domains));
        }
        (0..union.len()).try_for_each(|at| column.remove(at, column.word(at, domains) & !union[at], tag, domains))
    }
}

impl Propagator for BinaryTable {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.sides.iter().zip(0..).for_each(|(side, tag)| on.tagged(tag).domain(side.column.view));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let mut counts = [None; 2];
        while let Some(side) = domains.next_change().map(|tag| tag as usize) {
            counts[side].get_or_insert_with(|| self.sides[side].column.refresh(&mut self.lost[side], domains));
        }
        for (changed, counts) in counts.into_iter().enumerate() {
            if let Some(counts @ (1.., _)) = counts {
                self.revise(1 - changed, counts, domains)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let side = pruning.tag as usize % 2;
        let (this, other) = (&self.sides[side], &self.sides[1 - side].column);
        if pruning.tag >= BOUND {
            return reason.push(other.view.equals(then.min(other.view)));
        }
        let words = this.supports(this.column.slot(pruning.removed(this.column.view)));
        let supports = || words.iter().flat_map(|&(at, bits)| ones_in(at, bits));
        match then.value(other.view) {
            Some(value) if supports().nth(1).is_some() => reason.push(other.view.equals(value)),
            _ => reason.extend(supports().map(|slot| other.view.differs(other.value(slot)))),
        }
    }
}
