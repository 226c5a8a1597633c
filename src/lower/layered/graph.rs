//! The smallest layered graph of an automaton's or a diagram's accepting runs.

use rustc_hash::FxHashMap;

use crate::engine::{Domains, IntView};

/// A way from a state or node to the next, for the values `low..=high`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Move {
    pub to: u32,
    pub cost: i64,
    pub low: i64,
    pub high: i64,
}

/// States count from zero.
pub struct Automaton {
    /// By state.
    pub moves: Vec<Vec<Move>>,
    pub start: u32,
    pub accepting: Vec<bool>,
}

/// Every node lies on a path from the root, node 0, to the terminal, the last node.
pub struct Graph {
    /// Each layer's moves with the nodes that they leave, sorted.
    pub layers: Vec<Vec<(u32, Move)>>,
    pub node_count: usize,
}

impl Automaton {
    /// The graph for one or more views, in which nodes with the same future are one. `None` if no run accepts.
    pub fn unroll(&self, views: &[IntView], domains: &Domains) -> Option<Graph> {
        let possible = |view: IntView, state: u32| {
            self.moves[state as usize].iter().filter_map(move |step| {
                let (low, high) = (domains.next_value(view, step.low)?, domains.previous_value(view, step.high)?);
                (low <= high).then_some(Move { low, high, ..*step })
            })
        };
        let mut reached = vec![vec![self.start]];
        for &view in views {
            let states = reached[reached.len() - 1].iter();
            let mut next: Vec<u32> = states.flat_map(|&state| possible(view, state)).map(|step| step.to).collect();
            next.sort_unstable();
            next.dedup();
            reached.push(next);
        }

        // Nodes are numbered from the terminal here, and turned round at the end.
        let accepted = reached.pop()?.into_iter().filter(|&state| self.accepting[state as usize]);
        let mut node_of: FxHashMap<u32, u32> = accepted.map(|state| (state, 0)).collect();
        let (mut layers, mut last) = (Vec::new(), 0);
        for (&view, states) in views.iter().zip(reached).rev() {
            let (mut layer, mut by_future) = (Vec::new(), FxHashMap::default());
            let merge = |state: u32| {
                let onward =
                    possible(view, state).filter_map(|step| Some(Move { to: *node_of.get(&step.to)?, ..step }));
                let mut future: Vec<Move> = onward.collect();
                future.sort_unstable();
                future.dedup();
                future.first()?;
                let node = by_future.entry(future).or_insert_with_key(|future| {
                    last += 1;
                    layer.extend(future.iter().map(|&step| (last, step)));
                    last
                });
                Some((state, *node))
            };
            node_of = states.into_iter().filter_map(merge).collect();
            layers.push(layer);
        }
        layers.reverse();
        for layer in &mut layers {
            layer.iter_mut().for_each(|(from, step)| (*from, step.to) = (last - *from, last - step.to));
            layer.sort_unstable();
        }
        (!node_of.is_empty()).then_some(Graph { layers, node_count: last as usize + 1 })
    }
}
