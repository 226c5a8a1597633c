//! One thread's side of a branch-and-bound tree that several grow.

use super::tree::Tree;
use crate::search::{Halt, Search, lock};
use crate::strategies::Seat;

/// A thread offers this many of its weakest nodes, each time that it has searched so many.
const OFFERED: usize = 4;
const PERIOD: u64 = 32;

pub struct Trader {
    seat: Seat,
    /// Of the frontier that this thread's nodes belong to.
    generation: u64,
}

impl Trader {
    /// `None` if no other thread of this process would trade.
    pub fn join(search: &Search, seat: Seat) -> Option<Self> {
        let has_partners = seat.threads > 1 && search.shared.options.thread_count().is_ok_and(|count| count > 1);
        has_partners.then_some(Self { seat, generation: 0 })
    }

    /// Has the first thread begin the tree anew. The others drop their nodes at their next trade.
    pub fn plant(&mut self, tree: &mut Tree, search: &Search) {
        if self.seat.is_first() {
            let mut frontier = lock(&search.shared.frontier);
            frontier.plant(self.seat.thread);
            (*tree, self.generation) = (Tree::new(), frontier.generation());
        }
    }

    /// Searches nodes until the deadline, or until there is none for this thread. Returns the whole tree's floor.
    pub fn grow(&mut self, tree: &mut Tree, search: &mut Search, deadline: u64) -> Result<i64, Halt> {
        loop {
            let floor = self.trade(tree, search)?;
            if tree.is_empty() {
                return Ok(floor);
            }
            let last = tree.nodes + PERIOD;
            while tree.nodes < last && !tree.is_empty() {
                if search.is_due(deadline) {
                    return self.trade(tree, search);
                }
                tree.step(search)?;
            }
        }
    }

    fn trade(&mut self, tree: &mut Tree, search: &Search) -> Result<i64, Halt> {
        let mut frontier = lock(&search.shared.frontier);
        if std::mem::replace(&mut self.generation, frontier.generation()) != frontier.generation() {
            *tree = Tree::empty();
        }
        let offered = tree.give(OFFERED, &search.state.lowered);
        let kept = (!tree.is_empty()).then(|| tree.floor());
        frontier.trade(self.seat.thread, offered, kept).into_iter().for_each(|node| tree.graft(node));
        frontier.floor().ok_or(Halt::Exhausted)
    }
}
