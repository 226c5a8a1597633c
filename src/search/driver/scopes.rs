//! Scopes: a strategy probes or assumes something, and the engine is as it was when the scope ends.

use std::ops::{Deref, DerefMut};
use std::sync::Arc;

use super::Search;
use crate::engine::{Atom, Cause, Domains, Failure, IntView, StableAtom};
use crate::relaxation::Use;
use crate::search::halt::Halt;

/// A search at a level of its own, where anything may be required. A conflict there is [`Halt::Exhausted`].
pub struct Assumed<'s, 'a> {
    search: &'s mut Search<'a>,
    level: usize,
}

/// The search at the root, while it probes.
pub struct Prober<'s, 'a>(&'s mut Search<'a>);

impl<'a> Search<'a> {
    /// Runs a task in a neighbourhood that it sets up itself. `None` if the neighbourhood was searched to its end.
    pub fn assume<T>(&mut self, task: impl FnOnce(&mut Assumed<'_, 'a>) -> Result<T, Halt>) -> Result<Option<T>, Halt> {
        let (level, scope) = (self.domains().level(), self.state.lowered.engine.open_scope());
        self.decide(Atom::TRUE);
        let outcome = task(&mut Assumed { search: self, level: level + 1 });
        self.state.backtrack(level);
        self.state.lowered.engine.close_scope(scope);
        if level == 0 {
            self.state.relaxation.leave_neighbourhood();
            self.state.clauses.recycle_if_due(&mut self.state.lowered.engine);
        }
        match outcome {
            Ok(value) => Ok(Some(value)),
            Err(Halt::Exhausted) => Ok(None),
            Err(Halt::Stopped) => Err(Halt::Stopped),
        }
    }

    /// At the root: runs a task that probes, and leaves the saved phases as they were.
    pub fn probing<T>(&mut self, task: impl FnOnce(&mut Prober<'_, 'a>) -> T) -> T {
        let phases = self.domains().last_values();
        let outcome = task(&mut Prober(self));
        self.state.lowered.engine.domains.restore_last_values(&phases);
        outcome
    }

    /// Runs a task in which the relaxation is used so.
    pub fn using<T>(&mut self, usage: Use, task: impl FnOnce(&mut Self) -> T) -> T {
        let usual = std::mem::replace(&mut self.state.relaxation.usage, usage);
        let outcome = task(self);
        self.state.relaxation.usage = usual;
        outcome
    }
}

impl Assumed<'_, '_> {
    pub fn require(&mut self, atom: Atom) -> Result<(), Halt> {
        debug_assert_eq!(self.domains().level(), self.level);
        Ok(self.state.lowered.engine.domains.set(atom, Cause::DECISION)?)
    }

    /// Requires `before + gap <= after`.
    pub fn require_precedence(&mut self, before: IntView, gap: i64, after: IntView) -> Result<(), Halt> {
        Ok(self.state.lowered.engine.assume_precedence(before, gap, after)?)
    }

    /// Propagates what is required so far, without the relaxation.
    pub fn settle(&mut self) -> Result<(), Halt> {
        Ok(self.state.lowered.engine.propagate()?)
    }

    /// Takes all that is required for granted, so that search can begin. What it learns is dropped with the scope.
    pub fn begin(&mut self, learns: bool) -> Result<(), Halt> {
        self.settle()?;
        self.state.lowered.engine.begin_assuming(learns);
        Ok(())
    }

    /// Goes back to the neighbourhood's own level.
    pub fn restart(&mut self) {
        self.search.state.backtrack(self.level);
    }

    /// After a restart: requires more, for the rest of the search.
    pub fn tighten(&mut self, atom: Atom) -> Result<(), Halt> {
        Ok(self.state.lowered.engine.set_fact(atom)?)
    }
}

impl Prober<'_, '_> {
    /// What an open atom implies, after `inspect` has seen the domains. `None` if it fails, and is now false.
    pub fn probe(&mut self, atom: Atom, inspect: impl FnOnce(&Domains)) -> Result<Option<Arc<[StableAtom]>>, Halt> {
        let implied = self.state.lowered.engine.probe(atom, inspect);
        self.learn_failed_literal(atom, implied)
    }

    /// The same, from the implication graph if the atom was probed before.
    pub fn implied_by(&mut self, atom: Atom) -> Result<Option<Arc<[StableAtom]>>, Halt> {
        let implied = self.state.lowered.engine.implied_by(atom);
        self.learn_failed_literal(atom, implied)
    }

    fn learn_failed_literal<T>(&mut self, atom: Atom, implied: Result<T, Failure>) -> Result<Option<T>, Halt> {
        match implied {
            Ok(implied) => Ok(Some(implied)),
            Err(Failure::Interrupted) => Err(Halt::Stopped),
            Err(Failure::Conflict) => self.add_facts([!atom]).and_then(|()| self.settle_at_root()).map(|()| None),
        }
    }
}

impl<'a> Deref for Assumed<'_, 'a> {
    type Target = Search<'a>;

    fn deref(&self) -> &Search<'a> {
        self.search
    }
}

impl DerefMut for Assumed<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.search
    }
}

impl<'a> Deref for Prober<'_, 'a> {
    type Target = Search<'a>;

    fn deref(&self) -> &Search<'a> {
        self.0
    }
}

impl DerefMut for Prober<'_, '_> {
    fn deref_mut(&mut self) -> &mut Self::Target {
        self.0
    }
}
