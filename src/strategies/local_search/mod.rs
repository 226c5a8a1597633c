//! Local search, in episodes of growing length. Each repairs or anneals, from one start.

mod bridge;
pub mod lists;

use std::time::Instant;

use fastrand::Rng;

use super::bandit::Bandit;
use super::strategy::{Entry, Next, Strategy, Turn, Worker, has_earned};
use crate::local::{Annealing, Repair, Walker};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::{Halt, Search, Switch, dive};

#[derive(Clone, Copy)]
enum Mode {
    Repair,
    /// From this many grains of the cost.
    Anneal(f64),
}

#[derive(Clone, Copy, PartialEq, Eq)]
enum Start {
    /// The best solution. Without one, where the last episode ended, or the engine's last values.
    Best,
    Pool,
    Relaxation,
}

const PLANS: [(Mode, Start); 6] = [
    (Mode::Repair, Start::Best),
    (Mode::Anneal(0.25), Start::Best),
    (Mode::Anneal(0.1), Start::Best),
    (Mode::Anneal(0.6), Start::Best),
    (Mode::Anneal(0.25), Start::Pool),
    (Mode::Repair, Start::Relaxation),
];
const SHARES: [f64; 6] = [2.0, 1.0, 0.6, 1.0, 0.3, 0.4];
const ROUTING_SHARES: [f64; 6] = [0.2, 2.0, 0.6, 1.5, 0.3, 0.02];

enum Method {
    Repair(Repair),
    Annealing(Box<Annealing>),
}

struct Episode {
    plan: usize,
    method: Method,
    /// The walker's work at its start and at its end.
    started: u64,
    end: u64,
    /// The best cost and the thread's work at its start.
    best: Option<f64>,
    all_work: u64,
    /// Whether the engine has confirmed one of its solutions.
    has_led: bool,
}

struct Run<'a> {
    walker: Walker<'a>,
    plans: Bandit,
    episode: Option<Episode>,
    episodes: u32,
    /// The walker's work that the search has been charged.
    charged: u64,
    /// The cost of the last solution that the engine was offered in this episode.
    offered: f64,
    /// Whether the engine has refused one.
    is_misled: bool,
    credit: f64,
    random: Rng,
}

struct LocalSearch<'a> {
    /// Built at the first turn.
    run: Option<Run<'a>>,
    is_unfit: bool,
    /// The work before which it does not start.
    delay: u64,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    let (model, options) = (search.shared.model, search.shared.options);
    let delay = match search.shared.structure.longest_route() {
        Some(stops) if stops >= options.parameters.long_route => 0,
        None if model.search.warm_start.is_empty() => options.parameters.local_search_after,
        _ => options.parameters.local_search_after / 5,
    };
    let suits =
        model.constraints.len() <= search.parameters().local_search_most_constraints && options.lns != Switch::Off;
    // A black box is too slow to price moves with.
    (suits && !model.has_black_boxes()).then(|| Box::new(LocalSearch { run: None, is_unfit: false, delay }) as _)
}

impl<'a> Strategy<'a> for LocalSearch<'a> {
    fn kind(&self) -> StrategyKind {
        StrategyKind::LocalSearch
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    /// Complete searches rarely keep up on routes, so there credit counts for much more.
    fn quota(&self, search: &Search) -> f64 {
        let run = self.run.as_ref();
        let credit = run
            .filter(|_| search.shared.has_solution())
            .map_or(search.parameters().local_search_first_credit, |run| run.credit);
        let steepness = if run.is_some_and(|run| run.walker.is_routing()) { 8.0 } else { 0.2 };
        (search.parameters().local_search_quota * credit * (1.0 + steepness * credit))
            .min(search.parameters().local_search_most_quota)
    }

    fn is_ready(&self, search: &Search) -> bool {
        let is_wanted = search.objective().is_some() || !search.shared.has_solution();
        let price = search.parameters().engine_price;
        let is_due = self.delay == 0 || search.work() > self.delay && has_earned(search, price);
        is_wanted && is_due && !self.is_unfit
    }

    fn play(&mut self, search: &mut Search<'a>, turn: Turn) -> Result<Next, Halt> {
        if self.run.is_none() {
            self.run = Run::new(search);
        }
        let Some(run) = &mut self.run else {
            self.is_unfit = true;
            return Ok(Next::Pass);
        };
        let (started, moves) = (Instant::now(), run.walker.moves());
        let played = run.play(search, turn.deadline);
        search.state.counters.strategy(StrategyKind::LocalSearch).count_moves(run.walker.moves() - moves, started);
        played
    }
}

impl<'a> Run<'a> {
    fn new(search: &mut Search<'a>) -> Option<Self> {
        let mut random = search.state.branching.random.fork();
        let walker = Walker::new(&search.shared.structure, random.fork())?;
        let plans = Bandit::new(if walker.is_routing() { ROUTING_SHARES } else { SHARES });
        let (offered, credit) = (f64::INFINITY, search.parameters().local_search_first_credit);
        Some(Self { walker, plans, episode: None, episodes: 0, charged: 0, offered, is_misled: false, credit, random })
    }

    fn play(&mut self, search: &mut Search, deadline: u64) -> Result<Next, Halt> {
        let mut episode = self.episode.take().unwrap_or_else(|| self.begin(search));
        let lacks_solution = !search.shared.has_solution();
        // On a long route the other strategies' first turns take seconds.
        let deadline = if self.episodes == 1 && self.walker.is_routing() { u64::MAX } else { deadline };
        while search.work() < deadline && self.walker.work() < episode.end && search.check_limits().is_ok() {
            match &mut episode.method {
                Method::Repair(repair) => repair.step(&mut self.walker),
                Method::Annealing(annealing) => annealing.step(&mut self.walker),
            }
            search.charge((self.walker.work() - std::mem::replace(&mut self.charged, self.walker.work())) / 2);
            if lacks_solution && deadline < u64::MAX && self.walker.best_cost.is_some_and(|cost| cost < self.offered) {
                break;
            }
        }
        let has_led = self.report(search)?;
        search.check_limits()?;
        episode.has_led |= has_led;
        match &episode.method {
            _ if episode.best.is_none() && !episode.has_led && !lacks_solution => episode.end = 0,
            // A repair goes on while it gains.
            Method::Repair(_) if has_led && episode.end - episode.started < 2 * self.length(search) => {
                episode.end = episode.end.max(self.walker.work() + self.length(search) / 4);
            }
            _ => {}
        }
        if !search.shared.has_solution() {
            bridge::suggest(search, self.walker.values());
        }
        match self.walker.work() < episode.end {
            true => self.episode = Some(episode),
            false => self.end(search, &episode),
        }
        Ok(Next::Again)
    }

    fn length(&self, search: &Search) -> u64 {
        let turn = search.parameters().shortest_turn;
        let least = (search.parameters().episode_work_per_decision * self.walker.decision_count() as u64)
            .clamp(2 * turn, 25 * turn);
        least.max((search.parameters().episode_growth * self.walker.work() as f64) as u64)
    }

    fn begin(&mut self, search: &mut Search) -> Episode {
        let best = search.shared.latest();
        let can = |plan: usize| match PLANS[plan] {
            (_, Start::Pool) => best.is_some(),
            (_, Start::Relaxation) => search.state.relaxation.lp().is_some_and(|lp| !lp.root.values.is_empty()),
            (Mode::Anneal(_), _) => search.objective().is_some(),
            (Mode::Repair, _) => self.episodes > 0 || !self.walker.is_routing() || search.objective().is_none(),
        };
        let plan = self.plans.choose(can);
        let (mode, start) = PLANS[plan];
        let best_values = best.as_ref().map(|best| bridge::of_snapshot(search, best));
        let values = match (start, &best) {
            (Start::Relaxation, _) => bridge::rounded_relaxation(search),
            (Start::Pool, Some(best)) => {
                let other = search.shared.pool().any_but(best, &mut self.random);
                bridge::of_snapshot(search, other.as_ref().unwrap_or(best))
            }
            (_, Some(_)) => best_values.clone().unwrap_or_default(),
            (_, None) if self.episodes == 0 => bridge::hinted(search),
            (_, None) if self.episodes.is_multiple_of(3) => bridge::last_values(search),
            (_, None) => self.walker.values().to_vec(),
        };
        let (started, length) = (self.walker.work(), self.length(search));
        self.walker.start_at(&values);
        self.offered =
            self.walker.best_cost.filter(|_| start != Start::Relaxation && best.is_some()).unwrap_or(f64::INFINITY);
        self.episodes += 1;
        let ceiling = best_values.map_or(f64::INFINITY, |values| self.walker.cost_of(&values));
        let method = match mode {
            Mode::Repair => Method::Repair(Repair::new(&mut self.walker, ceiling)),
            Mode::Anneal(heat) => Method::Annealing(Box::new(Annealing::new(&mut self.walker, heat, length))),
        };
        let (end, all_work) = (self.walker.work() + length, search.work() + search.delegated_work());
        Episode { plan, method, started, end, best: bridge::best_cost(search), all_work, has_led: false }
    }

    /// Offers the walker's best solution if no better one is known, and says whether the engine confirmed it.
    fn report(&mut self, search: &mut Search) -> Result<bool, Halt> {
        let (Some(values), Some(cost)) = (self.walker.best_values(), self.walker.best_cost) else { return Ok(false) };
        if cost >= self.offered.min(bridge::best_cost(search).unwrap_or(f64::INFINITY)) {
            return Ok(false);
        }
        self.offered = cost;
        let is_confirmed = dive::adopt(search, &self.walker.solution(values))?;
        self.is_misled |= !is_confirmed;
        Ok(is_confirmed)
    }

    /// An episode is judged by its own gain for its work, even if other strategies with more time have overtaken it.
    fn end(&mut self, search: &Search, episode: &Episode) {
        let work = self.walker.work() - episode.started;
        // The best cost of a float is known only to its band.
        let doubt = if search.state.hints().float_objective.is_some() { 1e-6 } else { 0.0 };
        let gain = |(old, new): (f64, f64)| (old - new - doubt * old.abs()).max(0.0);
        let gain_to = |cost: Option<f64>| episode.best.zip(cost).map_or(0.0, gain);
        let own = if std::mem::take(&mut self.is_misled) { 0.0 } else { gain_to(self.walker.best_cost) };
        let all_work = search.work() + search.delegated_work() - episode.all_work;
        let others = gain_to(bridge::best_cost(search)) * work as f64 / all_work.max(work).max(1) as f64;
        self.plans.update(episode.plan, work, f64::from(episode.has_led || own > others));
        if episode.has_led {
            search.shared.keep_latest();
        }
        self.credit = match episode.best {
            None if !episode.has_led => self.credit,
            Some(_) if own == 0.0 => (self.credit / 1.6).max(search.parameters().local_search_least_credit),
            Some(_) if own < others => {
                self.credit.min(search.parameters().local_search_first_credit).max(self.credit / 1.3)
            }
            _ => (2.5 * self.credit.max(1.0)).min(search.parameters().local_search_most_credit),
        };
        log::debug!("local search: plan {} came to {:?} in {work} work", episode.plan, self.walker.best_cost);
    }
}
