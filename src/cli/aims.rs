//! The flags that say which solutions are wanted, and when one is good enough.

use anyhow::{Result, ensure};

use crate::model::{Arg, Goal, Model, Solution};
use crate::search::{Options, seconds};
use crate::solve::diverse::Tolerance;

#[derive(clap::Args, Debug)]
pub struct Aims {
    /// Print this many good solutions that differ as much as they can
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u64).range(1..))]
    #[arg(conflicts_with_all = ["pareto", "target", "checkpoint", "optimal_solutions"])]
    diverse: Option<u64>,

    /// With --diverse: how much worse than the best a solution may be, as in 5% or 120 [default: 10%]
    #[arg(long, value_name = "GAP")]
    within: Option<Tolerance>,

    /// Print the non-dominated solutions of the model's ranked goals
    #[arg(long, conflicts_with_all = ["target", "checkpoint", "optimal_solutions"])]
    pareto: bool,

    /// Stop when the best solution has not improved for this long
    #[arg(long, value_name = "SECONDS", value_parser = seconds)]
    pub stall_limit: Option<f64>,

    /// Stop at a solution whose objective is at least this good
    #[arg(long, value_name = "VALUE", value_parser = target, allow_negative_numbers = true)]
    target: Option<Target>,
}

/// Large integers would lose digits as floats.
#[derive(Clone, Copy, Debug)]
enum Target {
    Int(i64),
    Float(f64),
}

fn target(text: &str) -> Result<Target, &'static str> {
    let float = || text.parse().ok().filter(|value: &f64| value.is_finite()).map(Target::Float);
    text.parse().ok().map(Target::Int).or_else(float).ok_or("expected a number")
}

pub enum Aim {
    /// What the model's solve item asks for.
    Plain,
    Diverse(u64, Tolerance),
    Pareto,
}

impl Aims {
    /// Flags that list solutions in another way, or that save or prove one search, outrank the diversity annotations.
    pub fn for_model(&self, model: &Model, options: &Options, needs_optimum: bool) -> Result<Aim> {
        let has_goal = model.goal != Goal::Satisfy;
        ensure!(has_goal || self.target.is_none(), "--target needs a model with an objective");
        ensure!(has_goal || !self.pareto, "--pareto needs a model with goals: list them in `goal_hierarchy`");
        let lists = options.all_solutions && !has_goal || options.solution_limit.is_some() || needs_optimum;
        let is_overruled = lists || options.checkpoint.is_some() || self.pareto || self.target.is_some();
        let annotated = model.diversity.incremental.filter(|_| !is_overruled);
        let Some(count) = self.diverse.or(annotated.map(|(count, _)| count)) else {
            ensure!(self.within.is_none(), "--within needs --diverse");
            return Ok(if self.pareto { Aim::Pareto } else { Aim::Plain });
        };
        let gap = model.diversity.incremental.map(|(_, gap)| Tolerance::Percent(gap));
        Ok(Aim::Diverse(count, self.within.or(gap).unwrap_or(Tolerance::DEFAULT)))
    }

    pub fn is_on_target(&self, goal: &Goal, solution: &Solution) -> bool {
        let Some((objective, target)) = goal.objective().zip(self.target) else { return false };
        let order = match (solution.constant(objective), target) {
            (Arg::Int(value), Target::Int(target)) => value.cmp(&target),
            (value, Target::Int(target)) => (value.number() + 0.0).total_cmp(&(target as f64)),
            (value, Target::Float(target)) => (value.number() + 0.0).total_cmp(&(target + 0.0)),
        };
        if matches!(goal, Goal::Maximize(_)) { order.is_ge() } else { order.is_le() }
    }
}
