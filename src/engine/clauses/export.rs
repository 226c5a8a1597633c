//! What an engine has learnt, for other engines and for checkpoints.

use super::PERMANENT;
use crate::engine::analysis::cause::Source;
use crate::engine::{Engine, Lit};

impl Engine {
    /// The learnt clauses that may be dropped, each with its glue, the most active first.
    pub fn learnt_clauses(&self) -> impl Iterator<Item = (&[Lit], u32)> {
        let clauses = &self.clauses;
        let movable = clauses.all_from(clauses.movable_from.unwrap_or(usize::MAX));
        let mut learnt: Vec<u32> = movable.filter(|&clause| clauses.glue(clause) != PERMANENT).collect();
        learnt.sort_by(|&a, &b| clauses.activity(b).total_cmp(&clauses.activity(a)));
        learnt.into_iter().map(|clause| (clauses.literals(clause), clauses.glue(clause)))
    }

    /// The learnt clauses that imply something on the current branch, each with its glue.
    pub fn learnt_reasons(&self) -> impl Iterator<Item = (&[Lit], u32)> {
        let implied = self.domains.trail.iter().filter(|event| event.cause.source() == Source::Clause);
        let reasons = implied.map(|event| (self.clauses.literals(event.cause.tag), self.clauses.glue(event.cause.tag)));
        reasons.filter(|&(_, glue)| glue != PERMANENT)
    }
}
