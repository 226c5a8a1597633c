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
use crate::search::statistics::describe;
use crate::search::{Listener, Options, Outcome, Statistic, Statistics, Status};
use crate::team;

const GROWTH: u64 = 4;
/// The statistics that add up over the searches.
pub(super) const SUMMED: [&str; 6] = ["nodes", "failures", "restarts", "propagations", "backjumps", "learntClauses"];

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
    let report =
        Report { presolved, listener, started: Instant::now(), totals: [0; _], objective: None, has_ended: false };
    let mut rounds = Rounds { split, options, stop, best, open, report };
    let mut failures = options.tuning.first_round_failures;
    while rounds.open.len() > 1 {
        for part in rounds.open.clone() {
            if let Some(outcome) = rounds.play(part, failures)? {
                return Ok(outcome);
            }
        }
        failures = failures.saturating_mul(GROWTH);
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
        let left = |limit: Option<u64>, used: i64| limit.map(|limit| limit.saturating_sub(used as u64));
        let [nodes, failures, ..] = self.report.totals;
        let (node_limit, fail_limit) = (left(self.options.node_limit, nodes), left(self.options.fail_limit, failures));
        Options { node_limit, fail_limit, ..self.options.clone() }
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
        let has_used_turn = count(&outcome.statistics, "failures") as u64 >= failures;
        if report.has_ended || !is_proved && (outcome.status != Status::Stopped || !has_used_turn) {
            let status = if report.has_ended { Status::Stopped } else { outcome.status };
            return Ok(Some(Outcome { status, statistics: report.overall(without_bound(outcome.statistics)) }));
        }
        report.totals.iter_mut().zip(SUMMED).for_each(|(total, name)| *total += count(&outcome.statistics, name));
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
        let (rest, options) =
            (presolve(&model, Settings { keep: Keep::Optimum, fixed: &fixed }, self.stop), self.options_left());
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
    /// The figures in `SUMMED`, over the searches that have ended.
    totals: [i64; SUMMED.len()],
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
            let (presolved, started, totals) = (self.presolved, self.started, self.totals);
            let statistics = || overall(statistics(), presolved, started, totals, objective);
            self.has_ended =
                (self.listener)(presolved.restore(solution), &statistics).is_break() || objective.is_none();
        }
        if self.has_ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    }

    fn overall(&self, statistics: Statistics) -> Statistics {
        overall(statistics, self.presolved, self.started, self.totals, self.objective)
    }
}

/// The statistics of one search, made to hold for all of them.
fn overall(
    own: Statistics,
    presolved: &Presolved,
    started: Instant,
    totals: [i64; SUMMED.len()],
    objective: Option<i64>,
) -> Statistics {
    let mut all = describe(presolved);
    all.extend(
        SUMMED.iter().zip(totals).map(|(&name, total)| (name.into(), Statistic::Int(total + count(&own, name)))),
    );
    let times = [("initTime", presolved.time), ("solveTime", started.elapsed())];
    all.extend(times.map(|(name, time)| (name.into(), Statistic::Float(time.as_secs_f64()))));
    let scaled = |value: i64| match presolved.model.objective_denominator {
        Some(denominator) => Statistic::Float(value as f64 / denominator as f64),
        None => Statistic::Int(value),
    };
    all.extend(objective.map(|value| ("objective".into(), scaled(value))));
    let is_new = |name: &String| name != "objective" && all.iter().all(|known| known.0 != *name);
    let rest: Statistics = own.into_iter().filter(|(name, _)| is_new(name)).collect();
    [all, rest].concat()
}

pub(super) fn count(statistics: &Statistics, name: &str) -> i64 {
    let found = statistics.iter().find(|statistic| statistic.0 == name);
    if let Some((_, Statistic::Int(count))) = found { *count } else { 0 }
}

/// A part's bound says nothing of the whole.
fn without_bound(mut statistics: Statistics) -> Statistics {
    statistics.retain(|(name, _)| name != "objectiveBound");
    statistics
}
