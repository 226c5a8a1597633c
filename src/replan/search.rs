//! The plan with the fewest changes, or with the best objective when each change has a price.

use std::ops::ControlFlow;
use std::time::Duration;

use anyhow::Result;

use super::cells::Cell;
use super::matching::{Entry, Old};
use crate::formats::flatzinc::Base;
use crate::model::{Arg, Goal, Model, Solution, Term, Value, VarId};
use crate::search::{Options, Status};
use crate::solve::clock::Clock;
use crate::solve::distance;
use crate::solve::stages::Stages;

/// The share of the time left that a goal may take if another follows it.
const SHARE: f64 = 0.7;

pub struct Found {
    pub best: Option<Solution>,
    pub status: Status,
    /// Whether the first goal is proved optimal: the number of changes, or the priced objective.
    pub is_first_proved: bool,
    /// If it was used.
    pub price: Option<f64>,
}

/// `pins` say by entry whether it must stay.
pub fn nearest(
    original: &Model,
    entries: &[Entry],
    pins: &[bool],
    price: Option<f64>,
    options: &Options,
    clock: &Clock,
) -> Result<Found> {
    let (mut model, mut terms) = (original.clone(), Vec::new());
    for (entry, &is_pinned) in entries.iter().zip(pins) {
        let change = change(&mut model, entry);
        if is_pinned { model.require_nonpositive(&change) } else { terms.extend(change) }
    }
    let changes = model.sum(&terms);
    let priced = price.zip(original.goal.objective());
    match priced {
        Some((price, objective)) => {
            model.goal =
                Goal::Minimize(model.sum(&[(original.goal.sign(), objective.clone()), (price, changes.clone())]));
            model.later_goals.push(Goal::Minimize(changes.clone()));
        }
        None => {
            (model.goal, model.later_goals) = (Goal::Minimize(changes.clone()), original.goals().cloned().collect())
        }
    }
    model.search.warm_start = entries.iter().filter_map(hint).collect();

    let last = model.later_goals.len();
    let turn = |rank| clock.share(if rank < last { SHARE } else { 1.0 }).unwrap_or(Duration::MAX);
    let stage = Stages::new(options, clock).solve(&model, turn, |plan| {
        let objective = original.goal.objective().map(|objective| format!(" objective={}", plan.float(objective)));
        let (seconds, changes) = (clock.started.elapsed().as_secs_f64(), plan.int(&changes));
        log::info!("plan after {seconds:.2}s: changes={changes}{}", objective.unwrap_or_default());
        ControlFlow::Continue(())
    })?;
    stage.best.iter().try_for_each(|best| model.verify(best))?;
    Ok(Found { best: stage.best, status: stage.status, is_first_proved: stage.proved > 0, price: priced.and(price) })
}

/// Terms that add up to the changes in one entry.
fn change(model: &mut Model, Entry { cell, old }: &Entry) -> Vec<Term> {
    match (old, &cell.occurs) {
        (Old::Value(value), None) => distance::differences(model, &cell.value, value, 0.0),
        (Old::Value(value), Some(occurs)) => {
            let differs = distance::differences(model, &cell.value, value, 0.0);
            let reasons = [model.sum(&differs), model.sum(&[(1.0, Arg::Int(1)), (-1.0, occurs.clone())])];
            vec![(1.0, model.extremum(&reasons, true))]
        }
        (Old::Absent, Some(occurs)) => vec![(1.0, occurs.clone())],
        (Old::Absent | Old::Gone(_), _) => vec![(1.0, Arg::Int(1))],
    }
}

fn hint(Entry { cell: Cell { base, value, occurs, .. }, old }: &Entry) -> Option<(VarId, Arg)> {
    Some(match old {
        Old::Value(Value::Int(truth)) if *base == Base::Bool => (value.var()?, Arg::Bool(*truth != 0)),
        Old::Value(Value::Int(old)) => (value.var()?, Arg::Int(*old)),
        Old::Value(Value::Float(old)) => (value.var()?, Arg::Float(*old)),
        Old::Value(Value::Set(old)) => (value.var()?, Arg::Set(old.clone())),
        Old::Absent => (occurs.as_ref()?.var()?, Arg::Bool(false)),
        Old::Gone(_) => return None,
    })
}
