//! Lexicographic optimisation for `goal_hierarchy`: each goal is optimised among the solutions that are best for those before it.

use std::ops::ControlFlow;
use std::path::PathBuf;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use anyhow::Result;

use super::{parts, single};
use crate::model::{Arg, Model, Solution, VarId};
use crate::search::{Counters, Listener, Options, Outcome, Statistics, Status};

pub fn solve(model: &Model, options: &Options, stop: &Arc<AtomicBool>, listener: &mut Listener) -> Result<Outcome> {
    Ok(solve_in_turns(model, options, &|| stop.load(Relaxed), &|_| Arc::clone(stop), listener)?.0)
}

/// One whole solve for each goal, which starts from the best solution so far. `turn` gives the stop flag for a rank.
/// A goal whose turn ends is held at its best value. Also counts the first goals that are proved optimal.
pub fn solve_in_turns(
    model: &Model,
    options: &Options,
    is_over: &dyn Fn() -> bool,
    turn: &dyn Fn(usize) -> Arc<AtomicBool>,
    listener: &mut Listener,
) -> Result<(Outcome, usize)> {
    let mut stage = Model { later_goals: Vec::new(), ..model.clone() };
    let (mut best, mut count, mut has_ended, mut proved) = (None::<Solution>, 0, false, 0);
    let (mut status, mut so_far) = (Status::Complete, None::<Statistics>);
    for (rank, goal) in [&model.goal].into_iter().chain(&model.later_goals).enumerate() {
        stage.goal = goal.clone();
        let options = stage_options(options, rank, so_far.as_ref().map(|so_far| &so_far.counters));
        let (unlimited, stop) = (Options { solution_limit: None, ..options.clone() }, turn(rank));
        let outcome = single::solve(&stage, &unlimited, &stop, &mut |new, own| {
            if best.as_ref().is_some_and(|best| !goal.prefers(&new, best)) {
                return ControlFlow::Continue(());
            }
            (best, count) = (Some(new.clone()), count + 1);
            let heard = listener(new, &|| joined(&so_far, own()));
            has_ended = heard.is_break() || Some(count) == options.solution_limit;
            if has_ended { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        so_far = Some(joined(&so_far, outcome.statistics));
        status = match outcome.status {
            _ if has_ended => Status::Stopped,
            // Only a float's tolerance can lose the solution that the stage began with.
            Status::Unsatisfiable if rank > 0 => Status::Stopped,
            Status::Complete if proved < rank => Status::Stopped,
            status => status,
        };
        proved += usize::from(status == Status::Complete);
        let goes_on = !has_ended && (outcome.status == Status::Complete || stop.load(Relaxed) && !is_over());
        let Some(best) = best.as_ref().filter(|_| goes_on) else { break };
        stage.hold(goal, best);
        // A checkpoint belongs to one model, which must not depend on the solution that was found.
        if options.checkpoint.is_none() {
            stage.search.warm_start = start(model, best);
        }
    }
    Ok((Outcome { status, statistics: so_far.unwrap_or_default() }, proved))
}

/// Limits hold for all stages together, a gap is about the first goal, and each stage has its own checkpoint.
fn stage_options(options: &Options, rank: usize, so_far: Option<&Counters>) -> Options {
    let Some(so_far) = so_far else { return options.clone() };
    let numbered = |path: &PathBuf| {
        let mut name = path.clone().into_os_string();
        name.push(format!(".{}", rank + 1));
        PathBuf::from(name)
    };
    Options { checkpoint: options.checkpoint.as_ref().map(numbered), ..options.after(so_far).for_other_objective() }
}

/// The values of the model's own integers and Booleans.
pub(super) fn start(model: &Model, best: &Solution) -> Vec<(VarId, Arg)> {
    parts::hints(best, |id| Some(id).filter(|id| !model.variables[id.index()].defined))
}

/// The figures of the first stage, with the counts and the time of a later one added.
pub(super) fn joined(earlier: &Option<Statistics>, later: Statistics) -> Statistics {
    earlier.clone().map(|earlier| earlier.followed_by(&later)).unwrap_or(later)
}
