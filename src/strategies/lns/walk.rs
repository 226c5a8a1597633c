//! A walk from solution to solution, one neighbourhood at a time.

use std::sync::Arc;

use fastrand::Rng;

use super::Settings;
use super::acceptance::{Acceptance, Aim};
use super::catalogue::{Catalogue, Size};
use super::choice::Choice;
use super::neighbourhoods::Kind;
use super::submodel::Submodels;
use crate::engine::IntView;
use crate::lower::ObjectiveSum;
use crate::parameters::Parameters;
use crate::search::branching::Style;
use crate::search::{Assumed, End, Halt, ObjectiveStep, Plan, Search, learning, plain};
use crate::strategies::bandit::{Bandit, GainScale};

const FRESH_SHARES: [f64; 3] = [1.0, 0.6, 0.3];
const WAY_SHARES: [f64; 2] = [1.0, 0.25];

pub struct Walk {
    catalogue: Catalogue,
    acceptance: Acceptance,
    styles: Vec<Style>,
    submodels: Option<Submodels>,
    by_neighbourhood: Bandit,
    by_style: Bandit,
    /// In the engine, or as a submodel.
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
        let objective_sum = search.objective_sum();
        let catalogue = Catalogue::new(search, objective_sum.is_some());
        let objective = search.objective().expect("only an optimisation has neighbourhoods");
        Self {
            acceptance: Acceptance::new(objective, current, settings.is_independent),
            styles: settings.styles.clone(),
            submodels: settings.has_submodels.then(|| Submodels::new(search.shared.model)).flatten(),
            by_neighbourhood: Bandit::new(catalogue.shares()),
            by_style: Bandit::new(vec![1.0; settings.styles.len()]),
            by_way: Bandit::new(WAY_SHARES),
            gains: GainScale::default(),
            usual_work: 0.0,
            steps: 0,
            random: search.state.branching.random.fork(),
            catalogue,
            objective,
            objective_sum,
        }
    }

    /// One while it finds better solutions, and falling to a half.
    pub fn share_factor(&self, parameters: &Parameters) -> f64 {
        (parameters.lns_patience / (parameters.lns_patience + self.acceptance.since_best() as f64)).max(0.5)
    }

    pub fn can_step(&self) -> bool {
        !self.catalogue.neighbourhoods.is_empty()
    }

    /// Searches one neighbourhood.
    pub fn step(&mut self, search: &mut Search) -> Result<(), Halt> {
        search.check_limits()?;
        let Aim::Within(limit) = self.acceptance.aim(search.shared, self.gains.typical, &mut self.random) else {
            let style = Style { guided: false, ..self.styles[self.styles.len() - 1] };
            search.prepare(style);
            return visit(search, |scope| self.start_afresh(scope, style)).map(drop);
        };
        let (cost, started) = (self.acceptance.cost(), search.work());
        // A submodel starts from the size that the engine has learnt.
        let is_warm = self.steps >= 3 * self.catalogue.neighbourhoods.len() as u64;
        let is_submodel = self.by_way.choose(|way| way == 0 || self.submodels.is_some() && is_warm) == 1;
        let limit = if is_submodel { limit.min(cost - 1) } else { limit };
        let neighbourhoods = &self.catalogue.neighbourhoods;
        let chosen = self
            .by_neighbourhood
            .choose(|at| !is_submodel || !matches!(neighbourhoods[at].kind, Kind::Precedence | Kind::Region));
        let style = if is_submodel { 0 } else { self.by_style.choose(|_| true) };
        search.prepare(self.styles[style]);
        let share = self.size(chosen, is_submodel).share;
        let was_exhausted = visit(search, |scope| {
            self.enter(scope, chosen, share, limit)?;
            if is_submodel { self.explore_submodel(scope) } else { self.explore(scope, self.styles[style], limit) }
        })?;
        self.acceptance.note_step(cost);
        if limit < cost {
            let mut size = *self.size(chosen, is_submodel);
            size.adapt(was_exhausted, &self.catalogue.pools[self.catalogue.neighbourhoods[chosen].pool]);
            *self.size(chosen, is_submodel) = size;
        }
        let (reward, work) =
            (self.gains.reward(cost.abs_diff(self.acceptance.cost().min(cost))), search.work() - started);
        self.by_neighbourhood.update(chosen, work, reward);
        self.by_way.update(usize::from(is_submodel), work, reward);
        if !is_submodel {
            self.by_style.update(style, work, reward);
            self.usual_work += 0.05 * (work as f64 - self.usual_work);
        }
        self.steps += 1;
        log::trace!(
            "{:?} of {share:.3} (submodel: {is_submodel}) took {work} work from {cost} to {}",
            self.catalogue.neighbourhoods[chosen].kind,
            self.acceptance.cost()
        );
        Ok(())
    }

    fn size(&mut self, chosen: usize, is_submodel: bool) -> &mut Size {
        let neighbourhood = &mut self.catalogue.neighbourhoods[chosen];
        match is_submodel {
            true => neighbourhood.submodel_size.get_or_insert(neighbourhood.size.renewed()),
            false => &mut neighbourhood.size,
        }
    }

    /// Searches below the level that holds the neighbourhood, up to a solution.
    fn descend(&mut self, search: &mut Search, style: Style, failures: u64) -> Result<bool, Halt> {
        search.state.branching.guide = Some(Arc::clone(&self.acceptance.current));
        let plan = Plan { stop_at_solution: true, ..Plan::new(style, failures) };
        let end = match search.shared.options.may_learn() {
            true => learning::explore(search, plan),
            false => plain::explore(search, plan, &mut Vec::new()),
        };
        if let Some(found) = search.take_found() {
            self.acceptance.current = found;
        }
        Ok(end? == End::Solution)
    }

    /// Moves to better and better solutions of the neighbourhood, or to one that is no better if `limit` allows that.
    fn explore(&mut self, scope: &mut Assumed, style: Style, limit: i64) -> Result<(), Halt> {
        let moves_sideways = limit >= self.acceptance.cost();
        for &(_, term) in self.objective_sum.iter().flat_map(|sum| &sum.terms).filter(|_| !style.guided) {
            let least = scope.domains().min(term);
            scope.set_phase(term, least);
        }
        begin(scope)?;
        let budget = (scope.parameters().lns_least_failures + self.acceptance.fruitless() / 8)
            .min(scope.parameters().lns_most_failures);
        let (last_failure, mut step) = (scope.state.counters.failures + budget, ObjectiveStep::default());
        while scope.state.counters.failures < last_failure {
            let failures = scope.state.counters.failures;
            if !self.descend(scope, style, last_failure - failures)? || moves_sideways {
                break;
            }
            // A step that fails ends the neighbourhood, so it only doubles, and only while no search is needed.
            step.0 = if scope.state.counters.failures - failures < 3 { step.0.saturating_mul(2) | 1 } else { 0 };
            scope.restart();
            let demand = step.demand(self.objective, (scope.domains().min(self.objective), self.acceptance.cost() - 1));
            scope.tighten(demand)?;
        }
        Ok(())
    }

    /// The engine confirms the submodel's best solution.
    fn explore_submodel(&mut self, scope: &mut Assumed) -> Result<(), Halt> {
        let Some(submodels) = &self.submodels else { return Ok(()) };
        let work = (scope.parameters().submodel_work * self.usual_work) as u64;
        let (has_solution, is_complete) = submodels.solve(scope, &self.acceptance.current, work)?;
        if has_solution {
            begin(scope)?;
            let failures = scope.parameters().lns_least_failures;
            self.descend(scope, self.styles[0], failures)?;
        }
        if is_complete { Err(Halt::Exhausted) } else { Ok(()) }
    }

    /// Frees much, tries random values first, and takes any solution.
    fn start_afresh(&mut self, scope: &mut Assumed, style: Style) -> Result<(), Halt> {
        let (share, worst) =
            (FRESH_SHARES[self.random.usize(..FRESH_SHARES.len())], scope.domains().max(self.objective));
        self.enter(scope, 0, share, worst)?;
        for &view in &self.catalogue.pools[0].views {
            let (min, max) = scope.domains().bounds(view);
            let value = if scope.domains().is_wide(view) { min } else { self.random.i64(min..=max) };
            scope.set_phase(view, value);
        }
        begin(scope)?;
        let failures = scope.parameters().lns_restart_failures;
        if self.descend(scope, style, failures)? {
            self.acceptance.jump(Arc::clone(&self.acceptance.current));
        }
        Ok(())
    }

    /// Requires all that the neighbourhood keeps. Unless it must be better, a solution there differs.
    fn enter(&mut self, scope: &mut Assumed, chosen: usize, size: f64, limit: i64) -> Result<(), Halt> {
        let neighbourhood = &self.catalogue.neighbourhoods[chosen];
        let (pool, must_differ) = (&self.catalogue.pools[neighbourhood.pool], limit >= self.acceptance.cost());
        let mut choice = Choice {
            pool,
            solution: &self.acceptance.current,
            size: if must_differ { size * (0.4 + 0.6 * self.random.f64()) } else { size },
            random: &mut self.random,
            objective_sum: self.objective_sum.as_ref(),
            shapes: &self.catalogue.shapes,
        };
        choice.apply(neighbourhood.kind, scope)?;
        scope.require(self.objective.at_most(limit))?;
        scope.settle()?;
        if must_differ {
            let open = Vec::from_iter(pool.views.iter().copied().filter(|&view| !scope.domains().is_fixed(view)));
            let view = choice.random.choice(open).ok_or(Halt::Exhausted)?;
            scope.require(view.differs(choice.value(view)))?;
            scope.settle()?;
        }
        Ok(())
    }
}

fn begin(scope: &mut Assumed) -> Result<(), Halt> {
    let learns = scope.shared.options.may_learn();
    scope.begin(learns)
}

/// Searches a neighbourhood, and says whether that came to its end.
fn visit(search: &mut Search, task: impl FnOnce(&mut Assumed) -> Result<(), Halt>) -> Result<bool, Halt> {
    let was_exhausted = search.assume(task)?.is_none();
    search.state.counters.restarts += 1;
    search.charge(500);
    Ok(was_exhausted)
}
