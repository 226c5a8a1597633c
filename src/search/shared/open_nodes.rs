//! The pool of open nodes of a search tree that several threads share: cubes, or the nodes of branch and cut.

use serde::{Deserialize, Serialize};

use crate::engine::StableAtom;
use crate::nogoods::Step;
use crate::search::knowledge::{Knowledge, translated};

/// A node keeps its newest sequences up to this many steps in all.
const MOST_NOTED_STEPS: usize = 1 << 14;

/// A node, in terms that every engine of the model knows. The default is the root.
#[derive(Serialize, Deserialize)]
pub struct OpenNode {
    pub decisions: Vec<StableAtom>,
    /// No solution below it has a lower objective.
    pub dual_bound: i64,
    /// The relaxation's estimate for it.
    pub estimate: f64,
    /// What is refuted below it. Threads also import that, but imports between teams may be dropped or late.
    pub notes: Knowledge,
    /// Whether it has come from another team, so that its notes are news.
    pub is_foreign: bool,
}

impl Default for OpenNode {
    fn default() -> Self {
        let (decisions, notes) = Default::default();
        Self { decisions, dual_bound: Self::NO_BOUND, estimate: f64::NEG_INFINITY, notes, is_foreign: false }
    }
}

impl OpenNode {
    pub const NO_BOUND: i64 = i64::MIN;

    pub fn note(&mut self, sequences: Vec<Vec<Step<StableAtom>>>) {
        self.notes.sequences.extend(sequences);
        let mut steps: usize = self.notes.sequences.iter().map(Vec::len).sum();
        self.notes.sequences.retain(|sequence| {
            let is_kept = steps <= MOST_NOTED_STEPS;
            steps -= sequence.len();
            is_kept
        });
    }

    /// Keeps the left branch of a decision, and returns the right one with the notes that bear on all of it.
    pub fn split(&mut self, decision: StableAtom) -> Self {
        let decisions = [&self.decisions[..], &[!decision]].concat();
        let is_below = |step: &Step<StableAtom>| matches!(step, Step::Positive(atom) if !decisions.contains(atom));
        let top = |steps: &Vec<Step<StableAtom>>| {
            translated(&steps[..steps.iter().position(is_below).unwrap_or(steps.len())], |&atom| Some(atom))
        };
        let sequences = self.notes.sequences.iter().map(top).filter(|steps| !steps.is_empty()).collect();
        self.decisions.push(decision);
        Self { decisions, notes: Knowledge { sequences, ..Knowledge::default() }, is_foreign: false, ..*self }
    }
}

/// Every solution that is still wanted is below a node that waits, or in a part of the tree that a thread holds.
#[derive(Default)]
pub struct OpenNodes {
    /// How often the tree was begun anew. Nodes of an earlier one are of no use.
    generation: u64,
    waiting: Vec<OpenNode>,
    /// The dual bound of each part that is held.
    held: Vec<i64>,
}

impl OpenNodes {
    /// A tree whose root some thread holds.
    pub fn with_held_root() -> Self {
        Self { held: vec![OpenNode::NO_BOUND], ..Self::default() }
    }

    /// Begins the tree anew, with the caller holding its root.
    pub fn restart(&mut self) {
        *self = Self { generation: self.generation + 1, ..Self::with_held_root() };
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// The nodes that wait, and the parts that are held.
    pub fn count(&self) -> usize {
        self.waiting.len() + self.held.len()
    }

    /// `None` if the tree is finished.
    pub fn dual_bound(&self) -> Option<i64> {
        self.waiting.iter().map(|node| node.dual_bound).chain(self.held.iter().copied()).min()
    }

    pub fn put(&mut self, node: OpenNode) {
        self.waiting.push(node);
    }

    /// Notes that the caller holds a part with this bound. Whoever takes a node does so, or passes it on.
    pub fn hold(&mut self, dual_bound: i64) {
        self.held.push(dual_bound);
    }

    pub fn release(&mut self, dual_bound: i64) {
        let place = self.held.iter().position(|&held| held == dual_bound);
        self.held.swap_remove(place.expect("the part was held"));
    }

    pub fn take_latest(&mut self) -> Option<OpenNode> {
        self.waiting.pop()
    }

    pub fn take_shallowest(&mut self) -> Option<OpenNode> {
        let place = (0..self.waiting.len()).min_by_key(|&at| self.waiting[at].decisions.len())?;
        Some(self.waiting.remove(place))
    }

    /// Every other node from the weakest on, so that all threads work where the bound is.
    pub fn take_every_other(&mut self) -> Vec<OpenNode> {
        self.waiting.sort_by(|a, b| a.dual_bound.cmp(&b.dual_bound).then(a.estimate.total_cmp(&b.estimate)));
        let mut turns = [true, false].into_iter().cycle();
        self.waiting.extract_if(.., |_| turns.next() == Some(true)).collect()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_dual_bound_counts_every_node_wherever_it_is() {
        let mut pool = OpenNodes::with_held_root();
        [5, 3, 4].into_iter().for_each(|dual_bound| pool.put(OpenNode { dual_bound, ..OpenNode::default() }));
        assert_eq!(pool.dual_bound(), Some(OpenNode::NO_BOUND));
        pool.release(OpenNode::NO_BOUND);
        assert_eq!(Vec::from_iter(pool.take_every_other().iter().map(|node| node.dual_bound)), [3, 5]);
        pool.hold(3);
        assert_eq!((pool.dual_bound(), pool.count()), (Some(3), 2));
        pool.release(3);
        assert_eq!(pool.dual_bound(), Some(4));
        assert_eq!((pool.take_latest().map(|node| node.dual_bound), pool.dual_bound()), (Some(4), None));
    }
}
