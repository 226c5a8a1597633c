//! Many solves of a model that may grow between them, each under its own assumptions.
//!
//! The cheapest way that works gives the answer: what an earlier solve proved or found, then an incremental engine, and
//! then an ordinary whole solve, with presolve, the portfolio and the team. The engine also finds the cores.

mod assumption;
mod descent;
mod growth;
mod incremental;
mod lemmas;
mod prepared;
mod question;
#[cfg(test)]
mod tests;

use std::ops::ControlFlow;
use std::time::Instant;

use anyhow::Result;
pub use assumption::{Assumption, Test, restricted};
use descent::{Descent, Ending};
use growth::Size;
pub use incremental::{Budget, Incremental, Stop, Verdict};
use lemmas::Lemmas;
pub use question::{Answer, Question};

use super::{ranked, small_model};
use crate::backoff::Backoff;
use crate::model::{Arg, Goal, Model, Solution, VarId};
use crate::search::{Counters, Listener, Options, Outcome, Statistic, Statistics, Status, Switch};

/// The incremental engine gets its full budget at least once in so many solves, however often it has given up.
const LONGEST_PAUSE: u32 = 16;

struct Last {
    solution: Solution,
    /// Of the model that it solves.
    size: Size,
    /// The goals for which it is proved optimal, and under which assumptions.
    optimal_for: Option<(Vec<Goal>, Vec<Assumption>)>,
}

/// What the incremental engine may spend before a whole solve takes over.
#[derive(Clone, Copy, PartialEq)]
struct Effort {
    work: u64,
    failures: u64,
    /// Whether the relaxation did much of the work.
    is_linear: bool,
}

pub struct Session {
    /// Built when it is first needed.
    incremental: Option<Incremental>,
    lemmas: Lemmas,
    last: Option<Last>,
    /// They stand in for the last solution until there is a new one.
    hints: Option<Vec<(VarId, Arg)>>,
    /// Whether the incremental engine has yet to hear of the hints or the last solution.
    has_new_start: bool,
    /// Of the last whole solve, if that came to its end. Where it did not, the portfolio makes the best use of the time.
    effort: Option<Effort>,
    /// Withholds that budget after the engine has given up.
    backoff: Backoff,
}

impl Effort {
    fn after(whole: &Counters, Question { model, options, .. }: Question) -> Result<Self> {
        let (parameters, work) = (&options.parameters, whole.work as f64);
        let share = parameters.incremental_share / options.thread_count()? as f64;
        Ok(Self {
            work: (share * work) as u64 + parameters.whole_solve_price * Size::of(model).total() as u64,
            failures: (share * whole.failures as f64) as u64,
            is_linear: whole.relaxation.work as f64 > parameters.incremental_relaxation_share * work,
        })
    }
}

impl Default for Session {
    fn default() -> Self {
        let (incremental, lemmas, last, hints, has_new_start, effort) = Default::default();
        Self { incremental, lemmas, last, hints, has_new_start, effort, backoff: Backoff::new(2, LONGEST_PAUSE) }
    }
}

impl Session {
    pub fn hint(&mut self, values: Vec<(VarId, Arg)>) {
        (self.hints, self.has_new_start) = (Some(values), true);
    }

    /// Does what the model and the options ask for: finds a solution, lists them, or optimises each goal in turn.
    pub fn solve(&mut self, question: Question, listener: &mut Listener) -> Result<Answer> {
        let (started, model) = (Instant::now(), question.model);
        let mut best = None::<Solution>;
        let mut improving = |solution: Solution, statistics: &dyn Fn() -> Statistics| {
            // The whole solve may find again what the incremental engine has found.
            if model.goal != Goal::Satisfy && best.as_ref().is_some_and(|best| model.compare(&solution, best).is_ge()) {
                return ControlFlow::Continue(());
            }
            listener(best.insert(solution).clone(), statistics)
        };
        let mut answer = match self.recall(question, &mut improving) {
            Some(answer) => answer,
            None => self.search(question, &mut improving)?,
        };
        model.check_black_boxes()?;
        let Outcome { status, statistics } = &mut answer.outcome;
        statistics.time = started.elapsed();
        if let Some(solution) = best {
            statistics.objective = Statistic::objective(&model.goal, &solution);
            let optimal_for = (*status == Status::Complete).then(|| (goals(model), question.assumptions.to_vec()));
            (self.last, self.hints) = (Some(Last { solution, size: Size::of(model), optimal_for }), None);
        }
        match (&answer.core, &statistics.bound) {
            (Some(core), _) => self.lemmas.note_core(question.assumptions, core),
            (_, &Some(Statistic::Int(bound))) if question.integer_objective().is_some() => {
                self.lemmas.note_bound(question.assumptions, &model.goal, bound);
            }
            _ => {}
        }
        Ok(answer)
    }

    /// The answer, if a known core or the last solution is one.
    fn recall(&self, question: Question, listener: &mut Listener) -> Option<Answer> {
        let Question { model, assumptions, .. } = question;
        if let Some(core) = self.lemmas.core(assumptions) {
            return Some(Answer::new(Status::Unsatisfiable, Statistics::default(), Some(core)));
        }
        let last = self.last.as_ref().filter(|_| question.is_plain() && self.hints.is_none())?;
        let is_optimal = |(proved, premises): &(Vec<Goal>, Vec<Assumption>)| {
            *proved == goals(model) && premises.iter().all(|premise| assumptions.contains(premise))
        };
        (model.goal == Goal::Satisfy || last.optimal_for.as_ref().is_some_and(is_optimal)).then_some(())?;
        let solution = growth::carried_over(&last.solution, last.size, model)?;
        assumptions.iter().all(|each| each.holds_at(solution.int(&each.subject))).then_some(())?;
        let objective = Statistic::objective(&model.goal, &solution);
        let statistics = Statistics { bound: objective.clone(), objective, ..Statistics::default() };
        _ = listener(solution, &|| statistics.clone());
        Some(Answer::new(
            if model.goal == Goal::Satisfy { Status::Stopped } else { Status::Complete },
            statistics,
            None,
        ))
    }

    fn search(&mut self, question: Question, listener: &mut Listener) -> Result<Answer> {
        let Question { model, assumptions, options, .. } = question;
        let mut found = None;
        let (easy, is_decided) = match model.goal {
            _ if !question.is_plain() => (Answer::new(Status::Stopped, Statistics::default(), None), false),
            Goal::Satisfy => self.satisfy(question, listener),
            _ => self.descend(question, &mut |solution, statistics| {
                found = Some(solution.clone());
                listener(solution, statistics)
            }),
        };
        if is_decided {
            return Ok(easy);
        }
        let easy = easy.outcome.statistics;
        if let Some(Statistic::Int(bound)) = easy.bound {
            self.lemmas.note_bound(assumptions, &model.goal, bound);
        }
        let start = found.map(|best| ranked::start(model, &best)).or_else(|| self.start(question));
        let outcome =
            self.solve_whole(Question { options: &options.after(&easy.counters), ..question }, start, listener)?;
        let mut statistics = outcome.statistics.followed_by(&easy);
        let core = (outcome.status == Status::Unsatisfiable).then(|| {
            if assumptions.is_empty() {
                return Vec::new();
            }
            // A smaller core is worth as much again as the proof took.
            let budget = Budget::failures(statistics.counters.failures.max(options.parameters.incremental_failures));
            let (verdict, spent) =
                self.check(Question { options: &options.after(&statistics.counters), ..question }, budget);
            statistics.counters.absorb(&spent.counters);
            if let Verdict::Core(core) = verdict { core } else { (0..assumptions.len()).collect() }
        });
        Ok(Answer::new(outcome.status, statistics, core))
    }

    /// The values to try first.
    fn start(&self, Question { model, .. }: Question) -> Option<Vec<(VarId, Arg)>> {
        self.hints.clone().or_else(|| Some(ranked::start(model, &self.last.as_ref()?.solution)))
    }

    /// Asks the incremental engine for any solution. Also says whether that has settled the question.
    fn satisfy(&mut self, question: Question, listener: &mut Listener) -> (Answer, bool) {
        let effort = self.effort.filter(|_| self.backoff.is_due());
        let failures = question.options.parameters.incremental_failures.max(effort.map_or(0, |effort| effort.failures));
        let (verdict, statistics) = self.check(question, Budget::failures(failures));
        effort.inspect(|_| self.backoff.note(!matches!(verdict, Verdict::Undecided | Verdict::Stopped)));
        if let Verdict::Solution(solution) = &verdict {
            _ = listener(solution.clone(), &|| statistics.clone());
        }
        Answer::of(verdict, statistics)
    }

    /// The same for an optimal solution, with about the work that a whole solve would take.
    fn descend(&mut self, question: Question, listener: &mut Listener) -> (Answer, bool) {
        let Question { model, assumptions, options, .. } = question;
        let task = question.integer_objective().zip(self.effort);
        let Some(((objective, range), effort)) = task.filter(|_| model.later_goals.is_empty() && self.backoff.is_due())
        else {
            return Answer::of(Verdict::Undecided, Statistics::default());
        };
        let is_free = options.lp.is_none_or(|lp| lp == Switch::Auto);
        let options =
            &Options { lp: if is_free && effort.is_linear { Some(Switch::On) } else { options.lp }, ..options.clone() };
        let mut descent = self.descent(question, objective, range);
        let mut total = None::<Statistics>;
        let check = |demand: Option<Assumption>| {
            let spent = total.as_ref().map(|total| total.counters.clone()).unwrap_or_default();
            let Some(work) = effort.work.checked_sub(spent.work) else { return Verdict::Undecided };
            let (assumptions, options) = (&[assumptions, demand.as_slice()].concat(), &options.after(&spent));
            let (verdict, statistics) =
                self.check(Question { assumptions, options, ..question }, Budget { failures: u64::MAX, work });
            total = Some(ranked::joined(&total, statistics));
            verdict
        };
        let ending = descent.run(check, |solution| listener(solution, &Statistics::default));
        let statistics = Statistics { bound: Some(Statistic::Int(descent.bound())), ..total.unwrap_or_default() };
        let has_given_up = matches!(ending, Ending::Open(Verdict::Undecided | Verdict::Stopped));
        self.backoff.note(!has_given_up);
        // Its relaxation lacks the new constraints.
        self.incremental
            .take_if(|engine| has_given_up && effort.is_linear && Size::of(engine.model()) != Size::of(model));
        match ending {
            Ending::Optimal => (Answer::new(Status::Complete, statistics, None), true),
            Ending::Open(verdict) => Answer::of(verdict, statistics),
        }
    }

    /// It begins with the best dual bound that is known.
    fn descent(&self, question: Question, objective: &Arg, range: (i64, i64)) -> Descent {
        Descent::new(&question.model.goal, objective, self.lemmas.narrow(question.assumptions, objective, range))
    }

    fn check(&mut self, question: Question, budget: Budget) -> (Verdict, Statistics) {
        let Question { model, assumptions, options, stop } = question;
        let kept = self.incremental.take().and_then(|incremental| incremental.extended_to(model));
        let has_new_start = std::mem::take(&mut self.has_new_start) || kept.is_none();
        let start = has_new_start.then(|| self.start(question)).flatten();
        let fresh = || Incremental::new(model.clone(), options, stop.at_node);
        let incremental = self.incremental.insert(kept.unwrap_or_else(fresh));
        start.into_iter().for_each(|start| incremental.suggest(start));
        let largest = assumptions.iter().map(|each| (each.value as f64).abs()).fold(0.0, f64::max);
        let speaks_for_all = || question.is_bounded() || small_model::cut_variable(model, None, largest).is_none();
        let verdict = match incremental.check(assumptions, budget, options, stop) {
            Verdict::Core(_) if !speaks_for_all() => Verdict::Undecided,
            verdict => verdict,
        };
        (verdict, incremental.statistics())
    }

    fn solve_whole(
        &mut self,
        question: Question,
        start: Option<Vec<(VarId, Arg)>>,
        listener: &mut Listener,
    ) -> Result<Outcome> {
        let Question { model, assumptions, options, stop } = question;
        // A checkpoint belongs to one model, which must not depend on earlier solves.
        let recalls = options.checkpoint.is_none();
        let mut whole = restricted(model, assumptions);
        if let Some(start) = start.filter(|_| recalls && !options.enumerates(model)) {
            whole.search.warm_start = start;
        }
        // The known bound only ends the search. As a constraint it would make the relaxation degenerate.
        let known = question.integer_objective().filter(|_| recalls && model.later_goals.is_empty());
        let known = known.map(|(objective, range)| self.descent(question, objective, range));
        let (mut has_solution, mut is_reached) = (false, false);
        let mut outcome = super::solve(&whole, options, stop.at_node, &mut |solution, statistics| {
            has_solution = true;
            is_reached = known.as_ref().is_some_and(|known| known.is_optimal(&solution));
            listener(solution, statistics)?;
            if is_reached { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        })?;
        if let (Some(known), Status::Stopped, Some(Statistic::Int(bound))) =
            (known, outcome.status, &mut outcome.statistics.bound)
        {
            *bound = known.tighter(*bound);
        }
        outcome.status = if is_reached { Status::Complete } else { outcome.status };
        if question.is_plain() {
            let has_ended = outcome.status != Status::Stopped || model.goal == Goal::Satisfy && has_solution;
            self.effort = has_ended.then_some(Effort::after(&outcome.statistics.counters, question)?);
        }
        self.has_new_start = true;
        Ok(outcome)
    }
}

fn goals(model: &Model) -> Vec<Goal> {
    model.goals().cloned().collect()
}
