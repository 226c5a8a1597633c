//! A walk from solution to solution, one neighbourhood at a time.

use std::sync::Arc;

use fastrand::Rng;

use super::Settings;
use super::anchor::{Aim, Anchor};
use super::choice::Choice;
use super::neighbourhoods::Kind;
use super::repertoire::{Repertoire, Size};
use super::small_model::SmallModels;
use crate::engine::{Atom, Cause, Conflict, IntView};
use crate::lower::{ObjectiveSum, objective_sum};
use crate::search::branching::Style;
use crate::search::{End, Halt, Plan, Search, learning, plain};
use crate::strategies::bandit::{Bandit, GainScale};

const LEAST_FAILURES: u64 = 30;
const MOST_FAILURES: u64 = 2000;
/// The failures of a fresh start, and the shares that it may free.
const FRESH_FAILURES: u64 = 300;
const FRESH_SHARES: [f64; 3] = [1.0, 0.6, 0.3];
/// A small model gets as much work as this many neighbourhoods take in the engine, and the ways get these shares.
const SMALL_MODEL_PATIENCE: f64 = 6.0;
const WAY_SHARES: [f64; 2] = [1.0, 0.25];
/// The fruitless neighbourhoods after which half of its time goes to the strategies that can prove.
const STALE_AFTER: f64 = 200.0;

pub struct Walk {
    repertoire: Repertoire,
    anchor: Anchor,
    styles: Vec<Style>,
    small_models: Option<SmallModels>,
    by_neighbourhood: Bandit,
    by_style: Bandit,
    /// In the engine, or as a small model.
    by_way: Bandit,
    gains: GainScale,
    /// The recent work of one neighbourhood in the engine.
    usual_work: f64,
    steps: u64,
    objective: IntView,
    objective_sum: Option<ObjectiveSum>,
    random: Rng,
}

impl Walk {
    pub fn new(search: &mut Search, current: Arc<[i64]>, settings: &Settings) -> Self {
        let objective_sum = objective_sum(search.shared.model, &search.state.lowered);
        let repertoire = Repertoire::new(search, objective_sum.is_some());
        let objective = search.objective().expect("only an optimisation has neighbourhoods");
        Self {
            anchor: Anchor::new(objective, current, settings.is_loner),
            styles: settings.styles.clone(),
            small_models: settings.solver.and_then(|solver| SmallModels::new(search.shared.model, solver)),
            by_neighbourhood: Bandit::new(repertoire.shares()),
            by_style: Bandit::new(vec![1.0; settings.styles.len()]),
            by_way: Bandit::new(WAY_SHARES),
            gains: GainScale::default(),
            usual_work: 0.0,
            steps: 0,
            random: search.state.branching.random.fork(),
            repertoire,
            objective,
            objective_sum,
        }
    }

    /// One while it finds better solutions, and falling to a half.
    pub fn promise(&self) -> f64 {
        (STALE_AFTER / (STALE_AFTER + self.anchor.since_best() as f64)).max(0.5)
    }

    pub fn can_step(&self) -> bool {
        !self.repertoire.neighbourhoods.is_empty()
    }

    /// Searches one neighbourhood.
    pub fn step(&mut self, search: &mut Search) -> Result<(), Halt> {
        search.check_limits()?;
        let Aim::Within(limit) = self.anchor.aim(search.shared, self.gains.typical, &mut self.random) else {
            let outcome = self.start_afresh(search);
            return leave(search, outcome).map(drop);
        };
        let (cost, started) = (self.anchor.cost(), search.work());
        // A small model starts from the size that the engine has learnt.
        let is_warm = self.steps >= 3 * self.repertoire.neighbourhoods.len() as u64;
        let is_small = self.by_way.choose(|way| way == 0 || self.small_models.is_some() && is_warm) == 1;
        let limit = if is_small { limit.min(cost - 1) } else { limit };
        let neighbourhoods = &self.repertoire.neighbourhoods;
        let chosen = self.by_neighbourhood.choose(|at| !is_small || neighbourhoods[at].kind != Kind::Precedence);
        let style = if is_small { 0 } else { self.by_style.choose(|_| true) };
        search.state.branching.prepare(self.styles[style].order, search.shared.model, &search.state.lowered);
        let share = self.size(chosen, is_small).share;
        let outcome = self.enter(search, chosen, share, limit).map_err(|Conflict| Halt::Exhausted).and_then(|()| {
            if is_small { self.explore_small_model(search) } else { self.explore(search, self.styles[style], limit) }
        });
        let was_exhausted = leave(search, outcome)?;
        self.anchor.note_step(cost);
        if limit < cost {
            let mut size = *self.size(chosen, is_small);
            size.adapt(was_exhausted, &self.repertoire.pools[self.repertoire.neighbourhoods[chosen].pool]);
            *self.size(chosen, is_small) = size;
        }
        let (reward, work) = (self.gains.reward(cost.abs_diff(self.anchor.cost().min(cost))), search.work() - started);
        self.by_neighbourhood.update(chosen, work, reward);
        self.by_way.update(usize::from(is_small), work, reward);
        if !is_small {
            self.by_style.update(style, work, reward);
            self.usual_work += 0.05 * (work as f64 - self.usual_work);
        }
        self.steps += 1;
        log::trace!(
            "{:?} of {share:.3} (small model: {is_small}) took {work} work from {cost} to {}",
            self.repertoire.neighbourhoods[chosen].kind,
            self.anchor.cost()
        );
        Ok(())
    }

    fn size(&mut self, chosen: usize, is_small: bool) -> &mut Size {
        let neighbourhood = &mut self.repertoire.neighbourhoods[chosen];
        match is_small {
            true => neighbourhood.small_model_size.get_or_insert(neighbourhood.size.renewed()),
            false => &mut neighbourhood.size,
        }
    }

    /// Searches below the level that holds the neighbourhood, up to a solution.
    fn descend(&mut self, search: &mut Search, style: Style, failures: u64) -> Result<bool, Halt> {
        search.state.branching.guide = Some(Arc::clone(&self.anchor.current));
        let plan = Plan { stop_at_solution: true, ..Plan::new(style, failures) };
        let end = match search.shared.options.may_learn() {
            true => learning::explore(search, plan),
            false => plain::explore(search, plan, &mut Vec::new()),
        };
        if let Some(found) = search.take_found() {
            self.anchor.current = found;
        }
        Ok(end? == End::Solution)
    }

    /// Moves to better and better solutions of the neighbourhood, or to one that is no better if `limit` allows that.
    fn explore(&mut self, search: &mut Search, style: Style, limit: i64) -> Result<(), Halt> {
        let moves_sideways = limit >= self.anchor.cost();
        let domains = &mut search.state.lowered.engine.domains;
        for &(_, term) in self.objective_sum.iter().flat_map(|sum| &sum.terms).filter(|_| !style.guided) {
            domains.set_last_value(term, domains.min(term));
        }
        search.state.lowered.engine.begin_assuming(search.shared.options.may_learn());
        let budget = (LEAST_FAILURES + self.anchor.fruitless() / 8).min(MOST_FAILURES);
        let (last_failure, mut step) = (search.state.counters.failures + budget, 1i64);
        while search.state.counters.failures < last_failure {
            let failures = search.state.counters.failures;
            if !self.descend(search, style, last_failure - failures)? || moves_sideways {
                break;
            }
            // Solutions that come easily are asked for in growing steps.
            let (cost, was_easy) = (self.anchor.cost(), search.state.counters.failures - failures < 3);
            search.state.backtrack(1);
            let room = cost.saturating_sub(search.domains().min(self.objective));
            step = if was_easy { step.saturating_mul(2).min(room / 2).max(1) } else { 1 };
            let tightened = search.state.lowered.engine.set_fact(self.objective.at_most(cost - step));
            tightened.map_err(|Conflict| Halt::Exhausted)?;
        }
        Ok(())
    }

    /// The engine confirms the small model's best solution.
    fn explore_small_model(&mut self, search: &mut Search) -> Result<(), Halt> {
        let Some(small_models) = &self.small_models else { return Ok(()) };
        let work = (SMALL_MODEL_PATIENCE * self.usual_work) as u64;
        let (has_solution, is_complete) = small_models.solve(search, &self.anchor.current, work)?;
        if has_solution {
            search.state.lowered.engine.propagate().map_err(|Conflict| Halt::Exhausted)?;
            search.state.lowered.engine.begin_assuming(search.shared.options.may_learn());
            self.descend(search, self.styles[0], LEAST_FAILURES)?;
        }
        if is_complete { Err(Halt::Exhausted) } else { Ok(()) }
    }

    /// Frees much, tries random values first, and takes any solution.
    fn start_afresh(&mut self, search: &mut Search) -> Result<(), Halt> {
        let style = Style { guided: false, ..self.styles[self.styles.len() - 1] };
        search.state.branching.prepare(style.order, search.shared.model, &search.state.lowered);
        let share = FRESH_SHARES[self.random.usize(..FRESH_SHARES.len())];
        self.enter(search, 0, share, search.domains().max(self.objective)).map_err(|Conflict| Halt::Exhausted)?;
        let engine = &mut search.state.lowered.engine;
        for &view in &self.repertoire.pools[0].views {
            let (min, max) = engine.domains.bounds(view);
            engine
                .domains
                .set_last_value(view, if engine.domains.is_wide(view) { min } else { self.random.i64(min..=max) });
        }
        engine.begin_assuming(search.shared.options.may_learn());
        if self.descend(search, style, FRESH_FAILURES)? {
            self.anchor.jump(Arc::clone(&self.anchor.current));
        }
        Ok(())
    }

    /// Opens one level that holds the whole neighbourhood. Unless it must be better, a solution there differs.
    fn enter(&mut self, search: &mut Search, chosen: usize, size: f64, limit: i64) -> Result<(), Conflict> {
        let neighbourhood = &self.repertoire.neighbourhoods[chosen];
        let (pool, must_differ) = (&self.repertoire.pools[neighbourhood.pool], limit >= self.anchor.cost());
        search.state.lowered.engine.set_explaining(false);
        search.decide(Atom::TRUE);
        let mut choice = Choice {
            pool,
            solution: &self.anchor.current,
            size: if must_differ { size * (0.4 + 0.6 * self.random.f64()) } else { size },
            random: &mut self.random,
            objective_sum: self.objective_sum.as_ref(),
            maps: &self.repertoire.maps,
        };
        choice.apply(neighbourhood.kind, search)?;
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

/// Returns to the root, and says whether the neighbourhood was searched to its end.
fn leave(search: &mut Search, outcome: Result<(), Halt>) -> Result<bool, Halt> {
    search.state.lowered.engine.end_assuming();
    search.state.backtrack(0);
    if search.state.lowered.engine.was_interrupted() || outcome == Err(Halt::Stopped) {
        return Err(Halt::Stopped);
    }
    search.state.clauses.recycle_if_due(&mut search.state.lowered.engine);
    search.state.counters.restarts += 1;
    search.charge(500);
    Ok(outcome.is_err())
}
