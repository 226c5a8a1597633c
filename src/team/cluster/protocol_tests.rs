//! Hundreds of couriers on one thread, with seeded delays. Each rank's search is a walk over the leaves of its cube.

use std::collections::{BTreeMap, HashMap};
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex};
use std::time::Duration;

use fastrand::Rng;

use super::backlog::ATOMS_PER_MILLISECOND;
use super::courier::{Courier, Site};
use super::message::{Message, Report};
use super::transport::{FAN_OUT, Place, Transport};
use super::wire::encode;
use crate::engine::{SignedVar, StableAtom};
use crate::model::{Solution, Value};
use crate::presolve::Presolved;
use crate::search::knowledge::{Clause, Knowledge};
use crate::search::{Found, Mark, Options, Shared, Statistics, lock};
use crate::team::cubes::{Cube, Reach, Tree};
use crate::team::exchange::Exchange;
use crate::testing::seeds;

/// In milliseconds, as all times here. One message in fifty takes ten times as long.
const LONGEST_DELAY: u64 = 6;
const LEAVES_PER_RANK: usize = 64;

struct Network {
    now: u64,
    random: Rng,
    /// By receiver: the messages by time of arrival and number, each with its sender.
    inboxes: Vec<BTreeMap<(u64, u64), (usize, Message)>>,
    last_arrivals: HashMap<(usize, usize), u64>,
    messages: u64,
    /// By rank, sent and received.
    bytes: Vec<u64>,
}

struct Port(Arc<Mutex<Network>>, Place);

impl Transport for Port {
    fn place(&self) -> Place {
        self.1
    }

    fn send(&self, to: usize, message: Message) {
        let (network, from) = (&mut *lock(&self.0), self.1.rank);
        assert!(self.1.neighbours().any(|neighbour| neighbour == to));
        let delay = network.random.u64(..=LONGEST_DELAY) * if network.random.u8(..50) == 0 { 10 } else { 1 };
        let arrival = network.last_arrivals.entry((from, to)).or_default();
        *arrival = (*arrival).max(network.now + delay);
        let size = encode(&message).len() as u64;
        [from, to].into_iter().for_each(|rank| network.bytes[rank] += size);
        network.messages += 1;
        network.inboxes[to].insert((*arrival, network.messages), (from, message));
    }

    fn receive(&self) -> Option<(usize, Message)> {
        let network = &mut *lock(&self.0);
        Some(network.inboxes[self.1.rank].first_entry().filter(|entry| entry.key().0 <= network.now)?.remove())
    }
}

struct Rank<'a> {
    shared: Shared<'a>,
    exchange: Exchange,
    tree: Tree,
    courier: Courier,
    /// The cube, and the next leaf in it.
    held: Option<(Cube, usize)>,
    leaves_seen: usize,
    report: Option<Report>,
}

/// The decision for the left half at this depth.
fn left(depth: usize) -> StableAtom {
    StableAtom::unchecked(SignedVar::of(depth).view().at_most(0))
}

fn leaves_of(cube: &Cube, leaves: usize) -> (usize, usize) {
    cube.decisions.iter().enumerate().fold((0, leaves), |(low, high), (depth, &decision)| {
        if decision == left(depth) { (low, low.midpoint(high)) } else { (low.midpoint(high), high) }
    })
}

impl Rank<'_> {
    /// Searches one leaf, gives half of its cube away if that is wanted, and learns more than can be sent.
    fn search(&mut self, costs: &[i64], visits: &mut [u32]) {
        self.exchange.collect(0);
        let clause = Clause { atoms: (0..40).map(left).collect(), glue: 2 };
        self.exchange.export(0, Knowledge { clauses: vec![clause], ..Knowledge::default() });
        let take = || self.tree.take(Duration::ZERO).unwrap().map(|cube| (leaves_of(&cube, costs.len()).0, cube));
        let Some((mut cube, leaf)) = self.held.take().or_else(|| take().map(|(leaf, cube)| (cube, leaf))) else {
            return;
        };
        visits[leaf] += 1;
        self.leaves_seen += 1;
        let (values, solution) = (Some([costs[leaf]].into()), Solution(vec![Value::Int(costs[leaf])]));
        self.shared.accept(Found { mark: Mark::Objective(costs[leaf]), values, solution }, &Statistics::default);
        loop {
            let ((low, high), decision) = (leaves_of(&cube, costs.len()), left(cube.decisions.len()));
            if leaf + 1 == high {
                return self.tree.close().unwrap();
            } else if leaf + 1 >= low.midpoint(high) && high - low > 1 {
                cube.decisions.push(!decision);
                continue;
            } else if self.tree.is_wanted() && high - low > 1 {
                self.tree.put(cube.split(decision), true);
            }
            return self.held = Some((cube, leaf + 1));
        }
    }

    fn step(&mut self, now: u64) {
        let site = Site { shared: &self.shared, exchange: &self.exchange, inbox: 1, tree: Some(&self.tree) };
        if self.shared.stop.load(Relaxed) {
            self.report = self.courier.wind_up(site, 1000 * now, &Report::default()).unwrap();
        } else {
            self.courier.step(site, 1000 * now).unwrap();
        }
    }
}

struct Ending {
    /// The root's, if it came to one.
    report: Option<Report>,
    has_optimum: bool,
    visits: Vec<u32>,
    busy_ranks: usize,
    /// The most of any rank.
    bytes_per_millisecond: u64,
}

/// With `has_victim`, a random rank goes silent while it holds a cube.
fn simulate(ranks: usize, seed: u64, has_victim: bool, longest: u64) -> Ending {
    let model = crate::formats::flatzinc::parse(b"var int: x; solve minimize x;", "test").unwrap();
    let (presolved, options, mut random) = (Presolved::unchanged(&model), Options::default(), Rng::with_seed(seed));
    let costs = Vec::from_iter((0..ranks * LEAVES_PER_RANK).map(|_| random.i64(0..1 << 30)));
    let (inboxes, bytes) = ((0..ranks).map(|_| BTreeMap::new()).collect(), vec![0; ranks]);
    let network = Network { now: 0, random: random.fork(), inboxes, last_arrivals: HashMap::new(), messages: 0, bytes };
    let network = Arc::new(Mutex::new(network));
    let stops = Vec::from_iter((0..ranks).map(|_| Arc::<AtomicBool>::default()));
    let mut listeners = vec![|_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(()); ranks];
    let mut all = Vec::new();
    for (rank, listener) in listeners.iter_mut().enumerate() {
        let (shared, tree) =
            (Shared::new(&presolved, &options, &stops[rank], listener), Tree::new(Reach::Ranks, rank == 0));
        if rank > 0 {
            shared.relay_solutions();
        }
        tree.spread();
        let courier = Courier::new(Arc::new(Port(Arc::clone(&network), Place { rank, ranks })));
        all.push(Rank { shared, exchange: Exchange::new(2), tree, courier, held: None, leaves_seen: 0, report: None });
    }
    let (mut visits, mut victim, mut now) = (vec![0; costs.len()], None, 0);
    let death = if has_victim { random.u64(20..60) } else { u64::MAX };
    while all[0].report.is_none() && now < longest {
        now += 1;
        lock(&network).now = now;
        if now >= death && victim.is_none() {
            victim = random.choice(Vec::from_iter((1..ranks).filter(|&rank| all[rank].held.is_some())));
        }
        for (_, rank) in all.iter_mut().enumerate().filter(|(at, rank)| Some(*at) != victim && rank.report.is_none()) {
            if !rank.shared.is_over() && random.u8(..4) > 0 {
                rank.search(&costs, &mut visits);
            }
            rank.step(now);
        }
    }
    assert_eq!(victim.is_some(), has_victim);
    assert!(all[0].report.is_none() || all.iter().all(|rank| rank.report.is_some()), "the root is the last to end");
    let bytes_per_millisecond = lock(&network).bytes.iter().max().unwrap() / now;
    Ending {
        report: all[0].report.clone(),
        has_optimum: all[0].shared.best() == costs.iter().copied().min(),
        busy_ranks: all.iter().filter(|rank| rank.leaves_seen > 0).count(),
        visits,
        bytes_per_millisecond,
    }
}

#[test]
fn many_ranks_end_lose_no_cube_and_keep_their_traffic_bounded() {
    // An atom takes three bytes here. A quarter more is for all else, and for the backlog in the last parcel.
    let most_traffic = 2 * (FAN_OUT as u64 + 1) * ATOMS_PER_MILLISECOND * 3 * 5 / 4;
    for (ranks, cases) in [(2, 20), (8, 20), (64, 2), (256, 1)] {
        for seed in seeds(cases) {
            let ending = simulate(ranks, seed, false, 20_000);
            let context = format!("{ranks} ranks, seed {seed}");
            assert!(ending.report.is_some_and(|report| report.is_exhausted) && ending.has_optimum, "{context}");
            assert!(ending.visits.iter().all(|&visits| visits == 1), "{context}");
            assert!(4 * ending.busy_ranks >= 3 * ranks, "{context}: {} ranks searched", ending.busy_ranks);
            assert!(ending.bytes_per_millisecond <= most_traffic, "{context}: {}", ending.bytes_per_millisecond);
            println!("{context}: {} busy, {} bytes a millisecond", ending.busy_ranks, ending.bytes_per_millisecond);
        }
    }
}

#[test]
fn the_cube_of_a_dead_rank_is_never_counted_as_refuted() {
    for seed in seeds(10) {
        let ending = simulate(8, seed, true, 1500);
        assert!(ending.visits.contains(&0) && ending.report.is_none(), "seed {seed}");
    }
}
