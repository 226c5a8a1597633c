//! Finds the sums that weigh a subgraph's edges, and bounds them by what it costs to connect its nodes.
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
    /// Bounds `offset + Σ weight * edge <= limit`, unless nothing could come of it or the numbers are too large.
    fn bound(&self, cx: &mut Lowering, weights: &[i64], offset: i64, limit: IntView) -> Posted {
        // A spanning tree has a known number of edges, so its weights can be made positive.
        let spans = self.is_tree && self.nodes.iter().all(|&node| cx.domains().is_true(node));
        let lift = weights.iter().map(|&weight| -i128::from(weight)).max().filter(|_| spans).unwrap_or(0).max(0);
        let lifted = weights.iter().map(|&weight| i128::from(weight) + lift);
        let (total, count) = (lifted.clone().map(i128::abs).sum::<i128>(), self.nodes.len() as i128);
        // Exactly one root is chosen, and a toll keeps the bound from using several.
        let roots = self.graph.edge_count() - self.copies * weights.len();
        let toll = if roots > 1 { total } else { 0 };
        let offset = i128::from(offset) - lift * (count - 1) - toll;
        if lifted.clone().all(|weight| weight <= 0) || offset.abs() + 2 * total * (count + 1) > WeightBound::LARGEST {
            return Ok(());
        }
        let arcs = lifted.cycle().take(self.copies * weights.len()).chain(std::iter::repeat_n(toll, roots));
        let arcs = arcs.map(|weight| weight as i64).collect();
        cx.post(WeightBound::new(Arc::clone(&self.graph), arcs, offset as i64, limit))
    }

    fn bound_sides(&self, cx: &mut Lowering, weights: &[i64], offset: i64, limit: IntView, both: bool) -> Posted {
        self.bound(cx, weights, offset, limit)?;
        let negated: Vec<i64> = weights.iter().map(|weight| -weight).collect();
        if both { self.bound(cx, &negated, -offset, -limit) } else { Ok(()) }
    }
}

struct Weigher {
    graphs: Vec<Rooted>,
    /// The first graph and edge of each variable.
    owners: FxHashMap<SignedVar, (usize, usize)>,
    /// By graph.
    open_edges: Vec<usize>,
    sums_bounded: Vec<usize>,
}

impl Weigher {
    /// Takes out of `sum` each graph of whose open edges it has at least half, and returns their weights.
    fn extract(&mut self, sum: &mut Sum) -> Vec<(usize, Vec<i64>)> {
        let mut found = BTreeMap::<usize, Vec<_>>::new();
        for &(weight, var) in sum.terms.iter().filter(|term| term.0 < Wide::from(WeightBound::LARGEST)) {
            if let Some(&(graph, edge)) = self.owners.get(&var.positive()) {
                let sign = if self.graphs[graph].edges[edge].var() == var { 1 } else { -1 };
                found.entry(graph).or_default().push((edge, sign * weight.as_i64()));
            }
        }
        found.retain(|&graph, terms| {
            let magnitude: i128 = terms.iter().map(|term| i128::from(term.1.abs())).sum();
            2 * terms.len() >= self.open_edges[graph]
                && self.sums_bounded[graph] < MOST_SUMS
                && magnitude < WeightBound::LARGEST
        });
        let take = |(graph, terms): (usize, Vec<(usize, i64)>)| {
            self.sums_bounded[graph] += 1;
            let mut weights = vec![0; self.graphs[graph].edges.len()];
            for (edge, weight) in terms {
                weights[edge] = weight;
                sum.add(-weight, self.graphs[graph].edges[edge].view());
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
            let terms = weights.iter().zip(&graph.edges).map(|(&weight, edge)| (weight, edge.view()));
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
    let (mut owners, mut open_edges) = (FxHashMap::default(), vec![0; graphs.len()]);
    for (at, graph) in graphs.iter().enumerate() {
        for (edge, lit) in graph.edges.iter().enumerate().filter(|&(_, &lit)| cx.domains().is_open(lit)) {
            owners.entry(lit.var().positive()).or_insert_with(|| {
                open_edges[at] += 1;
                (at, edge)
            });
        }
    }
    let mut weigher = Weigher { sums_bounded: vec![0; graphs.len()], graphs, owners, open_edges };
    let unconditional = constraints.iter().filter(|constraint| constraint.reification == Reification::None);
    for linear in unconditional.filter_map(|constraint| constraint.linear()) {
        if linear.is_weighted() && !linear.is_float && linear.comparison != Comparison::Different {
            let sum = cx.sum(linear.int_terms());
            weigher.weigh(cx, sum, linear.comparison == Comparison::Equal)?;
        }
    }
    Ok(())
}
