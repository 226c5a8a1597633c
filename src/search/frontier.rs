//! The open nodes of one branch-and-bound tree, as the threads of a process trade them.

use std::collections::BTreeMap;

use crate::engine::Atom;

/// A node, in terms that every engine of the model knows.
pub struct OpenNode {
    pub path: Vec<Atom>,
    /// No solution below it has a lower objective.
    pub floor: i64,
    /// The relaxation's estimate for it.
    pub value: f64,
}

/// Every solution that is still wanted is below a node that waits, or below one that a listed thread holds.
#[derive(Default)]
pub struct Frontier {
    /// How often the tree was begun. Nodes of an earlier one are of no use.
    generation: u64,
    waiting: Vec<OpenNode>,
    /// By thread: the least floor of its nodes at its last trade, if it had any.
    holders: BTreeMap<usize, i64>,
}

impl Frontier {
    /// Begins the tree anew, with this thread holding its root.
    pub fn plant(&mut self, thread: usize) {
        *self = Self { generation: self.generation + 1, waiting: Vec::new(), holders: [(thread, i64::MIN)].into() };
    }

    pub fn generation(&self) -> u64 {
        self.generation
    }

    pub fn has_waiting(&self) -> bool {
        !self.waiting.is_empty()
    }

    /// Takes some of a thread's nodes and the floor of those that it keeps. Gives it every other waiting node, from
    /// the weakest on, so that all threads work where the bound is.
    pub fn trade(&mut self, thread: usize, offered: Vec<OpenNode>, kept: Option<i64>) -> Vec<OpenNode> {
        self.waiting.extend(offered);
        self.waiting.sort_by(|a, b| a.floor.cmp(&b.floor).then(a.value.total_cmp(&b.value)));
        let mut turns = [true, false].into_iter().cycle();
        let taken: Vec<OpenNode> = self.waiting.extract_if(.., |_| turns.next() == Some(true)).collect();
        match taken.first().map(|node| node.floor).into_iter().chain(kept).min() {
            Some(floor) => self.holders.insert(thread, floor),
            None => self.holders.remove(&thread),
        };
        taken
    }

    /// The least floor of any open node, or `None` if the tree is finished.
    pub fn floor(&self) -> Option<i64> {
        let unplanted = (self.generation == 0).then_some(i64::MIN);
        self.waiting.iter().map(|node| node.floor).chain(self.holders.values().copied()).chain(unplanted).min()
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_floor_counts_every_node_wherever_it_is() {
        let nodes = |floors: &[i64]| floors.iter().map(|&floor| OpenNode { path: vec![], floor, value: 0.0 }).collect();
        let mut frontier = Frontier::default();
        assert_eq!(frontier.floor(), Some(i64::MIN));
        frontier.plant(0);
        let mut trade = |thread, offered, kept| {
            let taken = frontier.trade(thread, nodes(offered), kept);
            (Vec::from_iter(taken.iter().map(|node| node.floor)), frontier.floor())
        };
        assert_eq!(trade(0, &[5, 3, 4], Some(6)), (vec![3, 5], Some(3)));
        assert_eq!(trade(1, &[], None), (vec![4], Some(3)));
        assert_eq!(trade(0, &[], None), (vec![], Some(4)));
        assert_eq!(trade(1, &[], None), (vec![], None));
    }
}
