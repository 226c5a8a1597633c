//! The Full Filter (Lee and Zhu, CP 2014): alpha is false if the rest of its sequence could not hold with it.
//!
//! It scans the same tree as the Light Filter, and scans again from alpha after any change to a variable that it read.

use rustc_hash::FxHashSet;

use super::scratch::Scratch;
use super::sequence::Sequence;
use super::tree::{Link, ROOT, Tree, Walk};
use super::watches::{Reported, Watches};
use super::{Step, Store, prune};
use crate::engine::{Conflict, Domains, Lit, Past, Propagator, Pruning, Reason, SignedVar, Status, Subscriptions};

/// Marks a subscription's tag as a variable, and a pruning's tag as the outcome of a probe.
const PROBE: u32 = 1 << 31;

pub(super) struct Full {
    tree: Tree,
    reported: Reported,
    /// By variable: whether the engine reports its changes.
    in_scope: Vec<bool>,
    /// The literals added since the last run.
    fresh: Vec<Lit>,
    /// By literal: the nodes of which it is alpha.
    alphas: Watches<u32>,
    /// By variable: the alphas whose probes read it.
    readers: Watches<Link>,
    /// By node: the alphas whose probes reached it.
    reached: Watches<u32>,
    /// The alphas to probe, and by node whether it is among them.
    stale: Vec<Link>,
    is_stale: Vec<bool>,
    scratch: Scratch,
    /// The nodes that a probe has yet to visit, each with the depth of its assumptions.
    pending: Vec<(u32, usize)>,
    walk: Walk,
    revised: bool,
}

impl Full {
    fn start_afresh(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.in_scope.resize(domains.variable_count(), false);
        for lit in self.fresh.drain(..) {
            let var = domains.owner(lit.var());
            if !std::mem::replace(&mut self.in_scope[var.variable()], true) {
                domains.watch_domain_for_good(var, var.variable() as u32 | PROBE);
            }
        }
        self.alphas.reset(self.reported.subscribe(domains));
        self.readers.reset(self.in_scope.len());
        self.reached.reset(self.tree.node_count());
        self.is_stale.resize(self.tree.node_count(), false);
        self.scratch.cover(self.in_scope.len());
        self.pass_alpha(ROOT, domains)
    }

    fn pass_alpha(&mut self, node: u32, domains: &mut Domains) -> Result<(), Conflict> {
        let known = self.stale.len();
        self.tree.enforce(node, domains, &mut self.walk, &mut self.stale)?;
        for alpha in &self.stale[known..] {
            self.alphas.push(alpha.lit.index(), alpha.id);
            self.is_stale[alpha.id as usize] = true;
        }
        Ok(())
    }

    /// Scans on as if alpha held, through the positives that this forces. Returns the nogood that cannot hold.
    fn probe(&mut self, alpha: Link, domains: &Domains) -> Option<u32> {
        self.scratch.retract_to(0);
        self.scratch.assume(domains.atom_of(alpha.lit), domains);
        self.pending.clear();
        self.pending.push((alpha.id, 1));
        while let Some((node, depth)) = self.pending.pop() {
            self.scratch.retract_to(depth);
            let (negatives, positives) = self.tree.links(node);
            if self.reached.push_unless_last(node as usize, alpha.id) {
                for link in negatives.iter().chain(positives).filter(|link| domains.is_open(link.lit)) {
                    self.readers.push_unless_last(domains.owner(link.lit.var()).variable(), alpha);
                }
            }
            for &Link { lit, id } in negatives.iter().filter(|negative| !domains.is_true(negative.lit)) {
                if domains.is_false(lit) || !self.scratch.assume(domains.atom_of(lit), domains) {
                    return Some(id);
                }
            }
            for &Link { lit, id } in positives.iter().filter(|positive| !domains.is_false(positive.lit)) {
                let forced = |atom| self.scratch.touches(atom) && self.scratch.entails(atom, domains);
                if domains.is_true(lit) || forced(domains.atom_of(lit)) {
                    self.pending.push((id, self.scratch.depth()));
                }
            }
        }
        None
    }

    fn take_changes(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        while let Some(tag) = domains.next_change() {
            if tag & PROBE == 0 {
                for at in 0..self.alphas.list(tag as usize).len() {
                    self.pass_alpha(self.alphas.list(tag as usize)[at], domains)?;
                }
                continue;
            }
            for &alpha in self.readers.list((tag & !PROBE) as usize) {
                if domains.is_open(alpha.lit) && !std::mem::replace(&mut self.is_stale[alpha.id as usize], true) {
                    self.stale.push(alpha);
                }
            }
        }
        Ok(())
    }
}

impl Propagator for Full {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.stale.drain(..).for_each(|alpha| self.is_stale[alpha.id as usize] = false);
        if std::mem::take(&mut self.revised) {
            self.start_afresh(domains)?;
        } else {
            self.alphas.restore(domains);
            self.readers.restore(domains);
            self.reached.restore(domains);
        }
        self.take_changes(domains)?;
        while let Some(alpha) = self.stale.pop() {
            self.is_stale[alpha.id as usize] = false;
            if domains.is_open(alpha.lit)
                && let Some(nogood) = self.probe(alpha, domains)
            {
                prune(!alpha.lit, nogood | PROBE, domains, &mut self.walk.prunings)?;
                self.take_changes(domains)?;
            }
        }
        self.alphas.save(domains);
        self.readers.save(domains);
        self.reached.save(domains);
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag & PROBE == 0 {
            return self.tree.explain(pruning.tag, then, reason);
        }
        let mut described = FxHashSet::<SignedVar>::default();
        for (node, positive) in self.tree.path(self.tree.node_of(pruning.tag & !PROBE)) {
            let negatives = self.tree.links(node).0.iter().map(|negative| negative.lit);
            for lit in negatives.filter(|&lit| !then.is_true(lit)).chain([positive]) {
                if then.is_true(lit) || then.is_false(lit) {
                    reason.push(if then.is_true(lit) { lit } else { !lit });
                } else if described.insert(then.owner(lit.var())) {
                    then.describe(then.owner(lit.var()).view(), reason);
                }
            }
        }
    }
}

impl Store for Full {
    fn new(domains: &mut Domains) -> Self {
        Self {
            tree: Tree::new(),
            reported: Reported::default(),
            in_scope: Vec::new(),
            fresh: Vec::new(),
            alphas: Watches::new(domains),
            readers: Watches::new(domains),
            reached: Watches::new(domains),
            stale: Vec::new(),
            is_stale: Vec::new(),
            scratch: Scratch::default(),
            pending: Vec::new(),
            walk: Walk::default(),
            revised: false,
        }
    }

    fn add(&mut self, sequence: &Sequence) {
        for &step in sequence.steps() {
            self.fresh.push(step.decision());
            if let Step::Positive(lit) = step {
                self.reported.add(lit);
            }
        }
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
