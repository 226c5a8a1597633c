//! The nodes and edges that every way from the root to a node takes. Nodes are given by their ranks in a search.

use super::depth_first::DepthFirst;
use super::{Graph, Marks, NONE};
use crate::engine::Domains;

#[derive(Clone, Copy)]
struct Entry {
    /// The nearest dominator.
    dominator: u32,
    /// Whether the edge by which the search came is the only way here.
    is_bridged: bool,
    /// The lowest rank that the subtree touches, or in a directed graph the semidominator.
    low: u32,
    /// For path compression: an ancestor, and the least `low` on the way up to it.
    ancestor: u32,
    least: u32,
    /// The places of all that this node dominates, in a preorder of the dominator tree.
    first: u32,
    size: u32,
}

#[derive(Default)]
pub struct Dominators {
    entries: Vec<Entry>,
    path: Vec<u32>,
}

impl Dominators {
    /// Also puts in `needed` a few edges for each node, which alone would give the same result.
    pub fn find(&mut self, graph: &Graph, search: &DepthFirst, domains: &Domains, needed: &mut Marks) {
        self.entries.clear();
        self.entries.extend(search.visits.iter().zip(0..).map(|(visit, rank)| Entry {
            dominator: visit.parent,
            is_bridged: false,
            low: rank,
            ancestor: visit.parent,
            least: rank,
            first: 0,
            size: 1,
        }));
        search.visits[1..].iter().for_each(|visit| _ = needed.insert(visit.edge));
        if graph.is_directed {
            self.find_semidominators(graph, search, domains, needed);
            self.build_tree();
            self.find_bridging_arcs(graph, search, domains, needed);
        } else {
            self.find_cut_vertices(graph, search, domains, needed);
        }
    }

    #[inline]
    pub fn nearest(&self, rank: usize) -> usize {
        self.entries[rank].dominator as usize
    }

    #[inline]
    pub fn is_bridged(&self, rank: usize) -> bool {
        self.entries[rank].is_bridged
    }

    /// In a directed graph: whether every way to `lower` passes `upper`.
    #[inline]
    pub fn dominates(&self, upper: usize, lower: usize) -> bool {
        self.entries[lower].first.wrapping_sub(self.entries[upper].first) < self.entries[upper].size
    }

    fn find_cut_vertices(&mut self, graph: &Graph, search: &DepthFirst, domains: &Domains, needed: &mut Marks) {
        for (rank, &visit) in search.visits.iter().enumerate().skip(1).rev() {
            let others = search.sources(graph, visit, domains).filter(|&(_, edge)| edge != visit.edge);
            if let Some((low, edge)) = others.min().filter(|&(low, _)| low < self.entries[rank].low) {
                self.entries[rank].low = low;
                needed.insert(edge);
            }
            let low = self.entries[rank].low;
            self.entries[rank].is_bridged = low > visit.parent;
            let parent = &mut self.entries[visit.parent as usize];
            parent.low = parent.low.min(low);
        }
        for (rank, visit) in search.visits.iter().enumerate().skip(1) {
            if self.entries[rank].low < visit.parent {
                self.entries[rank].dominator = self.entries[visit.parent as usize].dominator;
            }
        }
    }

    fn find_semidominators(&mut self, graph: &Graph, search: &DepthFirst, domains: &Domains, needed: &mut Marks) {
        for (rank, &visit) in search.visits.iter().enumerate().skip(1).rev() {
            let mut best = (NONE, NONE);
            for (source, edge) in search.sources(graph, visit, domains) {
                let low = if (source as usize) < rank { source } else { self.least_below(rank as u32, source) };
                best = best.min((low, edge));
            }
            (self.entries[rank].low, self.entries[rank].least) = (best.0, best.0);
            needed.insert(best.1);
        }
    }

    /// The least semidominator of `rank` and of its ancestors that come after `border`.
    #[inline]
    fn least_below(&mut self, border: u32, rank: u32) -> u32 {
        let mut top = rank;
        while self.entries[top as usize].ancestor > border {
            self.path.push(top);
            top = self.entries[top as usize].ancestor;
        }
        let Entry { ancestor, mut least, .. } = self.entries[top as usize];
        while let Some(step) = self.path.pop() {
            let entry = &mut self.entries[step as usize];
            least = least.min(entry.least);
            (entry.ancestor, entry.least) = (ancestor, least);
        }
        least
    }

    /// The nearest dominator is the nearest common ancestor of the parent and the semidominator.
    fn build_tree(&mut self) {
        let entries = &mut self.entries;
        for rank in 1..entries.len() {
            while entries[rank].dominator > entries[rank].low {
                entries[rank].dominator = entries[entries[rank].dominator as usize].dominator;
            }
        }
        // Each node first gets its place relative to its dominator's.
        for rank in (1..entries.len()).rev() {
            let dominator = entries[rank].dominator as usize;
            entries[rank].first = entries[dominator].size;
            entries[dominator].size += entries[rank].size;
        }
        for rank in 1..entries.len() {
            entries[rank].first += entries[entries[rank].dominator as usize].first;
        }
    }

    fn find_bridging_arcs(&mut self, graph: &Graph, search: &DepthFirst, domains: &Domains, needed: &mut Marks) {
        for (rank, &visit) in search.visits.iter().enumerate().skip(1) {
            let is_other_way =
                |&(source, edge): &(u32, u32)| edge != visit.edge && !self.dominates(rank, source as usize);
            let other_way = search.sources(graph, visit, domains).find(is_other_way);
            self.entries[rank].is_bridged = other_way.is_none();
            other_way.into_iter().for_each(|(_, edge)| _ = needed.insert(edge));
        }
    }
}
