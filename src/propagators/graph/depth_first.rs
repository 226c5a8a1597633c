//! A depth-first search over the edges that are not excluded.

use super::{Graph, NONE};
use crate::engine::Domains;

/// A node that the search came to.
#[derive(Clone, Copy)]
pub struct Visit {
    pub node: u32,
    /// The rank of the node that it came from, and the edge that it took. The root has neither.
    pub parent: u32,
    pub edge: u32,
}

pub struct DepthFirst {
    /// By node: its place among the visits, or `NONE`.
    pub ranks: Box<[u32]>,
    pub visits: Vec<Visit>,
    /// For each rank on the way down, how many of its links have been tried.
    stack: Vec<(u32, usize)>,
}

impl DepthFirst {
    pub fn new(graph: &Graph) -> Self {
        Self { ranks: vec![NONE; graph.nodes.len()].into(), visits: Vec::new(), stack: Vec::new() }
    }

    pub fn run(&mut self, graph: &Graph, root: u32, domains: &Domains) {
        self.ranks.fill(NONE);
        self.visits.clear();
        self.enter(Visit { node: root, parent: NONE, edge: NONE });
        while let Some((rank, tried)) = self.stack.last_mut() {
            let links = &graph.leaving.of(self.visits[*rank as usize].node)[*tried..];
            match links.iter().position(|link| self.ranks[link.node as usize] == NONE && !domains.is_false(link.lit)) {
                Some(at) => {
                    *tried += at + 1;
                    let visit = Visit { node: links[at].node, parent: *rank, edge: links[at].edge() };
                    self.enter(visit);
                }
                None => _ = self.stack.pop(),
            }
        }
    }

    #[inline]
    fn enter(&mut self, visit: Visit) {
        let rank = self.visits.len() as u32;
        self.ranks[visit.node as usize] = rank;
        self.visits.push(visit);
        self.stack.push((rank, 0));
    }

    /// The ranks from which an edge that is not excluded leads to a visit, each with that edge.
    #[inline]
    pub fn sources(&self, graph: &Graph, visit: Visit, domains: &Domains) -> impl Iterator<Item = (u32, u32)> {
        let links = graph.entering.of(visit.node).iter().filter(|link| !domains.is_false(link.lit));
        links.map(|link| (self.ranks[link.node as usize], link.edge())).filter(|&(rank, _)| rank != NONE)
    }
}
