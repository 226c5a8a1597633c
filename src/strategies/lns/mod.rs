//! Large neighbourhood search.
//!
//! It has an engine of its own, which holds no bound on the objective. So it can also step sideways or
//! slightly uphill when it is stuck. It proves nothing: the complete searches do.

mod choice;
mod neighbourhoods;
mod schedule_order;

use std::sync::Arc;

use choice::{Choice, Pool};
use fastrand::Rng;
use neighbourhoods::Kind;

use super::bandit::{Bandit, GainScale};
use super::strategy::{Entry, Next, Seat, Strategy, Turn, has_earned};
use crate::engine::{Atom, Cause, Conflict, IntView};
use crate::lower::{ObjectiveSum, objective_sum};
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, Plan, Search, Switch, learning, plain};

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

pub struct Lns<'a> {
    styles: Vec<Style>,
    seed: u64,
    share: f64,
    /// The work, for each constraint, that must go by before it builds its engine.
    price: u64,
    /// Built when there is a first solution to improve.
    walk: Option<(Search<'a>, Walk)>,
}

/// A walk from solution to solution.
struct Walk {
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

pub fn entry<'a>(search: &mut Search<'a>, seat: Seat) -> Entry<'a> {
    let (options, seed) = (search.shared.options, search.state.branching.random.u64(..));
    search.objective().filter(|_| options.lns != Switch::Off)?;
    let style = |order, guided| Style { order, guided };
    let styles = match options.may_learn() {
        true => vec![style(Order::Activity, true), style(Order::Model, false), style(Order::VariableActivity, false)],
        false => vec![style(Order::LastConflict, true), style(Order::Model, false)],
    };
    Some(Box::new(Lns {
        share: if options.lns == Switch::On { 8.0 } else { 2.0 },
        price: if seat.is_first() { options.tuning.engine_price } else { 0 },
        ..Lns::new(styles, seed)
    }))
}

impl Lns<'_> {
    /// Searches each neighbourhood in one of `styles`.
    pub fn new(styles: Vec<Style>, seed: u64) -> Self {
        Self { styles, seed, share: 1.0, price: 0, walk: None }
    }
}

impl<'a> Strategy<'a> for Lns<'a> {
    fn name(&self) -> &'static str {
        "lns"
    }

    fn share(&self, _: Seat) -> f64 {
        self.share
    }

    fn is_ready(&self, search: &Search) -> bool {
        search.shared.best().is_some() && has_earned(search, self.price)
    }

    fn play(&mut self, main: &mut Search<'a>, turn: Turn) -> Result<Next, Halt> {
        let Some(solution) = main.shared.latest() else { return Ok(Next::Pass) };
        let (helper, walk) = match &mut self.walk {
            Some(walk) => walk,
            empty => {
                let mut helper = Search::new(main.shared, self.seed)?;
                let walk = Walk::new(&mut helper, solution, self.styles.len());
                empty.insert((helper, walk))
            }
        };
        main.delegate(helper, |search| {
            let deadline = search.work() + turn.work;
            while search.work() < deadline && !walk.neighbourhoods.is_empty() {
                walk.step(search, &self.styles)?;
            }
            Ok(Next::Pass)
        })
    }
}

impl Walk {
    fn new(search: &mut Search, current: Arc<[i64]>, styles: usize) -> Self {
        let (model, lowered) = (search.shared.model, &search.state.lowered);
        let objective_sum = objective_sum(model, lowered);
        let mut pools = Vec::new();
        let mut neighbourhoods = Vec::new();
        let mut add = |kind, pool, size| neighbourhoods.push(Neighbourhood { kind, pool, size, uses: 0 });
        if let Some(relaxation) = &model.search.relaxation {
            let views = relaxation.vars.iter().flat_map(|id| lowered.variables[id.index()].views()).copied();
            pools.push(Pool::new(search, views));
            add(Kind::Random, 0, (1.0 - f64::from(relaxation.keep_percent) / 100.0).clamp(0.01, 0.98));
        }
        let options = search.shared.options;
        if pools.is_empty() || options.free || options.lns == Switch::On {
            for pool in
                search.state.branching.decision_pools().into_iter().map(|views| Pool::new(search, views.into_iter()))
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
        search.state.lowered.hints.tours.retain(|tour| tour.len() > 2);
        Self {
            by_neighbourhood: Bandit::new(neighbourhoods.iter().map(|neighbourhood| share(neighbourhood.kind))),
            by_style: Bandit::new(vec![1.0; styles]),
            gains: GainScale::default(),
            objective: search.objective().expect("only an optimisation has neighbourhoods"),
            random: search.state.branching.random.fork(),
            best_seen: i64::MAX,
            since_best: 0,
            since_current: 0,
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
    fn step(&mut self, search: &mut Search, styles: &[Style]) -> Result<(), Halt> {
        let shared = search.shared;
        search.check_limits()?;
        if let (Some(best), Some(solution)) = (shared.best().filter(|&best| best < self.best_seen), shared.latest()) {
            (self.current, self.best_seen, self.since_best, self.since_current) = (solution, best, 0, 0);
        }
        let (cost, started) = (self.cost(), search.work());
        let limit = if self.since_current % UPHILL_AFTER == UPHILL_AFTER - 1 {
            self.best_seen.max(cost - 1).saturating_add((self.gains.typical * 2.0 * self.random.f64()) as i64 + 1)
        } else {
            cost - i64::from(self.since_current < SIDEWAYS_AFTER || self.random.u32(..3) > 0)
        };
        if cost > self.best_seen && self.since_best.is_multiple_of(8 * UPHILL_AFTER) {
            self.current = shared.latest().unwrap_or_else(|| Arc::clone(&self.current));
        }
        let (chosen, style) = (self.by_neighbourhood.choose(|_| true), self.by_style.choose(|_| true));
        search.state.branching.prepare(styles[style].order, shared.model, &search.state.lowered);
        let outcome = self.explore(search, chosen, styles[style], limit);
        search.state.lowered.engine.end_assuming();
        search.state.backtrack(0);
        if search.state.lowered.engine.was_interrupted() {
            return Err(Halt::Stopped);
        }
        search.state.clauses.recycle_if_due(&mut search.state.lowered.engine);
        let was_exhausted = match outcome {
            Err(Halt::Stopped) => return Err(Halt::Stopped),
            outcome => outcome.is_err(),
        };
        search.state.counters.restarts += 1;
        (self.since_best, self.since_current) = (self.since_best + 1, self.since_current + 1);
        if self.cost() < cost {
            self.since_current = 0;
        }
        if limit < cost {
            let neighbourhood = &mut self.neighbourhoods[chosen];
            neighbourhood.adapt(was_exhausted, &self.pools[neighbourhood.pool]);
        }
        let reward = self.gains.reward(cost.abs_diff(self.cost().min(cost)));
        search.charge(500);
        self.by_neighbourhood.update(chosen, search.work() - started, reward);
        self.by_style.update(style, search.work() - started, reward);
        Ok(())
    }

    /// Moves `current` to better and better solutions of one neighbourhood, the first with a cost of at most `limit`.
    fn explore(&mut self, search: &mut Search, chosen: usize, style: Style, limit: i64) -> Result<(), Halt> {
        let moves_sideways = limit >= self.cost();
        self.enter(search, chosen, limit, moves_sideways).map_err(|Conflict| Halt::Exhausted)?;
        let domains = &mut search.state.lowered.engine.domains;
        for &(_, term) in self.objective_sum.iter().flat_map(|sum| &sum.terms).filter(|_| !style.guided) {
            domains.set_last_value(term, domains.min(term));
        }
        let learns = search.shared.options.may_learn();
        search.state.lowered.engine.begin_assuming(learns);
        let budget = (LEAST_FAILURES + self.since_best / 8).min(MOST_FAILURES);
        let last_failure = search.state.counters.failures + budget;
        let mut step = 1i64;
        while search.state.counters.failures < last_failure {
            search.state.branching.guide = Some(Arc::clone(&self.current));
            let plan =
                Plan { stop_at_solution: true, ..Plan::new(style, last_failure - search.state.counters.failures) };
            let failures = search.state.counters.failures;
            let end =
                if learns { learning::explore(search, plan) } else { plain::explore(search, plan, &mut Vec::new()) };
            if let Some(found) = search.take_found() {
                self.current = found;
            }
            if end? != End::Solution || moves_sideways {
                break;
            }
            // Solutions that come easily are asked for in growing steps.
            let cost = self.objective.apply(self.current[self.objective.var.variable()]);
            search.state.backtrack(1);
            let room = cost.saturating_sub(search.state.lowered.engine.domains.min(self.objective));
            step = if search.state.counters.failures - failures < 3 {
                step.saturating_mul(2).min(room / 2).max(1)
            } else {
                1
            };
            let tightened = search.state.lowered.engine.set_fact(self.objective.at_most(cost - step));
            tightened.map_err(|Conflict| Halt::Exhausted)?;
        }
        Ok(())
    }

    /// Opens one level that holds the whole neighbourhood.
    fn enter(&mut self, search: &mut Search, chosen: usize, limit: i64, must_differ: bool) -> Result<(), Conflict> {
        let Neighbourhood { kind, pool, size, .. } = self.neighbourhoods[chosen];
        let pool = &self.pools[pool];
        search.state.lowered.engine.set_explaining(false);
        search.decide(Atom::TRUE);
        let size = if must_differ { size * (0.4 + 0.6 * self.random.f64()) } else { size };
        let objective_sum = self.objective_sum.as_ref();
        let mut choice = Choice { pool, solution: &self.current, size, random: &mut self.random, objective_sum };
        choice.apply(kind, search)?;
        let engine = &mut search.state.lowered.engine;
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
