//! A tree-size estimate: how much of one search tree is closed, kept across the runs that search it.
//!
//! The root weighs one, and a decision splits a node's weight as it splits the variable's values (after the weighted
//! backtrack estimator). A branch counts as closed once propagation rules it out, whichever loop proved that.

use super::rate::Rate;
use crate::engine::{Atom, Domains, Relation, StableAtom};

/// The rate of closing is taken over this share of the tree's work so far.
const MEMORY: f64 = 0.5;
/// An end is in sight if it is no further than this many times all work so far.
const SIGHT: f64 = 8.0;

/// A left branch, and the weight of its right sibling.
#[derive(Clone, Copy)]
struct Fork {
    atom: StableAtom,
    right: f64,
}

/// The weights of the right siblings, of the tip, and of what is closed add up to one.
pub struct TreeSize {
    /// The last branch. It outlasts a backtrack, until the search comes down again.
    forks: Vec<Fork>,
    tip: f64,
    /// Since the last call of [`TreeSize::note_work`].
    newly_closed: f64,
    rate: Rate,
}

impl Default for TreeSize {
    fn default() -> Self {
        Self { forks: Vec::new(), tip: 1.0, newly_closed: 0.0, rate: Rate::new(MEMORY) }
    }
}

impl TreeSize {
    /// The decision that the last branch took from this node, if it is still open.
    #[inline]
    pub fn lead(&mut self, domains: &Domains) -> Option<Atom> {
        let level = domains.level();
        while let Some(&Fork { atom, right }) = self.forks.get(level) {
            match domains.truth_of(atom.get()) {
                None => return Some(atom.get()),
                Some(true) => {
                    let held = self.forks[level..].iter().take_while(|fork| domains.entails(fork.atom.get())).count();
                    self.newly_closed += self.forks.drain(level..level + held).map(|fork| fork.right).sum::<f64>();
                }
                Some(false) => {
                    self.newly_closed += self.tip + self.forks.drain(level..).skip(1).map(|f| f.right).sum::<f64>();
                    self.tip = right;
                }
            }
        }
        None
    }

    /// Before the decision is taken.
    #[inline]
    pub fn note_decision(&mut self, atom: Atom, domains: &Domains) {
        let atom = domains.stable(atom);
        if self.lead(domains) != Some(atom.get()) {
            let kept = domains.level().min(self.forks.len());
            let node = self.tip + self.forks.drain(kept..).map(|fork| fork.right).sum::<f64>();
            self.tip = node * share(atom.get(), domains);
            self.forks.push(Fork { atom, right: node - self.tip });
        }
    }

    /// After a run that took this much work. Returns the part of the tree that it closed.
    pub fn note_work(&mut self, work: u64) -> f64 {
        let closed = std::mem::take(&mut self.newly_closed);
        self.rate.note(closed, work);
        closed
    }

    /// The part of the tree that is left.
    pub fn open(&self) -> f64 {
        self.tip + self.forks.iter().map(|fork| fork.right).sum::<f64>()
    }

    /// The work that the rest of the tree takes at the recent rate.
    pub fn work_left(&self) -> f64 {
        self.rate.work_for(self.open())
    }

    /// One if the end is in sight for a solve that has done this much work, and falling to zero as it recedes.
    /// It falls slowly, since trees tend to end sooner than their first branches suggest.
    pub fn nearness(&self, work: u64) -> f64 {
        (SIGHT * work as f64 / self.work_left()).powf(0.75).min(1.0)
    }
}

/// The part of its variable's values that the atom keeps.
fn share(atom: Atom, domains: &Domains) -> f64 {
    let view = atom.var.view();
    let size = domains.size(view) as f64;
    match atom.relation {
        // A cube's decision may hold already, with a value that the domain never had.
        _ if domains.entails(atom) => 1.0,
        Relation::Equals => 1.0 / size,
        Relation::Differs => 1.0 - 1.0 / size,
        Relation::AtLeast if atom.value >= domains.max(view) => 1.0 / size,
        Relation::AtLeast => domains.count_within(view, atom.value, domains.max(view)) as f64 / size,
    }
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::engine::{Cause, Engine};

    #[test]
    fn a_decision_that_holds_already_keeps_all_values() {
        let mut engine = Engine::with_parameters(Default::default());
        let (view, domains) = (engine.domains.new_int(5, 9), &mut engine.domains);
        assert!(domains.remove(view, 7, Cause::FACT).is_ok());
        assert_eq!([0, 6].map(|value| share(view.at_least(value), domains)), [1.0, 0.75]);
    }
}
