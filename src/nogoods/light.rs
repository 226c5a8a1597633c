//! The Light Filter with dynamic subscriptions (Lee, Schulte and Zhu, AAAI 2016, Algorithms 1 to 3).
//!
//! On each path of the tree, alpha and beta are the first two positives that are not true. Only they and the
//! negatives between them are watched. Each watch names its alpha, so there is no other state to restore.

use super::sequence::{Sequence, Step};
use super::store::{Decision, Decisions, Store};
use super::tree::{Joint, Link, Tree, Walk};
use super::watches::Watches;
use crate::engine::{Atom, Conflict, Domains, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// A step that waits for its decision to become true.
#[derive(Clone, Copy)]
enum Watch {
    Alpha { node: u32 },
    Beta { node: u32, alpha: Decision },
    Negative { nogood: u32, alpha: Decision },
}

pub(super) struct Light {
    tree: Tree,
    decisions: Decisions,
    /// By decision.
    watches: Watches<Watch>,
    walk: Walk,
}

impl Light {
    /// For a step whose earlier positives all hold: enforces the negatives up to the next alpha, and watches from there.
    fn advance(&mut self, step: Step<Link>, domains: &mut Domains) -> Result<(), Conflict> {
        self.walk.alphas.clear();
        self.tree.enforce(step, &mut self.decisions, domains, &mut self.walk)?;
        while let Some(alpha @ Link { decision, id }) = self.walk.alphas.pop() {
            if self.decisions.truth(decision, domains).is_none() {
                self.watch(decision, Watch::Alpha { node: id }, domains);
                self.find_beta(id, decision, domains)?;
            } else {
                self.tree.enforce(Step::Positive(alpha), &mut self.decisions, domains, &mut self.walk)?;
            }
        }
        Ok(())
    }

    /// Scans on from a node for the next open positive, and watches the negatives on the way.
    fn find_beta(&mut self, node: u32, alpha: Decision, domains: &mut Domains) -> Result<(), Conflict> {
        self.walk.pending.clear();
        self.walk.pending.push(node);
        while let Some(node) = self.walk.pending.pop() {
            for at in 0..self.tree.links(node).0.len() {
                let negative = self.tree.links(node).0[at];
                if self.watch_negative(negative, alpha, domains) {
                    return self.decisions.refute(alpha, negative.id, domains);
                }
            }
            for at in 0..self.tree.links(node).1.len() {
                let positive = self.tree.links(node).1[at];
                if self.watch_beta(positive, alpha, domains) {
                    self.walk.pending.push(positive.id);
                }
            }
        }
        Ok(())
    }

    /// Returns whether its decision is true already.
    #[inline]
    fn watch_negative(&mut self, link: Link, alpha: Decision, domains: &mut Domains) -> bool {
        self.watch_if_open(link.decision, Watch::Negative { nogood: link.id, alpha }, domains)
    }

    #[inline]
    fn watch_beta(&mut self, link: Link, alpha: Decision, domains: &mut Domains) -> bool {
        self.watch_if_open(link.decision, Watch::Beta { node: link.id, alpha }, domains)
    }

    #[inline]
    fn watch_if_open(&mut self, decision: Decision, watch: Watch, domains: &mut Domains) -> bool {
        self.decisions.truth(decision, domains).unwrap_or_else(|| {
            self.watch(decision, watch, domains);
            false
        })
    }

    #[inline]
    fn watch(&mut self, decision: Decision, watch: Watch, domains: &mut Domains) {
        self.decisions.report(decision, domains);
        self.watches.push(decision as usize, watch);
    }

    /// Takes in new sequences. They were open at the root, so nothing is watched below their second positive.
    #[cold]
    fn join(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.watches.cover(self.decisions.count());
        for Joint { step, parent, alpha } in self.tree.take_joints() {
            let Some(Link { decision: alpha, id }) = alpha else {
                self.advance(step, domains)?;
                continue;
            };
            match step {
                _ if parent != id || !self.is_open(alpha, domains) => {}
                Step::Negative(link) if self.watch_negative(link, alpha, domains) => {
                    self.decisions.refute(alpha, link.id, domains)?;
                }
                Step::Positive(link) if self.watch_beta(link, alpha, domains) => {
                    self.find_beta(link.id, alpha, domains)?;
                }
                _ => {}
            }
        }
        Ok(())
    }

    #[inline]
    fn is_open(&self, decision: Decision, domains: &Domains) -> bool {
        self.decisions.truth(decision, domains).is_none()
    }
}

impl Propagator for Light {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.watches.restore(domains);
        if self.tree.has_joints() {
            self.join(domains)?;
        }
        while let Some(decision) = domains.next_change() {
            let count = self.watches.list(decision as usize).len();
            if count == 0 {
                self.decisions.mute(decision, domains);
            }
            for at in 0..count {
                // A false alpha entails everything below it, and a true one has its own watch.
                match self.watches.list(decision as usize)[at] {
                    Watch::Alpha { node } => self.advance(Step::Positive(Link { decision, id: node }), domains)?,
                    Watch::Beta { node, alpha } if self.is_open(alpha, domains) => {
                        self.find_beta(node, alpha, domains)?
                    }
                    Watch::Negative { nogood, alpha } if self.is_open(alpha, domains) => {
                        self.decisions.refute(alpha, nogood, domains)?;
                    }
                    _ => {}
                }
            }
        }
        self.watches.save(domains);
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        self.tree.explain(pruning.tag, &self.decisions, then, reason);
    }

    fn nogoods_behind(&self, tag: u32) -> Vec<Vec<Atom>> {
        vec![self.tree.atoms(tag, &self.decisions).collect()]
    }
}

impl Store for Light {
    fn new(domains: &mut Domains) -> Self {
        Self {
            tree: Tree::new(),
            decisions: Decisions::default(),
            watches: Watches::new(domains),
            walk: Walk::default(),
        }
    }

    fn add(&mut self, sequence: &Sequence) {
        self.tree.add(sequence, &mut self.decisions);
    }

    fn clear(&mut self) {
        self.tree = Tree::new();
        self.watches.clear();
    }

    fn decisions(&self) -> &Decisions {
        &self.decisions
    }
}
