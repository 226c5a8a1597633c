//! `goal_hierarchy`: each goal is optimised among the solutions that are best for those before it.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::session::{Session, unsupported_flag};
use super::{loose_variables, parts, single};
use crate::model::{Arg, Domain, Model, Solution, VarId};
use crate::search::Statistic::{Float, Int};
use crate::search::{Listener, Options, Outcome, Statistics, Status};
use crate::team;

pub fn solve(model: &Model, options: &Options, stop: &Arc<AtomicBool>, listener: &mut Listener) -> Result<Outcome> {
    if suits_one_engine(model, options)? {
        return Ok(Session::new(Cow::Borrowed(model), options, stop).solve(&[], listener).outcome);
    }
    in_stages(model, options, stop, listener)
}

/// A session has one thread and searches in its own way. It finds no ray, and its relaxation knows the first goal only.
fn suits_one_engine(model: &Model, options: &Options) -> Result<bool> {
    let is_float = |id: VarId| matches!(model.variables[id.index()].domain, Domain::Float(..));
    Ok(unsupported_flag(options)?.is_none()
        && options.most_memory()?.is_none()
        && !team::has_ranks()
        && !model.has_restart_functions()
        && !model.goals().filter_map(|goal| goal.objective()?.var()).any(is_float)
        && loose_variables(model).is_empty())
}

/// One whole solve for each goal, which starts from the best solution so far.
fn in_stages(model: &Model, options: &Options, stop: &Arc<AtomicBool>, listener: &mut Listener) -> Result<Outcome> {
    let mut stage = Model { later_goals: Vec::new(), ..model.clone() };
    let (mut best, mut count, mut has_ended) = (None::<Solution>, 0, false);
    let mut whole = Outcome { status: Status::Complete, statistics: Statistics::new() };
    for (rank, goal) in model.goals().enumerate() {
        stage.goal = goal.clone();
        let options = stage_options(options, rank, &whole.statistics);
        let unlimited = Options { solution_limit: None, ..options.clone() };
        let outcome = single::solve(&stage, &unlimited, stop, &mut |new, own| {
            if best.as_ref().is_some_and(|best| !goal.prefers(&new, best)) {
                return ControlFlow::Continue(());
            }
            (best, count) = (Some(new.clone()), count + 1);
            let heard = listener(new, &|| joined(&whole.statistics, own()));
            has_ended = heard.is_break() || Some(count) == options.solution_limit;
            if has_ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        whole.statistics = joined(&whole.statistics, outcome.statistics);
        whole.status = match outcome.status {
            _ if has_ended => Status::Stopped,
            // Only a float's tolerance can lose the solution that the stage began with.
            Status::Unsatisfiable if rank > 0 => Status::Stopped,
            status => status,
        };
        let Some(best) = best.as_ref().filter(|_| whole.status == Status::Complete) else { break };
        stage.hold(goal, best);
        // A checkpoint belongs to one model, which must not depend on the solution that was found.
        if options.checkpoint.is_none() {
            stage.search.warm_start = start(model, best);
        }
    }
    Ok(whole)
}

/// Limits hold for all stages together, a gap is about the first goal, and each stage has its own checkpoint.
fn stage_options(options: &Options, rank: usize, so_far: &Statistics) -> Options {
    if rank == 0 {
        return options.clone();
    }
    let left = |limit: Option<u64>, name| limit.map(|limit| limit.saturating_sub(parts::count(so_far, name) as u64));
    let numbered = |path: &PathBuf| {
        let mut name = path.clone().into_os_string();
        name.push(format!(".{}", rank + 1));
        PathBuf::from(name)
    };
    Options {
        fail_limit: left(options.fail_limit, "failures"),
        node_limit: left(options.node_limit, "nodes"),
        checkpoint: options.checkpoint.as_ref().map(numbered),
        ..options.clone().for_other_objective()
    }
}

/// The values of the model's own integers and Booleans.
fn start(model: &Model, best: &Solution) -> Vec<(VarId, Arg)> {
    parts::hints(best, |id| Some(id).filter(|id| !model.variables[id.index()].defined))
}

/// The figures of the first stage, with the counts and the time of a later one added.
pub(super) fn joined(earlier: &Statistics, later: Statistics) -> Statistics {
    if earlier.is_empty() {
        return later;
    }
    let mut all = earlier.clone();
    for (name, total) in &mut all {
        match (total, later.iter().find(|figure| figure.0 == *name)) {
            (Int(total), Some((_, Int(more)))) if parts::SUMMED.contains(&&**name) => *total += more,
            (Float(total), Some((_, Float(more)))) if name == "solveTime" => *total += more,
            _ => {}
        }
    }
    all
}
