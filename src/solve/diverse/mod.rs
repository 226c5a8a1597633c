//! `--diverse`: the best solution, then one good solution after another, each as far as can be from those before it.
//!
//! The tolerance is a constraint that ties all of a model together, under which a search moves only in small steps. So
//! if there is time, it starts from the result of another, in which distance is merely a reward in the objective.

mod chosen;
mod start;
#[cfg(test)]
mod tests;
mod tolerance;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use chosen::Chosen;
use start::{Band, cost, rewarded};
pub use tolerance::Tolerance;

use super::clock::Clock;
use super::ranked;
use super::stages::{Publisher, Stage, Stages, of_model};
use crate::model::{Goal, Model, Solution};
use crate::search::{Options, Outcome, Status, Switch};

/// Without any limit, the search for the best solution ends when it has not improved for so long.
const DEFAULT_STALL: Duration = Duration::from_secs(2);
/// The time for a further solution, without a time limit, is what the first took and at least this.
const SHORTEST_TURN: Duration = Duration::from_secs(1);
/// The search for the best solution gets this many times the time of a further one.
const BEST_PART: f64 = 1.5;
/// The part of a further solution's time that is meant for finding a start.
const START_PART: f64 = 0.75;
/// A start is sought only if it can have this multiple of the time that the first search took to get within the tolerance.
const START_MARGIN: f64 = 1.25;
/// The greatest such multiple that it gets.
const START_PATIENCE: u32 = 3;

/// The status is complete if the best solution is proved optimal, or if a satisfaction problem has no further one.
pub fn solve(
    model: &Model,
    (count, tolerance): (u64, Tolerance),
    options: &Options,
    clock: &Clock,
    publish: &mut Publisher,
) -> Result<Outcome> {
    let mut impatient = clock.clone();
    impatient.stall_limit = clock.stall_limit.or(clock.limit.is_none().then_some(DEFAULT_STALL));
    let (mut stages, mut chosen, began) = (Stages::new(options, &impatient), Chosen::new(model), Instant::now());
    let turn = clock.share(BEST_PART / (BEST_PART + (count - 1) as f64)).unwrap_or(Duration::MAX);
    let mut costs = Vec::new();
    let first = extend(&mut stages, model, turn / model.goals().count().max(1) as u32, &chosen, &mut |listing| {
        costs.extend(listing.solutions.iter().filter_map(|found| Some((began.elapsed(), cost(model, found)?))));
        publish(listing);
    })?;
    let Some(best) = first.best.filter(|_| first.status != Status::Unbounded) else {
        return Ok(stages.outcome(first.status));
    };
    let is_optimal = first.status == Status::Complete && model.goal != Goal::Satisfy;
    let (good, band) = (as_good_as(model, &best, tolerance, is_optimal), Band::around(model, &best, tolerance));
    // A search for a start is no quicker than the first one was to get this far.
    let time_to_band = band.and_then(|band| costs.iter().find(|(_, cost)| band.holds(*cost))).map(|(time, _)| *time);
    let usual_turn = began.elapsed().max(SHORTEST_TURN).max(START_PATIENCE * time_to_band.unwrap_or_default());
    chosen.solutions.push(Arc::new(best));

    let mut is_exhausted = false;
    for missing in (1..count).rev() {
        let turn = || clock.share(1.0 / missing as f64).unwrap_or(usual_turn);
        let part = turn().mul_f64(START_PART);
        let start = match band.zip(time_to_band).filter(|(_, time)| time.mul_f64(START_MARGIN) <= part) {
            Some((band, time)) => rewarded(&mut stages, model, &chosen, band, part.min(START_PATIENCE * time))?,
            None => None,
        };
        let mut farthest = chosen.farthest(good.clone());
        // The best solution has all of the tolerance still to spend.
        farthest.search.warm_start = ranked::start(model, start.as_ref().unwrap_or(&chosen.solutions[0]));
        let usual = stages.options.clone();
        favour_neighbourhoods(&mut stages.options);
        let turn = turn().mul_f64(if start.is_some() && missing > 1 { 1.0 - START_PART } else { 1.0 });
        let stage = extend(&mut stages, &farthest, turn, &chosen, publish)?;
        stages.options = Options { seed: stages.options.seed, ..usual };
        match stage.best.filter(|next| chosen.is_new(next)) {
            Some(next) => chosen.solutions.push(of_model(model, &next)),
            None => is_exhausted = matches!(stage.status, Status::Complete | Status::Unsatisfiable),
        }
        if is_exhausted || stages.is_over() {
            break;
        }
    }
    let mut listing = chosen.listing(None);
    let is_all = is_exhausted && (is_optimal || model.goal == Goal::Satisfy);
    if (listing.solutions.len() as u64) < count {
        listing.remark += if is_all { " No other solution qualifies." } else { " No other was found in time." };
    }
    publish(listing);
    let has_listed_all = is_all && model.diversity.measures.is_empty() && !chosen.has_floats();
    Ok(stages.outcome(if is_optimal || has_listed_all { Status::Complete } else { Status::Stopped }))
}

/// Solves a variant of the model, and publishes each new solution beside those that are chosen.
fn extend(
    stages: &mut Stages,
    variant: &Model,
    turn: Duration,
    chosen: &Chosen,
    publish: &mut Publisher,
) -> Result<Stage> {
    let listener = |found: &Solution| {
        if chosen.is_new(found) {
            publish(chosen.listing(Some(found)));
        }
        ControlFlow::Continue(())
    };
    stages.solve(variant, |_| turn, listener)
}

fn favour_neighbourhoods(options: &mut Options) {
    if options.lns == Switch::Auto {
        options.lns = Switch::On;
    }
    (options.parameters.use_list_search, options.parameters.use_packing) = (false, false);
}

/// The model in which each goal is within the tolerance of its value in `best`, which stays the best.
fn as_good_as(model: &Model, best: &Solution, tolerance: Tolerance, is_optimal: bool) -> Model {
    let mut good = model.clone();
    for (rank, goal) in model.goals().enumerate() {
        let (Some(objective), sign) = (goal.objective(), goal.sign()) else { continue };
        let value = best.constant(objective);
        good.require_nonpositive(&[
            (sign, objective.clone()),
            (-sign, value.clone()),
            (-1.0, tolerance.around(&value)),
        ]);
        if rank == 0 && !is_optimal {
            good.require_nonpositive(&[(-sign, objective.clone()), (sign, value)]);
        }
    }
    good.drop_goals();
    good
}
