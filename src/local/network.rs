//! A full assignment of the model, in which defined variables follow the others and each constraint knows how far it is broken.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use super::measure::Measure;
use crate::model::{Arg, Constraint, IntSet, Model, Solution, Value, VarId};

pub struct Node<'m> {
    pub constraint: &'m Constraint,
    pub measure: Measure,
    /// The variable that it computes.
    pub defines: Option<VarId>,
    /// The weighted sum, if the measure has terms.
    pub sum: i64,
    pub violation: f32,
    pub weight: f32,
    is_queued: bool,
}

enum Undo {
    Value(VarId, i64),
    Violation(u32, f32),
}

pub struct Network<'m> {
    pub values: Solution,
    /// By variable.
    pub domains: Vec<IntSet>,
    pub definers: Vec<Option<u32>>,
    /// By variable: its nodes, each with the variable's weight in that node's sum.
    uses: Vec<Vec<(u32, i64)>>,
    /// A definition comes before the nodes that use its variable.
    pub nodes: Vec<Node<'m>>,
    /// Includes every violated node.
    suspects: Vec<u32>,
    is_suspect: Vec<bool>,
    queue: BinaryHeap<Reverse<u32>>,
    undo: Vec<Undo>,
    pub work: u64,
}

impl<'m> Network<'m> {
    /// Every variable must be an integer or a Boolean, with a value in its domain.
    pub fn new(model: &'m Model, domains: Vec<IntSet>, values: Solution) -> Self {
        let (mut uses, mut definers) = (vec![Vec::new(); domains.len()], vec![None; domains.len()]);
        let mut nodes = Vec::new();
        for (constraint, defines) in dependency_order(model) {
            let (number, measure) = (nodes.len() as u32, Measure::of(constraint, &domains));
            let terms = measure.terms(constraint);
            if measure.has_terms() {
                terms
                    .iter()
                    .for_each(|(weight, arg)| arg.vars().for_each(|id| uses[id.index()].push((number, *weight))));
                constraint.control().and_then(Arg::var).into_iter().for_each(|id| uses[id.index()].push((number, 0)));
            } else {
                constraint.args.iter().flat_map(Arg::vars).for_each(|id| uses[id.index()].push((number, 0)));
            }
            defines.into_iter().for_each(|id| definers[id.index()] = Some(number));
            let sum = terms.iter().map(|(weight, arg)| weight * values.int(arg)).sum();
            nodes.push(Node { constraint, measure, defines, sum, violation: 0.0, weight: 1.0, is_queued: true });
        }
        let mut network = Self {
            queue: (0..nodes.len() as u32).map(Reverse).collect(),
            is_suspect: vec![false; nodes.len()],
            work: 200 * nodes.len() as u64,
            suspects: Vec::new(),
            undo: Vec::new(),
            values,
            domains,
            definers,
            uses,
            nodes,
        };
        network.settle();
        network.commit();
        network
    }

    pub fn value(&self, id: VarId) -> i64 {
        self.values.int(&Arg::Var(id))
    }

    /// Changes a variable until [`Network::revert`]; [`Network::settle`] works out what follows.
    pub fn set(&mut self, id: VarId, value: i64) {
        let old = self.value(id);
        if old == value {
            return;
        }
        self.undo.push(Undo::Value(id, old));
        self.write(id, value);
        for &(number, _) in &self.uses[id.index()] {
            if !std::mem::replace(&mut self.nodes[number as usize].is_queued, true) {
                self.queue.push(Reverse(number));
            }
        }
    }

    fn write(&mut self, id: VarId, value: i64) {
        let rise = value.wrapping_sub(self.value(id));
        self.values.0[id.index()] = Value::Int(value);
        self.uses[id.index()].iter().for_each(|&(number, weight)| self.nodes[number as usize].sum += weight * rise);
        self.work += 4 * self.uses[id.index()].len() as u64;
    }

    /// Returns the rise in weighted violation.
    pub fn settle(&mut self) -> f32 {
        let mut rise = 0.0;
        while let Some(Reverse(number)) = self.queue.pop() {
            let node = &self.nodes[number as usize];
            self.work += node.measure.cost(node.constraint);
            if let Some(id) = node.defines {
                let wanted = node.measure.result(node.constraint, node.sum, id, &mut self.values);
                self.set(id, nearest(&self.domains[id.index()], wanted));
            }
            let node = &mut self.nodes[number as usize];
            let violation = node.measure.violation(node.constraint, node.sum, &self.values);
            node.is_queued = false;
            if violation != node.violation {
                rise += node.weight * (violation - node.violation);
                self.undo.push(Undo::Violation(number, std::mem::replace(&mut node.violation, violation)));
            }
        }
        rise
    }

    pub fn revert(&mut self) {
        while let Some(step) = self.undo.pop() {
            match step {
                Undo::Value(id, value) => self.write(id, value),
                Undo::Violation(number, violation) => self.nodes[number as usize].violation = violation,
            }
        }
    }

    /// Keeps the settled changes.
    pub fn commit(&mut self) {
        for step in self.undo.drain(..) {
            let Undo::Violation(number, _) = step else { continue };
            let is_violated = self.nodes[number as usize].violation > 0.0;
            if is_violated && !std::mem::replace(&mut self.is_suspect[number as usize], true) {
                self.suspects.push(number);
            }
        }
    }

    pub fn any_violated(&mut self, random: &mut fastrand::Rng) -> Option<usize> {
        while !self.suspects.is_empty() {
            let at = random.usize(..self.suspects.len());
            let number = self.suspects[at] as usize;
            if self.nodes[number].violation > 0.0 {
                return Some(number);
            }
            self.suspects.swap_remove(at);
            self.is_suspect[number] = false;
        }
        None
    }
}

/// A value of a domain that is not empty, at or close to `wanted`.
pub fn nearest(domain: &IntSet, wanted: i64) -> i64 {
    let ranges = domain.ranges();
    let (low, high) = ranges[ranges.partition_point(|range| range.1 < wanted).min(ranges.len() - 1)];
    wanted.clamp(low, high)
}

/// Each constraint with the variable that it computes. Definitions in a cycle compute nothing.
fn dependency_order(model: &Model) -> Vec<(&Constraint, Option<VarId>)> {
    let mut is_defined = vec![false; model.variables.len()];
    let claim = |c: &Constraint| {
        c.defines.filter(|&id| Measure::can_compute(c, id) && !std::mem::replace(&mut is_defined[id.index()], true))
    };
    let defines: Vec<Option<VarId>> = model.constraints.iter().map(claim).collect();
    let mut waiting = vec![Vec::new(); model.variables.len()];
    let mut missing = vec![0u32; defines.len()];
    for (place, constraint) in model.constraints.iter().enumerate() {
        let inputs = constraint.args.iter().flat_map(Arg::vars).filter(|&id| Some(id) != defines[place]);
        for id in inputs.filter(|id| is_defined[id.index()]) {
            waiting[id.index()].push(place);
            missing[place] += 1;
        }
    }
    let mut order: Vec<usize> = (0..defines.len()).filter(|&place| missing[place] == 0).collect();
    let mut next = 0;
    while let Some(&place) = order.get(next) {
        next += 1;
        for &user in defines[place].iter().flat_map(|id| &waiting[id.index()]) {
            missing[user] -= 1;
            order.extend((missing[user] == 0).then_some(user));
        }
    }
    let ordered = order.into_iter().map(|place| (&model.constraints[place], defines[place]));
    let cyclic = model.constraints.iter().zip(missing).filter(|(_, missing)| *missing > 0);
    ordered.chain(cyclic.map(|(constraint, _)| (constraint, None))).collect()
}
