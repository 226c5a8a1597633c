//! The Full Filter: alpha is false if the rest of its sequence could not hold with it.
//!
//! It scans the same tree as the Light Filter, and scans again from alpha after any change to a variable that it read.

use rustc_hash::FxHashSet;

use super::scratch::Scratch;
use super::sequence::{Sequence, Step};
use super::store::{Decisions, Store};
use super::tree::{Joint, Link, Tree, Walk};
use super::watches::Watches;
use crate::engine::{Atom, Conflict, Domains, Past, Propagator, Pruning, Reason, SignedVar, Status, Subscriptions};

/// Marks a subscription's tag as a variable, and a pruning's tag as the outcome of a probe.
const PROBE: u32 = 1 << 31;

pub(super) struct Full {
    tree: Tree,
    decisions: Decisions,
    /// The variables of the decisions before this one are in scope.
    scoped: usize,
    /// By variable: whether the engine reports its changes.
    in_scope: Vec<bool>,
    /// By decision: the nodes of which it is alpha.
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
}

impl Full {
    /// Takes in new sequences.
    #[cold]
    fn join(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.in_scope.resize(domains.variable_count(), false);
        for decision in std::mem::replace(&mut self.scoped, self.decisions.count())..self.decisions.count() {
            let var = self.decisions.atom(decision as u32).var.positive();
            if !std::mem::replace(&mut self.in_scope[var.variable()], true) {
                domains.watch_domain_for_good(var, var.variable() as u32 | PROBE);
            }
        }
        self.alphas.cover(self.decisions.count());
        self.readers.cover(self.in_scope.len());
        self.reached.cover(self.tree.node_count());
        self.is_stale.resize(self.tree.node_count(), false);
        self.scratch.cover(self.in_scope.len());
        for Joint { step, alpha, .. } in self.tree.take_joints() {
            let (Step::Positive(link) | Step::Negative(link)) = step;
            if let Some(alpha) = alpha {
                self.readers.push_unless_last(self.decisions.atom(link.decision).var.variable(), alpha);
                self.outdate(alpha);
            } else {
                self.advance(step, domains)?;
            }
        }
        Ok(())
    }

    /// For a step whose earlier positives all hold: enforces the negatives up to the next alpha.
    fn advance(&mut self, step: Step<Link>, domains: &mut Domains) -> Result<(), Conflict> {
        self.walk.alphas.clear();
        self.tree.enforce(step, &mut self.decisions, domains, &mut self.walk)?;
        while let Some(alpha) = self.walk.alphas.pop() {
            if self.decisions.truth(alpha.decision, domains).is_none() {
                self.decisions.report(alpha.decision, domains);
                self.alphas.push(alpha.decision as usize, alpha.id);
                self.outdate(alpha);
            } else {
                self.tree.enforce(Step::Positive(alpha), &mut self.decisions, domains, &mut self.walk)?;
            }
        }
        Ok(())
    }

    #[inline]
    fn outdate(&mut self, alpha: Link) {
        if !std::mem::replace(&mut self.is_stale[alpha.id as usize], true) {
            self.stale.push(alpha);
        }
    }

    /// Scans on as if alpha held, through the positives that this forces. Returns the nogood that cannot hold.
    fn probe(&mut self, alpha: Link, domains: &Domains) -> Option<u32> {
        let atom_of = |link: &Link| self.decisions.atom(link.decision);
        self.scratch.retract_to(0);
        self.scratch.assume(atom_of(&alpha), domains);
        self.pending.clear();
        self.pending.push((alpha.id, 1));
        while let Some((node, depth)) = self.pending.pop() {
            self.scratch.retract_to(depth);
            let (negatives, positives) = self.tree.links(node);
            if self.reached.push_unless_last(node as usize, alpha.id) {
                for atom in negatives.iter().chain(positives).map(atom_of) {
                    if domains.truth_of(atom).is_none() {
                        self.readers.push_unless_last(atom.var.variable(), alpha);
                    }
                }
            }
            for negative in negatives {
                let refuted = atom_of(negative);
                if domains.truth_of(refuted).unwrap_or_else(|| !self.scratch.assume(!refuted, domains)) {
                    return Some(negative.id);
                }
            }
            for positive in positives {
                let atom = atom_of(positive);
                let is_forced = || self.scratch.touches(atom) && self.scratch.entails(atom, domains);
                if domains.truth_of(atom).unwrap_or_else(is_forced) {
                    self.pending.push((positive.id, self.scratch.depth()));
                }
            }
        }
        None
    }

    fn take_changes(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        while let Some(tag) = domains.next_change() {
            if tag & PROBE != 0 {
                for at in 0..self.readers.list((tag & !PROBE) as usize).len() {
                    self.outdate(self.readers.list((tag & !PROBE) as usize)[at]);
                }
            } else if self.alphas.list(tag as usize).is_empty() {
                self.decisions.mute(tag, domains);
            } else {
                for at in 0..self.alphas.list(tag as usize).len() {
                    let alpha = Link { decision: tag, id: self.alphas.list(tag as usize)[at] };
                    self.advance(Step::Positive(alpha), domains)?;
                }
            }
        }
        Ok(())
    }

    fn forget_stale(&mut self) {
        self.stale.drain(..).for_each(|alpha| self.is_stale[alpha.id as usize] = false);
    }
}

impl Propagator for Full {
    fn subscribe(&self, _: &mut Subscriptions) {}

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.forget_stale();
        self.alphas.restore(domains);
        self.readers.restore(domains);
        self.reached.restore(domains);
        if self.tree.has_joints() {
            self.join(domains)?;
        }
        self.take_changes(domains)?;
        while let Some(alpha) = self.stale.pop() {
            self.is_stale[alpha.id as usize] = false;
            if self.decisions.truth(alpha.decision, domains).is_none()
                && let Some(nogood) = self.probe(alpha, domains)
            {
                self.decisions.refute(alpha.decision, nogood | PROBE, domains)?;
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
            return self.tree.explain(pruning.tag, &self.decisions, then, reason);
        }
        let mut described = FxHashSet::<SignedVar>::default();
        for (node, positive) in self.tree.path(self.tree.node_of(pruning.tag & !PROBE)) {
            let refuted = self.tree.links(node).0.iter().map(|negative| self.decisions.atom(negative.decision));
            for atom in refuted.filter(|&atom| !then.entails(!atom)).chain([self.decisions.atom(positive)]) {
                let decided: Option<Atom> = [atom, !atom].into_iter().find(|&side| then.entails(side));
                if let Some(side) = decided {
                    reason.push(side);
                } else if described.insert(atom.var.positive()) {
                    then.describe(atom.var.view(), reason);
                }
            }
        }
    }

    fn nogoods_behind(&self, tag: u32) -> Vec<Vec<Atom>> {
        let path = Vec::from_iter(self.tree.path(self.tree.node_of(tag & !PROBE)).filter(|_| tag & PROBE != 0));
        let probed = path.iter().rev().flat_map(|&(node, _)| self.tree.links(node).0).map(|negative| negative.id);
        probed.chain([tag & !PROBE]).map(|nogood| self.tree.atoms(nogood, &self.decisions).collect()).collect()
    }
}

impl Store for Full {
    fn new(domains: &mut Domains) -> Self {
        Self {
            tree: Tree::new(),
            decisions: Decisions::default(),
            scoped: 0,
            in_scope: Vec::new(),
            alphas: Watches::new(domains),
            readers: Watches::new(domains),
            reached: Watches::new(domains),
            stale: Vec::new(),
            is_stale: Vec::new(),
            scratch: Scratch::default(),
            pending: Vec::new(),
            walk: Walk::default(),
        }
    }

    fn add(&mut self, sequence: &Sequence) {
        self.tree.add(sequence, &mut self.decisions);
    }

    fn clear(&mut self) {
        self.tree = Tree::new();
        self.forget_stale();
        self.alphas.clear();
        self.readers.clear();
        self.reached.clear();
    }

    fn decisions(&self) -> &Decisions {
        &self.decisions
    }
}
