//! The cost of the chosen path, by shortest paths.

use std::cell::RefCell;

use crate::engine::{
    Conflict, Domains, IntView, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions,
};
use crate::propagators::interned::Interned;

/// The tag of the total's bound; any other is an edge.
const TOTAL: u32 = u32::MAX;
/// The distance where there is no path. Sums saturate at it.
const FAR: i64 = i64::MAX;

#[derive(Clone, Copy, PartialEq, Eq, Hash)]
pub struct PricedEdge {
    pub layer: u32,
    pub from: u32,
    pub to: u32,
    pub cost: i64,
    pub taken: Lit,
}

/// `total` is at least the cost of the taken edges, which others make a path. No path's cost is beyond `±2^61`.
pub struct CheapestPath {
    /// Layer by layer.
    edges: Interned<PricedEdge>,
    total: IntView,
    /// By node: the distance from the root, and to the terminal.
    distances: RefCell<[Box<[i64]>; 2]>,
}

fn extend(distance: i64, cost: i64) -> i64 {
    if distance == FAR || cost == FAR { FAR } else { distance + cost }
}

impl CheapestPath {
    pub fn new(edges: Vec<PricedEdge>, node_count: usize, total: IntView) -> Self {
        Self {
            edges: edges.into(),
            total,
            distances: RefCell::new([vec![0; node_count].into(), vec![0; node_count].into()]),
        }
    }

    /// Fills `ahead` over the edges that are `open`, and resets `behind`.
    fn measure(&self, [behind, ahead]: &mut [Box<[i64]>; 2], open: impl Fn(usize, &PricedEdge) -> bool) {
        behind.fill(FAR);
        ahead.fill(FAR);
        (behind[0], ahead[behind.len() - 1]) = (0, 0);
        for (_, edge) in self.edges.iter().enumerate().rev().filter(|&(at, edge)| open(at, edge)) {
            ahead[edge.from as usize] = ahead[edge.from as usize].min(extend(ahead[edge.to as usize], edge.cost));
        }
    }
}

impl Propagator for CheapestPath {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.edges.iter().for_each(|edge| on.when_true(!edge.taken));
        on.upper(self.total);
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let distances = &mut *self.distances.borrow_mut();
        self.measure(distances, |_, edge| !domains.is_false(edge.taken));
        let [behind, ahead] = distances;
        domains.raise(self.total, ahead[0], TOTAL)?;
        let limit = domains.max(self.total);
        for (edge, tag) in self.edges.iter().zip(0u32..) {
            if !domains.is_false(edge.taken) {
                let arrival = extend(behind[edge.from as usize], edge.cost);
                if extend(arrival, ahead[edge.to as usize]) > limit {
                    domains.set_true(!edge.taken, tag)?;
                } else {
                    behind[edge.to as usize] = behind[edge.to as usize].min(arrival);
                }
            }
        }
        Ok(Status::Active)
    }

    /// Walks from the root, and blames a lost edge only where it would open a path that is too cheap.
    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let pruned = self.edges.get(pruning.tag as usize);
        let needed = if pruned.is_some() { then.max(self.total) + 1 } else { pruning.lower_bound(self.total) };
        let is_pruned = |at: usize| at == pruning.tag as usize;
        let is_rival = |at: usize, edge: &PricedEdge| !is_pruned(at) && pruned.is_some_and(|p| p.layer == edge.layer);
        let distances = &mut *self.distances.borrow_mut();
        self.measure(distances, |at, edge| !is_rival(at, edge) && !then.is_false(edge.taken));
        let [behind, ahead] = distances;
        for (_, edge) in self.edges.iter().enumerate().filter(|&(at, edge)| !is_rival(at, edge)) {
            let arrival = extend(behind[edge.from as usize], edge.cost);
            if extend(arrival, ahead[edge.to as usize]) < needed {
                reason.push(!edge.taken);
            } else {
                behind[edge.to as usize] = behind[edge.to as usize].min(arrival);
            }
        }
        let cheapest = behind[behind.len() - 1];
        if pruned.is_some() && cheapest != FAR {
            reason.push(self.total.at_most(cheapest - 1));
        }
    }
}
