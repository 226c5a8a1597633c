//! Each nogood on its own, with two watches (Lecoutre, Sais, Tabary and Vidal, JSAT 2007).
//!
//! The nogoods of a sequence read their positives from one array, so memory stays linear in its length.

use super::sequence::Sequence;
use super::watches::Reported;
use super::{Step, Store, prune};
use crate::engine::{Conflict, Domains, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// Literals that cannot all be true: a range of the positives, and the refuted decision.
struct Nogood {
    start: u32,
    end: u32,
    /// Where the last search for a new watch ended (Gent, JAIR 2013).
    cursor: u32,
    refuted: Lit,
    watched: [Lit; 2],
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another literal of the nogood; while it is false the nogood need not be read.
    blocker: Lit,
    nogood: u32,
}

#[derive(Default)]
pub(super) struct Watched {
    positives: Vec<Lit>,
    nogoods: Vec<Nogood>,
    /// By literal: the nogoods to visit when it becomes true.
    watches: Vec<Vec<Watch>>,
    /// The nogoods before this one are watched.
    attached: usize,
    reported: Reported,
    prunings: u64,
}

impl Nogood {
    /// A literal that is not true and is not `other`. Later decisions are tried first: they hold less often.
    #[inline]
    fn replacement(&mut self, other: Lit, positives: &[Lit], domains: &Domains) -> Option<Lit> {
        let suits = |lit: &Lit| !domains.is_true(*lit) && *lit != other;
        if suits(&self.refuted) {
            return Some(self.refuted);
        }
        let (earlier, later) = positives[self.start as usize..self.end as usize].split_at(self.cursor as usize);
        let found = earlier.iter().rposition(suits).or_else(|| Some(earlier.len() + later.iter().rposition(suits)?))?;
        self.cursor = found as u32;
        Some(positives[self.start as usize + found])
    }
}

impl Watched {
    fn attach_new_nogoods(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.watches.resize_with(self.reported.subscribe(domains), Vec::new);
        for id in std::mem::replace(&mut self.attached, self.nogoods.len())..self.nogoods.len() {
            let (Nogood { start, end, watched: [first, second], .. }, nogood) = (&self.nogoods[id], id as u32);
            if start == end {
                prune(!*first, nogood, domains, &mut self.prunings)?;
            } else {
                self.watches[first.index()].push(Watch { blocker: *second, nogood });
                self.watches[second.index()].push(Watch { blocker: *first, nogood });
            }
        }
        Ok(())
    }

    /// Visits the nogoods that watch the literal with this index, which has become true.
    fn visit(&mut self, index: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let mut watches = std::mem::take(&mut self.watches[index]);
        let (mut read, mut kept, mut outcome) = (0, 0, Ok(()));
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            if domains.is_false(watch.blocker) {
                continue;
            }
            let nogood = &mut self.nogoods[watch.nogood as usize];
            let other = nogood.watched[usize::from(nogood.watched[0].index() == index)];
            watches[kept - 1].blocker = other;
            if domains.is_false(other) {
                continue;
            }
            if let Some(replacement) = nogood.replacement(other, &self.positives, domains) {
                nogood.watched = [other, replacement];
                kept -= 1;
                self.watches[replacement.index()].push(watches[kept]);
            } else {
                outcome = prune(!other, watch.nogood, domains, &mut self.prunings);
                if outcome.is_err() {
                    break;
                }
            }
        }
        watches.drain(kept..read);
        self.watches[index] = watches;
        outcome
    }
}

impl Propagator for Watched {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if self.attached < self.nogoods.len() {
            self.attach_new_nogoods(domains)?;
        }
        while let Some(tag) = domains.next_change() {
            if !self.watches[tag as usize].is_empty() {
                self.visit(tag as usize, domains)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Nogood { start, end, refuted, .. } = self.nogoods[pruning.tag as usize];
        let literals = self.positives[start as usize..end as usize].iter().copied().chain([refuted]);
        reason.extend(literals.filter(|&lit| then.is_true(lit)));
    }
}

impl Store for Watched {
    fn new(_: &mut Domains) -> Self {
        Self::default()
    }

    fn add(&mut self, sequence: &Sequence) {
        let start = self.positives.len() as u32;
        for &step in sequence.steps() {
            self.reported.add(step.decision());
            let Step::Negative(lit) = step else {
                self.positives.push(step.decision());
                continue;
            };
            let end = self.positives.len() as u32;
            let watched = [!lit, self.positives.last().copied().unwrap_or(Lit::TRUE)];
            self.nogoods.push(Nogood { start, end, cursor: end - start, refuted: !lit, watched });
        }
    }

    fn clear(&mut self) {
        (self.positives, self.nogoods, self.attached) = (Vec::new(), Vec::new(), 0);
        self.watches.fill(Vec::new());
    }

    fn prunings(&self) -> u64 {
        self.prunings
    }
}
