//! `-a-o` and `-n-o`: the other solutions that are as good as a proved optimum.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;

use super::single;
use crate::lower::band;
use crate::model::{Model, Solution, Value};
use crate::propagators::float::ordinal;
use crate::search::{Listener, Options, Outcome, Status};

/// Reports at most `most` further optimal solutions, which differ from `best` and each other in what is printed.
pub fn list(
    model: &Model,
    (best, proof): (&Solution, Outcome),
    most: u64,
    options: &Options,
    stop: &Arc<AtomicBool>,
    listener: &mut Listener,
) -> Result<Outcome> {
    let mut optimal = model.clone();
    model.goals().for_each(|goal| optimal.hold(goal, best));
    optimal.drop_goals();
    let options = Options { all_solutions: true, solution_limit: None, checkpoint: None, ..options.clone() };
    let mut count = 0;
    let outcome = single::solve(&optimal, &options, stop, &mut |solution, statistics| {
        if prints_alike(model, &solution, best) {
            return ControlFlow::Continue(());
        }
        count += 1;
        listener(solution, &|| proof.statistics.clone().followed_by(&statistics()))?;
        if count == most { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    })?;
    let status = if outcome.status == Status::Complete || count == most { Status::Complete } else { Status::Stopped };
    Ok(Outcome { status, statistics: proof.statistics.followed_by(&outcome.statistics) })
}

fn prints_alike(model: &Model, one: &Solution, other: &Solution) -> bool {
    model.outputs.iter().flat_map(|output| output.value.vars()).all(|id| {
        match (&one.0[id.index()], &other.0[id.index()]) {
            (&Value::Float(one), &Value::Float(other)) => band(ordinal(one)) == band(ordinal(other)),
            (one, other) => one == other,
        }
    })
}
