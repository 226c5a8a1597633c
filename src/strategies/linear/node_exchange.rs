//! One thread's side of a branch-and-bound tree that several grow.

use std::sync::Arc;

use super::tree::Tree;
use crate::search::{Halt, OpenNode, Search, lock};
use crate::strategies::strategy::Worker;

pub struct NodeExchange {
    worker: Worker,
    /// Of the tree that this thread's nodes belong to.
    generation: u64,
    /// The dual bound under which the pool knows those nodes.
    held: Option<i64>,
    /// The relaxation's work when it last traded cuts and pseudo-costs.
    traded_at: u64,
}

impl NodeExchange {
    /// `None` if no other thread of this process would take part.
    pub fn join(search: &Search, worker: Worker) -> Option<Self> {
        let has_partners = worker.threads > 1 && search.shared.options.thread_count().is_ok_and(|count| count > 1);
        has_partners.then_some(Self { worker, generation: 0, held: None, traded_at: 0 })
    }

    /// Has the first thread begin the tree anew. The others drop their nodes at their next exchange.
    pub fn restart(&mut self, tree: &mut Tree, search: &Search) {
        if self.worker.is_first() {
            let mut pool = lock(&search.shared.open_nodes);
            pool.restart();
            (*tree, self.generation, self.held) = (Tree::new(), pool.generation(), Some(OpenNode::NO_BOUND));
        }
    }

    /// At the root: gives the others this thread's cuts and pseudo-costs, and takes theirs, if that is due.
    pub fn trade_findings(&mut self, search: &mut Search) {
        let (relaxation, period) = (&search.state.relaxation, search.parameters().cut_exchange_period);
        let is_due = relaxation.work() - self.traded_at >= period * relaxation.counts().columns;
        let Some(own) = relaxation.lp().filter(|_| is_due).map(|lp| Arc::new(lp.findings())) else { return };
        self.traded_at = relaxation.work();
        let mut all = lock(&search.shared.findings);
        all.insert(self.worker.thread, own);
        let others = all.iter().filter(|entry| *entry.0 != self.worker.thread);
        let others = Vec::from_iter(others.map(|entry| Arc::clone(entry.1)));
        drop(all);
        search.with_lp(|lp, domains| others.iter().for_each(|findings| lp.adopt(findings, domains)));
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
