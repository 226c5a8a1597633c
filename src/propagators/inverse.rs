//! Two permutations, each the inverse of the other.

use super::tracked::{Tracked, ones_in};
use crate::engine::{Conflict, Domains, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// `f[i] = j <-> g[j] = i`, over places that count from zero. Each lost value is mirrored once.
pub struct Inverse {
    /// `f`, then `g`.
    columns: Box<[Tracked]>,
    length: usize,
}

/// A tag is twice a column's number, plus this if that column was fixed, and not if it lost a value.
const FIXED: u32 = 1;

impl Inverse {
    /// Both sides have the same length and only values that are places in the other.
    pub fn new(f: &[IntView], g: &[IntView], domains: &mut Domains) -> Self {
        let places: Vec<i64> = (0..f.len() as i64).collect();
        Self { columns: f.iter().chain(g).map(|&view| Tracked::new(view, &places, domains)).collect(), length: f.len() }
    }

    /// A column's place on its own side, and the number of the first column of the other side.
    fn locate(&self, column: usize) -> (i64, usize) {
        if column < self.length { (column as i64, self.length) } else { ((column - self.length) as i64, 0) }
    }
}

impl Propagator for Inverse {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.columns.iter().zip(0..).for_each(|(column, tag)| on.tagged(tag).domain(column.view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(changed) = domains.next_change() {
            let (column, (place, others)) = (&self.columns[changed as usize], self.locate(changed as usize));
            if let Some(value) = domains.value(column.view) {
                domains.assign(self.columns[others + value as usize].view, place, 2 * changed + FIXED)?;
            }
            for at in 0..column.word_count() {
                for other in ones_in(at, column.refresh_word(at, domains)).map(|value| others + value) {
                    domains.remove(self.columns[other].view, place, 2 * other as u32)?;
                }
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let column = pruning.tag as usize / 2;
        let (view, (place, others)) = (self.columns[column].view, self.locate(column));
        reason.push(match pruning.tag & FIXED {
            FIXED => view.equals(then.min(view)),
            _ => self.columns[others + pruning.removed(view) as usize].view.differs(place),
        });
    }
}

/// `from[i] = j -> to[j] = i`. One each way stands in for [`Inverse`].
pub struct InverseValues {
    pub from: Vec<IntView>,
    pub to: Vec<IntView>,
}

impl Propagator for InverseValues {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.from.iter().zip(0..).for_each(|(&view, tag)| on.tagged(tag).fixed(view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(place) = domains.next_change() {
            if let Some(value) = domains.value(self.from[place as usize]) {
                domains.assign(self.to[value as usize], place.into(), place)?;
            }
        }
        Ok(Status::Active)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let view = self.from[pruning.tag as usize];
        reason.push(view.equals(then.min(view)));
    }
}
