//! Subgraphs of a fixed graph, with a literal for each node and each edge.
//!
//! The propagators count on clauses by which an edge implies its two nodes. None of them recurses.

mod acyclic;
mod ascent;
mod cut;
mod depth_first;
mod dominators;
mod forest;
mod reachable;
mod weight;

pub use acyclic::Acyclic;
pub use forest::Forest;
pub use reachable::Reachable;
pub use weight::WeightBound;

use crate::engine::{Lit, Past, Reason};

/// No node, rank or edge.
const NONE: u32 = u32::MAX;

/// An edge between two different nodes.
#[derive(Clone, Copy, Debug)]
pub struct Edge {
    pub from: u32,
    pub to: u32,
    pub lit: Lit,
}

impl Edge {
    pub fn reversed(self) -> Self {
        Self { from: self.to, to: self.from, ..self }
    }
}

/// An arc as one of its ends sees it.
#[derive(Clone, Copy)]
struct Link {
    /// The other end.
    node: u32,
    /// Twice the edge's number, plus one if the arc runs against an undirected edge.
    arc: u32,
    lit: Lit,
}

impl Link {
    fn edge(self) -> u32 {
        self.arc / 2
    }
}

/// The links of each node.
struct Adjacency {
    starts: Box<[u32]>,
    links: Box<[Link]>,
}

impl Adjacency {
    fn new(node_count: usize, links: impl Iterator<Item = (u32, Link)>) -> Self {
        let mut links: Vec<_> = links.collect();
        links.sort_by_key(|&(owner, _)| owner);
        let start = |node| links.partition_point(|&(owner, _)| (owner as usize) < node) as u32;
        Self { starts: (0..=node_count).map(start).collect(), links: links.iter().map(|&(_, link)| link).collect() }
    }

    #[inline]
    fn of(&self, node: u32) -> &[Link] {
        &self.links[self.starts[node as usize] as usize..self.starts[node as usize + 1] as usize]
    }
}

pub struct Graph {
    nodes: Box<[Lit]>,
    edges: Box<[Edge]>,
    is_directed: bool,
    leaving: Adjacency,
    entering: Adjacency,
}

impl Graph {
    pub fn undirected(nodes: &[Lit], edges: &[Edge]) -> Self {
        Self::new(nodes, edges, false)
    }

    /// Where reachability matters, the last node is the root, and must be true.
    pub fn directed(nodes: &[Lit], edges: &[Edge]) -> Self {
        Self::new(nodes, edges, true)
    }

    fn new(nodes: &[Lit], edges: &[Edge], is_directed: bool) -> Self {
        let both_ways = edges.iter().flat_map(|&edge| [edge, edge.reversed()]).zip(0..);
        let arcs = both_ways.filter(|(edge, arc)| edge.lit != Lit::FALSE && (!is_directed || arc % 2 == 0));
        let link = |edge: Edge, arc| (edge.from, Link { node: edge.to, arc, lit: edge.lit });
        Self {
            nodes: nodes.into(),
            edges: edges.into(),
            is_directed,
            leaving: Adjacency::new(nodes.len(), arcs.clone().map(|(edge, arc)| link(edge, arc))),
            entering: Adjacency::new(nodes.len(), arcs.map(|(edge, arc)| link(edge.reversed(), arc))),
        }
    }

    pub fn edge_count(&self) -> usize {
        self.edges.len()
    }

    #[inline]
    fn node(&self, node: u32) -> Lit {
        self.nodes[node as usize]
    }

    /// Of these nodes, the one that has been chosen for longest. It weighs least in a learnt clause.
    fn oldest(&self, nodes: impl Iterator<Item = u32>, then: &Past) -> Option<u32> {
        nodes.filter(|&node| then.is_true(self.node(node))).min_by_key(|&node| then.time_of(self.node(node)))
    }

    /// The root, or in an undirected graph any chosen node.
    fn root(&self, now: &Past) -> Option<u32> {
        let count = self.nodes.len() as u32;
        if self.is_directed { Some(count - 1) } else { self.oldest(0..count, now) }
    }

    /// Adds the fewest chosen edges with which `closing` would make a cycle.
    fn explain_cycle(&self, closing: u32, then: &Past, reason: &mut Reason) {
        let Edge { from: goal, to: start, .. } = self.edges[closing as usize];
        let mut came_from = rustc_hash::FxHashMap::from_iter([(start, (NONE, Lit::TRUE))]);
        let (mut queue, mut head) = (vec![start], 0);
        while !came_from.contains_key(&goal) {
            let node = queue[head];
            head += 1;
            for link in self.leaving.of(node).iter().filter(|link| link.edge() != closing && then.is_true(link.lit)) {
                came_from.entry(link.node).or_insert_with(|| {
                    queue.push(link.node);
                    (node, link.lit)
                });
            }
        }
        let way = std::iter::successors(came_from.get(&goal), |(previous, _)| came_from.get(previous));
        reason.extend(way.map(|&(_, lit)| lit));
    }
}

/// A set of small numbers that is emptied in constant time.
struct Marks {
    stamps: Box<[u64]>,
    current: u64,
}

impl Marks {
    fn new(count: usize) -> Self {
        Self { stamps: vec![0; count].into(), current: 1 }
    }

    fn clear(&mut self) {
        self.current += 1;
    }

    #[inline]
    fn contains(&self, item: u32) -> bool {
        self.stamps[item as usize] == self.current
    }

    /// Returns whether the item is new.
    #[inline]
    fn insert(&mut self, item: u32) -> bool {
        std::mem::replace(&mut self.stamps[item as usize], self.current) != self.current
    }
}
