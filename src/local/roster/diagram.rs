//! The ways to fill one row, as the paths of a reduced decision diagram with a layer for each choice.

use std::hash::BuildHasher;

use rustc_hash::{FxBuildHasher, FxHashMap};

use super::rules::Rules;
use crate::lists::Lists;

#[derive(Clone, Copy, Hash)]
pub struct Edge {
    /// A node of the next layer.
    pub to: u32,
    pub option: u16,
    /// Of the sums that end here.
    pub cost: i64,
}

/// By layer and node. The first layer has one node, and the edges of the last all lead to node 0.
#[derive(Hash)]
pub struct Diagram(pub Vec<Lists<Edge>>);

impl Diagram {
    /// All ways to take one option from each list.
    pub fn of_all<'a>(options: impl Iterator<Item = &'a Vec<u16>>) -> Self {
        let layer = |options: &Vec<u16>| {
            Lists::grouped(1, options.iter().map(|&option| (0, Edge { to: 0, option, cost: 0 })).collect())
        };
        Self(options.map(layer).collect())
    }

    pub fn edge_count(&self) -> usize {
        self.0.iter().map(Lists::item_count).sum()
    }

    /// The paths that keep the rules too. Fails if there are none, or if that takes more edges or work.
    pub fn intersect(&self, rules: &mut Rules, mut most_edges: usize, work: &mut u64, deadline: u64) -> Option<Self> {
        // Each node is one of this diagram with a state of the rules. The states of a layer are equally long.
        let (mut nodes, mut states) = (vec![0], rules.start());
        let (mut layers, mut numbers, mut next) = (Vec::new(), FxHashMap::default(), Vec::new());
        for (at, layer) in self.0.iter().enumerate() {
            let (width, mut next_nodes, mut next_states, mut edges) =
                (states.len() / nodes.len(), Vec::new(), Vec::new(), Lists::default());
            for (place, &node) in nodes.iter().enumerate() {
                edges.push(layer.of(node).iter().filter_map(|edge| {
                    let cost =
                        edge.cost + rules.advance(at, &states[place * width..][..width], edge.option, &mut next)?;
                    let to = *numbers.entry(FxBuildHasher.hash_one((edge.to, &next))).or_insert_with(|| {
                        next_nodes.push(edge.to);
                        next_states.extend(&next);
                        next_nodes.len() as u32 - 1
                    });
                    Some(Edge { to, cost, ..*edge })
                }));
                *work += (layer.of(node).len() * (60 + 12 * width)) as u64;
                (*work <= deadline).then_some(())?;
            }
            most_edges = most_edges.checked_sub(edges.item_count()).filter(|_| !next_nodes.is_empty())?;
            layers.push(edges);
            numbers.clear();
            (nodes, states) = (next_nodes, next_states);
        }
        Some(Self::reduced(layers, nodes.len()))
    }

    /// Drops dead ends, and merges the nodes that have the same edges.
    fn reduced(mut layers: Vec<Lists<Edge>>, ends: usize) -> Self {
        let (mut below, mut numbers, mut live) = (vec![Some(0); ends], FxHashMap::default(), Vec::new());
        for layer in layers.iter_mut().rev() {
            let mut merged = Lists::default();
            let renamed = layer.iter().map(|edges| {
                live.clear();
                live.extend(edges.iter().filter_map(|edge| Some(Edge { to: below[edge.to as usize]?, ..*edge })));
                let next = numbers.len() as u32;
                (!live.is_empty()).then(|| {
                    *numbers.entry(FxBuildHasher.hash_one(&live)).or_insert_with(|| {
                        merged.push(live.iter().copied());
                        next
                    })
                })
            });
            below = renamed.collect();
            *layer = merged;
            numbers.clear();
        }
        Self(layers)
    }
}
