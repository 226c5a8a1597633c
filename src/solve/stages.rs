//! A series of whole solves of variants of one model, under one clock and one set of limits.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::time::Duration;

use anyhow::Result;

use super::clock::Clock;
use super::ranked;
use crate::model::{Model, Solution};
use crate::search::{Options, Outcome, Statistics, Status};

/// Solutions to print together, the best one last, and a sentence about them.
#[derive(Clone, Default)]
pub struct Listing {
    pub solutions: Vec<Arc<Solution>>,
    pub remark: String,
}

/// Hears the listing that is to be printed if the run ends now.
pub type Publisher<'a> = dyn FnMut(Listing) + Send + 'a;

pub struct Stages<'a> {
    pub options: Options,
    clock: &'a Clock,
    /// Those of the first stage, with the counts of all.
    statistics: Option<Statistics>,
}

pub struct Stage {
    pub best: Option<Solution>,
    pub status: Status,
    /// How many of the first goals are proved optimal.
    pub proved: usize,
}

impl<'a> Stages<'a> {
    /// The search is free, since the model's annotation was written for another question.
    pub fn new(options: &Options, clock: &'a Clock) -> Self {
        let options = Options { free: true, all_solutions: false, solution_limit: None, ..options.clone() };
        Self { options, clock, statistics: None }
    }

    pub fn is_over(&self) -> bool {
        let left = self.options_left();
        self.clock.is_over() || left.fail_limit == Some(0) || left.node_limit == Some(0)
    }

    /// Each stage has a seed of its own.
    fn options_left(&self) -> Options {
        let Some(so_far) = &self.statistics else { return self.options.clone() };
        self.options.after(&so_far.counters).for_other_objective()
    }

    /// Optimises the goals by rank, each for at most the time that `turn` gives that rank.
    pub fn solve(
        &mut self,
        model: &Model,
        turn: impl Fn(usize) -> Duration,
        mut listener: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    ) -> Result<Stage> {
        let (clock, options, mut best) = (self.clock, self.options_left(), None);
        let turn = |rank| clock.turn(turn(rank));
        let (outcome, proved) = ranked::solve_in_turns(model, &options, &|| clock.is_over(), &turn, &mut |new, _| {
            clock.note_improvement();
            listener(best.insert(new))
        })?;
        self.options.seed = self.options.seed.wrapping_add(1);
        self.statistics = Some(ranked::joined(&self.statistics, outcome.statistics));
        Ok(Stage { best, status: outcome.status, proved })
    }

    /// The objective is left to the caller, who has the solutions.
    pub fn outcome(self, status: Status) -> Outcome {
        Outcome { status, statistics: Statistics { objective: None, ..self.statistics.unwrap_or_default() } }
    }
}

/// A solution of a model that was extended, without the new variables.
pub fn of_model(model: &Model, extended: &Solution) -> Arc<Solution> {
    Arc::new(Solution(extended.0[..model.variables.len()].to_vec()))
}
