//! The move that keeps every machine: a task on the critical path goes elsewhere in its block, and all tasks
//! start as early as the new order and the precedences allow.

use fastrand::Rng;
use rustc_hash::FxHashMap;

use super::Step;
use crate::local::network::Network;
use crate::local::node::{Kind, Lists, NONE, Role, Test};
use crate::model::Arg;
use crate::structure::resources::{Resource, Task};

/// A task on one machine. It starts `offset` after its event.
#[derive(Clone, Copy)]
struct Operation<'m> {
    event: u32,
    offset: f64,
    duration: &'m Arg,
    present: &'m Arg,
}

pub struct Machines<'m> {
    /// The free slots that are points in time.
    pub events: Vec<u32>,
    machines: Vec<Vec<Operation<'m>>>,
    /// Each row that keeps its second event after its first, or after something else.
    precedences: Vec<(u32, u32, u32)>,
}

/// An arc of the schedule, with the machine and the place of its head if it comes from their order.
#[derive(Clone, Copy)]
struct Arc {
    from: u32,
    to: u32,
    lag: f64,
    membership: Option<(usize, usize)>,
}

/// The free slot that another follows at a fixed distance.
fn origin(network: &Network, slot: u32) -> Option<(u32, f64)> {
    let definer = network.slot(slot).definer;
    if definer == NONE {
        return network.slot(slot).is_free().then_some((slot, 0.0));
    }
    match (&network.node(definer).kind, network.terms.of(definer)) {
        (Kind::Sum(divisor), [term, constant]) if term.weight == *divisor && term.only_at.is_none() => {
            let is_constant = network.slot(constant.slot).low == network.slot(constant.slot).high;
            let offset = constant.weight * network.slot(constant.slot).low / divisor;
            (is_constant && network.slot(term.slot).is_free()).then_some((term.slot, offset))
        }
        _ => None,
    }
}

fn value(network: &Network, arg: &Arg) -> f64 {
    arg.var().map_or_else(|| arg.number(), |id| network.value(id.0))
}

impl<'m> Machines<'m> {
    pub fn new(resources: &'m [Resource], network: &Network, is_taken: impl Fn(u32) -> bool) -> Self {
        let (mut events, mut numbers, mut machines) = (Vec::new(), FxHashMap::default(), Vec::new());
        for machine in resources.iter().filter(|resource| resource.is_machine) {
            let operation = |Task { start, duration, present, .. }: &'m Task| {
                let (slot, offset) = origin(network, start.var()?.0).filter(|origin| !is_taken(origin.0))?;
                let event = *numbers.entry(slot).or_insert_with(|| (events.len() as u32, events.push(slot)).0);
                Some(Operation { event, offset, duration, present })
            };
            machines.push(machine.tasks.iter().filter_map(operation).collect());
        }
        let mut precedences = Vec::new();
        for (node, number) in network.agenda.nodes.iter().zip(0..).filter(|_| !events.is_empty()) {
            let event = |slot: u32| numbers.get(&origin(network, slot)?.0).copied();
            let terms = network.terms.of(number).iter().filter(|term| term.only_at.is_none());
            let mut timed: Vec<_> = terms.filter_map(|term| Some((term.weight, event(term.slot)?))).take(3).collect();
            timed.sort_by(|a, b| a.0.total_cmp(&b.0));
            match (&node.kind, node.role, &timed[..]) {
                (Kind::Gap(Test::AtMostZero), Role::Measures, &[(-1.0, to)]) => precedences.push((number, NONE, to)),
                (Kind::Gap(Test::AtMostZero), Role::Measures, &[(-1.0, to), (1.0, from)]) => {
                    precedences.push((number, from, to))
                }
                _ => {}
            }
        }
        Self { events, machines, precedences }
    }

    fn arcs(&self, network: &Network) -> Vec<Arc> {
        let time = |event: u32| self.events.get(event as usize).map_or(0.0, |&slot| network.value(slot));
        let fixed = |&(row, from, to): &(u32, u32, u32)| Arc {
            from,
            to,
            lag: network.node(row).sum - time(from) + time(to),
            membership: None,
        };
        let mut arcs: Vec<Arc> = self.precedences.iter().map(fixed).collect();
        for (machine, order) in self.machines.iter().enumerate() {
            for (place, pair) in
                order.windows(2).enumerate().take_while(|(_, pair)| value(network, pair[1].present) != 0.0)
            {
                let lag = pair[0].offset + value(network, pair[0].duration) - pair[1].offset;
                arcs.push(Arc { from: pair[0].event, to: pair[1].event, lag, membership: Some((machine, place + 1)) });
            }
        }
        arcs
    }

    /// Reinserts a task of the chain that holds up this event.
    pub fn propose(&mut self, network: &mut Network, step: &mut Step, event: u32, random: &mut Rng) -> Option<()> {
        let time = |event: u32| network.value(self.events[event as usize]);
        for order in &mut self.machines {
            order.sort_by_key(|task| (value(network, task.present) == 0.0, (time(task.event) + task.offset) as i64));
        }
        let mut arcs = self.arcs(network);
        arcs.retain(|arc| arc.from != NONE && time(arc.from) + arc.lag >= time(arc.to));
        let tight = Lists::grouped(self.events.len(), arcs.into_iter().map(|arc| (arc.to, arc)).collect());
        let path = std::iter::successors(random.choice(tight.of(event)), |arc| random.choice(tight.of(arc.from)));
        let memberships: Vec<(usize, usize)> = path.take(self.events.len()).filter_map(|arc| arc.membership).collect();
        if let Some(&(machine, place)) = random.choice(&memberships) {
            let is_critical = |place: &usize| memberships.contains(&(machine, *place));
            let first = (1..=place).rev().take_while(is_critical).last()? - 1;
            let last = (place..).take_while(is_critical).last()?;
            let block = &mut self.machines[machine][if random.bool() { first..=place } else { place - 1..=last }];
            if random.bool() { block.rotate_left(1) } else { block.rotate_right(1) }
        }
        let arcs = self.arcs(network);
        network.work += 70 * arcs.len() as u64;
        self.start_early(network, step, arcs)
    }

    /// Fails if the arcs have a cycle.
    fn start_early(&self, network: &Network, step: &mut Step, mut arcs: Vec<Arc>) -> Option<()> {
        let mut times: Vec<f64> = self.events.iter().map(|&slot| network.slot(slot).low).collect();
        let mut missing = vec![0u32; times.len()];
        arcs.retain(|arc| {
            match arc.from {
                NONE => times[arc.to as usize] = times[arc.to as usize].max(arc.lag),
                _ => missing[arc.to as usize] += 1,
            }
            arc.from != NONE
        });
        let leaving =
            Lists::grouped(times.len(), arcs.into_iter().map(|arc| (arc.from, (arc.to as usize, arc.lag))).collect());
        let mut ready: Vec<usize> = (0..times.len()).filter(|&event| missing[event] == 0).collect();
        while let Some(event) = ready.pop() {
            let (slot, time) = (self.events[event], network.slot(self.events[event]).fit(times[event]));
            step.push((slot, time));
            for &(next, lag) in leaving.of(event as u32) {
                (times[next], missing[next]) = (times[next].max(time + lag), missing[next] - 1);
                ready.extend((missing[next] == 0).then_some(next));
            }
        }
        missing.iter().all(|&count| count == 0).then_some(())
    }
}
