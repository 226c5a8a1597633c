//! Searching below levels that are taken for granted, as in a neighbourhood.
//!
//! Clauses learnt there leave out what those levels hold, so they are short, and they are dropped afterwards.

use super::{Cause, Conflict, Engine, IntView, Lit, SignedVar};

#[derive(Default)]
pub(super) struct Assumed {
    /// The number of levels that are taken for granted.
    pub levels: usize,
    /// Where the clauses that depend on them begin.
    first_clause: usize,
    /// The sources of the edges to remove, in order.
    edge_sources: Vec<SignedVar>,
}

impl Engine {
    /// Takes the current levels for granted until [`Engine::end_assuming`]. Clauses must not be reduced meanwhile.
    pub fn begin_assuming(&mut self, explaining: bool) {
        self.assumed.levels = self.domains.level();
        self.assumed.first_clause = self.clauses.arena.len();
        self.clauses.inlines_binaries = false;
        self.domains.explaining = explaining;
    }

    /// The number of levels that are taken for granted.
    pub fn assumed_levels(&self) -> usize {
        self.assumed.levels
    }

    pub fn is_assuming(&self) -> bool {
        self.assumed.levels > 0
    }

    /// Requires `before + gap <= after` until [`Engine::end_assuming`], from a level that will be taken for granted.
    pub fn assume_precedence(&mut self, before: IntView, gap: i64, after: IntView) -> Result<(), Conflict> {
        let domains = &mut self.domains;
        let has_edges = |view: IntView| !domains.is_boolean(view.var) && !domains.is_fixed(view);
        let shift = before.offset.checked_sub(after.offset).and_then(|shift| shift.checked_add(gap));
        if let Some(gap) =
            shift.filter(|_| has_edges(before) && has_edges(after) && before.var.variable() != after.var.variable())
        {
            self.assumed.edge_sources.extend([before.var, -after.var]);
            return domains.add_difference(Lit::TRUE, before.var, gap, after.var);
        }
        domains.raise(after, domains.min(before).saturating_add(gap), Cause::DECISION)?;
        domains.lower(before, domains.max(after).saturating_sub(gap), Cause::DECISION)
    }

    /// Goes back to the root and forgets what was assumed and what followed from it.
    pub fn end_assuming(&mut self) {
        self.backtrack(0);
        for source in self.assumed.edge_sources.drain(..) {
            self.domains.listeners[source.index()].edges.pop();
        }
        if std::mem::take(&mut self.assumed.levels) > 0 {
            self.clauses.drop_from(self.assumed.first_clause);
            self.clauses.inlines_binaries = true;
        }
    }
}
