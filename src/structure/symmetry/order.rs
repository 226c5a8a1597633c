//! The order of the variables in which symmetry is broken. What comes first is fixed or ordered most strongly.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use super::graph::{Graph, Kind};
use super::partition::Partition;
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Model, VarId};

/// The nominal variables class by class, those that are marked first, and then the other integers.
pub fn of_variables(model: &Model, graph: &Graph, partition: &Partition, marked: &[VarId]) -> Vec<VarId> {
    let kind = |id: &VarId| graph.kinds[id.index()];
    let mut nominal = cliques_first(model, &Vec::from_iter(model.ids().filter(|id| kind(id) < Kind::Integer)));
    nominal.sort_by_key(|id| (marked.first().map(kind) != Some(kind(id)), kind(id)));
    // A small orbit is one of rows or columns, such as their totals. Those in the objective bound it best.
    let distances = distances(graph, model.goal.objective().and_then(Arg::var));
    let mut others = Vec::from_iter(model.ids().filter(|id| kind(id) == Kind::Integer));
    others.sort_by_key(|id| (partition.peers(id.0).len(), distances[id.index()], Reverse(graph.edges.of(id.0).len())));
    [nominal, others].concat()
}

/// Maximum cardinality search over the disequalities. Ties go to the most constrained, and then to the heaviest.
fn cliques_first(model: &Model, vars: &[VarId]) -> Vec<VarId> {
    let count = model.variables.len();
    let (mut groups, mut groups_of, mut weights) = (Vec::new(), vec![Vec::new(); count], vec![0; count]);
    for constraint in model.constraints.iter().filter(|_| !vars.is_empty()) {
        let differs = constraint.linear().is_some_and(|sum| sum.comparison == Comparison::Different);
        match constraint.required() {
            Some(BinPackingLoad(_, bins, own, _) | BinPackingCapa(_, bins, own, _)) => {
                let items = bins.array().iter().zip(own.ints());
                items.for_each(|(bin, weight)| bin.vars().for_each(|id| weights[id.index()] = weight));
            }
            Some(relation) if differs || matches!(relation, AllDifferent(..)) && constraint.vars().count() <= 200 => {
                constraint.vars().for_each(|id| groups_of[id.index()].push(groups.len()));
                groups.push(Vec::from_iter(constraint.vars()));
            }
            _ => {}
        }
    }
    let degrees = Vec::from_iter(groups_of.iter().map(|own| own.iter().map(|&at| groups[at].len() - 1).sum::<usize>()));
    let entry = |id: VarId, placed: usize| (placed, degrees[id.index()], weights[id.index()], Reverse(id));
    let mut waiting = BinaryHeap::from_iter(vars.iter().map(|&id| entry(id, 0)));
    let (mut placed, mut order) = (vec![None; count], Vec::new());
    vars.iter().for_each(|id| placed[id.index()] = Some(0));
    while let Some((.., Reverse(id))) = waiting.pop() {
        if placed[id.index()].take().is_some() {
            order.push(id);
            for &rival in groups_of[id.index()].iter().flat_map(|&at| &groups[at]) {
                if let Some(placed) = &mut placed[rival.index()] {
                    *placed += 1;
                    waiting.push(entry(rival, *placed));
                }
            }
        }
    }
    order
}

/// By node.
fn distances(graph: &Graph, from: Option<VarId>) -> Vec<u32> {
    let (mut distances, mut queue) = (vec![u32::MAX; graph.colours.len()], VecDeque::from_iter(from.map(|id| id.0)));
    queue.iter().for_each(|&node| distances[node as usize] = 0);
    while let Some(node) = queue.pop_front() {
        for edge in graph.edges.of(node) {
            if distances[edge.node as usize] == u32::MAX {
                distances[edge.node as usize] = distances[node as usize] + 1;
                queue.push_back(edge.node);
            }
        }
    }
    distances
}
