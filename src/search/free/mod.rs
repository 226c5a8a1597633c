//! Free search: small strategies take turns, and a bandit moves time to those that pay.

mod bandit;
mod cores;
mod lns;
mod local;
mod neighbourhoods;
mod probing;
mod root_probing;
mod schedule_order;
mod tree;

use std::convert::Infallible;

use bandit::{Bandit, GainScale};
use cores::Cores;
pub use lns::Lns;
use local::LocalSearch;
use probing::Probing;
use root_probing::RootProbing;
use tree::Tree;

use super::Switch;
use super::branching::{Order, Style};
use super::restarts::Schedule;
use super::worker::{Halt, Worker};
use crate::lower::objective_sum;
use crate::model::Restart;

/// Tests switch strategies at almost every failure.
const SHORTEST_TURN: u64 = if cfg!(test) { 300 } else { 2_000_000 };
/// Most first solutions come sooner than this, and then local search costs nothing.
const LOCAL_SEARCH_AFTER: u64 = if cfg!(test) { 0 } else { 200_000_000 };
/// For each constraint, the work that must go by before a strategy may build the constraint graph, or a second engine.
/// Large models that are easy are then solved without either.
const GRAPH_PRICE: u64 = if cfg!(test) { 0 } else { 500 };
const ENGINE_PRICE: u64 = if cfg!(test) { 0 } else { 1500 };
/// A turn is this share of all work so far.
const TURN_SHARE: u64 = 100;

/// The work of one turn, after `work` in all.
pub fn turn(work: u64) -> u64 {
    SHORTEST_TURN + work / TURN_SHARE
}

enum Strategy<'a, 'm> {
    Tree(Tree),
    Probing(Probing),
    Cores(Cores),
    RootProbing(RootProbing),
    Vivification,
    Local(Box<LocalSearch<'m>>),
    Lns(Box<Lns<'a, 'm>>),
}

struct Entry<'a, 'm> {
    name: &'static str,
    /// Its share of the time when nothing pays.
    share: f64,
    strategy: Strategy<'a, 'm>,
}

/// How much more of a strategy a thread plays than a lone one. Even threads work on the proof, odd ones on solutions.
fn emphasis(name: &str, thread: usize, threads: usize) -> f64 {
    match (name, thread % 2 == 1) {
        _ if threads < 2 => 1.0,
        ("presolve", _) if thread > 0 => 0.0,
        ("lns" | "localSearch" | "domWdeg", false) => 0.2,
        ("lns", true) => 3.0,
        ("localSearch" | "domWdeg", true) => 2.0,
        ("activity" | "cores" | "probing", true) => 0.4,
        _ => 1.0,
    }
}

fn portfolio<'a, 'm>(worker: &mut Worker<'a, 'm>) -> Vec<Entry<'a, 'm>> {
    let shared = worker.shared;
    let learning = shared.options.learning();
    let (learns, optimises) = (learning != Switch::Off, worker.lowered.objective.is_some());
    let sum = objective_sum(shared.model, &worker.lowered);
    let terms = sum.iter().flat_map(|sum| &sum.terms).map(|term| term.1).collect();
    let restarts = |scale| Schedule::new(shared.options.restarts(None).unwrap_or(Restart::Luby(scale)));
    let search = |order, guided, learns, scale| Tree::new(Style { order, guided }, learns, restarts(scale));
    let tree = |order, guided, learns, scale| Some(Strategy::Tree(search(order, guided, learns, scale)));
    let (mut entries, thread, threads) = (Vec::new(), worker.thread, worker.threads);
    let mut add = |name: &'static str, share: f64, wanted: bool, strategy: Option<Strategy<'a, 'm>>| {
        let share = share * emphasis(name, thread, threads);
        entries.extend(strategy.filter(|_| wanted && share > 0.0).map(|strategy| Entry { name, share, strategy }));
    };
    add("model", 1.5, !shared.model.search.phases.is_empty(), tree(Order::Model, false, learns, 500));
    add("activity", 3.0, learns, tree(Order::Activity, true, true, 50));
    let hopeful = search(Order::Activity, false, true, 100).hoping_for(terms);
    add("activitySavedPhase", 1.0, learns, Some(Strategy::Tree(hopeful)));
    add("variableActivity", 1.0, learns, tree(Order::VariableActivity, true, true, 50));
    add("domWdeg", 0.4, true, tree(Order::LastConflict, true, learning == Switch::On, 100));
    add("probing", 0.5, learns && optimises, Some(Strategy::Probing(Probing::default())));
    add("cores", 0.5, learns, sum.map(Cores::new).map(Strategy::Cores));
    add("presolve", 0.3, true, Some(Strategy::RootProbing(RootProbing::default())));
    add("vivification", 0.3, learns, Some(Strategy::Vivification));
    let moves = shared.options.lns != Switch::Off && LocalSearch::suits(shared.model);
    add("localSearch", 0.6, moves, Some(Strategy::Local(Box::default())));
    let lns = Lns::new(shared, lns::free_styles(learns), worker.branching.random.u64(..));
    let lns_share = if shared.options.lns == Switch::On { 8.0 } else { 2.0 };
    add("lns", lns_share, optimises && shared.options.lns != Switch::Off, Some(Strategy::Lns(Box::new(lns))));
    entries
}

/// Runs until the search halts.
pub fn search(worker: &mut Worker) -> Result<Infallible, Halt> {
    let shared = worker.shared;
    let mut entries = portfolio(worker);
    let waits = entries.iter().map(|entry| worker.turns.wait(entry.name));
    let mut bandit = Bandit::new(entries.iter().map(|entry| entry.share)).with_waits(waits);
    let (mut gains, mut total_work) = (GainScale::default(), worker.turns.work);
    loop {
        worker.settle_at_root()?;
        let (best, bound) = (shared.best(), shared.bound());
        let chosen = bandit.choose(|at| entries[at].is_ready(worker));
        let waits = entries.iter().map(|entry| entry.name).zip(bandit.waits_after(chosen, turn(total_work)));
        worker.turns.note(total_work, waits);
        let spent = entries[chosen].play(worker, turn(total_work))?;
        total_work += spent;
        let reward = match (best, shared.best()) {
            (Some(old), Some(new)) => {
                let closed = shared.bound().abs_diff(bound) as f64 / old.abs_diff(bound).max(1) as f64;
                gains.reward(old.abs_diff(new)) + (5.0 * closed).min(1.0)
            }
            (None, Some(_)) => 1.0,
            _ => 0.0,
        };
        bandit.update(chosen, spent, reward);
        worker.visit_tree(spent)?;
    }
}

impl<'m> Entry<'_, 'm> {
    fn is_ready(&self, worker: &Worker) -> bool {
        let has_earned = |price: u64| worker.work() >= price * worker.shared.model.constraints.len() as u64;
        let is_alone = worker.shared.options.learning() == Switch::Off;
        match &self.strategy {
            Strategy::Tree(tree) if tree.style.order == Order::LastConflict => is_alone || has_earned(GRAPH_PRICE),
            Strategy::Lns(_) => worker.shared.best().is_some() && (worker.thread > 0 || has_earned(ENGINE_PRICE)),
            Strategy::Local(_) => !worker.shared.has_solution() && worker.work() > LOCAL_SEARCH_AFTER,
            Strategy::RootProbing(probing) => probing.rests_until <= worker.work(),
            _ => true,
        }
    }

    /// Plays one turn of about this much work, and returns how much it took.
    fn play(&mut self, worker: &mut Worker<'_, 'm>, work: u64) -> Result<u64, Halt> {
        let started = worker.work();
        let deadline = started + work;
        worker.strategy = self.name;
        let mut outcome = Ok(());
        while outcome.is_ok() && worker.work() < deadline {
            worker.branching.work += 50;
            outcome = match &mut self.strategy {
                Strategy::Tree(tree) => tree.run(worker, deadline),
                Strategy::Probing(probing) => probing.run(worker, deadline),
                Strategy::Cores(cores) => cores.run(worker, deadline),
                Strategy::RootProbing(probing) => probing.run(worker, deadline),
                Strategy::Vivification => worker.lowered.engine.vivify(work).map_err(|_| worker.halt()),
                Strategy::Local(local) => local.run(worker, deadline),
                Strategy::Lns(lns) => return lns.improve_for(worker, work),
            };
            if matches!(self.strategy, Strategy::RootProbing(_) | Strategy::Vivification) {
                break;
            }
        }
        let spent = worker.work() - started;
        worker.counters.strategy(self.name).work += spent;
        outcome.map(|()| spent.max(work))
    }
}
