//! Searching below levels that are taken for granted, as in a neighbourhood.
//!
//! Clauses learnt there leave out what those levels hold, so they are short, and they are dropped afterwards.

use super::{Cause, Conflict, Engine, IntView, Lit, SignedVar};

#[derive(Default)]
pub(super) struct Assumed {
    /// The number of levels that are taken for granted.
    pub levels: usize,
    /// The sources of the edges to remove, in order.
    edge_sources: Vec<SignedVar>,
}

/// What [`Engine::close_scope`] goes back to. A scope within another must learn nothing.
#[must_use]
pub struct Scope {
    level: usize,
    assumed_levels: usize,
    first_clause: usize,
    edges: usize,
    is_explaining: bool,
}

impl Engine {
    /// Comes before the levels that are to be taken for granted, which need no reasons.
    pub fn open_scope(&mut self) -> Scope {
        Scope {
            level: self.domains.level(),
            assumed_levels: self.assumed.levels,
            first_clause: self.clauses.arena.len(),
            edges: self.assumed.edge_sources.len(),
            is_explaining: std::mem::replace(&mut self.domains.explaining, self.domains.log.is_some()),
        }
    }

    /// Takes the current levels for granted until the scope closes. Clauses must not be reduced meanwhile.
    pub fn begin_assuming(&mut self, explaining: bool) {
        self.assumed.levels = self.domains.level();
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

    /// Requires `before + gap <= after` until the scope closes, from a level that will be taken for granted.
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

    /// Forgets what was assumed since the scope opened, and what followed from it.
    pub fn close_scope(&mut self, scope: Scope) {
        self.backtrack(scope.level);
        for source in self.assumed.edge_sources.drain(scope.edges..) {
            self.domains.listeners[source.index()].edges.pop();
        }
        if self.clauses.arena.len() > scope.first_clause {
            self.clauses.drop_from(scope.first_clause);
        }
        (self.assumed.levels, self.domains.explaining) = (scope.assumed_levels, scope.is_explaining);
        self.clauses.inlines_binaries = !self.is_assuming();
    }
}
