//! Finds the cliques in a graph whose edges are constraints.

use super::reduced::{Reduced, Shape};
use super::row::Row;

/// The search may look at this many neighbours for each edge.
const WORK_PER_EDGE: u64 = 12;

/// Two nodes, and the constraint between them.
pub type Edge = (u32, u32, usize);

pub struct Clique {
    pub nodes: Vec<u32>,
    /// The constraints of its edges that no earlier clique has.
    pub constraints: Vec<usize>,
}

/// Grows a maximal clique from each edge that is in none yet. Keeps those of `fewest` nodes or more that are mostly new.
pub fn cliques(reduced: &mut Reduced, edges: &[Edge], fewest: usize) -> Vec<Clique> {
    let mut arcs: Vec<(u32, u32, u32)> =
        edges.iter().zip(0..).flat_map(|(&(a, b, _), edge)| [(a, b, edge), (b, a, edge)]).collect();
    arcs.sort_unstable();
    arcs.dedup_by_key(|arc| (arc.0, arc.1));
    let mut starts = vec![0u32; arcs.last().map_or(0, |arc| arc.0 as usize + 2)];
    arcs.iter().for_each(|arc| starts[arc.0 as usize + 1] += 1);
    (1..starts.len()).for_each(|node| starts[node] += starts[node - 1]);
    let around = |node: u32| &arcs[starts[node as usize] as usize..starts[node as usize + 1] as usize];
    let between = |a: u32, b: u32| around(a).binary_search_by_key(&b, |arc| arc.1).ok().map(|at| around(a)[at].2);

    reduced.work += 4 * edges.len() as u64;
    let deadline = reduced.work + WORK_PER_EDGE * edges.len() as u64;
    let (mut is_covered, mut found) = (vec![false; edges.len()], Vec::new());
    for (&(a, b, _), edge) in edges.iter().zip(0u32..) {
        if reduced.work > deadline || reduced.is_spent() {
            break;
        } else if is_covered[edge as usize] || around(a).len().min(around(b).len()) + 1 < fewest {
            continue;
        }
        // A model tends to state the pairs of one group together, so the nearest constraints come first.
        let mut candidates: Vec<_> = around(a).iter().filter(|arc| between(b, arc.1).is_some()).collect();
        candidates.sort_unstable_by_key(|arc| std::cmp::Reverse(arc.2.wrapping_sub(edge)));
        reduced.work += around(a).len() as u64;
        let mut nodes = vec![a, b];
        while let Some(&(_, next, _)) = candidates.pop() {
            nodes.push(next);
            reduced.work += candidates.len() as u64;
            candidates.retain(|arc| between(next, arc.1).is_some());
        }
        let pairs = (0..nodes.len()).flat_map(|i| (0..i).map(move |j| (i, j)));
        let inner = pairs.filter_map(|(i, j)| between(nodes[i], nodes[j]));
        let new: Vec<u32> = inner.filter(|&edge| !is_covered[edge as usize]).collect();
        if nodes.len() >= fewest && 4 * new.len() >= nodes.len() * (nodes.len() - 1) {
            new.iter().for_each(|&edge| is_covered[edge as usize] = true);
            found.push(Clique { nodes, constraints: new.iter().map(|&edge| edges[edge as usize].2).collect() });
        }
    }
    found
}

/// The pairs of literals that a constraint of their own keeps from being true together.
pub fn exclusions(reduced: &mut Reduced) -> Vec<Edge> {
    let mut row = Row::default();
    let mut edges = Vec::new();
    for at in reduced.shaped(Shape::Exclusion) {
        if reduced.read(at, &mut row) && row.terms.len() == 2 && row.allowance(&reduced.values) == Some(1) {
            let mut literals = row.literals();
            edges.extend(literals.next().zip(literals.next()).map(|(a, b)| (a, b, at)));
        }
    }
    edges
}
