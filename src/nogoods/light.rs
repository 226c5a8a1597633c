//! The Light Filter with dynamic subscriptions (Lee, Schulte and Zhu, AAAI 2016, Algorithms 1 to 3).
//!
//! On each path of the tree, alpha and beta are the first two positives that are not true. Only they and the
//! negatives between them are watched. Each watch names its alpha, so there is no other state to restore.

use super::sequence::Sequence;
use super::tree::{Link, ROOT, Tree, Walk};
use super::watches::Watches;
use super::{Store, prune};
use crate::engine::{Conflict, Domains, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions};

#[derive(Clone, Copy)]
enum Watch {
    Alpha { node: u32 },
    Beta { node: u32, alpha: Lit },
    Negative { nogood: u32, alpha: Lit },
}

/// By literal: what to do when it becomes true. The engine reports only the literals that have a watch.
struct Subscribed {
    lists: Watches<Watch>,
    /// By literal: whether the root has subscribed to it, which cannot be undone.
    for_good: Vec<bool>,
}

impl Subscribed {
    /// The literal must be open.
    #[inline]
    fn add(&mut self, lit: Lit, watch: Watch, domains: &mut Domains) {
        if self.lists.list(lit.index()).is_empty() && !self.for_good[lit.index()] {
            domains.watch_until_backtrack(lit, lit.index() as u32);
            self.for_good[lit.index()] = domains.level() == 0;
        }
        self.lists.push(lit.index(), watch);
    }
}

pub(super) struct Light {
    tree: Tree,
    watches: Subscribed,
    walk: Walk,
    alphas: Vec<Link>,
    revised: bool,
}

impl Light {
    /// Alpha has become true: enforces the negatives up to beta, which becomes alpha.
    fn pass_alpha(&mut self, node: u32, domains: &mut Domains) -> Result<(), Conflict> {
        self.alphas.clear();
        self.tree.enforce(node, domains, &mut self.walk, &mut self.alphas)?;
        while let Some(Link { lit, id }) = self.alphas.pop() {
            if domains.is_open(lit) {
                self.watches.add(lit, Watch::Alpha { node: id }, domains);
                self.find_beta(id, lit, domains)?;
            } else if domains.is_true(lit) {
                self.tree.enforce(id, domains, &mut self.walk, &mut self.alphas)?;
            }
        }
        Ok(())
    }

    /// Scans on from a node for the next open positive, and watches the negatives on the way.
    fn find_beta(&mut self, node: u32, alpha: Lit, domains: &mut Domains) -> Result<(), Conflict> {
        self.walk.begin(node);
        while let Some(node) = self.walk.pending.pop() {
            let (negatives, positives) = self.tree.links(node);
            for &Link { lit, id } in negatives {
                if domains.is_open(lit) {
                    self.watches.add(!lit, Watch::Negative { nogood: id, alpha }, domains);
                } else if domains.is_false(lit) {
                    return prune(!alpha, id, domains, &mut self.walk.prunings);
                }
            }
            for &Link { lit, id } in positives {
                if domains.is_open(lit) {
                    self.watches.add(lit, Watch::Beta { node: id, alpha }, domains);
                } else if domains.is_true(lit) {
                    self.walk.pending.push(id);
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Light {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if std::mem::take(&mut self.revised) {
            self.watches.for_good.resize(2 * domains.variable_count(), false);
            self.watches.lists.reset(self.watches.for_good.len());
            self.pass_alpha(ROOT, domains)?;
        } else {
            self.watches.lists.restore(domains);
        }
        while let Some(tag) = domains.next_change() {
            for at in 0..self.watches.lists.list(tag as usize).len() {
                // A false alpha entails everything below it, and a true one has its own watch.
                match self.watches.lists.list(tag as usize)[at] {
                    Watch::Alpha { node } => self.pass_alpha(node, domains)?,
                    Watch::Beta { node, alpha } if domains.is_open(alpha) => self.find_beta(node, alpha, domains)?,
                    Watch::Negative { nogood, alpha } if domains.is_open(alpha) => {
                        prune(!alpha, nogood, domains, &mut self.walk.prunings)?;
                    }
                    _ => {}
                }
            }
        }
        self.watches.lists.save(domains);
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        self.tree.explain(pruning.tag, then, reason);
    }
}

impl Store for Light {
    fn new(domains: &mut Domains) -> Self {
        Self {
            tree: Tree::new(),
            watches: Subscribed { lists: Watches::new(domains), for_good: Vec::new() },
            walk: Walk::default(),
            alphas: Vec::new(),
            revised: false,
        }
    }

    fn add(&mut self, sequence: &Sequence) {
        self.tree.add(sequence);
        self.revised = true;
    }

    fn clear(&mut self) {
        self.tree = Tree::new();
        self.revised = true;
    }

    fn prunings(&self) -> u64 {
        self.walk.prunings
    }
}
