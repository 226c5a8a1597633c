//! Every chosen node is reached from the root by chosen edges.

use std::sync::Arc;

use super::cut::{Barred, explain_cut};
use super::depth_first::DepthFirst;
use super::dominators::Dominators;
use super::{Graph, Marks, NONE};
use crate::engine::{
    Conflict, Domains, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::notes::Notes;

/// More lost nodes than this share one reason, since each reason of its own would take a search of the graph.
const MOST_EXPLAINED_APART: usize = 8;

/// No way leads from `root` to `target` without what is barred.
#[derive(Clone, Copy)]
struct Note {
    root: u32,
    target: u32,
    barred: Barred,
    /// Whether the pruning also rests on the target being chosen.
    is_required: bool,
}

/// Excludes what cannot be reached, and chooses the cut vertices, dominators and bridges on the way to a chosen node.
pub struct Reachable {
    graph: Arc<Graph>,
    /// Whether no node has two chosen edges into it, so that no edge may lead back to a dominator.
    is_arborescence: bool,
    search: DepthFirst,
    dominators: Dominators,
    /// The subscriptions whose firing outdates the last search: edges that it rests on, and nodes behind an open gate.
    watched: Marks,
    /// Which filling of `watched` is from this branch.
    valid: Trailed,
    lost: Vec<u32>,
    notes: Notes<Note>,
}

impl Reachable {
    pub fn new(graph: Arc<Graph>, is_arborescence: bool, domains: &mut Domains) -> Self {
        Self {
            is_arborescence,
            search: DepthFirst::new(&graph),
            dominators: Dominators::default(),
            watched: Marks::new(graph.edges.len() + graph.nodes.len()),
            valid: domains.new_trailed(0),
            lost: Vec::new(),
            notes: Notes::new(domains),
            graph,
        }
    }

    fn node_tag(&self, node: u32) -> u32 {
        self.graph.edges.len() as u32 + node
    }

    fn is_outdated(&self, domains: &mut Domains) -> bool {
        let mut is_outdated = domains.get(self.valid) != self.watched.current as i64;
        while let Some(tag) = domains.next_change() {
            is_outdated |= self.watched.contains(tag);
        }
        is_outdated
    }

    #[inline]
    fn set(&mut self, lit: Lit, note: Note, domains: &mut Domains) -> Result<(), Conflict> {
        if domains.is_true(lit) {
            return Ok(());
        }
        let tag = self.notes.tag(domains, note);
        domains.set_true(lit, tag)
    }

    fn exclude_unreached(&mut self, root: u32, domains: &mut Domains) -> Result<(), Conflict> {
        let graph = &self.graph;
        let is_lost = |&node: &u32| self.search.ranks[node as usize] == NONE && !domains.is_false(graph.node(node));
        self.lost.clear();
        self.lost.extend((0..graph.nodes.len() as u32).filter(is_lost));
        if let Some(required) = graph.oldest(self.lost.iter().copied(), &domains.now()) {
            self.lost = vec![required];
        } else if self.lost.len() > MOST_EXPLAINED_APART {
            let cause = domains.store(|domains, reason| {
                explain_cut(graph, root, &self.lost, Barred::Nothing, &domains.now(), reason);
            });
            return self.lost.iter().try_for_each(|&node| domains.set_true(!graph.node(node), cause));
        }
        while let Some(target) = self.lost.pop() {
            let note = Note { root, target, barred: Barred::Nothing, is_required: false };
            self.set(!self.graph.node(target), note, domains)?;
        }
        Ok(())
    }

    /// The nearest dominator of a rank and its bridge, which is `Lit::TRUE` if there is none.
    #[inline]
    fn gates(&self, rank: usize) -> [(Lit, Barred); 2] {
        let (edge, node) = (self.search.visits[rank].edge, self.search.visits[self.dominators.nearest(rank)].node);
        let bridge = if self.dominators.is_bridged(rank) { self.graph.edges[edge as usize].lit } else { Lit::TRUE };
        [(self.graph.node(node), Barred::Node(node)), (bridge, Barred::Edge(edge))]
    }

    fn choose_gates(&mut self, root: u32, domains: &mut Domains) -> Result<(), Conflict> {
        for rank in (1..self.search.visits.len()).rev() {
            let target = self.search.visits[rank].node;
            if domains.is_true(self.graph.node(target)) {
                for (lit, barred) in self.gates(rank) {
                    self.set(lit, Note { root, target, barred, is_required: true }, domains)?;
                }
            }
        }
        for rank in 1..self.search.visits.len() {
            let dominator = self.search.visits[self.dominators.nearest(rank)].node;
            if self.gates(rank).iter().any(|&(lit, _)| !domains.is_true(lit))
                || self.watched.contains(self.node_tag(dominator))
            {
                self.watched.insert(self.node_tag(self.search.visits[rank].node));
            }
        }
        Ok(())
    }

    fn exclude_returns(&mut self, root: u32, domains: &mut Domains) -> Result<(), Conflict> {
        for at in 0..self.graph.edges.len() {
            let edge = self.graph.edges[at];
            let [from, to] = [edge.from, edge.to].map(|node| self.search.ranks[node as usize]);
            if to < from && from != NONE && self.dominators.dominates(to as usize, from as usize) {
                let note = Note { root, target: edge.from, barred: Barred::Node(edge.to), is_required: false };
                self.set(!edge.lit, note, domains)?;
            }
        }
        Ok(())
    }
}

impl Propagator for Reachable {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.graph.edges.iter().zip(0..).for_each(|(edge, tag)| on.tagged(tag).when_true(!edge.lit));
        self.graph.nodes.iter().zip(0..).for_each(|(&lit, node)| on.tagged(self.node_tag(node)).when_true(lit));
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if !self.is_outdated(domains) {
            return Ok(Status::Active);
        }
        let Some(root) = self.graph.root(&domains.now()) else { return Ok(Status::Active) };
        self.watched.clear();
        self.search.run(&self.graph, root, domains);
        self.dominators.find(&self.graph, &self.search, domains, &mut self.watched);
        self.exclude_unreached(root, domains)?;
        self.choose_gates(root, domains)?;
        if self.is_arborescence {
            self.exclude_returns(root, domains)?;
        }
        domains.put(self.valid, self.watched.current as i64);
        Ok(Status::Active)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Note { root, target, barred, is_required } = self.notes.get(pruning.tag);
        let inside = explain_cut(&self.graph, root, &[target], barred, then, reason);
        if is_required {
            let required = self.graph.oldest(inside.into_iter(), then).expect("the target was chosen");
            reason.push(self.graph.node(required));
        }
    }
}
