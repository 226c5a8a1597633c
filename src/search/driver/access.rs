//! All that a strategy may do to the engine besides searching it.

use super::Search;
use crate::engine::log::Log;
use crate::engine::{Atom, Domains, IntView, Lit, SignedVar};
use crate::lower::{ObjectiveSum, objective_sum};
use crate::propagators::linear::{LongSum, Term};
use crate::relaxation::Lp;
use crate::search::branching::Graph;
use crate::search::halt::Halt;
use crate::search::state::State;

impl Search<'_> {
    /// The objective as a sum, if it is one.
    pub fn objective_sum(&self) -> Option<ObjectiveSum> {
        objective_sum(self.shared.model, &self.state.lowered)
    }

    pub fn constraint_graph(&mut self) -> &Graph {
        self.state.branching.graph(self.shared.model, &self.state.lowered)
    }

    /// Sets the saved phase: the value that decisions try first.
    pub fn set_phase(&mut self, view: IntView, value: i64) {
        self.state.lowered.engine.domains.set_last_value(view, value);
    }

    /// Gives up some of the warm start's hints, chiefly those that took part in conflicts.
    pub fn loosen_hints(&mut self) {
        let State { branching, lowered, .. } = &mut self.state;
        branching.hints.loosen(&mut lowered.engine.domains, &mut branching.random);
    }

    /// At the root: makes these atoms true, which a log's origin must imply. The caller propagates.
    pub fn add_facts(&mut self, atoms: impl IntoIterator<Item = Atom>) -> Result<(), Halt> {
        debug_assert_eq!(self.domains().level(), 0);
        let domains = &mut self.state.lowered.engine.domains;
        Ok(atoms.into_iter().try_for_each(|atom| domains.set(atom, domains.fact()))?)
    }

    /// At the root: a new variable between these bounds that is at least the sum of `terms`, which must not overflow.
    /// In a logged run they are those of the sum and more than one apart, and its definition becomes the log's origin.
    pub fn new_sum(&mut self, terms: &[SignedVar], min: i64, max: i64) -> IntView {
        let engine = &mut self.state.lowered.engine;
        let total = engine.domains.new_int(min, max);
        engine.log_definition(total.var, terms);
        let terms = terms.iter().copied().chain([-total.var]).map(|var| Term { weight: 1, var }).collect();
        let definition = LongSum::new(Lit::TRUE, terms, total.offset, &mut engine.domains);
        engine.post(definition);
        total
    }

    pub fn log(&mut self) -> Option<&mut Log> {
        self.state.lowered.engine.domains.log()
    }

    /// At the root: shortens learnt clauses for about this much work.
    pub fn vivify(&mut self, work: u64) -> Result<(), Halt> {
        Ok(self.state.lowered.engine.vivify(work)?)
    }

    /// At the root, after propagation: gives the clauses one literal of each class of equivalent ones.
    pub fn substitute_equivalent_literals(&mut self) -> Result<(), Halt> {
        self.state.lowered.engine.substitute_equivalent_literals()?;
        self.settle_at_root()
    }

    /// Linearises the model anew over the current domains. Under [`Search::assume`] that lasts to the scope's end.
    pub fn renew_relaxation(&mut self) {
        self.state.relaxation.renew(&self.shared.structure, &self.state.lowered);
    }

    /// Works on the linear programme, if there is one.
    pub fn with_lp<T>(&mut self, task: impl FnOnce(&mut Lp, &Domains) -> T) -> Option<T> {
        let State { relaxation, lowered, .. } = &mut self.state;
        relaxation.with_lp(|lp| task(lp, &lowered.engine.domains))
    }

    /// The decisions below the levels that are taken for granted, and the number of those levels.
    pub fn branch(&self) -> (&[Atom], usize) {
        let engine = &self.state.lowered.engine;
        (&engine.decisions()[engine.assumed_levels()..], engine.assumed_levels())
    }

    /// At the root, after propagation: says whether the next branches learn from their failures.
    pub fn set_learning(&mut self, learns: bool) {
        let State { lowered, clauses, .. } = &mut self.state;
        lowered.engine.set_explaining(learns);
        if learns {
            clauses.recycle_if_due(&mut lowered.engine);
        }
    }
}
