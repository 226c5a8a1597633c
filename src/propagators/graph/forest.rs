//! The chosen edges of an undirected graph have no cycle.

use std::sync::Arc;

use super::Graph;
use crate::engine::{Conflict, Domains, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed};

#[derive(Clone, Copy)]
struct Member {
    /// The node that names the tree.
    tree: Trailed,
    /// The next node in a ring of the tree's nodes.
    next: Trailed,
    /// The number of nodes in the tree that this node names.
    size: Trailed,
}

/// Excludes the edges within a tree. Only the smaller of two trees is walked when they join.
pub struct Forest {
    graph: Arc<Graph>,
    members: Box<[Member]>,
    /// By edge: 1 once it has joined two trees.
    joined: Box<[Trailed]>,
    smaller: Vec<u32>,
}

impl Forest {
    pub fn new(graph: Arc<Graph>, domains: &mut Domains) -> Self {
        let member = |node| {
            let [tree, next, size] = [node, node, 1].map(|value| domains.new_trailed(value));
            Member { tree, next, size }
        };
        let members = (0..graph.nodes.len() as i64).map(member).collect();
        let joined = graph.edges.iter().map(|_| domains.new_trailed(0)).collect();
        Self { graph, members, joined, smaller: Vec::new() }
    }

    fn tree_of(&self, node: u32, domains: &Domains) -> u32 {
        domains.get(self.members[node as usize].tree) as u32
    }

    fn join(&mut self, edge: u32, domains: &mut Domains) -> Result<(), Conflict> {
        let ends = self.graph.edges[edge as usize];
        let mut trees = [ends.from, ends.to].map(|node| self.tree_of(node, domains));
        debug_assert_ne!(trees[0], trees[1], "edges within a tree are excluded");
        trees.sort_by_key(|&tree| domains.get(self.members[tree as usize].size));
        let [small, large] = trees;
        let next = |&node: &u32| Some(domains.get(self.members[node as usize].next) as u32).filter(|&at| at != small);
        self.smaller.clear();
        self.smaller.extend(std::iter::successors(Some(small), next));
        for link in self.smaller.iter().flat_map(|&node| self.graph.leaving.of(node)) {
            if link.edge() != edge && self.tree_of(link.node, domains) == large {
                domains.set_true(!link.lit, link.edge())?;
            }
        }
        self.smaller.iter().for_each(|&node| domains.put(self.members[node as usize].tree, large.into()));
        let [small, large] = trees.map(|tree| self.members[tree as usize]);
        let [after_small, after_large] = [small.next, large.next].map(|cell| domains.get(cell));
        domains.put(small.next, after_large);
        domains.put(large.next, after_small);
        domains.put(large.size, domains.get(small.size) + domains.get(large.size));
        domains.put(self.joined[edge as usize], 1);
        Ok(())
    }
}

impl Propagator for Forest {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.graph.edges.iter().zip(0..).for_each(|(edge, tag)| on.tagged(tag).when_true(edge.lit));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(edge) = domains.next_change() {
            if domains.is_true(self.graph.edges[edge as usize].lit) && domains.get(self.joined[edge as usize]) == 0 {
                self.join(edge, domains)?;
            }
        }
        Ok(Status::Active)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        self.graph.explain_cycle(pruning.tag, then, reason);
    }
}
