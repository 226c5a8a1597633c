//! Subtour elimination cuts: some arc leaves each set of nodes.

use super::expression::Expression;
use super::row::{Column, Row};
use crate::engine::IntView;

/// A set of nodes is cut off if the flow out of it falls short by this much.
const LEAST_VIOLATION: f64 = 0.02;
/// Shrunken graphs of more nodes than this are only searched for components.
const MOST_NODES: usize = 400;

pub struct Tour {
    /// By node: each head that it may have, and what is 1 if it does. A node that is left out is its own head.
    pub arcs: Vec<Vec<(usize, Expression)>>,
    /// By node: its head, counted from zero.
    pub successors: Vec<IntView>,
    pub visits_all: bool,
}

impl Tour {
    /// Appends violated rows, and returns the work done.
    pub fn separate(&self, values: &[f64], columns: &[Column], rows: &mut Vec<Row>) -> u64 {
        let mut visits = vec![1.0; self.arcs.len()];
        let mut edges = Vec::new();
        for (tail, arcs) in self.arcs.iter().enumerate() {
            for (head, flow) in arcs.iter().map(|arc| (arc.0, arc.1.value(values))).filter(|arc| arc.1 > 1e-7) {
                if head == tail { visits[tail] -= flow } else { edges.push((tail, head, flow)) }
            }
        }
        let mut work = 3 * self.arcs.iter().map(Vec::len).sum::<usize>() as u64;
        let mut sets = groups(visits.len(), edges.iter().map(|edge| (edge.0, edge.1)));
        sets.retain(|set| set.iter().any(|&node| visits[node] > LEAST_VIOLATION));
        if sets.len() == 1 {
            sets = thin_cuts(visits.len(), &edges, &mut work);
        }
        for set in sets {
            work += 4 * (set.len() * visits.len()) as u64;
            let row = self.leaving(&set, &visits).and_then(|row| row.at_most_zero(columns));
            rows.extend(row.filter(|row| row.violation(values) > LEAST_VIOLATION));
        }
        work
    }

    /// What is at most zero because a tour that visits a node of the set and one outside it leaves the set.
    fn leaving(&self, set: &[usize], visits: &[f64]) -> Option<Expression> {
        let mut is_inside = vec![false; visits.len()];
        set.iter().for_each(|&node| is_inside[node] = true);
        if 2 * set.len() > visits.len() {
            is_inside.iter_mut().for_each(|inside| *inside = !*inside);
        }
        // The flow out of the set is its size less the flow within it, which has fewer arcs.
        let mut row = Expression::constant(1.0);
        for tail in (0..visits.len()).filter(|&node| is_inside[node]) {
            row = self.arcs[tail].iter().filter(|arc| is_inside[arc.0]).fold(row - 1.0, |row, arc| row + &arc.1);
        }
        for side in [true, false] {
            let nodes = (0..visits.len()).filter(|&node| is_inside[node] == side);
            let surest = nodes.max_by(|&a, &b| visits[a].total_cmp(&visits[b]))?;
            let skips = self.arcs[surest].iter().filter(|arc| !self.visits_all && arc.0 == surest);
            row = skips.fold(row, |row, arc| row - &arc.1);
        }
        Some(row)
    }
}

/// The nodes of each connected component.
fn groups(nodes: usize, edges: impl Iterator<Item = (usize, usize)>) -> Vec<Vec<usize>> {
    let mut sets = petgraph::unionfind::UnionFind::new(nodes);
    edges.for_each(|(a, b)| _ = sets.union(a, b));
    let mut groups = vec![Vec::new(); nodes];
    (0..nodes).for_each(|node| groups[sets.find(node)].push(node));
    groups.retain(|group| !group.is_empty());
    groups
}

/// The sets, among the cuts of Stoer and Wagner's phases, whose flow in and out together is below two.
fn thin_cuts(nodes: usize, edges: &[(usize, usize, f64)], work: &mut u64) -> Vec<Vec<usize>> {
    let mut sets = groups(nodes, edges.iter().filter(|edge| edge.2 > 1.0 - 1e-6).map(|edge| (edge.0, edge.1)));
    let count = sets.len();
    if count > MOST_NODES {
        return Vec::new();
    }
    let mut set_of = vec![0; nodes];
    sets.iter().enumerate().for_each(|(at, set)| set.iter().for_each(|&node| set_of[node] = at));
    let mut flows = vec![vec![0.0; count]; count];
    for &(tail, head, flow) in edges {
        flows[set_of[tail]][set_of[head]] += flow;
        flows[set_of[head]][set_of[tail]] += flow;
    }
    *work += (count * count * count) as u64;
    let (mut live, mut thin): (Vec<usize>, _) = ((0..count).collect(), Vec::new());
    while live.len() > 1 {
        // Each node in turn is the one most tightly joined to those before it.
        let mut joins = vec![0.0f64; count];
        for at in 1..live.len() {
            live[at..].iter().for_each(|&node| joins[node] += flows[live[at - 1]][node]);
            let tightest = (at..live.len()).max_by(|&a, &b| joins[live[a]].total_cmp(&joins[live[b]]));
            live.swap(at, tightest.unwrap_or(at));
        }
        let (last, kept) = (live[live.len() - 1], live[live.len() - 2]);
        live.pop();
        if joins[last] < 2.0 * (1.0 - LEAST_VIOLATION) {
            thin.push(sets[last].clone());
        }
        for &node in &live {
            flows[kept][node] += flows[last][node];
            flows[node][kept] = flows[kept][node];
        }
        let merged = std::mem::take(&mut sets[last]);
        sets[kept].extend(merged);
    }
    thin
}
