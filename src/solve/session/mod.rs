//! Many solves of one model, each under its own assumptions.
//!
//! Each is an ordinary whole solve of the model with its assumptions as constraints, so it has presolve, the portfolio
//! and the team. Between solves the session keeps cores, dual bounds and the last solution. An incremental engine finds
//! the cores, and answers the easy questions of satisfaction at once.

mod assumption;
mod incremental;
mod prepared;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::collections::VecDeque;
use std::time::Instant;

use anyhow::Result;
pub use assumption::{Assumption, Test, restricted};
pub use incremental::{Incremental, Stop, Verdict};

use super::{ranked, small_model};
use crate::model::{Domain, Goal, Model, Reach, Solution, VarId};
use crate::search::{Listener, Options, Outcome, Statistic, Statistics, Status};

const MOST_LEMMAS: usize = 256;

/// How a solve under assumptions ended.
pub struct Answer {
    pub outcome: Outcome,
    /// If there is no solution: the places of assumptions that cannot all hold.
    pub core: Option<Vec<usize>>,
}

/// What an earlier solve proved: under these assumptions there is no solution, or none beyond a dual bound.
struct Lemma {
    premises: Vec<Assumption>,
    dual_bound: Option<Assumption>,
}

impl Lemma {
    /// Where its premises are among the assumptions, if they all are.
    fn places(&self, assumptions: &[Assumption]) -> Option<Vec<usize>> {
        self.premises.iter().map(|premise| assumptions.iter().position(|other| other == premise)).collect()
    }
}

pub struct Session<'m> {
    model: &'m Model,
    is_bounded: bool,
    /// Built when it is first needed.
    incremental: Option<Incremental<'m>>,
    lemmas: VecDeque<Lemma>,
    last: Option<Solution>,
}

impl<'m> Session<'m> {
    /// The model must not direct its own restarts.
    pub fn new(model: &'m Model) -> Self {
        let reach = Reach::new(model, None);
        let is_bounded = !model.ids().any(|id| reach.is_loose(id));
        Self { model, is_bounded, incremental: None, lemmas: VecDeque::new(), last: None }
    }

    /// Does what the model and the options ask for: finds a solution, lists them, or optimises each goal in turn.
    pub fn solve(
        &mut self,
        assumptions: &[Assumption],
        options: &Options,
        stop: Stop,
        listener: &mut Listener,
    ) -> Result<Answer> {
        let started = Instant::now();
        let timed = |statistics| Statistics { time: started.elapsed(), ..statistics };
        let answer =
            |status, statistics, core| Answer { outcome: Outcome { status, statistics: timed(statistics) }, core };
        let mut refutations = self.lemmas.iter().filter(|lemma| lemma.dual_bound.is_none());
        if let Some(mut core) = refutations.find_map(|lemma| lemma.places(assumptions)) {
            core.sort_unstable();
            return Ok(answer(Status::Unsatisfiable, Statistics::default(), Some(core)));
        }
        let mut easy = Statistics::default();
        if self.is_plain_question(options) {
            let verdict;
            (verdict, easy) = self.check(assumptions, options.parameters.incremental_failures, options, stop);
            match verdict {
                Verdict::Solution(solution) => {
                    _ = listener(solution, &|| timed(easy.clone()));
                    return Ok(answer(Status::Stopped, easy, None));
                }
                Verdict::Core(core) => return Ok(answer(Status::Unsatisfiable, easy, Some(core))),
                Verdict::Stopped => return Ok(answer(Status::Stopped, easy, None)),
                Verdict::Undecided => {}
            }
        }
        let outcome = self.solve_whole(assumptions, &options.after(&easy.counters), stop, listener)?;
        let mut statistics = outcome.statistics.followed_by(&easy);
        let core = (outcome.status == Status::Unsatisfiable).then(|| {
            // A smaller core is worth as much again as the proof took.
            let failures = statistics.counters.failures.max(options.parameters.incremental_failures);
            let (verdict, spent) = self.check(assumptions, failures, &options.after(&statistics.counters), stop);
            statistics.counters.absorb(&spent.counters);
            if let Verdict::Core(core) = verdict { core } else { (0..assumptions.len()).collect() }
        });
        self.remember(assumptions, core.as_deref(), statistics.bound.as_ref());
        Ok(answer(outcome.status, statistics, core))
    }

    /// Whether any one solution will do, and no flag asks for a certain way to find it.
    fn is_plain_question(&self, options: &Options) -> bool {
        self.model.goal == Goal::Satisfy && !options.enumerates(self.model) && !options.prescribes_search()
    }

    fn check(
        &mut self,
        assumptions: &[Assumption],
        failures: u64,
        options: &Options,
        stop: Stop,
    ) -> (Verdict, Statistics) {
        self.incremental.take_if(|incremental| incremental.lacks_presolve());
        let fresh = || Incremental::new(Cow::Borrowed(self.model), options, stop.at_node);
        let incremental = self.incremental.get_or_insert_with(fresh);
        let largest = assumptions.iter().map(|each| (each.value as f64).abs()).fold(0.0, f64::max);
        let speaks_for_all = || self.is_bounded || small_model::cut_variable(self.model, None, largest).is_none();
        let verdict = match incremental.check(assumptions, failures, options, stop) {
            Verdict::Core(_) if !speaks_for_all() => Verdict::Undecided,
            verdict => verdict,
        };
        (verdict, incremental.statistics())
    }

    fn solve_whole(
        &mut self,
        assumptions: &[Assumption],
        options: &Options,
        stop: Stop,
        listener: &mut Listener,
    ) -> Result<Outcome> {
        // A checkpoint belongs to one model, which must not depend on earlier solves.
        let recalls = options.checkpoint.is_none();
        let lemmas = self.lemmas.iter().filter(|lemma| recalls && lemma.places(assumptions).is_some());
        let mut model = restricted(self.model, assumptions.iter().chain(lemmas.flat_map(|lemma| &lemma.dual_bound)));
        if let Some(last) = self.last.as_ref().filter(|_| recalls && !options.enumerates(self.model)) {
            model.search.warm_start = ranked::start(self.model, last);
        }
        super::solve(&model, options, stop.at_node, &mut |solution, statistics| {
            self.last = Some(solution.clone());
            listener(solution, statistics)
        })
    }

    fn remember(&mut self, assumptions: &[Assumption], core: Option<&[usize]>, bound: Option<&Statistic>) {
        let is_integer = |id: VarId| matches!(self.model.variables[id.index()].domain, Domain::Int(_));
        let objective = self.model.goal.objective().filter(|objective| objective.var().is_some_and(is_integer));
        let lemma = match (core, objective, bound) {
            (Some(core), ..) => {
                Lemma { premises: core.iter().map(|&at| assumptions[at].clone()).collect(), dual_bound: None }
            }
            // Where a variable has no bounds, a search's own holds only within 64 bits.
            (None, Some(objective), Some(&Statistic::Int(value))) if self.is_bounded => {
                let test = if let Goal::Maximize(_) = self.model.goal { Test::AtMost } else { Test::AtLeast };
                Lemma {
                    premises: assumptions.to_vec(),
                    dual_bound: Some(Assumption { subject: objective.clone(), test, value }),
                }
            }
            _ => return,
        };
        self.lemmas.push_front(lemma);
        self.lemmas.truncate(MOST_LEMMAS);
    }
}
