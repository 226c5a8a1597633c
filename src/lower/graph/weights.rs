//! Finds the sums that weigh a subgraph's edges or nodes, and bounds them by what it costs to connect its nodes.
//!
//! That serves `steiner`, the spanning trees and the bounded paths, and just as well a sum that the model states itself.

use std::collections::BTreeMap;
use std::sync::Arc;

use rustc_hash::FxHashMap;

use crate::engine::{IntView, Lit, SignedVar};
use crate::lower::{Control, Lowering, Posted, Sum};
use crate::model::{Comparison, Constraint, Reification};
use crate::propagators::graph::{Graph, WeightBound};
use crate::propagators::linear::Wide;

/// The most sums that are bounded for one subgraph.
const MOST_SUMS: usize = 8;

/// A subgraph whose root reaches all its nodes.
pub struct Rooted {
    /// Its edges are `copies` times those of the model, and then one to each possible root.
    pub(super) graph: Arc<Graph>,
    pub(super) nodes: Vec<Lit>,
    pub(super) edges: Vec<Lit>,
    pub(super) copies: usize,
    pub(super) is_tree: bool,
}

impl Rooted {
    /// The edges, and then the nodes.
    fn parts(&self) -> impl Iterator<Item = Lit> {
        self.edges.iter().chain(&self.nodes).copied()
    }

    /// Bounds `offset + Σ weight * part <= limit`, unless nothing could come of it or the numbers are too large.
    fn bound(&self, cx: &mut Lowering, weights: &[i64], offset: i64, limit: IntView) -> Posted {
        let (weights, of_nodes) = weights.split_at(self.edges.len());
        // A node of negative weight counts as chosen. The last one is the root of a directed graph.
        let offset = offset + of_nodes.iter().map(|&weight| weight.min(0)).sum::<i64>();
        let of_nodes = Vec::from_iter(of_nodes.iter().map(|&weight| weight.max(0)).chain([0]));
        // A spanning tree has a known number of edges, so its weights can be made positive.
        let spans = self.is_tree && self.nodes.iter().all(|&node| cx.domains().is_true(node));
        let lift = weights.iter().map(|&weight| -i128::from(weight)).max().filter(|_| spans).unwrap_or(0).max(0);
        let lifted = weights.iter().map(|&weight| i128::from(weight) + lift);
        let all = lifted.clone().chain(of_nodes.iter().map(|&weight| weight.into()));
        let (total, count) = (all.clone().map(i128::abs).sum::<i128>(), self.nodes.len() as i128);
        // Exactly one root is chosen, and a toll keeps the bound from using several.
        let roots = self.graph.edge_count() - self.copies * weights.len();
        let toll = if roots > 1 { total } else { 0 };
        let offset = i128::from(offset) - lift * (count - 1) - toll;
        if all.max().is_none_or(|weight| weight <= 0) || offset.abs() + 2 * total * (count + 1) > WeightBound::LARGEST {
            return Ok(());
        }
        let arcs = lifted.cycle().take(self.copies * weights.len()).chain(std::iter::repeat_n(toll, roots));
        let arcs = arcs.map(|weight| weight as i64).collect();
        cx.post(WeightBound::new(Arc::clone(&self.graph), arcs, of_nodes, offset as i64, limit))
    }

    fn bound_sides(&self, cx: &mut Lowering, weights: &[i64], offset: i64, limit: IntView, both: bool) -> Posted {
        self.bound(cx, weights, offset, limit)?;
        let negated: Vec<i64> = weights.iter().map(|weight| -weight).collect();
        if both { self.bound(cx, &negated, -offset, -limit) } else { Ok(()) }
    }
}

struct Weigher {
    graphs: Vec<Rooted>,
    /// The first graph and part of each variable, and its literal.
    owners: FxHashMap<SignedVar, (usize, usize, Lit)>,
    /// By graph: its open edges and nodes.
    open: Vec<[usize; 2]>,
    sums_bounded: Vec<usize>,
}

impl Weigher {
    /// Takes out of `sum` each graph of whose open edges or nodes it has at least half, and returns their weights.
    fn extract(&mut self, sum: &mut Sum) -> Vec<(usize, Vec<i64>)> {
        let mut found = BTreeMap::<usize, Vec<_>>::new();
        for &(weight, var) in sum.terms.iter().filter(|term| term.0 < Wide::from(WeightBound::LARGEST)) {
            if let Some(&(graph, part, lit)) = self.owners.get(&var.positive()) {
                let sign = if lit.var() == var { 1 } else { -1 };
                found.entry(graph).or_default().push((part, sign * weight.as_i64(), lit));
            }
        }
        found.retain(|&graph, terms| {
            let magnitude: i128 = terms.iter().map(|term| i128::from(term.1.abs())).sum();
            let edges = terms.iter().filter(|term| term.0 < self.graphs[graph].edges.len()).count();
            let mut counts = [edges, terms.len() - edges].into_iter().zip(self.open[graph]);
            counts.any(|(weighed, open)| 2 * weighed >= open.max(1))
                && self.sums_bounded[graph] < MOST_SUMS
                && magnitude < WeightBound::LARGEST
        });
        let take = |(graph, terms): (usize, Vec<(usize, i64, Lit)>)| {
            self.sums_bounded[graph] += 1;
            let mut weights = vec![0; self.graphs[graph].parts().count()];
            for (part, weight, lit) in terms {
                weights[part] = weight;
                sum.add(-weight, lit.view());
            }
            (graph, weights)
        };
        found.into_iter().map(take).collect()
    }

    /// `sum` is at most zero, or equal to it.
    fn weigh(&mut self, cx: &mut Lowering, mut sum: Sum, is_equation: bool) -> Posted {
        sum.normalise(cx.domains());
        let parts = self.extract(&mut sum);
        if parts.is_empty() {
            return Ok(());
        }
        sum.normalise(cx.domains());
        let limit = match sum.terms[..] {
            [] => Some(IntView::constant(0)),
            [(Wide::ONE, var)] => Some(-var.view()),
            _ => None,
        };
        let limit = limit.filter(|_| sum.constant.abs() < Wide::from(WeightBound::LARGEST));
        if let ([(graph, weights)], Some(limit)) = (&parts[..], limit) {
            return self.graphs[*graph].bound_sides(cx, weights, sum.constant.as_i64(), limit, is_equation);
        }
        for (graph, weights) in parts {
            let graph = &self.graphs[graph];
            let side = |pick: fn(i64, i64) -> i64| weights.iter().map(|&weight| pick(weight, 0)).sum();
            let total = cx.new_int(side(i64::min), side(i64::max))?;
            let terms = weights.iter().zip(graph.parts()).map(|(&weight, part)| (weight, part.view()));
            cx.is_zero(Control::ALWAYS, Sum::of(terms.chain([(-1, total)])))?;
            graph.bound_sides(cx, &weights, 0, total, is_equation)?;
            sum.add(1, total);
        }
        if is_equation { cx.is_zero(Control::ALWAYS, sum) } else { cx.at_most_zero(Control::ALWAYS, sum) }
    }
}

/// To be called with the constraints that were posted, once they all are.
pub fn bound_weights(cx: &mut Lowering, constraints: &[&Constraint]) -> Posted {
    let graphs = std::mem::take(&mut cx.graphs);
    if graphs.is_empty() {
        return Ok(());
    }
    let (mut owners, mut open) = (FxHashMap::default(), vec![[0; 2]; graphs.len()]);
    for (at, graph) in graphs.iter().enumerate() {
        for (part, lit) in graph.parts().enumerate().filter(|&(_, lit)| cx.domains().is_open(lit)) {
            owners.entry(lit.var().positive()).or_insert_with(|| {
                open[at][usize::from(part >= graph.edges.len())] += 1;
                (at, part, lit)
            });
        }
    }
    let mut weigher = Weigher { sums_bounded: vec![0; graphs.len()], graphs, owners, open };
    let unconditional = constraints.iter().filter(|constraint| constraint.reification == Reification::None);
    for linear in unconditional.filter_map(|constraint| constraint.linear()) {
        if linear.is_weighted() && !linear.is_float && linear.comparison != Comparison::Different {
            let sum = cx.sum(linear.int_terms());
            weigher.weigh(cx, sum, linear.comparison == Comparison::Equal)?;
        }
    }
    Ok(())
}
