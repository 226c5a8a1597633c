//! Keeps chains of fixed successors from closing too early.

use super::{earliest_visited, visited};
use crate::engine::{
    Conflict, Domains, IntView, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
    because,
};

/// Stands for the far end of a node that is no longer at this end of a chain.
const INSIDE: i64 = -1;

/// Adds the links from `start` to `end`, which may be `start` again.
fn explain_chain(successors: &[IntView], start: usize, end: usize, then: &Past, reason: &mut Reason) {
    let mut node = start;
    loop {
        let next = then.min(successors[node]);
        reason.push(successors[node].equals(next));
        node = next as usize;
        if node == end {
            return;
        }
    }
}

/// For a cycle through all nodes. Constant time for each fixed successor.
pub struct RequiredChains {
    successors: Box<[IntView]>,
    /// By the last node of a chain.
    starts: Box<[Trailed]>,
    /// By the first node of a chain.
    ends: Box<[Trailed]>,
    chain_count: Trailed,
}

impl RequiredChains {
    pub fn new(successors: &[IntView], domains: &mut Domains) -> Self {
        let count = successors.len() as i64;
        let mut themselves = || (0..count).map(|node| domains.new_trailed(node)).collect();
        let (starts, ends) = (themselves(), themselves());
        Self { successors: successors.into(), starts, ends, chain_count: domains.new_trailed(count) }
    }
}

impl Propagator for RequiredChains {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.successors.iter().zip(0..).for_each(|(&view, tag)| on.tagged(tag).fixed(view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        while let Some(node) = domains.next_change().map(|tag| tag as usize) {
            let Some(next) = domains.value(self.successors[node]) else { continue };
            let (start, end) = (domains.get(self.starts[node]), domains.get(self.ends[next as usize]));
            if start == INSIDE || end == INSIDE || start == next {
                continue;
            }
            domains.put(self.starts[node], INSIDE);
            domains.put(self.ends[next as usize], INSIDE);
            domains.put(self.starts[end as usize], start);
            domains.put(self.ends[start as usize], end);
            domains.put(self.chain_count, domains.get(self.chain_count) - 1);
            if domains.get(self.chain_count) > 1 {
                domains.remove(self.successors[end as usize], start, end as u32)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let end = pruning.tag as usize;
        explain_chain(&self.successors, pruning.removed(self.successors[end]) as usize, end, then, reason);
    }
}

/// For a cycle through some nodes: a chain stays open while a node off it must be visited, and a closed
/// one leaves all others out.
pub struct OptionalChains {
    successors: Box<[IntView]>,
    /// By node: true if it is on the cycle.
    visits: Box<[Lit]>,
    is_entered: Box<[bool]>,
    /// By node: the start of its chain in this run, or `usize::MAX`.
    chain_of: Box<[usize]>,
}

impl OptionalChains {
    pub fn new(successors: &[IntView], domains: &mut Domains) -> Self {
        let count = successors.len();
        Self {
            successors: successors.into(),
            visits: (0..count).map(|node| domains.literal(visited(successors, node))).collect(),
            is_entered: vec![false; count].into(),
            chain_of: vec![0; count].into(),
        }
    }

    fn link(&self, node: usize, domains: &Domains) -> Option<usize> {
        domains.value(self.successors[node]).map(|next| next as usize).filter(|&next| next != node)
    }

    fn follow(&mut self, start: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let mut end = start;
        self.chain_of[start] = start;
        while let Some(next) = self.link(end, domains) {
            if next == start {
                return self.leave_others_out(start, domains);
            } else if self.chain_of[next] != usize::MAX {
                return Ok(());
            }
            self.chain_of[next] = start;
            end = next;
        }
        let others = (0..self.successors.len()).filter(|&node| self.chain_of[node] != start);
        if domains.contains(self.successors[end], start as i64)
            && let Some(witness) = earliest_visited(&self.successors, others, domains)
        {
            let why = because(|domains, reason| {
                reason.push(self.visits[witness]);
                explain_chain(&self.successors, start, end, &domains.now(), reason);
            });
            domains.remove(self.successors[end], start as i64, why)?;
        }
        Ok(())
    }

    fn leave_others_out(&self, start: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let cause =
            domains.store(|domains, reason| explain_chain(&self.successors, start, start, &domains.now(), reason));
        let others = (0..self.successors.len()).filter(|&node| self.chain_of[node] != start);
        let witness = earliest_visited(&self.successors, others.clone(), domains);
        witness.into_iter().chain(others).try_for_each(|node| domains.set_true(!self.visits[node], cause))
    }
}

impl Propagator for OptionalChains {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.successors.iter().for_each(|&view| on.fixed(view));
        self.visits.iter().for_each(|&visit| on.when_true(visit));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.is_entered.fill(false);
        self.chain_of.fill(usize::MAX);
        for node in 0..self.successors.len() {
            if let Some(next) = self.link(node, domains) {
                self.is_entered[next] = true;
            }
        }
        // What is left after the chains that have a first node is a cycle.
        for entered in [false, true] {
            for node in 0..self.successors.len() {
                if self.is_entered[node] == entered
                    && self.chain_of[node] == usize::MAX
                    && self.link(node, domains).is_some()
                {
                    self.follow(node, domains)?;
                }
            }
        }
        Ok(Status::Active)
    }
}
