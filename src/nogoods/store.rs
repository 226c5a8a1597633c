//! What the three filters have in common.

use rustc_hash::FxHashMap;

use super::sequence::{Sequence, Step};
use crate::engine::{Atom, Conflict, Domains, Propagator};

/// One propagator for all sequences. It has no scope, so it adds to no variable's weight or degree.
pub(super) trait Store: Propagator {
    fn new(domains: &mut Domains) -> Self
    where
        Self: Sized;

    /// Takes effect in the next propagation, which must be at the root. Its time does not depend on earlier sequences.
    fn add(&mut self, sequence: &Sequence);

    fn clear(&mut self);

    fn decisions(&self) -> &Decisions;
}

/// A left branch, taken or refuted, by its number. That is also its tag among the store's changes.
pub(super) type Decision = u32;

/// The distinct decisions in a store. The engine reports each once, however many nogoods wait for it.
#[derive(Default)]
pub(super) struct Decisions {
    atoms: Vec<Atom>,
    numbers: FxHashMap<Atom, Decision>,
    is_reported: Vec<bool>,
    /// The atoms set and the failures found so far.
    pub prunings: u64,
}

impl Decisions {
    pub fn number(&mut self, step: Step) -> Decision {
        let atom = match step {
            Step::Positive(atom) => atom,
            Step::Negative(atom) => !atom,
        };
        *self.numbers.entry(atom).or_insert_with(|| {
            self.atoms.push(atom);
            self.is_reported.push(false);
            self.atoms.len() as Decision - 1
        })
    }

    pub fn count(&self) -> usize {
        self.atoms.len()
    }

    #[inline]
    pub fn atom(&self, decision: Decision) -> Atom {
        self.atoms[decision as usize]
    }

    #[inline]
    pub fn truth(&self, decision: Decision, domains: &Domains) -> Option<bool> {
        domains.truth_of(self.atom(decision))
    }

    /// Has the engine tell the running store when the decision becomes true.
    #[inline]
    pub fn report(&mut self, decision: Decision, domains: &mut Domains) {
        if !std::mem::replace(&mut self.is_reported[decision as usize], true) {
            domains.watch(self.atom(decision), decision);
        }
    }

    /// For a report that nothing waited for. Ending reports only then spares the engine most of the coming and going.
    pub fn mute(&mut self, decision: Decision, domains: &mut Domains) {
        if std::mem::take(&mut self.is_reported[decision as usize]) {
            domains.unwatch(self.atom(decision), decision);
        }
    }

    /// Makes the decision false, and counts that.
    #[inline]
    pub fn refute(&mut self, decision: Decision, tag: u32, domains: &mut Domains) -> Result<(), Conflict> {
        let truth = self.truth(decision, domains);
        self.prunings += u64::from(truth != Some(false));
        match truth {
            Some(false) => Ok(()),
            // Failing outright names no variable, so none gains weight.
            Some(true) => Err(domains.fail(tag)),
            None => domains.set(!self.atom(decision), tag),
        }
    }
}
