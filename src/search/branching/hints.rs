//! The values of `warm_start`, which are decided first until there is a solution.

use fastrand::Rng;
use rustc_hash::FxHashSet;

use crate::engine::{Atom, Domains, Engine, IntView, Trailed};

pub struct Hints {
    values: Vec<(IntView, i64)>,
    /// The hints before this place are followed or out of reach.
    first: Trailed,
    /// The variables in the conflicts since the last loosening.
    blamed: FxHashSet<usize>,
}

impl Hints {
    pub fn new(values: Vec<(IntView, i64)>, domains: &mut Domains) -> Self {
        Self { values, first: domains.new_trailed(0), blamed: FxHashSet::default() }
    }

    pub fn is_empty(&self) -> bool {
        self.values.is_empty()
    }

    pub fn follow(&self, domains: &mut Domains) -> Option<Atom> {
        let is_open = |domains: &Domains, (view, value)| !domains.is_fixed(view) && domains.contains(view, value);
        domains.advance(self.first, &self.values, is_open).map(|(view, value)| view.equals(value))
    }

    /// After a clause was learnt.
    pub fn blame(&mut self, engine: &Engine) {
        self.blamed.extend(engine.involved().iter().map(|premise| engine.domains.owner(premise.atom.var).variable()));
    }

    /// At the root: gives up some hints, mostly those that were in the way. They stay the values to try first.
    pub fn loosen(&mut self, domains: &mut Domains, random: &mut Rng) {
        self.values.retain(|&(view, value)| {
            let is_blamed = self.blamed.contains(&domains.owner(view.var).variable());
            let stays = random.f64()
                >= if is_blamed { domains.parameters().blamed_hint_loss } else { domains.parameters().other_hint_loss };
            if !stays && domains.contains(view, value) {
                domains.set_last_value(view, value);
            }
            stays
        });
        self.blamed.clear();
        domains.put(self.first, 0);
    }
}
