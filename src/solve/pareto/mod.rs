//! `--pareto`: one solution for each non-dominated point of the ranked goals.
//!
//! The optimum of each goal comes first. Each further search asks for the point that lies deepest in the largest zone,
//! by a Chebyshev scalarisation, so the points are well spread whenever the time runs out.

mod front;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Result;
use front::{Front, State, UNLIMITED, is_below};

use super::clock::Clock;
use super::ranked;
use super::stages::{Listing, Publisher, Stage, Stages, of_model};
use crate::model::{Arg, Domain, Goal, IntSet, Model, Solution, Value};
use crate::search::{Options, Outcome, Status};

/// Floats are compared in these steps.
const FLOAT_UNIT: f64 = 1e-6;
/// The depth of a point in a zone is measured in so many parts of the front's extent.
const DEPTHS: i64 = 100;
/// A first search of a zone gets this share of the time limit, or else this time. Each retry gets twice as much.
const FIRST_SHARE: f64 = 0.04;
const FIRST_TURN: Duration = Duration::from_secs(2);

/// The status is complete if the front is.
pub fn solve(model: &Model, options: &Options, clock: &Clock, publish: &mut Publisher) -> Result<Outcome> {
    let goals = Vec::from_iter(model.goals().cloned());
    let (front, turn) = (Front::new(goals.len()), clock.share(FIRST_SHARE).unwrap_or(FIRST_TURN));
    let mut search = Search { model, goals, front, stages: Stages::new(options, clock), publish };
    for first in 0..search.goals.len() {
        let mut goals = search.goals.clone();
        goals.rotate_left(first);
        let stage = search.improve(model.clone(), goals, turn.saturating_mul(2))?;
        if stage.status == Status::Unbounded || search.front.points.is_empty() {
            return Ok(search.stages.outcome(stage.status));
        }
    }
    while let Some((zone, tries)) = search.front.next_zone().filter(|_| !search.stages.is_over()) {
        search.explore(zone, tries, turn.saturating_mul(1 << tries.min(20)))?;
    }
    (search.publish)(listing(&search.front));
    let status = if search.front.is_complete() { Status::Complete } else { Status::Stopped };
    Ok(search.stages.outcome(status))
}

struct Search<'a, 'p> {
    model: &'a Model,
    goals: Vec<Goal>,
    front: Front<Arc<Solution>>,
    stages: Stages<'a>,
    publish: &'a mut Publisher<'p>,
}

impl Search<'_, '_> {
    /// Optimises by rank, and adds the last solution to the front.
    fn improve(&mut self, mut model: Model, mut goals: Vec<Goal>, turn: Duration) -> Result<Stage> {
        (model.goal, model.later_goals) = (goals.remove(0), goals);
        let Self { model: original, front, stages, publish, .. } = self;
        let stage = stages.solve(
            &model,
            |rank| if rank == 0 { turn } else { turn / 4 },
            |found| {
                if front.points.is_empty() {
                    publish(Listing { solutions: vec![of_model(original, found)], remark: remark(1, false) });
                }
                ControlFlow::Continue(())
            },
        )?;
        stage.best.iter().for_each(|best| self.add(best));
        Ok(stage)
    }

    fn add(&mut self, solution: &Solution) {
        self.front.insert(self.costs(solution), of_model(self.model, solution));
        (self.publish)(listing(&self.front));
    }

    fn explore(&mut self, zone: usize, tries: u32, turn: Duration) -> Result<()> {
        let (below, began) = (self.front.zones[zone].below.clone(), Instant::now());
        let (deepest, depth) = self.deepest(&below);
        let stage = self.stages.solve(&deepest, |_| turn, |_| ControlFlow::Continue(()))?;
        let is_outside = stage.best.as_ref().is_none_or(|best| best.int(&depth) < 0);
        let Some(found) = stage.best.filter(|best| is_below(&self.costs(best), &below)) else {
            self.front.zones[zone].state = match stage.status {
                Status::Complete | Status::Unsatisfiable if is_outside => State::Empty,
                Status::Stopped if began.elapsed() >= turn => State::Open(tries + 1),
                _ => State::Abandoned,
            };
            return Ok(());
        };
        self.add(&found);
        // The deepest point may still be dominated by one that is as deep.
        let mut dominating = self.model.clone();
        self.goals.iter().for_each(|goal| dominating.hold(goal, &found));
        dominating.search.warm_start = ranked::start(self.model, &of_model(self.model, &found));
        self.improve(dominating, self.goals.clone(), turn / 4).map(drop)
    }

    /// The model that maximises the depth in a zone. Points outside have a negative one, so a known point is a start.
    fn deepest(&self, below: &[i64]) -> (Model, Arg) {
        let mut model = self.model.clone();
        let depth = model.introduce(Domain::Int(Some(IntSet::range(-DEPTHS, DEPTHS))));
        for (at, goal) in self.goals.iter().enumerate().filter(|&(at, _)| below[at] != UNLIMITED) {
            let Some(objective) = goal.objective() else { continue };
            let (unit, scale) = (if model.domain_of(objective).is_float() { FLOAT_UNIT } else { 1.0 }, DEPTHS as f64);
            model.require_nonpositive(&[
                (scale * goal.sign(), objective.clone()),
                (self.front.extent(at) * unit, depth.clone()),
                (-scale * unit, Arg::Int(below[at])),
                (scale * unit, Arg::Int(1)),
            ]);
        }
        (model.goal, model.later_goals) = (Goal::Maximize(depth.clone()), Vec::new());
        let neighbour =
            self.front.points.iter().find(|(costs, _)| costs.iter().zip(below).all(|(cost, top)| cost <= top));
        model.search.warm_start = neighbour.map(|(_, start)| ranked::start(self.model, start)).unwrap_or_default();
        (model, depth)
    }

    fn costs(&self, solution: &Solution) -> Vec<i64> {
        let cost = |goal: &Goal| {
            let value = match solution.value(goal.objective()?) {
                Value::Float(value) => ((value / FLOAT_UNIT).round() as i64).max(-i64::MAX),
                Value::Int(value) => value,
                Value::Set(_) => return None,
            };
            Some(value * goal.sign() as i64)
        };
        self.goals.iter().filter_map(cost).collect()
    }
}

fn listing(front: &Front<Arc<Solution>>) -> Listing {
    let solutions = Vec::from_iter(front.points.iter().rev().map(|(_, solution)| Arc::clone(solution)));
    Listing { remark: remark(solutions.len(), front.is_complete()), solutions }
}

fn remark(count: usize, is_complete: bool) -> String {
    let points = if count == 1 { "1 point".into() } else { format!("{count} points") };
    match is_complete {
        true => format!("The Pareto front is complete, with {points}."),
        false => format!("The Pareto front may be incomplete: {points}, which solutions not yet found may dominate."),
    }
}
