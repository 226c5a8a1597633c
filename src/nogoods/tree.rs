//! All sequences in one tree. Restarts often begin alike, and a prefix that they share is then scanned once.

use rustc_hash::FxHashSet;

use super::sequence::Sequence;
use super::{Step, prune};
use crate::engine::{Conflict, Domains, Lit, Past, Reason};

pub(super) const ROOT: u32 = 0;

/// A positive and the node below it, or a negative and the number of its nogood.
#[derive(Clone, Copy, PartialEq, Eq)]
pub(super) struct Link {
    pub lit: Lit,
    pub id: u32,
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
    /// By nogood: its negative, and the node that holds it.
    nogoods: Vec<Link>,
    known: FxHashSet<(Lit, u32)>,
}

impl Tree {
    pub fn new() -> Self {
        let parents = vec![Link { lit: Lit::TRUE, id: ROOT }];
        Self { nodes: vec![Node::default()], parents, nogoods: Vec::new(), known: FxHashSet::default() }
    }

    pub fn add(&mut self, sequence: &Sequence) {
        let mut at = ROOT;
        for &step in sequence.steps() {
            match step {
                Step::Positive(lit) => at = self.child(at, lit),
                Step::Negative(lit) if self.known.insert((lit, at)) => {
                    let node = &mut self.nodes[at as usize];
                    node.links.insert(node.negatives as usize, Link { lit, id: self.nogoods.len() as u32 });
                    node.negatives += 1;
                    self.nogoods.push(Link { lit, id: at });
                }
                Step::Negative(_) => {}
            }
        }
    }

    fn child(&mut self, parent: u32, lit: Lit) -> u32 {
        if let Some(child) = self.links(parent).1.iter().find(|child| child.lit == lit) {
            return child.id;
        }
        let id = self.nodes.len() as u32;
        self.nodes[parent as usize].links.push(Link { lit, id });
        self.nodes.push(Node::default());
        self.parents.push(Link { lit, id: parent });
        id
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
    pub fn path(&self, node: u32) -> impl Iterator<Item = (u32, Lit)> {
        let nodes = std::iter::successors(Some(node), |&node| Some(self.parents[node as usize].id));
        nodes.take_while(|&node| node != ROOT).map(|node| (node, self.parents[node as usize].lit))
    }

    /// Enforces the negatives below a node whose positives all hold, and collects the open positives below it.
    #[inline]
    pub fn enforce(
        &self,
        node: u32,
        domains: &mut Domains,
        walk: &mut Walk,
        alphas: &mut Vec<Link>,
    ) -> Result<(), Conflict> {
        walk.begin(node);
        while let Some(node) = walk.pending.pop() {
            let (negatives, positives) = self.links(node);
            for negative in negatives {
                prune(negative.lit, negative.id, domains, &mut walk.prunings)?;
            }
            for &positive in positives {
                if domains.is_true(positive.lit) {
                    walk.pending.push(positive.id);
                } else if domains.is_open(positive.lit) {
                    alphas.push(positive);
                }
            }
        }
        Ok(())
    }

    /// The parts of a nogood that held: all but the one that it pruned.
    pub fn explain(&self, nogood: u32, then: &Past, reason: &mut Reason) {
        let Link { lit, id } = self.nogoods[nogood as usize];
        reason.extend(self.path(id).map(|(_, positive)| positive).chain([!lit]).filter(|&lit| then.is_true(lit)));
    }
}

/// The state of a walk down the tree, which may be too deep for recursion.
#[derive(Default)]
pub(super) struct Walk {
    pub pending: Vec<u32>,
    pub prunings: u64,
}

impl Walk {
    #[inline]
    pub fn begin(&mut self, node: u32) {
        self.pending.clear();
        self.pending.push(node);
    }
}
