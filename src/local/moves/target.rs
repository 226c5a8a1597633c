//! From a violation or the cost down through the definitions, to a change that a move can make.

use fastrand::Rng;

use crate::local::network::Network;
use crate::local::node::{Kind, List, Role, Term, Test};

/// Definitions may run in a circle.
const DEEPEST: usize = 100;
const ITEMS_TRIED: usize = 12;

/// A slot that should change, and perhaps the value that would serve.
#[derive(Clone, Copy)]
pub struct Target {
    pub slot: u32,
    pub value: Option<f64>,
}

/// A target on a free slot that would lessen a node's violation.
pub fn mending(network: &mut Network, number: u32, random: &mut Rng) -> Option<Target> {
    let node = network.node(number);
    let target = match node.role {
        Role::Checks if network.slot(node.output).is_free() && random.bool() => {
            let value = network.result(number);
            Target { slot: network.node(number).output, value: Some(value).filter(|value| !value.is_nan()) }
        }
        Role::Checks if network.slot(node.output).low < network.slot(node.output).high && random.u32(..3) == 0 => {
            Target { slot: node.output, value: None }
        }
        Role::Checks | Role::Defines => input(network, number, Some(network.value(node.output)), random)?,
        _ => input(network, number, None, random)?,
    };
    traced(network, target, random)
}

/// A target on a free slot that would further this one.
pub fn traced(network: &mut Network, mut target: Target, random: &mut Rng) -> Option<Target> {
    for _ in 0..DEEPEST {
        let slot = network.slot(target.slot);
        if slot.is_free() {
            return Some(target);
        }
        (slot.low < slot.high).then_some(())?;
        target = input(network, slot.definer, target.value, random)?;
    }
    None
}

/// A target on an input that would bring a node's result to `wanted`.
fn input(network: &mut Network, number: u32, wanted: Option<f64>, random: &mut Rng) -> Option<Target> {
    let (node, terms) = (network.node(number), network.terms.of(number));
    let any_way = if random.bool() { 1.0 } else { -1.0 };
    let flip = |test: &Test| match test {
        _ if test.shift(node.sum) != 0.0 => test.shift(node.sum),
        Test::AtMostZero => 1.0 - node.sum,
        Test::NotZero => -node.sum,
        Test::Zero | Test::In(_) => any_way,
    };
    let shift = match &node.kind {
        Kind::GapIf(..) if random.u32(..3) == 0 => {
            return Some(Target { slot: terms[0].slot, value: Some(1.0 - network.value(terms[0].slot)) });
        }
        Kind::Gap(Test::NotZero) => any_way,
        Kind::Gap(test) | Kind::GapIf(test, _) | Kind::Truth(test) => flip(test),
        Kind::Sum(divisor) => wanted.map_or(any_way, |wanted| wanted * divisor - node.sum),
        Kind::Element(list) => return element_input(network, number, &network.lists[*list as usize], wanted, random),
        Kind::Maximum | Kind::Minimum | Kind::Function(_) => {
            let sign = if matches!(node.kind, Kind::Maximum) { 1.0 } else { -1.0 };
            let wanted = wanted.filter(|_| !matches!(node.kind, Kind::Function(_)));
            let is_beyond = |term: &&Term| wanted.is_some_and(|wanted| sign * network.value(term.slot) > sign * wanted);
            let is_open = |term: &&Term| network.slot(term.slot).low < network.slot(term.slot).high;
            let (before, after) = terms.split_at(random.usize(..=terms.len()));
            let all = || after.iter().chain(before);
            let beyond = all().take_while(|_| wanted.is_some()).find(is_beyond);
            return Some(Target { slot: beyond.or_else(|| all().find(is_open))?.slot, value: wanted });
        }
    };
    let (before, after) = terms.split_at(random.usize(..=terms.len()));
    let mut scanned = 0;
    let target = after.iter().chain(before).inspect(|_| scanned += 1).find_map(|term| shifting(network, term, shift));
    network.work += 20 + 4 * scanned;
    target
}

/// The target that moves a term by `shift`, if it can go that way.
fn shifting(network: &Network, term: &Term, shift: f64) -> Option<Target> {
    let (slot, value, step) = (network.slot(term.slot), network.value(term.slot), shift / term.weight);
    let value = match term.only_at.map(f64::from) {
        _ if term.weight == 0.0 || slot.low == slot.high => return None,
        Some(only) if step > 0.0 => Some((value != only && slot.allows(only)).then_some(only)?),
        Some(only) => (value == only).then_some(None)?,
        None if step > 0.0 && value >= slot.high || step < 0.0 && value <= slot.low => return None,
        None => Some(value + if slot.is_whole { step.abs().ceil().copysign(step) } else { step }),
    };
    Some(Target { slot: term.slot, value })
}

/// The item that is read, or an index whose item is closer to `wanted`.
fn element_input(network: &Network, number: u32, list: &List, wanted: Option<f64>, random: &mut Rng) -> Option<Target> {
    let (node, index) = (network.node(number), network.terms.of(number)[0].slot);
    let count = match list {
        List::Constants(items) => items.len(),
        List::Slots(items) => match items.get(node.sum as i64 as usize).map(|&item| (item, network.slot(item))) {
            Some((item, slot)) if slot.low < slot.high && random.u32(..3) > 0 => {
                return Some(Target { slot: item, value: wanted });
            }
            _ => items.len(),
        },
    };
    let Some(wanted) = wanted.filter(|_| count > 0) else { return Some(Target { slot: index, value: None }) };
    let distance = |place: usize| match list {
        List::Constants(items) => (items[place] - wanted).abs(),
        List::Slots(items) => (network.value(items[place]) - wanted).abs(),
    };
    let index_of = |place: usize| network.value(index) + place as f64 - node.sum;
    let places = (0..ITEMS_TRIED.min(count + 1)).map(|_| random.usize(..count));
    let others = places.filter(|&place| place as f64 != node.sum && network.slot(index).allows(index_of(place)));
    Some(Target { slot: index, value: others.min_by(|&a, &b| distance(a).total_cmp(&distance(b))).map(index_of) })
}
