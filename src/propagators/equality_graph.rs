//! Transitivity of equality. Over wide domains, search would find it out one value at a time.

use std::collections::VecDeque;
use std::collections::hash_map::Entry;

use rustc_hash::FxHashMap;

use super::equality::Equality;
use crate::engine::{Conflict, Domains, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed};

/// No sum of smaller gaps overflows.
const WIDEST_GAP: u64 = 1 << 30;

/// `if_equal -> ends[0] + gap = ends[1]`, and `if_different` denies it.
struct Edge {
    ends: [usize; 2],
    gap: i64,
    if_equal: Lit,
    if_different: Lit,
    /// Whether it joined two classes. Such edges form a forest.
    is_link: Trailed,
}

struct Node {
    edges: Vec<u32>,
    /// The variable is so far above the leader of its class.
    leader: Trailed,
    height: Trailed,
    /// The members of a class form a ring.
    next: Trailed,
    /// At a leader: the number of edges at its class.
    weight: Trailed,
}

/// Keeps the classes of variables that true equalities join, and decides each comparison within a class.
/// It is redundant beside the comparisons' own propagators.
pub struct EqualityGraph {
    nodes: Vec<Node>,
    edges: Vec<Edge>,
}

impl EqualityGraph {
    /// `None` if the comparisons form no cycle, or if none of them can be an equality.
    pub fn new(comparisons: &[Equality], domains: &mut Domains) -> Option<Self> {
        if comparisons.iter().all(|comparison| domains.is_false(comparison.if_equal)) {
            return None;
        }
        let (mut numbers, mut edges) = (FxHashMap::default(), Vec::new());
        for &Equality { sides, if_equal, if_different } in comparisons {
            let [x, y] = if sides[0].var.is_negated() { sides.map(|side| -side) } else { sides };
            let gap = x.offset.checked_sub(y.offset).filter(|gap| gap.unsigned_abs() < WIDEST_GAP);
            if let Some(gap) = gap.filter(|_| !y.var.is_negated() && x.var != y.var) {
                let ends = [x.var, y.var].map(|var| {
                    let fresh = numbers.len();
                    *numbers.entry(var).or_insert(fresh)
                });
                edges.push(Edge { ends, gap, if_equal, if_different, is_link: domains.new_trailed(0) });
            }
        }
        let mut joined = petgraph::unionfind::UnionFind::new(numbers.len());
        if edges.iter().all(|edge| joined.union(edge.ends[0], edge.ends[1])) {
            return None;
        }
        let mut incident = vec![Vec::new(); numbers.len()];
        for (edge, number) in edges.iter().zip(0..) {
            edge.ends.iter().for_each(|&end| incident[end].push(number));
        }
        let node = |(edges, number): (Vec<u32>, i64)| {
            let [leader, height, next, weight] =
                [number, 0, number, edges.len() as i64].map(|at| domains.new_trailed(at));
            Node { edges, leader, height, next, weight }
        };
        Some(Self { nodes: incident.into_iter().zip(0..).map(node).collect(), edges })
    }

    /// The leaders of an edge's ends, and how far the second is above the first if the edge holds.
    fn leaders(&self, edge: &Edge, domains: &Domains) -> ([usize; 2], i64) {
        let [from, to] = edge.ends.map(|end| &self.nodes[end]);
        let rise = domains.get(from.height) + edge.gap - domains.get(to.height);
        ([from, to].map(|node| domains.get(node.leader) as usize), rise)
    }

    /// Moves the lighter class into the other, and decides the edges between them.
    fn join(&self, [from, to]: [usize; 2], rise: i64, domains: &mut Domains) -> Result<(), Conflict> {
        let weights = [from, to].map(|leader| domains.get(self.nodes[leader].weight));
        let (kept, moved, rise) = if weights[0] >= weights[1] { (from, to, rise) } else { (to, from, -rise) };
        let next = |&node: &usize| Some(domains.get(self.nodes[node].next) as usize).filter(|&next| next != moved);
        let members: Vec<&Node> = std::iter::successors(Some(moved), next).map(|node| &self.nodes[node]).collect();
        for node in &members {
            domains.put(node.leader, kept as i64);
            domains.put(node.height, domains.get(node.height) + rise);
        }
        let [after_kept, after_moved] = [kept, moved].map(|node| domains.get(self.nodes[node].next));
        domains.put(self.nodes[kept].next, after_moved);
        domains.put(self.nodes[moved].next, after_kept);
        domains.put(self.nodes[kept].weight, weights[0] + weights[1]);
        for &number in members.iter().flat_map(|node| &node.edges) {
            let edge = &self.edges[number as usize];
            let ([from, to], rise) = self.leaders(edge, domains);
            if from == to {
                domains.set_true(!if rise == 0 { edge.if_different } else { edge.if_equal }, number)?;
            }
        }
        Ok(())
    }
}

impl Propagator for EqualityGraph {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.edges.iter().zip(0..).for_each(|(edge, tag)| on.tagged(tag).when_true(edge.if_equal));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(number) = domains.next_change() {
            let edge = &self.edges[number as usize];
            let (leaders, rise) = self.leaders(edge, domains);
            if domains.is_true(edge.if_equal) && leaders[0] != leaders[1] {
                domains.put(edge.is_link, 1);
                self.join(leaders, rise, domains)?;
            }
        }
        Ok(Status::Active)
    }

    /// Later links join other classes, so the forest has the same one path between the edge's ends as it had then.
    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let [start, goal] = self.edges[pruning.tag as usize].ends;
        let (mut arrivals, mut open) = (FxHashMap::from_iter([(start, None)]), VecDeque::from([start]));
        while let Some(node) = open.pop_front().filter(|_| !arrivals.contains_key(&goal)) {
            let edges = self.nodes[node].edges.iter().map(|&number| &self.edges[number as usize]);
            for edge in edges.filter(|edge| then.latest(edge.is_link) == 1) {
                let other = edge.ends[usize::from(edge.ends[0] == node)];
                if let Entry::Vacant(arrival) = arrivals.entry(other) {
                    arrival.insert(Some((node, edge.if_equal)));
                    open.push_back(other);
                }
            }
        }
        reason.extend(std::iter::successors(arrivals[&goal], |step| arrivals[&step.0]).map(|step| step.1));
    }
}
