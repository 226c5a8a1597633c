//! A solve for one goal: presolves, searches, and claims only what the search proved.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Result, ensure};

use super::{parts, ray, small_model};
use crate::model::{Arg, Domain, Goal, Model, Reach, Solution, VarId};
use crate::presolve::scaling::Scaled;
use crate::presolve::{Keep, Presolved, Settings, presolve};
use crate::search::{Listener, Options, Outcome, Status, Switch, VarOrder};
use crate::{checkpoint, team};

/// A float without bounds that is this large was stopped by the end of the range.
const FLOAT_EDGE: f64 = 1e290;

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn solve(model: &Model, options: &Options, stop: &Arc<AtomicBool>, listener: &mut Listener) -> Result<Outcome> {
    solve_scaled(model, options, listener, |model, options, listener| {
        solve_without_limits(model, options, stop, listener)
    })
}

/// The same, with a status that speaks only of the numbers within 64 bits.
pub fn solve_within_limits(
    model: &Model,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> Result<Outcome> {
    solve_scaled(model, options, listener, |model, options, listener| {
        team::search(&presolved(model, options, stop), options, stop, listener)
    })
}

fn solve_scaled(
    model: &Model,
    options: &Options,
    listener: &mut Listener,
    search: impl FnOnce(&Model, &Options, &mut Listener) -> Result<Outcome>,
) -> Result<Outcome> {
    // A model that directs its restarts describes one sequence of runs.
    let threads = if model.has_restart_functions() { Some(1) } else { options.threads };
    ensure!(
        options.checkpoint.is_none() || !model.has_black_boxes(),
        "a model with a black box cannot have a checkpoint, which could not tell whether that has changed"
    );
    // `-n 1` suits both kinds of checkpoint, so the file decides.
    let either = options.checkpoint.as_deref().filter(|_| options.solution_limit == Some(1));
    let all_solutions = either.and_then(checkpoint::is_listing).unwrap_or(options.all_solutions);
    let options = &Options { threads, all_solutions, ..options.clone() };
    let scaled = Scaled::new(model);
    if let Some(path) = options.checkpoint.as_deref().filter(|path| path.exists()) {
        checkpoint::migrate(path, model, scaled.as_ref())?;
    }
    let mut outcome = match &scaled {
        Some(scaled) => search(&scaled.model, options, &mut |found, figures| listener(scaled.restore(found), figures)),
        None => search(model, options, listener),
    }?;
    model.check_black_boxes()?;
    outcome.statistics.bound.take_if(|_| outcome.status == Status::Unsatisfiable);
    Ok(outcome)
}

/// As much presolve as the options and the checkpoint allow.
fn presolved<'a>(model: &'a Model, options: &Options, stop: &AtomicBool) -> Presolved<'a> {
    let is_wanted = options.presolve == Switch::On || options.presolve == Switch::Auto && !options.follows_paper();
    if !is_wanted || model.has_restart_functions() {
        return Presolved::unchanged(model);
    }
    let lists = model.goal == Goal::Satisfy && (options.all_solutions || options.solution_limit.is_some());
    let keep = match options.free || model.search.phases.is_empty() {
        _ if lists || options.check_learnt.is_some() => Keep::Solutions,
        true if options.var_order == VarOrder::Model => Keep::Optimum,
        _ => Keep::Annotated,
    };
    let mut presolved = presolve(model, Settings { parameters: &options.parameters, keep, fixed: &[] }, stop);
    if !presolved.is_stopped
        && options.checkpoint.as_deref().is_some_and(|path| checkpoint::is_foreign(path, &presolved))
    {
        presolved =
            presolve(model, Settings { parameters: &options.parameters, keep: Keep::Variables, fixed: &[] }, stop);
    }
    let (variables, constraints) = (presolved.model.variables.len(), presolved.model.constraints.len());
    let rules = || Vec::from_iter(presolved.reductions.iter().map(|(rule, count)| format!(" {rule}={count}"))).concat();
    match presolved.is_refuted {
        _ if presolved.is_stopped => log::info!("presolve was stopped after {:.3?}", presolved.time),
        true => log::info!("presolve refuted the model in {:.3?}", presolved.time),
        false => log::info!(
            "presolve left {variables} variables and {constraints} constraints in {:.3?}:{}",
            presolved.time,
            rules()
        ),
    }
    presolved
}

/// Gives the status that holds for numbers of any size.
fn solve_without_limits(
    model: &Model,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> Result<Outcome> {
    let presolved = presolved(model, options, stop);
    options.live.iter().for_each(|live| live.begin(&presolved));
    let reach = Reach::new(model, None);
    let loose: Vec<VarId> = model.ids().filter(|&id| reach.is_loose(id)).collect();
    if loose.is_empty() || presolved.is_refuted {
        return parts::solve(&presolved, options, stop, listener);
    }
    let has_ray = |from: &Solution| ray::may_be_unbounded(model, &reach) && ray::exists(model, &reach, from, stop);
    let (mut last, mut count, mut seen, mut is_unbounded) = (None, 0u64, 0f64, false);
    let resumes = options.checkpoint.as_ref().is_some_and(|path| path.exists());
    let mut outcome = team::search(&presolved, options, stop, &mut |solution, statistics| {
        count += 1;
        is_unbounded = count.is_power_of_two() && has_ray(&solution);
        if is_unbounded {
            return ControlFlow::Break(());
        } else if model.goal == Goal::Satisfy {
            let sizes = loose.iter().filter(|&&id| reach.is_int(id)).map(|&id| solution.float(&Arg::Var(id)).abs());
            seen = sizes.fold(seen, f64::max);
        }
        last = Some(solution.clone());
        listener(solution, statistics)
    })?;
    if resumes && model.goal == Goal::Satisfy && outcome.status == Status::Complete {
        // Earlier runs may have listed solutions of any size.
        seen = f64::INFINITY;
    }
    if is_unbounded || outcome.status == Status::Complete && last.as_ref().is_some_and(has_ray) {
        outcome.status = Status::Unbounded;
    } else if outcome.status == Status::Stopped {
        return Ok(outcome);
    } else if let Some(id) = cut_variable(model, &loose, last.as_ref(), seen) {
        let name = &model.variables[id.index()].name;
        log::warn!("`{name}` may need a value beyond 64 bits, so the search proves nothing: give it tighter bounds");
        outcome.status = Status::Stopped;
    } else {
        return Ok(outcome);
    }
    outcome.statistics.bound = None;
    Ok(outcome)
}

/// A variable whose range may have ended the search early.
fn cut_variable(model: &Model, loose: &[VarId], last: Option<&Solution>, seen: f64) -> Option<VarId> {
    let best = match &model.goal {
        Goal::Minimize(objective) | Goal::Maximize(objective) => last.map(|last| (objective, last.float(objective))),
        Goal::Satisfy => None,
    };
    let is_at_edge = |id: &&VarId| {
        let is_float = matches!(model.variables[id.index()].domain, Domain::Float(..));
        is_float && last.is_some_and(|last| last.float(&Arg::Var(**id)).abs() > FLOAT_EDGE)
    };
    let is_loose = |objective: &Arg| objective.var().is_some_and(|id| loose.contains(&id));
    let seen = best.filter(|best| is_loose(best.0)).map_or(seen, |best| best.1.abs().max(seen));
    let at_edge = loose.iter().find(is_at_edge).copied();
    at_edge.or_else(|| small_model::cut_variable(model, best.map(|best| best.1), seen))
}
