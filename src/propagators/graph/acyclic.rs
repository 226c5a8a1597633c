//! The chosen edges of a directed graph have no cycle.

use super::{Adjacency, Graph, Marks};
use crate::engine::{Conflict, Domains, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions};

/// The nodes that chosen edges lead to from one node.
struct Flood {
    marks: Marks,
    nodes: Vec<u32>,
}

impl Flood {
    fn new(graph: &Graph) -> Self {
        Self { marks: Marks::new(graph.nodes.len()), nodes: Vec::new() }
    }

    fn run(&mut self, start: u32, adjacency: &Adjacency, domains: &Domains) {
        self.marks.clear();
        self.marks.insert(start);
        self.nodes.clear();
        self.nodes.push(start);
        let mut head = 0;
        while let Some(&node) = self.nodes.get(head) {
            head += 1;
            let chosen = adjacency.of(node).iter().filter(|link| domains.is_true(link.lit));
            self.nodes.extend(chosen.map(|link| link.node).filter(|&next| self.marks.insert(next)));
        }
    }
}

/// Excludes each edge that would close a cycle.
pub struct Acyclic {
    graph: Graph,
    descendants: Flood,
    ancestors: Flood,
}

impl Acyclic {
    pub fn new(graph: Graph) -> Self {
        Self { descendants: Flood::new(&graph), ancestors: Flood::new(&graph), graph }
    }

    fn exclude_closing(&mut self, chosen: u32, domains: &mut Domains) -> Result<(), Conflict> {
        let (graph, edge) = (&self.graph, self.graph.edges[chosen as usize]);
        self.descendants.run(edge.to, &graph.leaving, domains);
        if self.descendants.marks.contains(edge.from) {
            return domains.set_true(!edge.lit, chosen);
        }
        self.ancestors.run(edge.from, &graph.entering, domains);
        let (near, adjacency, far) = if self.descendants.nodes.len() < self.ancestors.nodes.len() {
            (&self.descendants, &graph.leaving, &self.ancestors)
        } else {
            (&self.ancestors, &graph.entering, &self.descendants)
        };
        let links = near.nodes.iter().flat_map(|&node| adjacency.of(node));
        links.filter(|link| far.marks.contains(link.node)).try_for_each(|link| domains.set_true(!link.lit, link.edge()))
    }
}

impl Propagator for Acyclic {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.graph.edges.iter().zip(0..).for_each(|(edge, tag)| on.tagged(tag).when_true(edge.lit));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(edge) = domains.next_change() {
            if domains.is_true(self.graph.edges[edge as usize].lit) {
                self.exclude_closing(edge, domains)?;
            }
        }
        Ok(Status::Active)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        self.graph.explain_cycle(pruning.tag, then, reason);
    }
}
