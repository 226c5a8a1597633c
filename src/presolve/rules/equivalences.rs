//! Literals that imply each other through binary clauses are one class.

use petgraph::algo::kosaraju_scc;
use petgraph::graph::{DiGraph, NodeIndex};

use super::{Applied, Rule};
use crate::presolve::graph::exclusions;
use crate::presolve::reduced::Reduced;

#[derive(Default)]
pub struct Equivalences;

impl Rule for Equivalences {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let mut pairs = exclusions(reduced);
        let mut excludes = vec![false; 2 * reduced.roles.len()];
        pairs.iter().flat_map(|&(a, b, _)| [a, b]).for_each(|literal| excludes[literal as usize] = true);
        // A cycle enters and leaves each of its literals.
        pairs.retain(|&(a, b, _)| excludes[a as usize ^ 1] && excludes[b as usize ^ 1]);
        let mut graph = DiGraph::<u32, ()>::new();
        let mut nodes = vec![NodeIndex::end(); excludes.len()];
        for implication in pairs.iter().flat_map(|&(a, b, _)| [[a, b ^ 1], [b, a ^ 1]]) {
            let [from, to] = implication.map(|literal| {
                let node = &mut nodes[literal as usize];
                *node = if *node == NodeIndex::end() { graph.add_node(literal) } else { *node };
                *node
            });
            graph.add_edge(from, to, ());
        }
        reduced.work += 8 * pairs.len() as u64;
        let mut equal = Vec::new();
        for component in kosaraju_scc(&graph) {
            let indicator = |node: &NodeIndex| reduced.values.indicator(graph[*node]);
            equal.extend(component[1..].iter().map(|other| (indicator(other), indicator(&component[0]))));
        }
        equal.iter().try_for_each(|&(x, y)| reduced.unite(x, y))?;
        // Each class was found twice, once negated.
        Ok(equal.len() as u64 / 2)
    }
}
