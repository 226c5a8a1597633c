//! Constraint-based local search as in Comet and Yuck: a full assignment, in which invariants keep the defined variables
//! up to date and each constraint knows its violation.
//!
//! A change wakes only the nodes that read the slot. An element reads just the item that it points at, so definitions may
//! run in a circle as long as the pointers do not.

use thin_vec::ThinVec;

use super::agenda::Agenda;
use super::members::Members;
use super::node::{EPSILON, Function, Kind, List, NONE, Node, Role, Slot, Term};
use crate::lists::Lists;

/// Prices in the units of `Engine::work`.
const NODE_WORK: u64 = 16;
const USE_WORK: u64 = 4;
const INPUT_WORK: u64 = 5;

/// What the compiler makes.
#[derive(Default)]
pub struct Parts<'m> {
    pub slots: Vec<Slot>,
    pub nodes: Vec<Node>,
    /// By node.
    pub terms: Lists<Term>,
    pub lists: Vec<List>,
    /// Each with its work for one input.
    pub functions: Vec<(Function<'m>, u64)>,
}

pub struct Network<'m> {
    pub values: Vec<f64>,
    pub slots: Vec<Slot>,
    pub agenda: Agenda,
    pub terms: Lists<Term>,
    pub lists: Vec<List>,
    functions: Vec<(Function<'m>, u64)>,
    /// By slot: the nodes that sum it, those that count one of its values, and the elements that point at it.
    uses: Lists<(u32, f64)>,
    counters: Lists<(i32, u32, f64)>,
    readers: Vec<ThinVec<u32>>,
    /// Since the last commit: slots with their old values, and elements with the slots that they read before.
    pub changed: Vec<(u32, f64)>,
    redirected: Vec<(u32, u32)>,
    /// As of the last commit.
    pub violated: Members,
    /// Whether violations count by their square roots, which keeps those in large units from drowning the others.
    pub is_concave: bool,
    inputs: Vec<f64>,
    pub work: u64,
    /// How often it has settled.
    pub moves: u64,
}

impl<'m> Network<'m> {
    /// It needs a [`Network::reload`] first.
    pub fn new(Parts { slots, nodes, terms, lists, functions }: Parts<'m>) -> Self {
        let (mut uses, mut counters) = (Vec::new(), Vec::new());
        for (node, number) in nodes.iter().zip(0..) {
            let output = (node.role == Role::Checks).then(|| Term::input(node.output));
            let is_open = |term: &&Term| slots[term.slot as usize].low < slots[term.slot as usize].high;
            for term in terms.of(number).iter().chain(&output).filter(is_open) {
                match term.only_at {
                    None => uses.push((term.slot, (number, term.weight))),
                    Some(value) => counters.push((term.slot, (value, number, term.weight))),
                }
            }
        }
        counters.sort_by_key(|counter| counter.1.0);
        Self {
            values: slots.iter().map(|slot| slot.fit(0.0)).collect(),
            work: 300 * nodes.len() as u64 + 100 * terms.item_count() as u64,
            uses: Lists::grouped(slots.len(), uses),
            counters: Lists::grouped(slots.len(), counters),
            readers: vec![ThinVec::new(); slots.len()],
            changed: Vec::new(),
            redirected: Vec::new(),
            violated: Members::new(nodes.len()),
            is_concave: false,
            inputs: Vec::new(),
            moves: 0,
            agenda: Agenda::new(nodes),
            slots,
            terms,
            lists,
            functions,
        }
    }

    #[inline]
    pub fn value(&self, slot: u32) -> f64 {
        self.values[slot as usize]
    }

    #[inline]
    pub fn slot(&self, slot: u32) -> &Slot {
        &self.slots[slot as usize]
    }

    #[inline]
    pub fn node(&self, number: u32) -> &Node {
        &self.agenda.nodes[number as usize]
    }

    /// Works everything out afresh after writes to `values`. That also clears the rounding errors of sums.
    pub fn reload(&mut self) {
        let count = self.agenda.nodes.len();
        for number in 0..count as u32 {
            let sum = self.terms.of(number).iter().map(|term| term.at(self.value(term.slot))).sum();
            self.agenda.nodes[number as usize].sum = sum;
            self.agenda.bump(number, 0.0);
        }
        self.work += USE_WORK * self.terms.item_count() as u64;
        self.settle_within(300 * count);
        self.commit();
    }

    /// Changes a slot until [`Network::revert`]; [`Network::settle`] works out what follows.
    #[inline]
    pub fn set(&mut self, slot: u32, value: f64) {
        let old = std::mem::replace(&mut self.values[slot as usize], value);
        if old == value {
            return;
        }
        self.changed.push((slot, old));
        let (uses, counters) = (self.uses.of(slot), self.counters.of(slot));
        uses.iter().for_each(|&(number, weight)| self.agenda.bump(number, weight * (value - old)));
        self.readers[slot as usize].iter().for_each(|&number| self.agenda.bump(number, 0.0));
        self.work += USE_WORK * (2 + uses.len() as u64);
        if !counters.is_empty() {
            for (value, sign) in [(old, -1.0), (value, 1.0)] {
                let from = &counters[counters.partition_point(|counter| f64::from(counter.0) < value)..];
                let counting = from.iter().take_while(|counter| f64::from(counter.0) == value);
                counting.for_each(|&(_, number, weight)| self.agenda.bump(number, sign * weight));
            }
            self.work += NODE_WORK;
        }
    }

    /// Returns the rise in weighted violation.
    pub fn settle(&mut self) -> f64 {
        self.moves += 1;
        self.settle_within(8 * self.agenda.nodes.len() + 100)
    }

    /// Outputs stay as they are after this many steps, so a circle of pointers ends as a violation.
    fn settle_within(&mut self, mut steps: usize) -> f64 {
        let mut rise = 0.0;
        while let Some(number) = self.agenda.pop() {
            steps = steps.saturating_sub(1);
            self.work += NODE_WORK;
            let result = self.result(number);
            let Node { role, output, .. } = *self.node(number);
            if matches!(role, Role::Defines | Role::Suggests) && steps > 0 && !result.is_nan() {
                self.set(output, self.slot(output).fit(result));
            }
            let gap = match role {
                Role::Suggests | Role::Idles => continue,
                _ if result.is_nan() => 1.0,
                Role::Measures => result,
                Role::Checks | Role::Defines => (result - self.value(output)).abs(),
            };
            let (node, violation) =
                (&mut self.agenda.nodes[number as usize], if gap > EPSILON { gap.min(1e15) } else { 0.0 });
            let (old, new) = (std::mem::replace(&mut node.violation, violation as f32), violation as f32);
            if old != new {
                let (old, new) = if self.is_concave { (old.sqrt(), new.sqrt()) } else { (old, new) };
                rise += f64::from(node.weight) * (f64::from(new) - f64::from(old));
            }
        }
        rise
    }

    #[inline(always)]
    pub fn result(&mut self, number: u32) -> f64 {
        let node = &mut self.agenda.nodes[number as usize];
        let inputs = || self.terms.of(number).iter().map(|term| self.values[term.slot as usize]);
        match &node.kind {
            Kind::Gap(test) => test.shift(node.sum).abs(),
            Kind::GapIf(test, _) if inputs().next() != Some(0.0) => test.shift(node.sum).abs(),
            Kind::GapIf(test, must_fail) => u8::from(*must_fail && test.shift(node.sum) == 0.0).into(),
            Kind::Truth(test) => u8::from(test.shift(node.sum) == 0.0).into(),
            Kind::Sum(divisor) => node.sum / divisor,
            Kind::Maximum => inputs().fold(f64::MIN, f64::max),
            Kind::Minimum => inputs().fold(f64::MAX, f64::min),
            Kind::Element(list) => match (&self.lists[*list as usize], node.sum as i64 as usize) {
                (List::Constants(items), place) => items.get(place).copied().unwrap_or(f64::NAN),
                (List::Slots(items), place) => items.get(place).map_or(f64::NAN, |&item| {
                    if node.reading != item {
                        self.redirected.push((number, std::mem::replace(&mut node.reading, item)));
                        self.readers[item as usize].push(number);
                    }
                    self.values[item as usize]
                }),
            },
            Kind::Function(function) => {
                let (function, price) = &mut self.functions[*function as usize];
                self.inputs.clear();
                self.inputs.extend(inputs());
                self.work += (INPUT_WORK + *price) * self.inputs.len() as u64;
                function(&self.inputs)
            }
        }
    }

    pub fn revert(&mut self) {
        self.agenda.revert();
        self.changed.drain(..).rev().for_each(|(slot, old)| self.values[slot as usize] = old);
        for (number, old) in self.redirected.drain(..).rev() {
            let item = std::mem::replace(&mut self.agenda.nodes[number as usize].reading, old);
            self.readers[item as usize].pop();
        }
    }

    /// Keeps the settled changes.
    pub fn commit(&mut self) {
        self.changed.clear();
        for (number, old) in self.redirected.drain(..).filter(|redirected| redirected.1 != NONE) {
            let readers = &mut self.readers[old as usize];
            readers.iter().position(|&reader| reader == number).map(|place| readers.swap_remove(place));
        }
        for (number, ..) in self.agenda.touched.drain(..) {
            self.violated.set(number, self.agenda.nodes[number as usize].violation > 0.0);
        }
    }

    /// Some node that the changes since the last commit have made worse.
    pub fn any_worsened(&self, random: &mut fastrand::Rng) -> Option<u32> {
        let (before, after) = self.agenda.touched.split_at(random.usize(..=self.agenda.touched.len()));
        after.iter().chain(before).find(|(number, old, _)| self.node(*number).violation > *old).map(|touched| touched.0)
    }
}
