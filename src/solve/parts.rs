//! Solves and proves each independent part of a model on its own.
//!
//! The parts take turns, with more failures in each round, until at most one is unproved. The others are then fixed,
//! and what is left of the model gets an ordinary search.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use anyhow::Result;

use crate::model::{Arg, Goal, Solution, Value, VarId};
use crate::presolve::{Keep, Presolved, Settings, Split, presolve};
use crate::search::{Counters, Listener, Options, Outcome, Statistic, Statistics, Status};
use crate::team;

pub fn solve(
    presolved: &Presolved,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> Result<Outcome> {
    // These speak of one search.
    let is_watched = options.checkpoint.is_some() || options.cp_profiler.is_some() || options.solution_limit.is_some();
    let Some(split) = (presolved.is_separable && !is_watched).then(|| Split::of(&presolved.model, stop)).flatten()
    else {
        return team::search(presolved, options, stop, listener);
    };
    log::info!("the model has {} independent parts", split.parts.len());
    let (best, open) = (vec![None; split.parts.len()], (0..split.parts.len()).collect());
    let report = Report {
        presolved,
        listener,
        started: presolved.started(),
        totals: Counters::default(),
        objective: None,
        has_ended: false,
    };
    let mut rounds = Rounds { split, options, stop, best, open, report };
    let mut failures = options.parameters.first_round_failures;
    while rounds.open.len() > 1 {
        for part in rounds.open.clone() {
            if let Some(outcome) = rounds.play(part, failures)? {
                return Ok(outcome);
            }
        }
        failures = failures.saturating_mul(options.parameters.round_growth);
    }
    rounds.finish()
}

struct Rounds<'a, 'l> {
    split: Split,
    options: &'a Options,
    stop: &'a Arc<AtomicBool>,
    /// By part.
    best: Vec<Option<Solution>>,
    /// The parts without a proof.
    open: Vec<usize>,
    report: Report<'a, 'l>,
}

impl Rounds<'_, '_> {
    /// The user's limits hold for all searches together.
    fn options_left(&self) -> Options {
        self.options.after(&self.report.totals)
    }

    /// Gives one part a turn, unless it is the last. Returns the outcome if that ends the whole solve.
    fn play(&mut self, part: usize, failures: u64) -> Result<Option<Outcome>> {
        if self.open.len() == 1 {
            return Ok(None);
        } else if let Some(best) = &self.best[part] {
            self.split.parts[part].model.search.warm_start = hints(best, Some);
        }
        let (left, Self { split, best, report, stop, .. }) = (self.options_left(), &mut *self);
        let fail_limit = Some(left.fail_limit.unwrap_or(u64::MAX).min(failures));
        let (model, options) = (&split.parts[part].model, Options { fail_limit, all_solutions: false, ..left });
        let options = options.for_other_objective();
        let cost = |solution: &Solution| model.goal.objective().map(|cost| solution.int(cost));
        let outcome = team::solve(model, &options, stop, &mut |solution, statistics| {
            if best[part].as_ref().is_none_or(|best| cost(&solution) < cost(best)) {
                best[part] = Some(solution);
                if best.iter().all(Option::is_some) {
                    return report.offer(split.assemble(best.iter().flatten()), &|| without_bound(statistics()));
                }
            }
            ControlFlow::Continue(())
        })?;
        let is_proved = outcome.status == Status::Complete || model.goal == Goal::Satisfy && best[part].is_some();
        let has_used_turn = outcome.statistics.counters.failures >= failures;
        if report.has_ended || !is_proved && (outcome.status != Status::Stopped || !has_used_turn) {
            let status = if report.has_ended { Status::Stopped } else { outcome.status };
            return Ok(Some(Outcome { status, statistics: report.overall(without_bound(outcome.statistics)) }));
        }
        report.totals.absorb(&outcome.statistics.counters);
        self.open.retain(|&other| other != part || !is_proved);
        Ok(None)
    }

    /// Searches the model in which the proved parts are fixed.
    fn finish(mut self) -> Result<Outcome> {
        let (mut model, mut fixed) = (Cow::Borrowed(&*self.report.presolved.model), Vec::new());
        for (number, (part, best)) in self.split.parts.iter().zip(&self.best).enumerate() {
            let Some(values) = best.as_ref().map(|best| hints(best, |id| part.variables.get(id.index()).copied()))
            else {
                continue;
            };
            if self.open.contains(&number) {
                model.to_mut().search.warm_start = values;
            } else {
                fixed.extend(values.iter().map(|(id, value)| (*id, value.int())));
            }
        }
        let (rest, options) = (
            presolve(
                &model,
                Settings { parameters: &self.options.parameters, keep: Keep::Optimum, fixed: &fixed },
                self.stop,
            ),
            self.options_left(),
        );
        let report = &mut self.report;
        let outcome =
            team::search(&rest, &options, self.stop, &mut |solution, statistics| report.offer(solution, statistics))?;
        Ok(Outcome { status: outcome.status, statistics: report.overall(outcome.statistics) })
    }
}

/// The integers of a solution, under other names.
pub(super) fn hints(solution: &Solution, name: impl Fn(VarId) -> Option<VarId>) -> Vec<(VarId, Arg)> {
    let hint = |(value, id): (&Value, u32)| match value {
        Value::Int(value) => Some((name(VarId(id))?, Arg::Int(*value))),
        _ => None,
    };
    solution.0.iter().zip(0..).filter_map(hint).collect()
}

/// Speaks for the whole model, whichever search is running.
struct Report<'a, 'l> {
    presolved: &'a Presolved<'a>,
    listener: &'a mut Listener<'l>,
    started: Instant,
    /// Of the searches that have ended.
    totals: Counters,
    objective: Option<i64>,
    has_ended: bool,
}

impl Report<'_, '_> {
    /// Passes on a solution of the smaller model, if it is better than the last.
    fn offer(&mut self, solution: Solution, statistics: &dyn Fn() -> Statistics) -> ControlFlow<()> {
        let goal = &self.presolved.model.goal;
        let objective = goal.objective().map(|objective| solution.int(objective));
        let is_better = |(new, old)| if matches!(goal, Goal::Maximize(_)) { new > old } else { new < old };
        if objective.zip(self.objective).is_none_or(is_better) {
            self.objective = objective;
            let (presolved, started, totals) = (self.presolved, self.started, &self.totals);
            let statistics = || overall(statistics(), presolved, started, totals, objective);
            self.has_ended =
                (self.listener)(presolved.restore(solution), &statistics).is_break() || objective.is_none();
        }
        if self.has_ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn overall(&self, statistics: Statistics) -> Statistics {
        overall(statistics, self.presolved, self.started, &self.totals, self.objective)
    }
}

/// The statistics of one search, made to hold for all of them.
fn overall(
    own: Statistics,
    presolved: &Presolved,
    started: Instant,
    totals: &Counters,
    objective: Option<i64>,
) -> Statistics {
    let mut counters = Counters { init_time: presolved.time, ..totals.clone() };
    counters.absorb(&own.counters);
    let scaled = |value: i64| match presolved.model.objective_denominator {
        Some(denominator) => Statistic::Float(value as f64 / denominator as f64),
        None => Statistic::Int(value),
    };
    let whole = Statistics::new(presolved, counters, started);
    Statistics { objective: objective.map(scaled), bound: own.bound, ranks: own.ranks, strategy: own.strategy, ..whole }
}

/// A part's bound says nothing of the whole.
fn without_bound(statistics: Statistics) -> Statistics {
    Statistics { bound: None, ..statistics }
}
