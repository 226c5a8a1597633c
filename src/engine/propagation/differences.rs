//! Difference constraints `enabler -> x + gap <= y`, propagated as one graph.
//!
//! Bounds flow along edges in Bellman-Ford order. A bound that comes back to where it started proves
//! a positive cycle, whatever the domains' width.

use crate::engine::analysis::cause::Source;
use crate::engine::domain::listeners::{Edge, EdgeId};
use crate::engine::domain::{Truth, flag};
use crate::engine::{Atom, Cause, Conflict, Domains, Lit, Past, Reason, SignedVar};

impl Domains {
    /// Adds `enabler -> before + gap <= after` over two different variables, neither a Boolean.
    pub(in crate::engine) fn add_difference(
        &mut self,
        enabler: Lit,
        before: SignedVar,
        gap: i64,
        after: SignedVar,
    ) -> Result<(), Conflict> {
        for (source, target) in [(before, after), (-after, -before)] {
            let edges = &mut self.listeners_with(source, flag::EDGES).edges;
            let id = EdgeId { source, place: edges.len() as u32 };
            edges.push(Edge { gap, target, enabler });
            self.log().into_iter().for_each(|log| log.name_edge(id));
            // Events of the source may be waiting.
            self.last_edge_event = self.last_integer_event;
            if self.is_open(enabler) {
                self.listeners_with(enabler.var(), flag::ENABLES_EDGES).enabled_edges.push(id);
            }
        }
        for source in [before, -after] {
            let edges = &self.listeners[source.index()].edges;
            let place = edges.len() - 1;
            self.relax(EdgeId { source, place: place as u32 }, edges[place], self.var_min(source), u32::MAX)?;
        }
        Ok(())
    }

    #[inline]
    pub(in crate::engine) fn edge(&self, cause: Cause) -> Edge {
        self.listeners[cause.subject()].edges[cause.tag as usize]
    }

    #[inline]
    pub(in crate::engine) fn edges_from(&self, source: SignedVar) -> &[Edge] {
        self.listeners.get(source.index()).map_or(&[], |listeners| &listeners.edges)
    }

    /// Passes the lower bound of `source` on. Events from `round` on belong to the current propagation.
    #[inline]
    pub(in crate::engine) fn relax_edges_from(&mut self, source: SignedVar, round: u32) -> Result<(), Conflict> {
        let min = self.var_min(source);
        let mut place = 0;
        loop {
            let active = |edge: &Edge| {
                let side = match self.truth[edge.enabler.index()] {
                    Truth::False => return false,
                    Truth::True => self.var_min(edge.target),
                    Truth::Unknown => self.var_max(edge.target),
                };
                min.saturating_add(edge.gap) > side
            };
            let edges = self.edges_from(source);
            let Some(skipped) = edges[place..].iter().position(active) else { return Ok(()) };
            place += skipped;
            self.relax(EdgeId { source, place: place as u32 }, edges[place], min, round)?;
            place += 1;
        }
    }

    pub(in crate::engine) fn relax_enabled_edges(&mut self, enabler: Lit, round: u32) -> Result<(), Conflict> {
        for at in 0..self.listeners[enabler.index()].enabled_edges.len() {
            let id = self.listeners[enabler.index()].enabled_edges[at];
            let edge = self.listeners[id.source.index()].edges[id.place as usize];
            self.relax(id, edge, self.var_min(id.source), round)?;
        }
        Ok(())
    }

    #[inline]
    fn relax(&mut self, id: EdgeId, edge: Edge, source_min: i64, round: u32) -> Result<(), Conflict> {
        let bound = source_min.saturating_add(edge.gap);
        if self.is_true(edge.enabler) && bound > self.var_min(edge.target) {
            if self.sides[edge.target.index()].event >= round
                && self.closes_cycle(id.source, edge)
                && let Some(cause) = self.cause_of_cycle(id, edge)
            {
                return Err(self.refuse(Atom::FALSE, cause));
            }
            return self.raise_var(edge.target, bound, Cause::new(Source::Edge, id.source.0, id.place));
        } else if self.is_open(edge.enabler) && bound > self.var_max(edge.target) {
            self.imply(!edge.enabler, Cause::new(Source::BrokenEdge, id.source.0, id.place));
        }
        Ok(())
    }

    /// The edges that carried the bound of `var` here after event `since`, last first.
    fn path_to(&self, var: SignedVar, since: u32) -> impl Iterator<Item = (EdgeId, Edge)> + '_ {
        let (mut var, mut before) = (var, u32::MAX);
        std::iter::from_fn(move || {
            let event = self.sides[var.index()].event;
            let cause = self.trail[event as usize].cause;
            if event <= since || event >= before || cause.source() != Source::Edge {
                return None;
            }
            let edge = self.edge(cause);
            (var, before) = (cause.edge_source(), event);
            Some((EdgeId { source: var, place: cause.tag }, edge))
        })
    }

    fn closes_cycle(&self, source: SignedVar, closing: Edge) -> bool {
        let mut length = i128::from(closing.gap);
        self.path_to(source, self.sides[closing.target.index()].event).any(|(id, edge)| {
            length += i128::from(edge.gap);
            id.source == closing.target && length > 0
        })
    }

    /// None in a logged run that cannot add the edges up. The bounds must then go round until they fail.
    #[cold]
    fn cause_of_cycle(&mut self, id: EdgeId, closing: Edge) -> Option<Cause> {
        let since = self.sides[closing.target.index()].event;
        let explain = |domains: &Self, reason: &mut Reason| {
            reason.push(closing.enabler);
            reason.extend(domains.path_to(id.source, since).map(|(_, edge)| edge.enabler));
        };
        if !self.is_logged() {
            return Some(self.store(explain));
        }
        let cycle = Vec::from_iter(self.path_to(id.source, since).map(|(id, _)| id).chain([id]));
        let origin = self.log()?.add_up(&cycle)?;
        Some(self.store_from(origin, explain))
    }
}

impl Past<'_> {
    /// Why the edge of `cause` made its target at least `bound`.
    #[inline]
    pub(in crate::engine) fn explain_edge(&self, cause: Cause, bound: i64) -> (Lit, Atom) {
        let edge = self.domains.edge(cause);
        (edge.enabler, Atom::at_least(cause.edge_source(), bound.saturating_sub(edge.gap)))
    }

    /// Why the edge of `cause` could not hold.
    #[inline]
    pub(in crate::engine) fn explain_broken_edge(&self, cause: Cause) -> [Atom; 2] {
        let edge = self.domains.edge(cause);
        let source = cause.edge_source();
        // Both ends share the slack: a bound left exact lets the search advance by one unit a conflict.
        let least = self.max(edge.target.view()).saturating_sub(edge.gap).saturating_add(1);
        let min = least.midpoint(self.min(source.view()));
        [Atom::at_least(source, min), !Atom::at_least(edge.target, min.saturating_add(edge.gap))]
    }
}
