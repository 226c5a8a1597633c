//! The solutions of a satisfaction problem under assumptions.

use super::{Session, Verdict};
use crate::engine::{Atom, Lit};
use crate::search::Listener;

impl Session<'_> {
    /// Reports one solution, or several if the options say so. Returns a core if no further one exists.
    pub(super) fn list(&mut self, assumptions: &[Atom], listener: &mut Listener) -> Option<Vec<Atom>> {
        if !self.options.all_solutions && self.options.solution_limit.is_none() {
            match self.attempt(assumptions, u64::MAX) {
                Verdict::Core(core) => return Some(core),
                Verdict::Solution(solution) => _ = listener(solution, &|| self.statistics()),
                Verdict::Undecided | Verdict::Stopped => {}
            }
            return None;
        }
        // The clauses that forbid the listed solutions hold only while this is assumed.
        let is_listing = self.state.as_mut()?.lowered.engine.domains.new_bool();
        let assumptions = [assumptions, &[is_listing.atom()]].concat();
        let end = loop {
            match self.attempt(&assumptions, u64::MAX) {
                Verdict::Core(core) => break Some(core),
                Verdict::Undecided | Verdict::Stopped => break None,
                Verdict::Solution(solution) => {
                    if listener(solution, &|| self.statistics()).is_break() || self.state.is_none() {
                        break None;
                    }
                }
            }
            let outputs = self.state().lowered.outputs.iter();
            self.require_any(!is_listing, outputs.map(|&view| view.differs(self.value(view))).collect());
        };
        self.require_any(!is_listing, Vec::new());
        end
    }

    fn require_any(&mut self, first: Lit, others: Vec<Atom>) {
        let Some(engine) = self.state.as_mut().map(|state| &mut state.lowered.engine) else { return };
        let mut clause = vec![first];
        for atom in others {
            clause.push(engine.domains.truth_of(atom).map_or_else(|| engine.domains.literal(atom), Lit::constant));
        }
        self.is_refuted |= engine.add_clause(clause).is_err();
    }
}
