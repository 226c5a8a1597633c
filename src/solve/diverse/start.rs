//! A good solution far from the others, by a search of the model in which distance is a reward.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use super::chosen::Chosen;
use super::tolerance::Tolerance;
use crate::model::{Goal, Model, Solution};
use crate::solve::stages::{Stages, of_model};

/// The first goal, as a number to minimise.
pub fn cost(model: &Model, solution: &Solution) -> Option<f64> {
    model.goal.objective().map(|objective| model.goal.sign() * solution.float(objective))
}

/// The costs within the tolerance.
#[derive(Clone, Copy)]
pub struct Band {
    best: f64,
    slack: f64,
}

impl Band {
    pub fn around(model: &Model, best: &Solution, tolerance: Tolerance) -> Option<Self> {
        let slack = tolerance.around(&best.constant(model.goal.objective()?)).number();
        Some(Self { best: cost(model, best)?, slack })
    }

    pub fn holds(self, cost: f64) -> bool {
        (self.best..=self.best + self.slack).contains(&cost)
    }
}

/// A solution within the band, from a search in which changing half of the cells is worth the whole tolerance.
pub fn rewarded(
    stages: &mut Stages,
    model: &Model,
    chosen: &Chosen,
    band: Band,
    turn: Duration,
) -> Result<Option<Arc<Solution>>> {
    let Some(objective) = model.goal.objective() else { return Ok(None) };
    let mut variant = Model { later_goals: Vec::new(), ..model.clone() };
    let distance = chosen.total_distance(&mut variant);
    let half = (variant.range(&distance).1 / 2.0).max(1.0);
    let slack = if band.slack > 0.0 { band.slack } else { 0.5 };
    let weights = [half / slack, slack / half].map(|weight| weight.round().clamp(1.0, 1e6));
    let terms = [(weights[0] * model.goal.sign(), objective.clone()), (-weights[1], distance)];
    variant.goal = Goal::Minimize(variant.sum(&terms));
    // An earlier solution would be an incumbent that most of the band cannot beat.
    variant.search.warm_start.clear();
    let mut start = None;
    let listener = |found: &Solution| {
        start = cost(model, found).is_some_and(|cost| band.holds(cost)).then(|| of_model(model, found));
        if start.is_some() { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
    };
    stages.solve(&variant, |_| turn, listener)?;
    Ok(start)
}
