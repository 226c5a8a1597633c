//! Subgraphs. Each predicate begins with the edges' two ends, a Boolean for each node and one for each edge.
//!
//! Nodes are numbered from 1. An edge with an end that is no node cannot be chosen.

use crate::model::{Arg, Solution};

struct Subgraph {
    nodes: Vec<bool>,
    /// The chosen edges, with ends from zero.
    edges: Vec<(usize, usize)>,
}

impl Subgraph {
    /// `None` if a chosen edge has an end that is no node.
    fn read(args: &[Arg], solution: &Solution) -> Option<Self> {
        let nodes: Vec<bool> = args[2].array().iter().map(|node| solution.bool(node)).collect();
        let ends = args[0].ints().into_iter().zip(args[1].ints());
        let chosen = ends.zip(args[3].array()).filter(|(_, edge)| solution.bool(edge));
        let edges = chosen.map(|((from, to), _)| place(from, &nodes).zip(place(to, &nodes))).collect::<Option<_>>()?;
        Some(Self { nodes, edges })
    }

    fn successors(&self, is_directed: bool) -> Vec<Vec<usize>> {
        let mut successors = vec![Vec::new(); self.nodes.len()];
        for &(from, to) in &self.edges {
            successors[from].push(to);
            successors[to].extend((!is_directed).then_some(from));
        }
        successors
    }

    /// Whether the root reaches exactly the chosen nodes, and these have all the edges.
    fn is_spanned_from(&self, root: Option<usize>, is_directed: bool) -> bool {
        let successors = self.successors(is_directed);
        let (mut reached, mut pending) = (vec![false; self.nodes.len()], Vec::from_iter(root));
        while let Some(node) = pending.pop() {
            if !std::mem::replace(&mut reached[node], true) {
                pending.extend(&successors[node]);
            }
        }
        root.is_some() && reached == self.nodes && self.edges.iter().all(|&(from, _)| reached[from])
    }

    fn has_edges_of_a_tree(&self) -> bool {
        self.edges.len() + 1 == self.nodes.iter().filter(|&&chosen| chosen).count()
    }
}

fn place(number: i64, nodes: &[bool]) -> Option<usize> {
    usize::try_from(number).ok()?.checked_sub(1).filter(|&place| place < nodes.len())
}

/// Whether the subgraph is connected and not empty, and a tree if that is asked.
/// It is directed if a root follows the edges.
pub(super) fn is_connected(args: &[Arg], solution: &Solution, as_tree: bool) -> bool {
    let Some(graph) = Subgraph::read(args, solution) else { return false };
    let root = match args.get(4) {
        Some(root) => place(solution.int(root), &graph.nodes),
        None => graph.nodes.iter().position(|&chosen| chosen),
    };
    graph.is_spanned_from(root, args.len() > 4) && (!as_tree || graph.has_edges_of_a_tree())
}

/// A path is a tree in which each node has two neighbours, if its two ends count as one each.
pub(super) fn is_path(args: &[Arg], solution: &Solution, is_directed: bool) -> bool {
    let Some(graph) = Subgraph::read(args, solution) else { return false };
    let [Some(source), Some(sink)] = [4, 5].map(|at| place(solution.int(&args[at]), &graph.nodes)) else {
        return false;
    };
    let mut degrees = vec![0; graph.nodes.len()];
    graph.edges.iter().chain(&[(source, sink)]).flat_map(|&(from, to)| [from, to]).for_each(|end| degrees[end] += 1);
    graph.is_spanned_from(Some(source), is_directed)
        && graph.has_edges_of_a_tree()
        && degrees.iter().zip(&graph.nodes).all(|(&degree, &chosen)| degree == if chosen { 2 } else { 0 })
}

/// As in MiniZinc's library, a chosen edge needs the node that it enters, but not the one that it leaves.
pub(super) fn is_dag(args: &[Arg], solution: &Solution) -> bool {
    let Some(graph) = Subgraph::read(args, solution) else { return false };
    let (successors, mut waiting) = (graph.successors(true), vec![0; graph.nodes.len()]);
    graph.edges.iter().for_each(|&(_, to)| waiting[to] += 1);
    let mut ready: Vec<usize> = (0..waiting.len()).filter(|&node| waiting[node] == 0).collect();
    while let Some(node) = ready.pop() {
        for &next in &successors[node] {
            waiting[next] -= 1;
            ready.extend((waiting[next] == 0).then_some(next));
        }
    }
    graph.edges.iter().all(|&(_, to)| graph.nodes[to] && waiting[to] == 0)
}
