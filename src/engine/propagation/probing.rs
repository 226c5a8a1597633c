//! Probing: what one atom implies at the root. All who probe share one implication graph.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::{Atom, Domains, Engine, Failure, StableAtom};

/// The graph takes no more arcs than this.
const MOST_ARCS: usize = 500_000;

/// By probed atom: the bounds and the literals that followed. They stay implied, since the root only gets tighter.
#[derive(Default)]
pub struct ImplicationGraph {
    implied: FxHashMap<StableAtom, Arc<[StableAtom]>>,
    arcs: usize,
}

impl ImplicationGraph {
    fn record(&mut self, atom: StableAtom, implied: &Arc<[StableAtom]>) {
        if self.arcs + implied.len() < MOST_ARCS {
            self.arcs += 1 + implied.len();
            self.arcs -= self.implied.insert(atom, Arc::clone(implied)).map_or(0, |older| 1 + older.len());
        }
    }
}

impl Engine {
    /// At the root: propagates an open atom, shows the domains to `inspect`, and returns what the atom implies.
    /// A conflict means that the atom is false, which the caller makes a fact.
    pub fn probe(&mut self, atom: Atom, inspect: impl FnOnce(&Domains)) -> Result<Arc<[StableAtom]>, Failure> {
        debug_assert_eq!(self.domains.level(), 0);
        let scope = self.open_scope();
        self.decide(atom);
        let implied = self.propagate().map(|()| consequences(&self.domains));
        if let Ok(implied) = &implied {
            self.work += 4 * implied.len() as u64;
            inspect(&self.domains);
        }
        if implied == Err(Failure::Conflict) {
            self.log_conflict();
        }
        self.close_scope(scope);
        implied.inspect(|implied| self.implication_graph.record(self.domains.stable(atom), implied))
    }

    /// What an earlier probe of the atom implied, or else a new one.
    pub fn implied_by(&mut self, atom: Atom) -> Result<Arc<[StableAtom]>, Failure> {
        match self.implication_graph.implied.get(&self.domains.stable(atom)) {
            Some(implied) => Ok(Arc::clone(implied)),
            None => self.probe(atom, |_| {}),
        }
    }
}

fn consequences(domains: &Domains) -> Arc<[StableAtom]> {
    // Linked literals have no events of their own.
    let mut raised =
        Vec::from_iter(domains.true_literals().iter().map(|lit| lit.var()).chain(domains.changed_since(0)));
    raised.sort_unstable();
    raised.dedup();
    raised.into_iter().map(|var| domains.stable(Atom::at_least(var, domains.var_min(var)))).collect()
}
