//! Subgraphs. Each predicate begins with the edges' two ends, a Boolean for each node and one for each edge.

use anyhow::Result;

use super::Call;
use super::builder::Comparison::{Below, Equal};
use super::builder::{Builder, at_most, count, equals};
use super::value::same_length;
use crate::domains::{Atom, Var};
use crate::linear::Term;
use crate::model::Control;

struct Graph {
    nodes: Vec<Atom>,
    /// Their ends are numbered from zero.
    edges: Vec<(usize, usize, Atom)>,
    /// A number for each node, by which arcs are shown to make no cycle.
    depths: Vec<Var>,
}

impl Builder {
    pub(super) fn graph(&mut self, Call { name, args, .. }: &Call) -> Result<bool> {
        let (Some(kind), [from, to, nodes, edges, ends @ ..]) = (name.strip_prefix("pawl_graph_"), &args[..]) else {
            return Ok(false);
        };
        let (is_directed, is_tree) = match (kind, ends.len()) {
            ("connected", 0) => (false, false),
            ("tree", 0) | ("path", 2) => (false, true),
            ("dag", 0) | ("dreachable", 1) => (true, false),
            ("dtree", 1) | ("dpath", 2) => (true, true),
            _ => return Ok(false),
        };
        same_length(&[from, to, edges])?;
        let nodes = self.booleans(nodes)?;
        let depths = nodes.iter().map(|_| self.new_var(1, nodes.len() as i64)).collect::<Result<_>>()?;
        let mut graph = Graph { nodes, edges: Vec::new(), depths };
        for ((from, to), chosen) in from.ints()?.into_iter().zip(to.ints()?).zip(self.booleans(edges)?) {
            let place = |end: i64| usize::try_from(end).ok()?.checked_sub(1).filter(|&at| at < graph.nodes.len());
            match place(from).zip(place(to)) {
                Some((from, to)) => graph.edges.push((from, to, chosen)),
                None => self.clause([!chosen]),
            }
        }
        if kind == "dag" {
            // As in MiniZinc's library, an edge needs the node that it enters, but not the one that it leaves.
            for &(from, to, chosen) in &graph.edges {
                self.clause([!chosen, graph.nodes[to]]);
                self.compare(Control::half(chosen), graph.depths[from], Below, graph.depths[to])?;
            }
            return Ok(true);
        }
        let ends = ends.iter().map(|end| self.var(end)).collect::<Result<Vec<_>>>()?;
        self.span(&graph, ends.first().copied(), is_directed)?;
        if is_tree {
            let nodes = graph.nodes.iter().map(|&node| (-1, Term::Truth(node)));
            let edges = count(graph.edges.iter().map(|edge| edge.2));
            self.linear(Control::ALWAYS, edges.into_iter().chain(nodes).collect(), 1, Equal)?;
        }
        if let [source, sink] = ends[..] {
            self.path(&graph, source, sink)?;
        }
        Ok(true)
    }

    /// The root, or else the first chosen node, reaches exactly the chosen nodes, and these have all the edges.
    fn span(&mut self, graph: &Graph, given: Option<Var>, is_directed: bool) -> Result<()> {
        let root = given.map_or_else(|| self.new_var(1, graph.nodes.len() as i64), Ok)?;
        self.index(root, 1, graph.nodes.len());
        // Each chosen node is the root, or has a parent of a lesser depth.
        let mut supports = Vec::from_iter(graph.nodes.iter().zip(1..).map(|(&node, at)| vec![!node, equals(root, at)]));
        for &(from, to, chosen) in &graph.edges {
            self.all(Control::half(chosen), [graph.nodes[from], graph.nodes[to]]);
            for (parent, child) in [(from, to), (to, from)].into_iter().take(if is_directed { 1 } else { 2 }) {
                let is_parent = self.new_boolean();
                self.clause([!is_parent, chosen]);
                self.compare(Control::half(is_parent), graph.depths[parent], Below, graph.depths[child])?;
                supports[child].push(is_parent);
            }
        }
        for ((support, &node), at) in supports.into_iter().zip(&graph.nodes).zip(1..) {
            self.clause(support);
            self.clause([!equals(root, at), node]);
            self.clause([!node, if given.is_none() { at_most(root, at) } else { Atom::TRUE }]);
        }
        Ok(())
    }

    /// A path is a tree in which each node has two neighbours, if its two ends count as one each.
    fn path(&mut self, graph: &Graph, source: Var, sink: Var) -> Result<()> {
        self.index(sink, 1, graph.nodes.len());
        let ends = (1..).map(|at| count([equals(source, at), equals(sink, at)]));
        let mut degrees = Vec::from_iter(ends.take(graph.nodes.len()));
        for &(from, to, chosen) in &graph.edges {
            [from, to].into_iter().for_each(|end| degrees[end].push((1, Term::Truth(chosen))));
        }
        degrees.into_iter().zip(&graph.nodes).try_for_each(|(mut degree, &node)| {
            degree.push((-2, Term::Truth(node)));
            self.linear(Control::ALWAYS, degree, 0, Equal)
        })
    }
}
