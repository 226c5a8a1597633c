//! The cycle lies within one strongly connected component.

use std::ops::Range;

use super::{earliest_visited, visited};
use crate::engine::{Conflict, Domains, IntView, Priority, Propagator, Reason, Status, Subscriptions, because};
use crate::propagators::throttle::Throttle;

const UNSEEN: usize = usize::MAX;

struct Frame {
    node: usize,
    /// The least successor not yet looked at.
    cursor: i64,
    /// The least rank that an edge from the node's subtree leads to.
    low: usize,
}

/// One depth-first search from a node of the cycle, in which every set of interest is a range of ranks.
/// Its root changes from run to run. It must be posted with a chain propagator, which alone is complete.
pub struct Components {
    successors: Box<[IntView]>,
    visits_all: bool,
    root: usize,
    /// By node: when the search came to it.
    rank: Box<[usize]>,
    /// By rank.
    order: Vec<usize>,
    frames: Vec<Frame>,
    /// The first rank of each subtree of the root.
    subtrees: Vec<usize>,
    throttle: Throttle,
}

impl Components {
    pub fn new(successors: &[IntView], visits_all: bool, throttle: Throttle) -> Self {
        let (rank, (order, frames, subtrees)) = (vec![UNSEEN; successors.len()].into(), Default::default());
        Self { successors: successors.into(), visits_all, root: 0, rank, order, frames, subtrees, throttle }
    }

    /// Says that no edge leads from `sources` to a node whose rank is `barred`, and that the root is visited.
    fn explain_cut(
        &self,
        sources: Range<usize>,
        barred: impl Fn(usize) -> bool,
        domains: &Domains,
        reason: &mut Reason,
    ) {
        reason.push(visited(&self.successors, self.root));
        for view in self.order[sources].iter().map(|&node| self.successors[node]) {
            if let Some(next) = domains.value(view) {
                reason.push(view.equals(next));
                continue;
            }
            let targets = domains.root_min(view)..=domains.root_max(view);
            reason.extend(targets.filter(|&next| barred(self.rank[next as usize])).map(|next| view.differs(next)));
        }
    }

    /// No edge leaves `closed`, so whichever side of it the root is not on is off the cycle.
    fn cut_off(&self, closed: Range<usize>, domains: &mut Domains) -> Result<(), Conflict> {
        let is_lost = |&node: &usize| closed.contains(&self.rank[node]) != closed.contains(&0);
        let lost = (0..self.successors.len()).filter(is_lost);
        if lost.clone().all(|node| domains.entails(!visited(&self.successors, node))) {
            return Ok(());
        }
        let cause = domains.store(|domains, reason| {
            self.explain_cut(closed.clone(), |rank| !closed.contains(&rank), domains, reason);
        });
        let witness = earliest_visited(&self.successors, lost.clone(), domains);
        witness.into_iter().chain(lost).try_for_each(|node| domains.set(!visited(&self.successors, node), cause))
    }

    fn enter(&mut self, node: usize) {
        self.rank[node] = self.order.len();
        self.frames.push(Frame { node, cursor: 0, low: self.order.len() });
        self.order.push(node);
    }

    /// Searches from the root. Returns false if it stopped at a part that has no way back.
    fn search(&mut self, domains: &mut Domains) -> Result<bool, Conflict> {
        self.rank.fill(UNSEEN);
        self.order.clear();
        self.frames.clear();
        self.subtrees.clear();
        self.enter(self.root);
        'descend: while let Some(frame) = self.frames.last_mut() {
            while let Some(next) = domains.next_value(self.successors[frame.node], frame.cursor) {
                frame.cursor = next + 1;
                if self.rank[next as usize] == UNSEEN {
                    self.subtrees.extend((frame.node == self.root).then_some(self.order.len()));
                    self.enter(next as usize);
                    continue 'descend;
                }
                frame.low = frame.low.min(self.rank[next as usize]);
            }
            let (node, low) = (frame.node, frame.low);
            self.frames.pop();
            let Some(parent) = self.frames.last_mut() else { break };
            parent.low = parent.low.min(low);
            let (parent, subtree) = (parent.node, self.rank[node]..self.order.len());
            if low == subtree.start {
                return self.cut_off(subtree, domains).map(|()| false);
            } else if parent != self.root && low == self.rank[parent] && low + 1 == subtree.start {
                // The only way out of the first subtree is through the parent, which must not be the way in too.
                let barred = |rank| !(low..subtree.end).contains(&rank);
                let why = because(|domains, reason| self.explain_cut(subtree.clone(), barred, domains, reason));
                domains.remove(self.successors[parent], node as i64, why)?;
            }
        }
        Ok(true)
    }

    /// No edge leads to a later subtree, so a full cycle takes the subtrees from the last to the first.
    fn order_subtrees(&self, domains: &mut Domains) -> Result<(), Conflict> {
        let count = self.order.len();
        let explain_border = |border: usize, domains: &Domains, reason: &mut Reason| {
            self.explain_cut(1..border, |rank| rank >= border, domains, reason);
        };
        for pair in self.subtrees.windows(2) {
            let mut cause = None;
            for view in self.order[pair[1]..].iter().map(|&node| self.successors[node]) {
                for &skipping in &self.order[..pair[0]] {
                    if domains.contains(view, skipping as i64) {
                        let cause = *cause.get_or_insert_with(|| {
                            domains.store(|domains, reason| {
                                pair.iter().for_each(|&at| explain_border(at, domains, reason))
                            })
                        });
                        domains.remove(view, skipping as i64, cause)?;
                    }
                }
            }
        }
        if let Some(&last) = self.subtrees.last().filter(|&&last| 1 < last && last < count) {
            let cause = domains.store(|domains, reason| explain_border(last, domains, reason));
            let view = self.successors[self.root];
            self.order[1..last].iter().try_for_each(|&early| domains.remove(view, early as i64, cause))?;
        }
        Ok(())
    }

    fn filter(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        let count = self.successors.len();
        let is_root = |&node: &usize| {
            !domains.is_fixed(self.successors[node]) && domains.entails(visited(&self.successors, node))
        };
        let Some(root) = (self.root + 1..count).chain(0..=self.root).find(is_root) else { return Ok(()) };
        self.root = root;
        if !self.search(domains)? {
            Ok(())
        } else if self.order.len() < count {
            self.cut_off(0..self.order.len(), domains)
        } else if self.visits_all {
            self.order_subtrees(domains)
        } else {
            Ok(())
        }
    }
}

impl Propagator for Components {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.successors.iter().for_each(|&view| on.domain(view));
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let outcome;
        (self.throttle, outcome) = self.throttle.run(domains, |domains| self.filter(domains));
        outcome.map(|()| Status::Active)
    }
}
