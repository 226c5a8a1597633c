//! Local search on a representation of the model's structure, such as the order of a schedule's activities, the
//! lists of stops on routes, or the items in each group.

use std::time::Instant;

use super::bridge;
use crate::local::{Metaheuristic, for_assignments, for_sequences};
use crate::model::Predicate;
use crate::parameters::Parameters;
use crate::search::{Halt, Search, StrategyKind, Switch, dive};
use crate::strategies::strategy::{Entry, Next, Strategy, Turn, Worker, has_earned};

/// For each constraint: the work of checking and printing a solution.
const CHECK_WORK: u64 = 100;

enum Stage<'a> {
    /// What the model may yet turn out to be.
    Sequences,
    Assignment,
    Running(Box<dyn Metaheuristic + 'a>),
    Over,
}

struct ListSearch<'a> {
    stage: Stage<'a>,
    /// Whether a global constraint says what the model is about. Otherwise the search for a structure has to wait.
    is_evident: bool,
    /// Its own work: as far as the search has been charged for it, and when it last found a best solution.
    charged: u64,
    led_at: u64,
    /// Its work until it could be judged.
    prepared_at: u64,
    /// Its work before which it offers no further solution.
    next_report: u64,
    /// The cost of the last solution that it offered or took in.
    exchanged: f64,
    /// The solutions in a row that the engine has refused.
    refusals: u32,
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    use Predicate::*;
    let globals = [Disjunctive, Cumulative, Diffn, Circuit, Subcircuit];
    let is_evident = search.shared.model.constraints.iter().any(|constraint| globals.contains(&constraint.predicate));
    let own = ListSearch {
        stage: Stage::Sequences,
        is_evident,
        charged: 0,
        led_at: 0,
        prepared_at: 0,
        next_report: 0,
        exchanged: f64::INFINITY,
        refusals: 0,
    };
    (search.shared.options.lns != Switch::Off && !search.shared.model.has_black_boxes()).then(|| Box::new(own) as _)
}

impl<'a> Strategy<'a> for ListSearch<'a> {
    fn kind(&self) -> StrategyKind {
        StrategyKind::ListSearch
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    /// It rises as the run gets too long for an early proof, and falls once the method has long found nothing.
    fn quota(&self, search: &Search) -> f64 {
        let parameters = search.parameters();
        let others = (search.work() + search.delegated_work()).saturating_sub(self.charged) as f64;
        let most = parameters.list_search_first_quota * (1.0 + others / parameters.list_search_ramp);
        let freshness = (self.patience(parameters) / (1 + self.charged) as f64).min(1.0).powi(4);
        (most.min(parameters.list_search_most_quota) * freshness).max(parameters.list_search_least_quota)
    }

    fn is_ready(&self, search: &Search) -> bool {
        let is_wanted = search.objective().is_some() || !search.shared.has_solution();
        let parameters = search.parameters();
        is_wanted
            && match self.stage {
                Stage::Sequences => self.is_evident || has_earned(search, parameters.engine_price),
                // Most easy models are assignments too, and the more so if they look linear.
                Stage::Assignment if search.state.relaxation.is_trusted => {
                    search.work() >= parameters.linear_assignment_after
                }
                Stage::Assignment => {
                    search.work() >= parameters.assignment_after && has_earned(search, parameters.engine_price)
                }
                Stage::Running(_) => true,
                Stage::Over => false,
            }
    }

    fn play(&mut self, search: &mut Search<'a>, turn: Turn) -> Result<Next, Halt> {
        let (shared, random) = (search.shared, search.state.branching.random.fork());
        let (structure, parameters) = (&shared.structure, &shared.options.parameters);
        let (method, otherwise) = match std::mem::replace(&mut self.stage, Stage::Over) {
            Stage::Sequences => (for_sequences(structure, parameters, random), Stage::Assignment),
            Stage::Assignment => (for_assignments(structure, parameters, random), Stage::Over),
            Stage::Running(method) => (Some(method), Stage::Over),
            Stage::Over => (None, Stage::Over),
        };
        let Some(mut method) = method else {
            self.stage = otherwise;
            return Ok(Next::Pass);
        };
        let (started, moves) = (Instant::now(), method.moves());
        let played = self.advance(search, method.as_mut(), turn);
        search.state.counters.strategy(self.kind()).count_moves(method.moves() - moves, started);
        if !self.is_over(method.as_ref(), parameters) {
            self.stage = Stage::Running(method);
        }
        played.map(|()| Next::Pass)
    }
}

impl ListSearch<'_> {
    fn advance(&mut self, search: &mut Search, method: &mut dyn Metaheuristic, turn: Turn) -> Result<(), Halt> {
        let (parameters, best) = (search.parameters(), bridge::best_cost(search).unwrap_or(f64::INFINITY));
        if let Some(latest) = search.shared.latest().filter(|_| best < self.exchanged) {
            method.import(&bridge::of_snapshot(search, &latest));
            self.exchanged = best;
        }
        // What looks linear is the relaxation's to begin.
        let goes_first = self.is_evident || !search.state.relaxation.is_trusted;
        let pairs = if goes_first { (method.size() as u64).pow(2) } else { 0 };
        let head_start =
            parameters.list_search_head_start.saturating_mul(pairs).min(parameters.list_search_longest_head_start);
        loop {
            search.charge((method.work() - std::mem::replace(&mut self.charged, method.work())) / 2);
            if let Some(cost) = method
                .best_cost()
                .filter(|&cost| cost < self.exchanged && (self.charged >= self.next_report || method.is_spent()))
            {
                self.report(search, method, cost)?;
            }
            search.check_limits()?;
            self.prepared_at = if method.is_preparing() { self.charged } else { self.prepared_at };
            let has_head_start = self.charged < head_start.min(self.patience(parameters) as u64) && self.led_at > 0;
            if self.is_over(method, parameters) || search.work() >= turn.deadline && !has_head_start {
                return Ok(());
            }
            method.step();
        }
    }

    fn is_over(&self, method: &dyn Metaheuristic, parameters: &Parameters) -> bool {
        let is_spent = method.is_spent() && method.best_cost().is_none_or(|cost| cost >= self.exchanged);
        is_spent || self.refusals >= parameters.list_search_most_refusals
    }

    /// Its own work up to which it is expected to lead again.
    fn patience(&self, parameters: &Parameters) -> f64 {
        (parameters.list_search_patience * self.led_at as f64).max(1.5 * self.prepared_at as f64)
            + parameters.list_search_trial
    }

    fn report(&mut self, search: &mut Search, method: &dyn Metaheuristic, cost: f64) -> Result<(), Halt> {
        self.exchanged = cost;
        let is_wanted = |objective| cost <= search.domains().root_max(objective) as f64;
        if search.state.hints().float_objective.is_none() && !search.objective().is_none_or(is_wanted) {
            return Ok(());
        }
        let is_as_good =
            |search: &Search| bridge::best_cost(search).is_none_or(|best| best <= cost + 1e-6 * cost.abs());
        let started = search.work();
        if dive::adopt_decisions(search, &method.best_values())? && is_as_good(search) {
            (self.led_at, self.refusals) = (self.charged, 0);
        } else {
            // The structure has missed a constraint.
            self.refusals += 1;
            log::debug!("list search: the engine refused a solution of cost {cost}");
        }
        search.settle_at_root()?;
        let effort = search.work() - started + CHECK_WORK * search.shared.model.constraints.len() as u64;
        self.next_report = self.charged + search.parameters().list_search_report_ratio * effort;
        Ok(())
    }
}
