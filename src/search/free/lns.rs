//! Large neighbourhood search (Shaw, CP 1998).
//!
//! It has an engine of its own, which holds no bound on the objective. So it can also step sideways or
//! slightly uphill when it is stuck. It proves nothing: the complete searches do.

use std::sync::Arc;

use fastrand::Rng;

use super::bandit::{Bandit, GainScale};
use super::neighbourhoods::{Choice, Kind, Pool};
use crate::engine::{Atom, Cause, Conflict, IntView};
use crate::lower::{ObjectiveSum, objective_sum};
use crate::search::branching::{Order, Style};
use crate::search::shared::Shared;
use crate::search::worker::{End, Halt, Plan, Worker};
use crate::search::{Switch, statistics::Counters};

const LEAST_FAILURES: u64 = 30;
const MOST_FAILURES: u64 = 2000;
/// After this many fruitless neighbourhoods, some may end at an equal solution,
const SIDEWAYS_AFTER: u64 = 20;
/// and after each this many, one at a worse solution.
const UPHILL_AFTER: u64 = 150;

struct Neighbourhood {
    kind: Kind,
    pool: usize,
    size: f64,
    uses: u32,
}

impl Neighbourhood {
    /// Grows if the neighbourhood was searched to its end and shrinks if not, by less and less.
    fn adapt(&mut self, was_exhausted: bool, pool: &Pool) {
        self.uses += 1;
        let factor = 1.04 + 1.0 / f64::from(self.uses + 1);
        let odds = self.size / (1.0 - self.size) * if was_exhausted { factor } else { 1.0 / factor };
        self.size = (odds / (1.0 + odds)).max(1.0 / pool.views.len() as f64).min(0.98);
    }
}

/// Built when there is a first solution to improve.
pub struct Lns<'a, 'm> {
    shared: &'a Shared<'m>,
    styles: Vec<Style>,
    seed: u64,
    search: Option<Search<'a, 'm>>,
}

struct Search<'a, 'm> {
    worker: Worker<'a, 'm>,
    pools: Vec<Pool>,
    neighbourhoods: Vec<Neighbourhood>,
    by_neighbourhood: Bandit,
    by_style: Bandit,
    gains: GainScale,
    objective: IntView,
    objective_sum: Option<ObjectiveSum>,
    /// The solution that the neighbourhoods are around, and the best objective when it was taken up.
    current: Arc<[i64]>,
    best_seen: i64,
    /// Neighbourhoods since the best solution improved, and since the current one did.
    since_best: u64,
    since_current: u64,
    random: Rng,
}

impl<'a, 'm> Lns<'a, 'm> {
    /// Searches each neighbourhood in one of `styles`.
    pub fn new(shared: &'a Shared<'m>, styles: Vec<Style>, seed: u64) -> Self {
        Self { shared, styles, seed, search: None }
    }

    /// Searches neighbourhoods for about this much work, counted for `main`, and returns the work done.
    pub fn improve_for(&mut self, main: &mut Worker, work: u64) -> Result<u64, Halt> {
        let Some(solution) = self.shared.latest() else { return Ok(work) };
        let search = match &mut self.search {
            Some(search) => search,
            empty => empty.insert(Search::new(Worker::new(self.shared, self.seed)?, solution, self.styles.len())),
        };
        let started = search.worker.work();
        main.elsewhere = Counters::default();
        search.worker.elsewhere = main.totals();
        let mut outcome = Ok(());
        while outcome.is_ok() && search.worker.work() - started < work && !search.neighbourhoods.is_empty() {
            outcome = search.step(&self.styles);
        }
        let spent = search.worker.work() - started;
        search.worker.counters.strategy("lns").work += spent;
        search.worker.elsewhere = Counters::default();
        main.elsewhere = search.worker.totals();
        outcome.map(|()| spent.max(work))
    }
}

impl<'a, 'm> Search<'a, 'm> {
    fn new(mut worker: Worker<'a, 'm>, current: Arc<[i64]>, styles: usize) -> Self {
        let (model, lowered) = (worker.shared.model, &worker.lowered);
        let objective_sum = objective_sum(model, lowered);
        let mut pools = Vec::new();
        let mut neighbourhoods = Vec::new();
        let mut add = |kind, pool, size| neighbourhoods.push(Neighbourhood { kind, pool, size, uses: 0 });
        if let Some(relaxation) = &model.search.relaxation {
            let views = relaxation.vars.iter().flat_map(|id| lowered.variables[id.index()].views()).copied();
            pools.push(Pool::new(&worker, views));
            add(Kind::Random, 0, (1.0 - f64::from(relaxation.keep_percent) / 100.0).clamp(0.01, 0.98));
        }
        let options = worker.shared.options;
        if pools.is_empty() || options.free || options.lns == Switch::On {
            for pool in worker.branching.decision_pools().into_iter().map(|views| Pool::new(&worker, views.into_iter()))
            {
                if pools.iter().any(|other| other.views.len() == pool.views.len()) {
                    continue;
                }
                let booleans = pool.views.iter().filter(|view| lowered.engine.domains.is_boolean(view.var)).count();
                let kinds = [
                    (Kind::Random, true),
                    (Kind::Segments, true),
                    (Kind::Graph, true),
                    (Kind::Propagation, true),
                    (Kind::Values, 2 * booleans < pool.views.len()),
                    (Kind::Support, 2 * booleans >= pool.views.len()),
                    (Kind::Cost, objective_sum.is_some()),
                    (Kind::Tour, lowered.hints.tours.iter().any(|tour| tour.len() > 2) && pools.is_empty()),
                    (Kind::Precedence, lowered.hints.resources.iter().any(|all| all.len() > 1) && pools.is_empty()),
                ];
                kinds.into_iter().filter(|kind| kind.1).for_each(|(kind, _)| add(kind, pools.len(), 0.2));
                pools.push(pool);
            }
        }
        neighbourhoods.retain(|neighbourhood| !pools[neighbourhood.pool].views.is_empty());
        let share = |kind| if matches!(kind, Kind::Precedence | Kind::Tour) { 3.0 } else { 1.0 };
        worker.strategy = "lns";
        worker.lowered.hints.tours.retain(|tour| tour.len() > 2);
        Self {
            by_neighbourhood: Bandit::new(neighbourhoods.iter().map(|neighbourhood| share(neighbourhood.kind))),
            by_style: Bandit::new(vec![1.0; styles]),
            gains: GainScale::default(),
            objective: worker.lowered.objective.expect("only an optimisation has neighbourhoods"),
            random: worker.branching.random.fork(),
            best_seen: i64::MAX,
            since_best: 0,
            since_current: 0,
            worker,
            pools,
            neighbourhoods,
            objective_sum,
            current,
        }
    }

    fn cost(&self) -> i64 {
        self.objective.apply(self.current[self.objective.var.variable()])
    }

    /// Searches one neighbourhood.
    fn step(&mut self, styles: &[Style]) -> Result<(), Halt> {
        let shared = self.worker.shared;
        self.worker.check_limits()?;
        if let (Some(best), Some(solution)) = (shared.best().filter(|&best| best < self.best_seen), shared.latest()) {
            (self.current, self.best_seen, self.since_best, self.since_current) = (solution, best, 0, 0);
        }
        let (cost, started) = (self.cost(), self.worker.work());
        let limit = if self.since_current % UPHILL_AFTER == UPHILL_AFTER - 1 {
            self.best_seen.max(cost - 1).saturating_add((self.gains.typical * 2.0 * self.random.f64()) as i64 + 1)
        } else {
            cost - i64::from(self.since_current < SIDEWAYS_AFTER || self.random.u32(..3) > 0)
        };
        if cost > self.best_seen && self.since_best.is_multiple_of(8 * UPHILL_AFTER) {
            self.current = shared.latest().unwrap_or_else(|| Arc::clone(&self.current));
        }
        let (chosen, style) = (self.by_neighbourhood.choose(|_| true), self.by_style.choose(|_| true));
        self.worker.branching.prepare(styles[style].order, shared.model, &self.worker.lowered);
        let outcome = self.explore(chosen, styles[style], limit);
        self.worker.lowered.engine.end_assuming();
        self.worker.backtrack(0);
        if self.worker.lowered.engine.was_interrupted() {
            return Err(Halt::Stopped);
        } else if self.worker.needs_recycling() {
            self.worker.recycle_literals();
        }
        let was_exhausted = match outcome {
            Err(Halt::Stopped) => return Err(Halt::Stopped),
            outcome => outcome.is_err(),
        };
        self.worker.counters.restarts += 1;
        (self.since_best, self.since_current) = (self.since_best + 1, self.since_current + 1);
        if self.cost() < cost {
            self.since_current = 0;
        }
        if limit < cost {
            let neighbourhood = &mut self.neighbourhoods[chosen];
            neighbourhood.adapt(was_exhausted, &self.pools[neighbourhood.pool]);
        }
        let reward = self.gains.reward(cost.abs_diff(self.cost().min(cost)));
        self.worker.branching.work += 500;
        self.by_neighbourhood.update(chosen, self.worker.work() - started, reward);
        self.by_style.update(style, self.worker.work() - started, reward);
        Ok(())
    }

    /// Moves `current` to better and better solutions of one neighbourhood, the first with a cost of at most `limit`.
    fn explore(&mut self, chosen: usize, style: Style, limit: i64) -> Result<(), Halt> {
        let moves_sideways = limit >= self.cost();
        self.enter(chosen, limit, moves_sideways).map_err(|Conflict| Halt::Exhausted)?;
        let worker = &mut self.worker;
        let domains = &mut worker.lowered.engine.domains;
        for &(_, term) in self.objective_sum.iter().flat_map(|sum| &sum.terms).filter(|_| !style.guided) {
            domains.set_last_value(term, domains.min(term));
        }
        let learns = worker.shared.options.learning() != Switch::Off;
        worker.lowered.engine.begin_assuming(learns);
        let budget = (LEAST_FAILURES + self.since_best / 8).min(MOST_FAILURES);
        let last_failure = worker.counters.failures + budget;
        let mut step = 1i64;
        while worker.counters.failures < last_failure {
            worker.branching.guide = Some(Arc::clone(&self.current));
            let plan = Plan { stop_at_solution: true, ..Plan::new(style, last_failure - worker.counters.failures) };
            let failures = worker.counters.failures;
            let end =
                if learns { worker.search_with_learning(plan) } else { worker.search_plain(plan, &mut Vec::new()) };
            if let Some(found) = worker.found.take() {
                self.current = found;
            }
            if end? != End::Solution || moves_sideways {
                break;
            }
            // Solutions that come easily are asked for in growing steps.
            let cost = self.objective.apply(self.current[self.objective.var.variable()]);
            worker.backtrack(1);
            let room = cost.saturating_sub(worker.lowered.engine.domains.min(self.objective));
            step =
                if worker.counters.failures - failures < 3 { step.saturating_mul(2).min(room / 2).max(1) } else { 1 };
            let tightened = worker.lowered.engine.set_fact(self.objective.at_most(cost - step));
            tightened.map_err(|Conflict| Halt::Exhausted)?;
        }
        Ok(())
    }

    /// Opens one level that holds the whole neighbourhood.
    fn enter(&mut self, chosen: usize, limit: i64, must_differ: bool) -> Result<(), Conflict> {
        let Neighbourhood { kind, pool, size, .. } = self.neighbourhoods[chosen];
        let pool = &self.pools[pool];
        self.worker.lowered.engine.set_explaining(false);
        self.worker.decide(Atom::TRUE);
        let size = if must_differ { size * (0.4 + 0.6 * self.random.f64()) } else { size };
        let objective_sum = self.objective_sum.as_ref();
        let mut choice = Choice { pool, solution: &self.current, size, random: &mut self.random, objective_sum };
        choice.apply(kind, &mut self.worker)?;
        let engine = &mut self.worker.lowered.engine;
        engine.domains.lower(self.objective, limit, Cause::DECISION)?;
        engine.propagate()?;
        if must_differ {
            let open: Vec<IntView> =
                pool.views.iter().copied().filter(|&view| !engine.domains.is_fixed(view)).collect();
            let view = choice.random.choice(open).ok_or(Conflict)?;
            engine.domains.remove(view, choice.value(view), Cause::DECISION)?;
            engine.propagate()?;
        }
        Ok(())
    }
}

/// The styles that free search tries inside neighbourhoods.
pub fn free_styles(learns: bool) -> Vec<Style> {
    let style = |order, guided| Style { order, guided };
    match learns {
        true => vec![style(Order::Activity, true), style(Order::Model, false), style(Order::VariableActivity, false)],
        false => vec![style(Order::LastConflict, true), style(Order::Model, false)],
    }
}
