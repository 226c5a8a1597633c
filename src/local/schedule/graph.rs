//! The disjunctive graph of a shop whose machines have their sequences, with each activity's head and tail.

use fastrand::Rng;

use super::instance::{DAWN, Instance, Operation};
use super::list::Lister;
use super::tabu::Move;
use crate::lists::Lists;
use crate::structure::choices::Amount;
use crate::structure::schedule::Term;

pub const NONE: u32 = u32::MAX;

#[derive(Clone, Copy, Default)]
pub struct Node {
    /// Its earliest start, and the longest path from that start to the makespan,
    pub head: i64,
    pub tail: i64,
    /// and the same without its machine.
    pub job_head: i64,
    pub job_tail: i64,
    /// The tail that the objective itself gives it.
    own_tail: i64,
    /// An event's machine is `NONE`.
    pub operation: Operation,
    /// On its machine.
    pub previous: u32,
    pub next: u32,
    pub place: u32,
    /// In the topological order.
    rank: u32,
}

pub struct Graph<'s> {
    nodes: Vec<Node>,
    pub sequences: Vec<Vec<u32>>,
    pub order: Vec<u32>,
    /// By activity: the offsets of its pieces of the objective.
    offsets: Lists<&'s Amount>,
    /// The activities that have one.
    finals: Vec<u32>,
    has_setups: bool,
    pub makespan: i64,
    /// No activity can start earlier.
    pub first_head: i64,
    pub work: u64,
}

impl<'s> Graph<'s> {
    pub fn new(instance: &Instance, makespan: &'s Term) -> Self {
        let (count, resources) = (instance.tasks.len(), &instance.schedule.resources);
        Self {
            nodes: vec![Node::default(); count],
            sequences: vec![Vec::new(); resources.len()],
            order: Vec::new(),
            offsets: Lists::grouped(
                count,
                makespan.pieces.iter().map(|piece| (piece.activity, &piece.offset)).collect(),
            ),
            finals: makespan.pieces.iter().map(|piece| piece.activity).collect(),
            has_setups: resources.iter().any(|resource| !resource.setups.is_empty()),
            makespan: 0,
            first_head: instance.tasks.iter().map(|task| task.earliest).min().unwrap_or(0),
            work: 0,
        }
    }

    #[inline]
    pub fn node(&self, activity: u32) -> &Node {
        &self.nodes[activity as usize]
    }

    #[inline]
    pub fn end(&self, activity: u32) -> i64 {
        self.node(activity).head + self.node(activity).operation.duration
    }

    /// Whether the makespan is the end of this critical activity.
    pub fn ends_with(&self, activity: u32) -> bool {
        self.node(activity).tail == self.node(activity).operation.duration
    }

    #[inline]
    pub fn gap(&self, instance: &Instance, before: u32, after: u32) -> i64 {
        let before = &self.node(before).operation;
        if self.has_setups { instance.gap(before, &self.node(after).operation) } else { before.duration }
    }

    pub fn load(&mut self, instance: &Instance, order: &[u32]) {
        self.sequences.iter_mut().for_each(Vec::clear);
        order.clone_into(&mut self.order);
        for (&activity, rank) in order.iter().zip(0..) {
            let operation = instance.task(activity).operations.first().copied();
            operation.inspect(|operation| self.sequences[operation.machine as usize].push(activity));
            let operation = operation.unwrap_or(Operation { machine: NONE, ..Operation::default() });
            self.nodes[activity as usize] = Node { operation, previous: NONE, next: NONE, rank, ..Node::default() };
            self.read_own_tail(instance, activity);
        }
        (0..self.sequences.len()).for_each(|machine| self.link(machine as u32, 0, usize::MAX));
        self.update(instance, 0, order.len() - 1);
    }

    fn read_own_tail(&mut self, instance: &Instance, activity: u32) {
        let offsets = self.offsets.of(activity).iter().map(|offset| offset.at(&instance.options));
        self.nodes[activity as usize].own_tail = offsets.fold(DAWN, i64::max);
    }

    /// Tells the operations between two places of a machine, and those beside them, where they are.
    fn link(&mut self, machine: u32, first: usize, last: usize) {
        let sequence = &self.sequences[machine as usize];
        let at = |place: usize| sequence.get(place).copied().unwrap_or(NONE);
        for place in first.saturating_sub(1)..last.saturating_add(2).min(sequence.len()) {
            let node = &mut self.nodes[sequence[place] as usize];
            (node.previous, node.next, node.place) = (at(place.wrapping_sub(1)), at(place + 1), place as u32);
        }
    }

    /// Computes the heads from one rank on, and the tails up to another.
    fn update(&mut self, instance: &Instance, first: usize, last: usize) {
        for rank in first..self.order.len() {
            let activity = self.order[rank];
            let links = instance.predecessors.of(activity).iter().map(|link| self.node(link.activity).head + link.lag);
            let job_head = links.fold(instance.task(activity).earliest, i64::max);
            let head = match self.node(activity).previous {
                NONE => job_head,
                before => job_head.max(self.node(before).head + self.gap(instance, before, activity)),
            };
            (self.nodes[activity as usize].job_head, self.nodes[activity as usize].head) = (job_head, head);
        }
        for rank in (0..last + 1).rev() {
            let activity = self.order[rank];
            let links = instance.successors.of(activity).iter().map(|link| self.node(link.activity).tail + link.lag);
            let job_tail = links.fold(self.node(activity).own_tail, i64::max);
            let tail = match self.node(activity).next {
                NONE => job_tail,
                after => job_tail.max(self.node(after).tail + self.gap(instance, activity, after)),
            };
            (self.nodes[activity as usize].job_tail, self.nodes[activity as usize].tail) = (job_tail, tail);
        }
        let ends = self.finals.iter().map(|&activity| self.node(activity).head + self.node(activity).own_tail);
        self.makespan = ends.fold(DAWN, i64::max);
        self.work += 6 * (self.order.len() - first + last) as u64 + 2 * self.finals.len() as u64;
    }

    /// One of the longest paths, at random.
    pub fn critical_path(&self, instance: &Instance, path: &mut Vec<u32>, random: &mut Rng) {
        let mut any = |candidates: &mut dyn Iterator<Item = u32>| {
            candidates.zip(1..).filter(|&(_, seen)| seen == 1 || random.u32(..seen) == 0).last().map(|own| own.0)
        };
        let is_final = |&activity: &u32| self.node(activity).head + self.node(activity).own_tail == self.makespan;
        let mut next = any(&mut self.finals.iter().copied().filter(is_final));
        path.clear();
        while let Some(activity) = next {
            path.push(activity);
            let Node { head, job_head, previous, .. } = *self.node(activity);
            if head > job_head {
                next = Some(previous);
                continue;
            }
            let links = instance.predecessors.of(activity).iter().map(|link| (link.activity, link.lag));
            let links = links.chain((previous != NONE).then(|| (previous, self.gap(instance, previous, activity))));
            next = any(&mut links.filter(|&(before, lag)| self.node(before).head + lag == head).map(|link| link.0));
        }
        path.reverse();
    }

    /// Whether there is surely no path from one activity to another.
    #[inline]
    fn are_apart(&self, from: u32, to: u32) -> bool {
        let (a, b) = (self.node(from), self.node(to));
        from != to
            && (a.rank > b.rank || a.tail < b.tail + a.operation.duration || a.head + a.operation.duration > b.head)
    }

    #[inline]
    pub fn may_follow(&self, instance: &Instance, activity: u32, other: u32) -> bool {
        instance.successors.of(activity).iter().all(|link| self.are_apart(link.activity, other))
    }

    #[inline]
    pub fn may_precede(&self, instance: &Instance, activity: u32, other: u32) -> bool {
        instance.predecessors.of(activity).iter().all(|link| self.are_apart(other, link.activity))
    }

    /// Takes an activity off its machine, and puts it at a place of the machine of `operation`.
    fn relocate(&mut self, activity: u32, operation: Operation, place: usize) {
        let Node { operation: old, place: from, .. } = *self.node(activity);
        self.sequences[old.machine as usize].remove(from as usize);
        self.sequences[operation.machine as usize].insert(place, activity);
        self.nodes[activity as usize].operation = operation;
        if old.machine == operation.machine {
            self.link(old.machine, place.min(from as usize), place.max(from as usize));
        } else {
            self.link(old.machine, from as usize, usize::MAX);
            self.link(operation.machine, place, usize::MAX);
        }
    }

    /// A move that would close a cycle is not made.
    pub fn apply(&mut self, instance: &mut Instance, lister: &mut Lister, chosen: Move, operation: Operation) {
        let (activity, old) = (chosen.activity, *self.node(chosen.activity));
        self.relocate(activity, operation, chosen.place);
        let Node { previous, next, .. } = *self.node(activity);
        let rank = |other: u32| (other != NONE).then(|| self.node(other).rank as usize);
        let from = old.rank as usize;
        let to = rank(previous).filter(|&to| to > from).or(rank(next).filter(|&to| to < from)).unwrap_or(from);
        let links = if from < to { &instance.predecessors } else { &instance.successors };
        let depends = |other: u32, is_moving: &[bool]| {
            let node = &self.nodes[other as usize];
            is_moving.get(if from < to { node.previous } else { node.next } as usize) == Some(&true)
                || links.of(other).iter().any(|link| is_moving[link.activity as usize])
        };
        if from != to && !lister.shift(&mut self.order, from, to, depends) {
            return self.relocate(activity, old.operation, old.place as usize);
        }
        let (mut first, mut last) = (from.min(to), from.max(to));
        (first..=last).for_each(|rank| self.nodes[self.order[rank] as usize].rank = rank as u32);
        self.work += 100 + 8 * (last - first) as u64;
        if let Some(option) = chosen.option {
            let choice = instance.choices.of(activity)[0];
            instance.set_option(choice, option);
            for other in instance.affected(choice).chain([activity]) {
                let rank = self.node(other).rank as usize;
                (first, last) = (first.min(rank), last.max(rank));
                self.read_own_tail(instance, other);
            }
        }
        self.update(instance, first, last);
    }
}
