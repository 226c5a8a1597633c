//! A limit on the weight of a subgraph in which the root reaches every node.

use std::sync::Arc;

use super::ascent::Ascent;
use super::{Edge, Graph};
use crate::engine::{Conflict, Domains, IntView, Lit, Priority, Propagator, Reason, Status, Subscriptions, because};
use crate::propagators::throttle::Throttle;

/// `offset + Σ weight * edge + Σ weight * node <= limit`, by dual ascent and reduced costs. A node's weight goes on
/// each arc into it. It only strengthens that sum and `Reachable`.
pub struct WeightBound {
    graph: Arc<Graph>,
    weights: Box<[i64]>,
    /// By node. None is negative.
    node_weights: Box<[i64]>,
    offset: i64,
    limit: IntView,
    ascent: Ascent,
    excluded: Vec<Lit>,
    throttle: Throttle,
}

impl WeightBound {
    /// The magnitudes of the offset, and of all weights times the number of nodes, must not add up to more.
    pub const LARGEST: i128 = 1 << 60;

    pub fn new(graph: Arc<Graph>, weights: Vec<i64>, node_weights: Vec<i64>, offset: i64, limit: IntView) -> Self {
        let (ascent, excluded) = (Ascent::new(&graph), Vec::new());
        let (weights, node_weights) = (weights.into(), node_weights.into());
        Self { graph, weights, node_weights, offset, limit, ascent, excluded, throttle: Throttle::ADAPTIVE }
    }

    /// Chosen nodes and edges, and edges of negative weight, are paid for at once and then cost nothing.
    fn lower_bound(&mut self, root: u32, domains: &Domains) -> i64 {
        let chosen = self.graph.nodes.iter().zip(&self.node_weights).filter(|node| domains.is_true(*node.0));
        let mut paid = self.offset + chosen.map(|node| node.1).sum::<i64>();
        let toll = |node| if domains.is_true(self.graph.node(node)) { 0 } else { self.node_weights[node as usize] };
        let arcs = self.ascent.reduced.chunks_exact_mut(2);
        for ((edge, &weight), arcs) in self.graph.edges.iter().zip(&self.weights).zip(arcs) {
            let is_paid = if weight < 0 { !domains.is_false(edge.lit) } else { domains.is_true(edge.lit) };
            paid += if is_paid { weight } else { 0 };
            let own = if is_paid { 0 } else { weight.max(0) };
            arcs.copy_from_slice(&[own + toll(edge.to), own + toll(edge.from)]);
        }
        paid + self.ascent.run(&self.graph, root, domains)
    }

    /// The least of `measure(tail, reduced cost, head)` over the arcs of an edge.
    #[inline]
    fn least(&self, at: usize, measure: impl Fn(usize, i64, usize) -> i64) -> i64 {
        let Edge { from, to, .. } = self.graph.edges[at];
        let forward = measure(from as usize, self.ascent.reduced[2 * at], to as usize);
        if self.graph.is_directed {
            return forward;
        }
        forward.min(measure(to as usize, self.ascent.reduced[2 * at + 1], from as usize))
    }

    /// Explains the bound less `spare`. `shortcut` gives the most by which an excluded edge would lower it.
    fn explain_bound(
        &self,
        root: u32,
        mut spare: i64,
        shortcut: impl Fn(usize) -> i64,
        domains: &Domains,
        reason: &mut Reason,
    ) {
        let now = domains.now();
        let mut rely_on = |lit: Lit, worth: i64| {
            if worth > spare {
                reason.push(lit);
            } else if worth > 0 && !now.is_fact(lit.atom()) {
                spare -= worth;
            }
        };
        for (at, (edge, &weight)) in self.graph.edges.iter().zip(&self.weights).enumerate() {
            if domains.is_true(edge.lit) {
                rely_on(edge.lit, weight);
            } else if domains.is_false(edge.lit) {
                rely_on(!edge.lit, shortcut(at).max(0) - weight.min(0));
            }
        }
        for ((&node, &gain), &weight) in self.graph.nodes.iter().zip(&self.ascent.gains).zip(&self.node_weights) {
            rely_on(node, if domains.is_true(node) { gain + weight } else { 0 });
        }
        reason.push(self.graph.node(root));
    }

    fn raise_limit(&self, root: u32, bound: i64, domains: &mut Domains) -> Result<(), Conflict> {
        let needed = bound.min(domains.max(self.limit) + 1);
        let shortcut = |at| -self.least(at, |_, reduced, _| reduced);
        let spare = bound.saturating_sub(needed);
        domains.raise(
            self.limit,
            needed,
            because(|domains, why| self.explain_bound(root, spare, shortcut, domains, why)),
        )
    }

    /// Excludes each edge whose reduced cost, with that of the way to it, is more than the limit leaves.
    fn exclude_costly(&mut self, root: u32, bound: i64, domains: &mut Domains) -> Result<(), Conflict> {
        let gap = domains.max(self.limit).saturating_sub(bound);
        // An arc back to a node on the way would count that node's weight twice.
        let counts_twice = self.graph.is_directed && self.node_weights.iter().any(|&weight| weight > 0);
        if i128::from(gap) >= Self::LARGEST || counts_twice {
            return Ok(());
        }
        self.ascent.measure_from(&self.graph, root, gap + 1, domains);
        let distances = &self.ascent.distances;
        self.excluded.clear();
        for (at, edge) in self.graph.edges.iter().enumerate() {
            if domains.is_open(edge.lit) && self.least(at, |tail, reduced, _| distances[tail] + reduced) > gap {
                self.excluded.push(edge.lit);
            }
        }
        if self.excluded.is_empty() {
            return Ok(());
        }
        let shortcut =
            |at| -self.least(at, |tail, reduced, head| reduced.min(distances[tail] + reduced - distances[head]));
        let cause = domains.store(|domains, reason| {
            self.explain_bound(root, 0, shortcut, domains, reason);
            reason.push(self.limit.at_most(bound + gap));
        });
        self.excluded.iter().try_for_each(|&lit| domains.set_true(!lit, cause))
    }
}

impl Propagator for WeightBound {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.graph.edges.iter().for_each(|edge| on.fixed(edge.lit.view()));
        self.graph.nodes.iter().for_each(|&node| on.when_true(node));
        on.upper(self.limit);
    }

    fn priority(&self) -> Priority {
        Priority::Slowest
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let (mut found, outcome);
        found = None;
        (self.throttle, outcome) = self.throttle.run(domains, |domains| {
            let Some(root) = self.graph.root(&domains.now()) else { return Ok(()) };
            let bound = self.lower_bound(root, domains);
            if bound > domains.max(self.limit) {
                return self.raise_limit(root, bound, domains);
            }
            let events = domains.event_count();
            self.exclude_costly(root, bound, domains)?;
            found = (domains.event_count() == events).then_some((root, bound));
            Ok(())
        });
        outcome?;
        // A better bound alone does not count as a success: nearly every run has one.
        // After exclusions it waits for the next run, whose reason can rest on the domains as they then are.
        found.map_or(Ok(()), |(root, bound)| self.raise_limit(root, bound, domains))?;
        Ok(if found.is_some() { Status::Fixpoint } else { Status::Active })
    }
}
