//! All sequences in one tree. Restarts often begin alike, and a prefix that they share is then scanned once.

use rustc_hash::{FxHashMap, FxHashSet};

use super::sequence::{Sequence, Step};
use super::store::{Decision, Decisions};
use crate::engine::{Atom, Conflict, Domains, Past, Reason};

pub(super) const ROOT: u32 = 0;

/// A positive and the node below it, or a refuted decision and the number of its nogood.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Link {
    pub decision: Decision,
    pub id: u32,
}

/// Where a new sequence leaves the part of the tree that the filter has seen.
#[derive(Clone, Copy)]
pub(super) struct Joint {
    pub step: Step<Link>,
    pub parent: u32,
    /// The sequence's first positive, unless the parent is the root.
    pub alpha: Option<Link>,
}

/// What follows one run of positives.
#[derive(Default)]
struct Node {
    /// The negatives, and then the positives.
    links: Vec<Link>,
    negatives: u32,
}

pub(super) struct Tree {
    nodes: Vec<Node>,
    /// By node: the positive that leads to it, and the node above.
    parents: Vec<Link>,
    /// By nogood: its refuted decision, and the node that holds it.
    nogoods: Vec<Link>,
    known_negatives: FxHashSet<(Decision, u32)>,
    children: FxHashMap<(Decision, u32), u32>,
    joints: Vec<Joint>,
    /// The filter has seen the nodes before this one.
    first_unseen: u32,
}

impl Tree {
    pub fn new() -> Self {
        Self {
            nodes: vec![Node::default()],
            parents: vec![Link { decision: 0, id: ROOT }],
            nogoods: Vec::new(),
            known_negatives: FxHashSet::default(),
            children: FxHashMap::default(),
            joints: Vec::new(),
            first_unseen: ROOT + 1,
        }
    }

    pub fn add(&mut self, sequence: &Sequence, decisions: &mut Decisions) {
        let (mut parent, mut alpha) = (ROOT, None);
        for &step in sequence.steps() {
            let decision = decisions.number(step);
            let (id, is_new) = match step {
                Step::Positive(_) => self.add_positive(parent, decision),
                Step::Negative(_) => (self.nogoods.len() as u32, self.add_negative(parent, decision)),
            };
            let link = Link { decision, id };
            if is_new && parent < self.first_unseen {
                self.joints.push(Joint { step: step.map(|_| link), parent, alpha });
            }
            if let Step::Positive(_) = step {
                (parent, alpha) = (id, alpha.or(Some(link)));
            }
        }
    }

    /// Returns the node below, and whether it is new.
    fn add_positive(&mut self, parent: u32, decision: Decision) -> (u32, bool) {
        let next = self.nodes.len() as u32;
        let id = *self.children.entry((decision, parent)).or_insert(next);
        if id == next {
            self.nodes[parent as usize].links.push(Link { decision, id });
            self.nodes.push(Node::default());
            self.parents.push(Link { decision, id: parent });
        }
        (id, id == next)
    }

    /// Returns whether the nogood is new.
    fn add_negative(&mut self, parent: u32, decision: Decision) -> bool {
        let is_new = self.known_negatives.insert((decision, parent));
        if is_new {
            let Node { links, negatives } = &mut self.nodes[parent as usize];
            links.push(Link { decision, id: self.nogoods.len() as u32 });
            let last = links.len() - 1;
            links.swap(*negatives as usize, last);
            *negatives += 1;
            self.nogoods.push(Link { decision, id: parent });
        }
        is_new
    }

    pub fn has_joints(&self) -> bool {
        !self.joints.is_empty()
    }

    /// What was added since the last call hangs on these.
    pub fn take_joints(&mut self) -> Vec<Joint> {
        self.first_unseen = self.nodes.len() as u32;
        std::mem::take(&mut self.joints)
    }

    /// A node's negatives and positives.
    #[inline]
    pub fn links(&self, node: u32) -> (&[Link], &[Link]) {
        let node = &self.nodes[node as usize];
        node.links.split_at(node.negatives as usize)
    }

    pub fn node_count(&self) -> usize {
        self.nodes.len()
    }

    pub fn node_of(&self, nogood: u32) -> u32 {
        self.nogoods[nogood as usize].id
    }

    /// A node and those above it, without the root, each with the positive that leads to it.
    pub fn path(&self, node: u32) -> impl Iterator<Item = (u32, Decision)> {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.parents[node as usize].id));
        nodes.take_while(|&node| node != ROOT).map(|node| (node, self.parents[node as usize].decision))
    }

    /// Enforces a step whose earlier positives all hold, and what that leads to. Leaves the open positives that it
    /// meets in `walk.alphas`.
    #[inline]
    pub fn enforce(
        &self,
        step: Step<Link>,
        decisions: &mut Decisions,
        domains: &mut Domains,
        walk: &mut Walk,
    ) -> Result<(), Conflict> {
        walk.pending.clear();
        match step {
            Step::Negative(link) => return decisions.refute(link.decision, link.id, domains),
            Step::Positive(link) => walk.meet(link, decisions, domains),
        }
        while let Some(node) = walk.pending.pop() {
            let (negatives, positives) = self.links(node);
            negatives.iter().try_for_each(|link| decisions.refute(link.decision, link.id, domains))?;
            positives.iter().for_each(|&link| walk.meet(link, decisions, domains));
        }
        Ok(())
    }

    pub fn atoms(&self, nogood: u32, decisions: &Decisions) -> impl Iterator<Item = Atom> {
        let Link { decision, id } = self.nogoods[nogood as usize];
        self.path(id).map(|(_, positive)| positive).chain([decision]).map(|part| decisions.atom(part))
    }

    /// The parts of a nogood that held: all but the one that it pruned.
    pub fn explain(&self, nogood: u32, decisions: &Decisions, then: &Past, reason: &mut Reason) {
        reason.extend(self.atoms(nogood, decisions).filter(|&atom| then.entails(atom)));
    }
}

/// The state of a walk down the tree, which may be too deep for recursion.
#[derive(Default)]
pub(super) struct Walk {
    pub pending: Vec<u32>,
    pub alphas: Vec<Link>,
}

impl Walk {
    #[inline]
    fn meet(&mut self, positive: Link, decisions: &Decisions, domains: &Domains) {
        match decisions.truth(positive.decision, domains) {
            Some(true) => self.pending.push(positive.id),
            Some(false) => {}
            None => self.alphas.push(positive),
        }
    }
}
