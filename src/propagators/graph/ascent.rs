//! Dual ascent: a lower bound on the cost of reaching some terminals from a root.
//!
//! A set of nodes that has a terminal but not the root must be entered, so an amount can be taken off each arc into
//! it and added to the bound. With one terminal that gives the shortest path, and with all the least spanning tree.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::{Graph, Marks};
use crate::engine::Domains;

/// Nodes by rising distance. Most arcs cost nothing, and those pass by the heap.
#[derive(Default)]
struct Frontier {
    nearest: Vec<u32>,
    further: BinaryHeap<Reverse<(i64, u32)>>,
    distance: i64,
}

impl Frontier {
    fn start(&mut self, node: u32) {
        self.further.clear();
        self.nearest.clear();
        self.nearest.push(node);
        self.distance = 0;
    }

    #[inline]
    fn push(&mut self, node: u32, cost: i64) {
        if cost == 0 { self.nearest.push(node) } else { self.further.push(Reverse((self.distance + cost, node))) }
    }

    /// The nearest node that is not yet settled, unless it is beyond `horizon`.
    #[inline]
    fn settle_next(&mut self, settled: &mut Marks, horizon: i64) -> Option<u32> {
        while let Some(node) = self.nearest.pop() {
            if settled.insert(node) {
                return Some(node);
            }
        }
        while let Some(&Reverse((distance, node))) = self.further.peek().filter(|next| next.0.0 <= horizon) {
            self.further.pop();
            if settled.insert(node) {
                self.distance = distance;
                return Some(node);
            }
        }
        None
    }
}

pub struct Ascent {
    /// By arc: its cost less what was taken off. Only that of an excluded arc can be negative.
    pub reduced: Box<[i64]>,
    /// By node: what the sets around it added to the bound.
    pub gains: Box<[i64]>,
    /// By node: its distance in the last search that settled it.
    pub distances: Box<[i64]>,
    /// Terminals that nothing is known to lead to yet.
    active: Box<[bool]>,
    /// The active terminals, by the number of arcs into the nodes of their sets. Small sets give better bounds.
    turns: BinaryHeap<Reverse<(usize, u32)>>,
    frontier: Frontier,
    settled: Marks,
    members: Vec<u32>,
}

impl Ascent {
    pub fn new(graph: &Graph) -> Self {
        let count = graph.nodes.len();
        Self {
            reduced: vec![0; 2 * graph.edges.len()].into(),
            gains: vec![0; count].into(),
            distances: vec![0; count].into(),
            active: vec![false; count].into(),
            turns: BinaryHeap::new(),
            frontier: Frontier::default(),
            settled: Marks::new(count),
            members: Vec::new(),
        }
    }

    /// The bound for the chosen nodes, from the costs in `reduced`.
    pub fn run(&mut self, graph: &Graph, root: u32, domains: &Domains) -> i64 {
        self.gains.fill(0);
        for (node, &lit) in (0..).zip(&graph.nodes) {
            self.active[node as usize] = domains.is_true(lit);
        }
        for node in (0..graph.nodes.len() as u32).filter(|&node| node != root && domains.is_true(graph.node(node))) {
            self.turns.push(Reverse((graph.entering.of(node).len(), node)));
        }
        while let Some(Reverse((_, terminal))) = self.turns.pop() {
            let allowance = self.turns.peek().map_or(usize::MAX, |&Reverse((next, _))| next + next / 2);
            match self.grow(graph, terminal, allowance, domains) {
                Some(size) => self.turns.push(Reverse((size, terminal))),
                None => self.active[terminal as usize] = false,
            }
            self.charge(graph, terminal);
        }
        self.gains.iter().sum()
    }

    /// Searches backwards from a terminal until it meets the root or an active terminal.
    /// Returns the set's size if it outgrows the allowance first.
    fn grow(&mut self, graph: &Graph, terminal: u32, allowance: usize, domains: &Domains) -> Option<usize> {
        self.frontier.start(terminal);
        self.settled.clear();
        self.members.clear();
        let mut size = 0;
        loop {
            let horizon = if size > allowance { self.frontier.distance } else { i64::MAX };
            let Some(node) = self.frontier.settle_next(&mut self.settled, horizon) else {
                return (size > allowance).then_some(size);
            };
            self.distances[node as usize] = self.frontier.distance;
            if node != terminal && self.active[node as usize] {
                return None;
            }
            self.members.push(node);
            let links = graph.entering.of(node);
            size += links.len();
            for link in links.iter().filter(|link| !self.settled.contains(link.node) && !domains.is_false(link.lit)) {
                self.frontier.push(link.node, self.reduced[link.arc as usize]);
            }
        }
    }

    /// An arc pays for the time between its head and its tail joining the set.
    fn charge(&mut self, graph: &Graph, terminal: u32) {
        let gain = self.frontier.distance;
        self.gains[terminal as usize] += gain;
        for &node in self.members.iter().take_while(|&&node| self.distances[node as usize] < gain) {
            for link in graph.entering.of(node) {
                let until = if self.settled.contains(link.node) { self.distances[link.node as usize] } else { gain };
                self.reduced[link.arc as usize] -= (until - self.distances[node as usize]).max(0);
            }
        }
    }

    /// Sets `distances` to the least reduced cost of a way from the root, or to `cap` if that is less.
    pub fn measure_from(&mut self, graph: &Graph, root: u32, cap: i64, domains: &Domains) {
        self.distances.fill(cap);
        self.frontier.start(root);
        self.settled.clear();
        while let Some(node) = self.frontier.settle_next(&mut self.settled, cap) {
            self.distances[node as usize] = self.frontier.distance;
            for link in graph.leaving.of(node) {
                if !self.settled.contains(link.node) && !domains.is_false(link.lit) {
                    self.frontier.push(link.node, self.reduced[link.arc as usize]);
                }
            }
        }
    }
}
