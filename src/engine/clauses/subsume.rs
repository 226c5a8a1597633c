//! Eager subsumption of recent clauses. Conflicts in a row often learn one clause with tighter bounds each time.

use super::RETIRED;
use crate::engine::{Engine, Lit, Relation};

/// How many of the latest clauses are looked at.
const RECENT: usize = 8;
const UNSAID: i64 = i64::MIN;

impl Engine {
    /// After a backjump, and just before the clause is added. `said` is budget, by signed variable.
    pub(in crate::engine) fn subsume_recent(&mut self, clause: &[Lit], said: &mut Vec<i64>) {
        if self.is_assuming() {
            return;
        }
        said.resize(self.domains.sides.len(), UNSAID);
        clause.iter().map(|&lit| self.as_bound(lit)).for_each(|(var, bound)| said[var] = bound);
        for at in 0..self.clauses.recent.len() {
            let old = self.clauses.recent[at];
            let literals = self.clauses.literals(old);
            let may_be_reason = self.domains.is_true(literals[0]);
            if literals.len() < clause.len() || may_be_reason || self.clauses.glue(old) == RETIRED {
                continue;
            }
            // A learnt clause has one bound on each side of a variable, so no literal accounts for two of these.
            let mut others = literals.iter().map(|&lit| self.as_bound(lit)).filter(|&(var, bound)| said[var] < bound);
            let is_subsumed = others.nth(literals.len() - clause.len()).is_none();
            self.work += literals.len() as u64 / 2;
            if is_subsumed {
                self.clauses.withdraw(old);
            }
        }
        clause.iter().for_each(|&lit| said[self.as_bound(lit).0] = UNSAID);
        if clause.len() > 2 {
            let next = self.clauses.arena.len() as u32;
            self.clauses.recent.truncate(RECENT - 1);
            self.clauses.recent.push_front(next);
        }
    }

    /// The signed variable that a literal bounds from below, which may be its own, and the bound.
    #[inline]
    fn as_bound(&self, lit: Lit) -> (usize, i64) {
        let atom = Some(self.domains.atom_of(lit)).filter(|atom| atom.relation == Relation::AtLeast);
        atom.map_or((lit.index(), 0), |atom| (atom.var.index(), atom.value))
    }
}
