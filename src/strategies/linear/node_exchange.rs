//! One thread's side of a branch-and-bound tree that several grow.

use super::tree::Tree;
use crate::search::{Halt, OpenNode, Search, lock};
use crate::strategies::strategy::Worker;

pub struct NodeExchange {
    worker: Worker,
    /// Of the tree that this thread's nodes belong to.
    generation: u64,
    /// The dual bound under which the pool knows those nodes.
    held: Option<i64>,
}

impl NodeExchange {
    /// `None` if no other thread of this process would take part.
    pub fn join(search: &Search, worker: Worker) -> Option<Self> {
        let has_partners = worker.threads > 1 && search.shared.options.thread_count().is_ok_and(|count| count > 1);
        has_partners.then_some(Self { worker, generation: 0, held: None })
    }

    /// Has the first thread begin the tree anew. The others drop their nodes at their next exchange.
    pub fn restart(&mut self, tree: &mut Tree, search: &Search) {
        if self.worker.is_first() {
            let mut pool = lock(&search.shared.open_nodes);
            pool.restart();
            (*tree, self.generation, self.held) = (Tree::new(), pool.generation(), Some(OpenNode::NO_BOUND));
        }
    }

    /// Searches nodes until the deadline, or until there is none for this thread. Returns the whole tree's dual bound.
    pub fn grow(&mut self, tree: &mut Tree, search: &mut Search, deadline: u64) -> Result<i64, Halt> {
        loop {
            let dual_bound = self.exchange(tree, search)?;
            if tree.is_empty() {
                return Ok(dual_bound);
            }
            let last = tree.nodes + search.parameters().node_exchange_period;
            while tree.nodes < last && !tree.is_empty() {
                if search.is_due(deadline) {
                    return self.exchange(tree, search);
                }
                tree.step(search)?;
            }
        }
    }

    fn exchange(&mut self, tree: &mut Tree, search: &Search) -> Result<i64, Halt> {
        let mut pool = lock(&search.shared.open_nodes);
        if std::mem::replace(&mut self.generation, pool.generation()) != pool.generation() {
            (*tree, self.held) = (Tree::empty(), None);
        }
        tree.give(search.parameters().nodes_offered, &search.state).into_iter().for_each(|node| pool.put(node));
        pool.take_every_other().into_iter().for_each(|node| tree.graft(node));
        let held = (!tree.is_empty()).then(|| tree.dual_bound());
        std::mem::replace(&mut self.held, held).into_iter().for_each(|old| pool.release(old));
        held.into_iter().for_each(|new| pool.hold(new));
        pool.dual_bound().ok_or(Halt::Exhausted)
    }
}
