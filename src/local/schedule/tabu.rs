//! Tabu search for the makespan of a shop, on the disjunctive graph.
//!
//! A critical operation moves to an end of its block, or one at an end moves into it (the neighbourhood N7), or it goes to
//! another machine (after Mastrolilli and Gambardella). Moves are estimated from heads and tails as by Balas and
//! Vazacopoulos. A topological order is kept up to date, so only a part of the heads and tails is computed anew.

use fastrand::Rng;

use super::evaluator::{Candidate, Evaluator};
use super::graph::{Graph, NONE};
use super::instance::{Instance, Operation};
use crate::lists::Lists;
use crate::structure::schedule::Term;

const TABLE_BITS: u32 = 14;

/// An activity goes to this place of its machine's sequence without it, perhaps with another option.
#[derive(Clone, Copy)]
pub struct Move {
    pub activity: u32,
    pub place: usize,
    pub option: Option<u16>,
}

/// The best of the moves that were offered, with ties broken at random.
struct Selection {
    allowed: Option<(i64, Move)>,
    ties: u32,
    /// Any move, in case all are tabu.
    any: Option<Move>,
    count: u32,
}

pub struct Tabu<'s> {
    pub(super) graph: Graph<'s>,
    /// By activity: each option of its choice, with the operation that it then is.
    alternatives: Lists<(u16, Operation)>,
    /// By the hash of an attribute: the iteration at which it is no longer tabu.
    expiries: Vec<u64>,
    iteration: u64,
    tenure: u64,
    /// The iterations since the best makespan of this run.
    pub stall: u64,
    record: i64,
    best: Candidate,
    path: Vec<u32>,
    heads: Vec<i64>,
}

/// Two activities in an order, or an activity and an option.
fn attribute(first: u32, second: u32) -> usize {
    ((u64::from(first) << 32 | u64::from(second)).wrapping_mul(0x9e37_79b9_7f4a_7c15) >> (64 - TABLE_BITS)) as usize
}

impl<'s> Tabu<'s> {
    /// `None` unless each activity is always one operation or never any, and only its own choice says which.
    pub fn new(instance: &mut Instance<'s>, makespan: &'s Term, tenure: u64) -> Option<Self> {
        (instance.capacities.is_empty() && instance.has_sequences()).then_some(())?;
        let (mut alternatives, mut is_taken) = (Vec::new(), vec![false; instance.options.len()]);
        for activity in 0..instance.tasks.len() as u32 {
            let is_event = instance.task(activity).operations.is_empty();
            let choice = match *instance.choices.of(activity) {
                [choice] if !is_event && !std::mem::replace(&mut is_taken[choice as usize], true) => choice,
                [_, ..] if !is_event => return None,
                _ => 0,
            };
            for &option in &instance.schedule.decisions.options[choice as usize] {
                instance.set_option(choice, option);
                match instance.task(activity).operations[..] {
                    [] if is_event && instance.schedule.activities[activity as usize].demands.is_empty() => {}
                    [operation @ Operation { offset: 0, .. }] => alternatives.push((activity, (option, operation))),
                    _ => return None,
                }
            }
        }
        let per_machine = instance.tasks.len() / instance.schedule.resources.len();
        Some(Self {
            graph: Graph::new(instance, makespan),
            alternatives: Lists::grouped(instance.tasks.len(), alternatives),
            expiries: vec![0; 1 << TABLE_BITS],
            iteration: 0,
            tenure: tenure + per_machine as u64 / 20,
            stall: 0,
            record: 0,
            best: Candidate::default(),
            path: Vec::new(),
            heads: Vec::new(),
        })
    }

    pub fn start(&mut self, evaluator: &mut Evaluator, candidate: &Candidate) {
        evaluator.instance.set_options(&candidate.options);
        self.graph.load(&evaluator.instance, &candidate.order);
        (self.stall, self.record, self.iteration) = (0, self.graph.makespan, self.iteration + 1000);
        self.best.clone_from(candidate);
    }

    /// The best schedule of this run.
    pub fn best(&mut self, evaluator: &mut Evaluator) -> &Candidate {
        let options = evaluator.instance.options.clone();
        evaluator.instance.set_options(&self.best.options);
        evaluator.evaluate(&mut self.best, 0);
        evaluator.instance.set_options(&options);
        &self.best
    }

    /// Makes one move, and returns whether it led to the best makespan of this run.
    pub fn iterate(&mut self, evaluator: &mut Evaluator, random: &mut Rng) -> bool {
        let instance = &mut evaluator.instance;
        (self.iteration, self.stall) = (self.iteration + 1, self.stall + 1);
        let (mut path, mut selection) =
            (std::mem::take(&mut self.path), Selection { allowed: None, ties: 0, any: None, count: 0 });
        self.graph.critical_path(instance, &mut path, random);
        let mut rest = &path[..];
        while let Some(length) = rest.chunk_by(|&a, &b| self.graph.node(a).next == b).next().map(<[_]>::len) {
            self.offer_within(instance, &rest[..length], &mut selection, random);
            rest = &rest[length..];
        }
        path.iter().for_each(|&activity| self.offer_alternatives(instance, activity, &mut selection, random));
        self.graph.work += 200 + 20 * path.len() as u64;
        self.path = path;
        match selection.allowed.map(|best| best.1).or(selection.any) {
            Some(chosen) => {
                self.forbid_reversal(instance, chosen, random);
                self.graph.apply(instance, &mut evaluator.lister, chosen, self.operation(chosen));
            }
            None => self.stall += 1000,
        }
        evaluator.own_work += std::mem::take(&mut self.graph.work);
        evaluator.moves += 1;
        let is_record = self.graph.makespan < self.record;
        if is_record {
            (self.record, self.stall) = (self.graph.makespan, 0);
            self.best.order.clone_from(&self.graph.order);
            self.best.options.clone_from(&instance.options);
        }
        is_record
    }

    fn operation(&self, Move { activity, option, .. }: Move) -> Operation {
        let alternative = self.alternatives.of(activity).iter().find(|own| Some(own.0) == option);
        alternative.map_or(self.graph.node(activity).operation, |own| own.1)
    }

    fn forbid_reversal(&mut self, instance: &Instance, chosen: Move, random: &mut Rng) {
        let (activity, node) = (chosen.activity, self.graph.node(chosen.activity));
        let expiry = self.iteration + self.tenure + random.u64(0..=self.tenure);
        let (sequence, from) = (&self.graph.sequences[node.operation.machine as usize], node.place as usize);
        if chosen.option.is_some() {
            let old = instance.options[instance.choices.of(activity)[0] as usize];
            let longer = random.u64(0..=self.path.len() as u64);
            self.expiries[attribute(activity, !u32::from(old))] = expiry + longer;
        } else if from < chosen.place {
            sequence[from + 1..=chosen.place]
                .iter()
                .for_each(|&other| self.expiries[attribute(activity, other)] = expiry);
        } else {
            sequence[chosen.place..from].iter().for_each(|&other| self.expiries[attribute(other, activity)] = expiry);
        }
    }

    fn is_tabu(&self, first: u32, second: u32) -> bool {
        self.expiries[attribute(first, second)] > self.iteration
    }

    #[inline]
    fn offer(
        &self,
        selection: &mut Selection,
        estimate: i64,
        is_tabu: impl FnOnce() -> bool,
        own: Move,
        random: &mut Rng,
    ) {
        selection.count += 1;
        let best = selection.allowed.map_or(i64::MAX, |best| best.0);
        if estimate > best {
            return;
        }
        if estimate >= self.record && is_tabu() {
            selection.any = Some(own).filter(|_| random.u32(..selection.count) == 0).or(selection.any);
        } else {
            selection.ties = if estimate < best { 1 } else { selection.ties + 1 };
            selection.allowed =
                Some((estimate, own)).filter(|_| random.u32(..selection.ties) == 0).or(selection.allowed);
        }
    }

    fn offer_within(&mut self, instance: &Instance, block: &[u32], selection: &mut Selection, random: &mut Rng) {
        let last = block.len() - 1;
        let has_setups = last > 0
            && !instance.schedule.resources[self.graph.node(block[0]).operation.machine as usize].setups.is_empty();
        // A change at the very start or end of the schedule cannot shorten the path.
        let is_first = !has_setups && self.graph.node(block[0]).head == self.graph.first_head;
        let is_last = !has_setups && self.graph.ends_with(block[last]);
        let mut offer = |from: usize, to: usize| {
            let Some(estimate) = self.estimate(instance, block, from, to) else { return };
            let (activity, place) = (block[from], self.graph.node(block[to]).place as usize);
            let is_tabu = || match from < to {
                true => block[from + 1..=to].iter().any(|&other| self.is_tabu(other, activity)),
                false => block[to..from].iter().any(|&other| self.is_tabu(activity, other)),
            };
            self.offer(selection, estimate, is_tabu, Move { activity, place, option: None }, random);
        };
        for at in 0..last {
            if !is_last || at == 0 && !is_first {
                offer(at, last);
                (at + 1 < last).then(|| offer(last, at));
            }
            if !is_first && at > 0 {
                offer(at, 0);
                (at > 1).then(|| offer(0, at));
            }
        }
    }

    /// The longest path through the operations that a move within a block passes. `None` if it may close a cycle.
    #[inline]
    fn estimate(&mut self, instance: &Instance, block: &[u32], from: usize, to: usize) -> Option<i64> {
        let graph = &mut self.graph;
        let (moved, low, high) = (block[from], from.min(to), from.max(to));
        graph.work += 30 + 8 * (high - low) as u64;
        match from < to {
            true => graph.may_follow(instance, moved, block[to]).then_some(())?,
            false => graph.may_precede(instance, moved, block[to]).then_some(())?,
        }
        let member = |at: usize| match from < to {
            true if at == high => moved,
            true => block[at + 1],
            false if at == low => moved,
            false => block[at - 1],
        };
        let mut before = graph.node(block[low]).previous;
        let mut head = if before == NONE { 0 } else { graph.node(before).head };
        self.heads.clear();
        for activity in (low..=high).map(member) {
            let own = graph.node(activity).job_head;
            head = if before == NONE { own } else { own.max(head + graph.gap(instance, before, activity)) };
            self.heads.push(head);
            before = activity;
        }
        let mut after = graph.node(block[high]).next;
        let (mut tail, mut longest) = (if after == NONE { 0 } else { graph.node(after).tail }, i64::MIN);
        for (activity, head) in (low..high + 1).map(member).zip(&self.heads).rev() {
            let own = graph.node(activity).job_tail;
            tail = if after == NONE { own } else { own.max(tail + graph.gap(instance, activity, after)) };
            (longest, after) = (longest.max(head + tail), activity);
        }
        Some(longest)
    }

    /// The best place for an activity under each of its other options.
    fn offer_alternatives(&mut self, instance: &Instance, activity: u32, selection: &mut Selection, random: &mut Rng) {
        let (graph, &[choice]) = (&self.graph, instance.choices.of(activity)) else { return };
        let (node, mut work) = (graph.node(activity), 0);
        let rest = node.job_tail - node.operation.duration;
        for &(option, operation) in self.alternatives.of(activity) {
            let least = node.job_head + operation.duration + rest;
            if option == instance.options[choice as usize] || selection.allowed.is_some_and(|best| least > best.0) {
                continue;
            }
            let is_tabu = self.is_tabu(activity, !u32::from(option));
            let (sequence, is_same) =
                (&graph.sequences[operation.machine as usize], operation.machine == node.operation.machine);
            let (first, last) = if is_same {
                (node.place as usize, node.place as usize)
            } else {
                let ended = sequence.partition_point(|&other| graph.end(other) <= node.job_head);
                let pressing = sequence.partition_point(|&other| graph.node(other).tail > rest);
                (ended.min(pressing), ended.max(pressing))
            };
            work += 60 + 12 * (last - first) as u64;
            for place in first..=last {
                let setup = |before, after| instance.setup(operation.machine, before, after);
                let head = sequence.get(place.wrapping_sub(1)).map_or(node.job_head, |&before| {
                    node.job_head.max(graph.end(before) + setup(graph.node(before).operation.place, operation.place))
                });
                let tail = sequence.get(place + usize::from(is_same)).map_or(rest, |&after| {
                    rest.max(graph.node(after).tail + setup(operation.place, graph.node(after).operation.place))
                });
                // Many paths are critical, and a shorter operation relieves more of them than its estimate shows.
                let bias = (operation.duration - node.operation.duration) / 2;
                let own = Move { activity, place, option: Some(option) };
                self.offer(selection, head + operation.duration + tail + bias, || is_tabu, own, random);
            }
        }
        self.graph.work += work;
    }
}
