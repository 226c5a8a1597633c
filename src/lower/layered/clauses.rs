//! Layered graphs as clauses.

use super::graph::Graph;
use crate::engine::{Conflict, IntView, Lit};
use crate::lower::{Control, Lowering, Sum};
use crate::model::IntSet;
use crate::propagators::layered::{PricedEdge, Step};

impl Lowering<'_> {
    /// Makes the views spell a path of a deterministic graph, with a literal for each node and edge on it.
    pub(super) fn encode_path(
        &mut self,
        layers: &[(IntView, Vec<Step>)],
        node_count: usize,
    ) -> Result<Vec<PricedEdge>, Conflict> {
        let mut nodes = vec![Lit::TRUE; node_count];
        let (mut leaving, mut entering) = (vec![Vec::new(); node_count], vec![Vec::new(); node_count]);
        let mut edges: Vec<PricedEdge> = Vec::new();
        for ((view, steps), layer) in layers.iter().zip(0..) {
            let groups: Vec<&[Step]> =
                steps.chunk_by(|a, b| (a.from, a.to, a.cost) == (b.from, b.to, b.cost)).collect();
            for (group, edge) in groups.iter().zip(edges.len()..) {
                leaving[group[0].from as usize].push(edge);
                entering[group[0].to as usize].push(edge);
            }
            let mut supports = Vec::new();
            for group in groups {
                let Step { from, to, cost, .. } = group[0];
                // A node's only edge shares its literal.
                let taken = if leaving[from as usize].len() == 1 { nodes[from as usize] } else { self.new_bool() };
                if entering[to as usize][0] == edges.len() && to as usize != node_count - 1 {
                    nodes[to as usize] = if entering[to as usize].len() == 1 { taken } else { self.new_bool() };
                }
                self.clause([!taken, nodes[from as usize]])?;
                self.clause([!taken, nodes[to as usize]])?;
                self.any_of(taken, group.iter().map(|step| view.equals(step.value)))?;
                supports.extend(group.iter().map(|step| (step.value, taken.atom())));
                edges.push(PricedEdge { layer, from, to, cost, taken });
            }
            self.require_supports(Lit::TRUE, *view, supports.into_iter())?;
        }
        for (&node, side) in
            nodes.iter().zip(&leaving).chain(nodes.iter().zip(&entering)).filter(|(_, side)| !side.is_empty())
        {
            self.clause(side.iter().map(|&edge| edges[edge].taken).chain([!node]))?;
        }
        Ok(edges)
    }

    /// A literal that is true if the views spell a path, and then the path's cost if the graph is deterministic.
    pub(super) fn encode_acceptance(&mut self, views: &[IntView], graph: &Graph) -> Result<(Lit, Sum), Conflict> {
        let (mut reached, mut cost) = (vec![Lit::TRUE; graph.node_count], Sum::default());
        for (&view, layer) in views.iter().zip(&graph.layers) {
            let mut arrivals = Vec::new();
            for group in layer.chunk_by(|a, b| (a.0, a.1.to, a.1.cost) == (b.0, b.1.to, b.1.cost)) {
                let (from, first) = group[0];
                let allowed = if group.len() == 1 && first.low == first.high {
                    self.literal(view.equals(first.low))
                } else {
                    let allowed = self.new_bool();
                    let label = IntSet::from_ranges(group.iter().map(|(_, step)| (step.low, step.high)).collect());
                    self.member(Control::full(allowed), view, &label).map(|()| allowed)?
                };
                let taken = self.conjunction(&[reached[from as usize], allowed])?;
                cost.add(first.cost, taken.view());
                arrivals.push((first.to, !taken));
            }
            arrivals.sort_unstable();
            for group in arrivals.chunk_by(|a, b| a.0 == b.0) {
                let missed: Vec<Lit> = group.iter().map(|arrival| arrival.1).collect();
                reached[group[0].0 as usize] = !self.conjunction(&missed)?;
            }
        }
        Ok((reached[graph.node_count - 1], cost))
    }
}
