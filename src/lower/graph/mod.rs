//! Connected subgraphs, trees, paths and acyclic graphs.

#[cfg(test)]
mod tests;
mod weights;

use std::sync::Arc;

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;
pub use weights::{Rooted, bound_weights};

use super::{Call, Control, Lowering, Posted, Sum};
use crate::engine::{Conflict, Lit};
use crate::model::Arg;
use crate::propagators::graph::{Acyclic, Edge, Forest, Graph, Reachable};

/// Up to so many edges into one node exclude each other by binary clauses.
const MOST_PAIRED: usize = 5;

struct Subgraph {
    nodes: Vec<Lit>,
    edges: Vec<Edge>,
}

impl Subgraph {
    /// Leaves out loops and edges that cannot be chosen. An edge implies the node that it enters.
    fn read(cx: &mut Lowering, call: &Call, allows_loops: bool) -> Result<Self, Conflict> {
        let (nodes, mut edges) = (cx.lits(&call.args[2]), Vec::new());
        let place = |number: i64| (1..=nodes.len() as i64).contains(&number).then(|| number as u32 - 1);
        for ((from, to), lit) in call.args[0].ints().into_iter().zip(call.args[1].ints()).zip(cx.lits(&call.args[3])) {
            match (place(from), place(to)) {
                (Some(from), Some(to)) if from != to || allows_loops => {
                    cx.clause([!lit, nodes[to as usize]])?;
                    edges.extend((from != to && lit != Lit::FALSE).then_some(Edge { from, to, lit }));
                }
                _ => cx.clause([!lit])?,
            }
        }
        Ok(Self { nodes, edges })
    }

    /// The same, and an edge implies the node that it leaves.
    fn read_closed(cx: &mut Lowering, call: &Call, allows_loops: bool) -> Result<Self, Conflict> {
        let graph = Self::read(cx, call, allows_loops)?;
        graph.edges.iter().try_for_each(|edge| cx.clause([!edge.lit, graph.nodes[edge.from as usize]]))?;
        Ok(graph)
    }

    fn forbid_cycles(&self, cx: &mut Lowering) -> Posted {
        let forest = Forest::new(Arc::new(Graph::undirected(&self.nodes, &self.edges)), &mut cx.engine.domains);
        cx.post(forest)
    }

    /// Posts that `root` reaches every chosen node by `arcs`. One more node has an arc to each possible root.
    fn reach_from(&self, cx: &mut Lowering, root: &Arg, arcs: &[Edge], as_tree: bool) -> Result<Arc<Graph>, Conflict> {
        let (root, count, mut arcs) = (cx.int(root), self.nodes.len(), arcs.to_vec());
        cx.confine_index(root, 1, count)?;
        for number in cx.domains().values(root).collect::<Vec<_>>() {
            let arc = Edge { from: count as u32, to: number as u32 - 1, lit: cx.literal(root.equals(number)) };
            cx.clause([!arc.lit, self.nodes[arc.to as usize]])?;
            arcs.push(arc);
        }
        let mut entering = vec![Vec::new(); count];
        arcs.iter().for_each(|arc| entering[arc.to as usize].push(arc.lit));
        for (&node, ways) in self.nodes.iter().zip(&entering) {
            cx.clause(ways.iter().copied().chain([!node]))?;
            if as_tree {
                at_most_one(cx, ways)?;
            }
        }
        let graph = Arc::new(Graph::directed(&[&self.nodes[..], &[Lit::TRUE]].concat(), &arcs));
        let reachable = Reachable::new(Arc::clone(&graph), as_tree, &mut cx.engine.domains);
        cx.post(reachable).map(|()| graph)
    }

    /// Two arcs for each edge, all the forward ones first. A chosen edge has exactly one of them.
    fn orient(&self, cx: &mut Lowering) -> Result<Vec<Edge>, Conflict> {
        let (mut forward, mut backward) = (Vec::new(), Vec::new());
        for &edge in &self.edges {
            let (there, back) = (cx.new_bool(), cx.new_bool());
            cx.clause([!edge.lit, there, back])?;
            [[!there, edge.lit], [!back, edge.lit], [!there, !back]]
                .into_iter()
                .try_for_each(|pair| cx.clause(pair))?;
            forward.push(Edge { lit: there, ..edge });
            backward.push(Edge { lit: back, ..edge.reversed() });
        }
        Ok([forward, backward].concat())
    }

    /// Keeps the graph for `bound_weights`. It begins with `copies` arcs for each edge.
    fn offer(self, cx: &mut Lowering, graph: Arc<Graph>, copies: usize, is_tree: bool) {
        let edges = self.edges.iter().map(|edge| edge.lit).collect();
        cx.graphs.push(Rooted { graph, nodes: self.nodes, edges, copies, is_tree });
    }
}

fn at_most_one(cx: &mut Lowering, lits: &[Lit]) -> Posted {
    if lits.len() > MOST_PAIRED {
        return cx.at_most_zero(Control::ALWAYS, Sum::of(lits.iter().map(|lit| (1, lit.view()))).minus(1));
    }
    (0..lits.len()).try_for_each(|at| lits[..at].iter().try_for_each(|&other| cx.clause([!lits[at], !other])))
}

pub(super) fn connected(cx: &mut Lowering, call: &Call, as_tree: bool) -> Posted {
    let subgraph = Subgraph::read_closed(cx, call, !as_tree)?;
    cx.clause(subgraph.nodes.iter().copied())?;
    if as_tree {
        subgraph.forbid_cycles(cx)?;
        let edges = subgraph.edges.iter().map(|edge| (1, edge.lit.view()));
        cx.is_zero(Control::ALWAYS, Sum::of(edges.chain(subgraph.nodes.iter().map(|node| (-1, node.view())))).plus(1))?;
    }
    let graph = Arc::new(Graph::undirected(&subgraph.nodes, &subgraph.edges));
    let reachable = Reachable::new(Arc::clone(&graph), false, &mut cx.engine.domains);
    subgraph.offer(cx, graph, 1, as_tree);
    cx.post(reachable)
}

pub(super) fn directed(cx: &mut Lowering, call: &Call, as_tree: bool) -> Posted {
    let subgraph = Subgraph::read_closed(cx, call, !as_tree)?;
    if as_tree {
        subgraph.forbid_cycles(cx)?;
    }
    let graph = subgraph.reach_from(cx, &call.args[4], &subgraph.edges, as_tree)?;
    subgraph.offer(cx, graph, 1, as_tree);
    Ok(())
}

/// A path is a tree from its source, and backwards a tree from its sink.
pub(super) fn path(cx: &mut Lowering, call: &Call, is_directed: bool) -> Posted {
    let subgraph = Subgraph::read_closed(cx, call, false)?;
    subgraph.forbid_cycles(cx)?;
    let arcs = if is_directed { subgraph.edges.clone() } else { subgraph.orient(cx)? };
    let graph = subgraph.reach_from(cx, &call.args[4], &arcs, true)?;
    subgraph.reach_from(cx, &call.args[5], &arcs.into_iter().map(Edge::reversed).collect::<Vec<_>>(), true)?;
    subgraph.offer(cx, graph, if is_directed { 1 } else { 2 }, true);
    Ok(())
}

/// Only edges within a strongly connected component can be on a cycle.
pub(super) fn dag(cx: &mut Lowering, call: &Call) -> Posted {
    let Subgraph { nodes, mut edges } = Subgraph::read(cx, call, false)?;
    let mut component_of = vec![0; nodes.len()];
    let components = kosaraju_scc(&DiGraph::<(), ()>::from_edges(edges.iter().map(|edge| (edge.from, edge.to))));
    for (number, component) in components.iter().enumerate() {
        component.iter().for_each(|node| component_of[node.index()] = number);
    }
    edges.retain(|edge| component_of[edge.from as usize] == component_of[edge.to as usize]);
    cx.post(Acyclic::new(Graph::directed(&nodes, &edges)))
}
