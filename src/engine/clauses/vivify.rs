//! Vivification: shortening learnt clauses by propagating their negation.

use super::PERMANENT;
use crate::engine::{Atom, Engine, Failure, Lit};

impl Engine {
    /// At the root after propagation: tries the good clauses that were not tried yet, latest first, for about this much work.
    pub fn vivify(&mut self, work: u64) -> Result<(), Failure> {
        let Some(start) = self.clauses.movable_from else { return Ok(()) };
        let deadline = self.work() + work;
        let clauses = &self.clauses;
        let is_promising = |&clause: &u32| {
            (PERMANENT + 1..=self.domains.parameters.most_vivified_glue).contains(&clauses.glue(clause))
                && clauses.literals(clause).len() <= self.domains.parameters.longest_vivified
                && !clauses.was_vivified(clause)
        };
        let mut candidates: Vec<u32> = clauses.all_from(start).filter(is_promising).collect();
        candidates.sort_by(|&a, &b| clauses.activity(a).total_cmp(&clauses.activity(b)));
        self.set_explaining(true);
        let phases = self.domains.last_values();
        while self.work() < deadline
            && let Some(clause) = candidates.pop()
        {
            self.clauses.mark_vivified(clause);
            let literals = self.clauses.literals(clause).to_vec();
            if literals.iter().any(|&lit| self.domains.is_true(lit)) {
                continue;
            }
            let needed = self.refuting_part(&literals);
            self.backtrack(0);
            if let Some(needed) = needed?.filter(|needed| needed.len() < literals.len()) {
                let mut shorter: Vec<Lit> = needed.iter().map(|&atom| self.domains.recyclable_literal(!atom)).collect();
                let (glue, end) = (self.clauses.glue(clause).min(shorter.len() as u32), self.clauses.arena.len());
                self.add_root_clause(&mut shorter, glue.max(1), self.clauses.activity(clause))?;
                if self.clauses.arena.len() > end {
                    self.clauses.mark_vivified(end as u32);
                }
                self.clauses.retire(clause);
                self.propagate()?;
            }
        }
        self.domains.restore_last_values(&phases);
        Ok(())
    }

    /// Falsifies the literals in turn, and returns some of their negations that cannot all hold.
    fn refuting_part(&mut self, literals: &[Lit]) -> Result<Option<Vec<Atom>>, Failure> {
        for &lit in literals {
            if self.domains.is_true(lit) {
                return Ok(Some([self.decisions_behind(lit.atom()), vec![self.domains.atom_of(!lit)]].concat()));
            } else if self.domains.is_open(lit) {
                self.decide((!lit).atom());
                match self.propagate() {
                    Err(Failure::Conflict) => return Ok(Some(self.decisions_behind_conflict())),
                    outcome => outcome?,
                }
            }
        }
        Ok(None)
    }
}
