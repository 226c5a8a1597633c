//! Each nogood on its own, with two watches.
//!
//! The nogoods of a sequence read their positives from one array, so memory stays linear in its length.

use super::sequence::{Sequence, Step};
use super::store::{Decision, Decisions, Store};
use crate::engine::{Atom, Conflict, Domains, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// Decisions that cannot all be true: a range of the positives, and the refuted one.
#[derive(Clone, Copy)]
struct Nogood {
    start: u32,
    end: u32,
    /// Where the last search for a new watch ended.
    cursor: u32,
    refuted: Decision,
    watched: [Decision; 2],
}

#[derive(Clone, Copy)]
struct Watch {
    /// Another decision of the nogood; while it is false the nogood need not be read.
    blocker: Decision,
    nogood: u32,
}

#[derive(Default)]
pub(super) struct Watched {
    decisions: Decisions,
    positives: Vec<Decision>,
    nogoods: Vec<Nogood>,
    /// By decision: the nogoods to visit when it becomes true.
    watches: Vec<Vec<Watch>>,
    /// The nogoods before this one are watched.
    attached: usize,
}

impl Nogood {
    /// A decision that `suits`. Later ones are tried first: they hold less often.
    #[inline]
    fn replacement(&mut self, positives: &[Decision], suits: impl Fn(&Decision) -> bool) -> Option<Decision> {
        if suits(&self.refuted) {
            return Some(self.refuted);
        }
        let (earlier, later) = positives[self.start as usize..self.end as usize].split_at(self.cursor as usize);
        let found =
            earlier.iter().rposition(&suits).or_else(|| Some(earlier.len() + later.iter().rposition(&suits)?))?;
        self.cursor = found as u32;
        Some(positives[self.start as usize + found])
    }
}

impl Watched {
    fn atoms(&self, nogood: u32) -> impl Iterator<Item = Atom> {
        let Nogood { start, end, refuted, .. } = self.nogoods[nogood as usize];
        let parts = self.positives[start as usize..end as usize].iter().copied().chain([refuted]);
        parts.map(|part| self.decisions.atom(part))
    }

    fn attach_new_nogoods(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.watches.resize_with(self.decisions.count(), Vec::new);
        let fresh = std::mem::replace(&mut self.attached, self.nogoods.len())..self.nogoods.len();
        let mut watched = Vec::new();
        for id in fresh {
            let (Nogood { start, end, watched: [first, second], .. }, nogood) = (self.nogoods[id], id as u32);
            if start == end {
                self.decisions.refute(first, nogood, domains)?;
            } else {
                self.watch(first, Watch { blocker: second, nogood }, domains);
                self.watch(second, Watch { blocker: first, nogood }, domains);
                watched.extend([first, second]);
            }
        }
        // The engine does not report what the unit nogoods made true before it was watched.
        watched.retain(|&decision| domains.entails(self.decisions.atom(decision)));
        watched.into_iter().try_for_each(|decision| self.visit(decision, domains))
    }

    #[inline]
    fn watch(&mut self, decision: Decision, watch: Watch, domains: &mut Domains) {
        self.decisions.report(decision, domains);
        self.watches[decision as usize].push(watch);
    }

    /// Visits the nogoods that watch a decision that has become true.
    fn visit(&mut self, decision: Decision, domains: &mut Domains) -> Result<(), Conflict> {
        let mut watches = std::mem::take(&mut self.watches[decision as usize]);
        let (mut read, mut kept, mut outcome) = (0, 0, Ok(()));
        while let Some(&watch) = watches.get(read) {
            read += 1;
            watches[kept] = watch;
            kept += 1;
            if domains.entails(!self.decisions.atom(watch.blocker)) {
                continue;
            }
            let nogood = &mut self.nogoods[watch.nogood as usize];
            let other = nogood.watched[usize::from(nogood.watched[0] == decision)];
            watches[kept - 1].blocker = other;
            if domains.entails(!self.decisions.atom(other)) {
                continue;
            }
            let suits = |&candidate: &Decision| candidate != other && !domains.entails(self.decisions.atom(candidate));
            if let Some(replacement) = nogood.replacement(&self.positives, suits) {
                nogood.watched = [other, replacement];
                kept -= 1;
                self.watch(replacement, watches[kept], domains);
            } else {
                outcome = self.decisions.refute(other, watch.nogood, domains);
                if outcome.is_err() {
                    break;
                }
            }
        }
        watches.drain(kept..read);
        self.watches[decision as usize] = watches;
        outcome
    }
}

impl Propagator for Watched {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if self.attached < self.nogoods.len() {
            self.attach_new_nogoods(domains)?;
        }
        while let Some(decision) = domains.next_change() {
            if self.watches[decision as usize].is_empty() {
                self.decisions.mute(decision, domains);
            } else {
                self.visit(decision, domains)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        reason.extend(self.atoms(pruning.tag).filter(|&atom| then.entails(atom)));
    }

    fn nogoods_behind(&self, tag: u32) -> Vec<Vec<Atom>> {
        vec![self.atoms(tag).collect()]
    }
}

impl Store for Watched {
    fn new(_: &mut Domains) -> Self {
        Self::default()
    }

    fn add(&mut self, sequence: &Sequence) {
        let start = self.positives.len() as u32;
        for &step in sequence.steps() {
            let decision = self.decisions.number(step);
            if let Step::Positive(_) = step {
                self.positives.push(decision);
                continue;
            }
            let end = self.positives.len() as u32;
            let watched = [decision, self.positives.last().copied().unwrap_or(decision)];
            self.nogoods.push(Nogood { start, end, cursor: end - start, refuted: decision, watched });
        }
    }

    fn clear(&mut self) {
        (self.positives, self.nogoods, self.attached) = (Vec::new(), Vec::new(), 0);
        self.watches.fill(Vec::new());
    }

    fn decisions(&self) -> &Decisions {
        &self.decisions
    }
}
