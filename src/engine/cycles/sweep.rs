//! Propagation in the order in which bounds flow.
//!
//! A queue moves every later bound of a long chain once for each link that comes out of order. Here bounds are taken
//! in topological order, and those that depend on each other are swept forwards and backwards by turns.

use std::cmp::Reverse;
use std::collections::{BinaryHeap, VecDeque};

use crate::engine::{Engine, Failure, SignedVar};

/// A bound that feeds more than this many is a short cut, which would spoil the order of a chain.
const MOST_SUCCESSORS: usize = 64;
/// A sweep gives up after this many visits for each bound.
const MOST_VISITS: usize = 24;

/// Which lower bound can raise which. If `x` can raise `y`, then `-y` can raise `-x`.
struct Flow {
    /// By signed variable: the small propagators that it wakes.
    readers: Vec<Vec<u32>>,
    successors: Vec<Vec<SignedVar>>,
}

impl Flow {
    fn of(engine: &Engine) -> Self {
        let domains = &engine.domains;
        let count = domains.sides.len();
        let mut flow = Self { readers: vec![Vec::new(); count], successors: vec![Vec::new(); count] };
        let is_open = |var: &SignedVar| !domains.is_boolean(*var) && !domains.is_fixed(var.view());
        let mut inputs = Vec::new();
        for var in (0..count as u32).map(SignedVar).filter(is_open) {
            let edges = domains.edges_from(var).iter().filter(|edge| domains.is_true(edge.enabler));
            flow.successors[var.index()].extend(edges.map(|edge| edge.target).filter(is_open));
            let readers = domains.readers(var).filter(|&id| engine.is_link(id));
            flow.readers[var.index()].extend(readers);
            inputs.extend(flow.readers[var.index()].iter().map(|&id| (id, var)));
        }
        inputs.sort_unstable();
        inputs.dedup();
        for link in inputs.chunk_by(|a, b| a.0 == b.0) {
            for &(_, var) in link {
                let others = link.iter().filter(|other| other.1.variable() != var.variable());
                flow.successors[var.index()].extend(others.map(|other| -other.1));
            }
        }
        flow
    }

    /// The bounds that take part, in the order in which a depth-first search leaves them.
    fn postorder(&self) -> Vec<SignedVar> {
        let mut seen = vec![false; self.successors.len()];
        let (mut order, mut stack) = (Vec::new(), Vec::new());
        for root in (0..seen.len() as u32).map(SignedVar).filter(|var| !self.successors[var.index()].is_empty()) {
            stack.extend((!std::mem::replace(&mut seen[root.index()], true)).then_some((root, 0)));
            while let Some((var, place)) = stack.pop() {
                let Some(&next) = self.successors[var.index()].get(place) else {
                    order.push(var);
                    continue;
                };
                stack.push((var, place + 1));
                stack.extend((!std::mem::replace(&mut seen[next.index()], true)).then_some((next, 0)));
            }
        }
        order
    }

    /// By signed variable: its strongly connected component, counted from one in topological order, and its place in a
    /// breadth-first search of that. This is the second pass of Kosaraju's algorithm.
    fn stations(&self) -> Vec<Station> {
        let mut stations = vec![Station::default(); self.successors.len()];
        let (mut near, mut hubs, mut rank) = (VecDeque::new(), Vec::new(), 0);
        for (root, component) in self.postorder().into_iter().rev().zip(1..) {
            near.push_back(root);
            while let Some(var) = near.pop_front().or_else(|| hubs.pop()) {
                if stations[var.index()].component == 0 {
                    rank += 1;
                    stations[var.index()] = Station { component, rank, ..Station::default() };
                    let sources = self.successors[(-var).index()].iter().map(|&source| -source);
                    if sources.len() > MOST_SUCCESSORS { hubs.extend(sources) } else { near.extend(sources) }
                }
            }
        }
        stations
    }
}

/// A bound's place in the order, and its part in the sweep so far.
#[derive(Clone, Copy, Default)]
struct Station {
    /// Zero if it takes no part.
    component: u32,
    rank: i32,
    pass: u32,
    visits: u32,
    is_due: bool,
}

/// The bounds that moved and have not been passed on.
struct Agenda {
    stations: Vec<Station>,
    due: BinaryHeap<Reverse<(u32, u32, i32, SignedVar)>>,
    /// The component and pass of the last visit.
    now: (u32, u32),
}

impl Agenda {
    fn add(&mut self, var: SignedVar) {
        let station = &mut self.stations[var.index()];
        if std::mem::replace(&mut station.is_due, true) {
            return;
        }
        let mut pass = station.pass.max(if station.component == self.now.0 { self.now.1 } else { 0 });
        // A few steps back mend local disorder. More would follow a wave that the next pass takes in one go.
        pass += u32::from(pass == station.pass && station.visits >= 2 << (pass / 2).min(8));
        if pass != station.pass {
            (station.pass, station.visits) = (pass, 0);
        }
        let rank = if pass % 2 == 0 { station.rank } else { -station.rank };
        self.due.push(Reverse((station.component, pass, rank, var)));
    }

    fn take(&mut self) -> Option<SignedVar> {
        let Reverse((component, pass, _, var)) = self.due.pop()?;
        self.now = (component, pass);
        self.stations[var.index()].visits += 1;
        self.stations[var.index()].is_due = false;
        Some(var)
    }
}

impl Engine {
    /// Brings the differences and the small propagators close to their fixpoint. The queue has the last word.
    pub(in crate::engine) fn sweep(&mut self) -> Result<(), Failure> {
        // The walk that finds cycles is as long as the wave is, and those are left to `cut_slow_convergence`.
        const NO_ROUND: u32 = u32::MAX;
        let flow = Flow::of(self);
        let mut agenda = Agenda { stations: flow.stations(), due: BinaryHeap::new(), now: (0, 0) };
        let bounds = (0..flow.successors.len() as u32).map(SignedVar);
        bounds.filter(|var| !flow.successors[var.index()].is_empty()).for_each(|var| agenda.add(var));
        self.work += 20 * flow.successors.len() as u64;
        for _ in 0..MOST_VISITS * agenda.due.len() {
            self.propagate_literals(NO_ROUND)?;
            let moved = self.domains.trail[self.event_head..].iter().map(|event| event.var);
            moved.filter(|var| var.index() < flow.successors.len()).for_each(|var| agenda.add(var));
            self.event_head = self.domains.trail.len();
            let Some(var) = agenda.take() else { break };
            self.work += 20;
            self.pass_along_edges(var, NO_ROUND)?;
            for &id in &flow.readers[var.index()] {
                if self.domains.queue.start_early(id) {
                    let posted = &mut self.propagators[id as usize];
                    self.work += u64::from(posted.cost);
                    let outcome = posted.propagator.propagate(&mut self.domains);
                    outcome.inspect_err(|_| self.failed_propagator = Some(id as usize))?;
                }
            }
        }
        while let Some(var) = agenda.take() {
            self.pass_along_edges(var, NO_ROUND)?;
        }
        Ok(())
    }
}
