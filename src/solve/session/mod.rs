//! One engine that answers many questions about one model, each under its own assumptions.
//!
//! Nothing that holds for one question only is ever made a fact, not even a bound on the objective. So all that the
//! engine learns stays true.

mod listing;
mod optimise;
mod prepared;
#[cfg(test)]
mod tests;

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use prepared::Prepared;
use rustc_hash::FxHashSet;

use crate::engine::{Atom, IntView};
use crate::model::{Arg, Model, Restart, Solution};
use crate::search::branching::{Order, Style};
use crate::search::{Counters, End, Halt, Listener, Options, Outcome, Plan, Schedule, Search, Shared, State};
use crate::search::{Statistics, Status, VarOrder, learning, statistics};

const RESTART_SCALE: u64 = 100;
/// Free search takes these in turn, under the names that they have in the portfolio.
const STYLES: [(&str, Style); 4] = [
    ("model", Style { order: Order::Model, guided: false }),
    ("activity", Style { order: Order::Activity, guided: true }),
    ("activitySavedPhase", Style { order: Order::Activity, guided: false }),
    ("variableActivity", Style { order: Order::VariableActivity, guided: true }),
];

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Test {
    Equal,
    Different,
    AtMost,
    AtLeast,
}

/// A condition on a printed integer, or on a printed Boolean as 0 or 1.
#[derive(Clone, Debug)]
pub struct Assumption {
    pub subject: Arg,
    pub test: Test,
    pub value: i64,
}

impl Assumption {
    pub fn of(boolean: &Arg, value: bool) -> Self {
        Self { subject: boolean.clone(), test: if value { Test::AtLeast } else { Test::AtMost }, value: value.into() }
    }
}

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict<Core = Vec<usize>> {
    Solution(Solution),
    /// The assumptions at these places cannot all hold.
    Core(Core),
    /// The failures were used up.
    Undecided,
    /// A limit of the options was reached, or someone asked to stop.
    Stopped,
}

/// How a solve under assumptions ended.
pub struct Answer {
    pub outcome: Outcome,
    /// If there is no solution: the places of assumptions that cannot all hold.
    pub core: Option<Vec<usize>>,
}

/// A flag among the options that a session cannot follow.
pub fn unsupported_flag(options: &Options) -> anyhow::Result<Option<&'static str>> {
    let flags = [
        ("-p", options.thread_count()? != 1),
        ("--memory-limit", options.memory_limit.is_some() && options.most_memory()?.is_some()),
        ("--learning off, --nogoods or --shorten", !options.may_learn()),
        ("--var-order", options.var_order != VarOrder::Model),
        ("--restart", options.restarts(None).is_some()),
        ("--checkpoint", options.checkpoint.is_some()),
        ("--cp-profiler", options.cp_profiler.is_some()),
        ("--check-learnt", options.check_learnt.is_some()),
    ];
    Ok(flags.iter().find(|(_, is_given)| *is_given).map(|(flag, _)| *flag))
}

pub struct Session<'m> {
    prepared: Prepared<'m>,
    /// `None` before the first question, and after an interruption, which leaves an engine unfit.
    state: Option<State>,
    /// The model has no solution under any assumptions.
    is_refuted: bool,
    /// Those of the current question.
    options: Options,
    stop: Arc<AtomicBool>,
    interrupt: Arc<AtomicBool>,
    started: Instant,
    runs: usize,
}

impl<'m> Session<'m> {
    /// The model must not direct its own restarts.
    pub fn new(model: Cow<'m, Model>, options: &Options, stop: &Arc<AtomicBool>) -> Self {
        let (started, prepared) = (Instant::now(), Prepared::new(model, options, stop));
        statistics::begin_live(prepared.presolved(), options);
        let is_refuted = prepared.presolved().is_refuted;
        let (options, interrupt, stop) = (options.clone(), Arc::clone(stop), Arc::clone(stop));
        Self { prepared, state: None, is_refuted, options, stop, interrupt, started, runs: 0 }
    }

    pub fn model(&self) -> &Model {
        self.prepared.model()
    }

    /// Whether it was stopped before presolve was done.
    pub fn lacks_presolve(&self) -> bool {
        self.prepared.presolved().is_stopped
    }

    /// Sets the terms of the next questions, and counts from zero. `stop` ends a search between two nodes.
    /// `interrupt` also ends a long propagation, at the price of all that was learnt.
    pub fn renew(&mut self, options: &Options, stop: &Arc<AtomicBool>, interrupt: &Arc<AtomicBool>) {
        (self.options, self.stop, self.interrupt) = (options.clone(), Arc::clone(stop), Arc::clone(interrupt));
        self.started = Instant::now();
        if let Some(state) = &mut self.state {
            state.counters = Counters { propagators: state.counters.propagators, ..Counters::default() };
            state.lowered.engine.counts.propagations = 0;
        }
    }

    /// Does what the model and the options ask for: finds a solution, lists them, or optimises each goal in turn.
    pub fn solve(&mut self, assumptions: &[Assumption], listener: &mut Listener) -> Answer {
        let (mut count, limit) = (0, self.options.solution_limit.filter(|&limit| limit > 0));
        let mut listener = |solution, statistics: &dyn Fn() -> Statistics| {
            count += 1;
            listener(solution, statistics)?;
            if Some(count) == limit { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
        };
        let mut figures = Statistics::new();
        let atoms = self.atoms(assumptions);
        let end = match &atoms {
            Err(Halt::Exhausted) => Some(Vec::new()),
            Err(Halt::Stopped) => None,
            Ok(atoms) if self.model().goals().next().is_some() => self.optimise(atoms, &mut listener, &mut figures),
            Ok(atoms) => self.list(atoms, &mut listener),
        };
        let status = match end {
            None => Status::Stopped,
            Some(_) if count == 0 => Status::Unsatisfiable,
            Some(_) => Status::Complete,
        };
        let core = end.filter(|_| count == 0).map(|core| places(&core, &atoms.unwrap_or_default()));
        Answer { outcome: Outcome { status, statistics: [self.statistics(), figures].concat() }, core }
    }

    /// Looks for any solution under the assumptions, for about this many failures.
    pub fn check(&mut self, assumptions: &[Assumption], failures: u64) -> Verdict {
        let atoms = match self.atoms(assumptions) {
            Ok(atoms) => atoms,
            Err(Halt::Exhausted) => return Verdict::Core(Vec::new()),
            Err(Halt::Stopped) => return Verdict::Stopped,
        };
        match self.attempt(&atoms, failures) {
            Verdict::Core(core) => Verdict::Core(places(&core, &atoms)),
            Verdict::Solution(solution) => Verdict::Solution(solution),
            Verdict::Undecided => Verdict::Undecided,
            Verdict::Stopped => Verdict::Stopped,
        }
    }

    /// Builds the engine if there is none.
    fn atoms(&mut self, assumptions: &[Assumption]) -> Result<Vec<Atom>, Halt> {
        self.with_search(|_| Ok(())).0?;
        let atom = |Assumption { subject, test, value }: &Assumption| {
            let (view, value) = (self.view(subject), (*value).max(-i64::MAX));
            match test {
                Test::Equal => view.equals(value),
                Test::Different => view.differs(value),
                Test::AtMost => view.at_most(value),
                Test::AtLeast => view.at_least(value),
            }
        };
        Ok(assumptions.iter().map(atom).collect())
    }

    fn state(&self) -> &State {
        self.state.as_ref().expect("a question ends when its engine is lost")
    }

    fn view(&self, arg: &Arg) -> IntView {
        self.prepared.view(arg, &self.state().lowered)
    }

    /// The value of one of lowering's views in the last solution.
    fn value(&self, view: IntView) -> i64 {
        view.apply(self.state().branching.guide.as_ref().expect("a solution was found")[view.var.variable()])
    }

    fn follows_annotation(&self) -> bool {
        !self.options.free && !self.model().search.phases.is_empty()
    }

    fn attempt(&mut self, assumptions: &[Atom], failures: u64) -> Verdict<Vec<Atom>> {
        let styles = match self.model().search.phases.is_empty() {
            true => &STYLES[1..],
            false if self.follows_annotation() => &STYLES[..1],
            false => &STYLES[..],
        };
        // A restart has to make all assumptions again.
        let mut restarts = Schedule::new(Restart::Luby(RESTART_SCALE + assumptions.len() as u64 / 16));
        let mut runs = self.runs;
        let (end, found) = self.with_search(|search| {
            let last = search.state.counters.failures.saturating_add(failures);
            loop {
                let (name, style) = styles[runs % styles.len()];
                let left = last.saturating_sub(search.state.counters.failures);
                let plan = Plan::new(style, restarts.next_limit().min(left));
                let deadline = search.state.relaxation.next_visit();
                search.strategy = name;
                match learning::run(search, Plan { deadline, stop_at_solution: true, assumptions, ..plan })? {
                    End::Budget => runs += 1,
                    end => return Ok(end),
                }
                if search.state.counters.failures >= last {
                    return Ok(End::Budget);
                }
            }
        });
        self.runs = runs;
        match (found, end) {
            (Some(solution), _) => Verdict::Solution(self.prepared.unscale(solution)),
            (_, Ok(End::Refuted(core))) => Verdict::Core(core),
            (_, Err(Halt::Exhausted)) => Verdict::Core(Vec::new()),
            (_, Err(Halt::Stopped)) => Verdict::Stopped,
            (_, Ok(End::Budget | End::Solution)) => Verdict::Undecided,
        }
    }

    /// Lends the engine to a search that knows of no earlier solution, and must end at its first.
    fn with_search<T>(
        &mut self,
        task: impl FnOnce(&mut Search) -> Result<T, Halt>,
    ) -> (Result<T, Halt>, Option<Solution>) {
        if self.is_refuted {
            return (Err(Halt::Exhausted), None);
        }
        let mut found = None;
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            found = Some(solution);
            ControlFlow::Break(())
        };
        let (all_solutions, solution_limit, checkpoint) = (false, None, None);
        let options = Options { all_solutions, solution_limit, checkpoint, ..self.options.clone() };
        let mut shared = Shared::new(self.prepared.presolved(), &options, &self.stop, &mut listener);
        shared.started = self.started;
        let fresh = || State::new(&shared, options.seed).map(|state| state.counted_live(&shared));
        let end = self.state.take().map_or_else(fresh, Ok).and_then(|mut state| {
            state.lowered.engine.interrupt = Arc::clone(&self.interrupt);
            let mut search = Search::resume(&shared, state);
            let end = task(&mut search).map_err(|halt| search.finish(halt));
            search.publish();
            search.state.backtrack(0);
            self.state = Some(search.state).filter(|state| !state.lowered.engine.was_interrupted());
            end
        });
        self.is_refuted = end.as_ref().is_err_and(|halt| *halt == Halt::Exhausted);
        (end, found)
    }

    /// Those of the search since [`Session::renew`], without an objective.
    fn statistics(&self) -> Statistics {
        let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
        let mut shared = Shared::new(self.prepared.presolved(), &self.options, &self.stop, &mut listener);
        shared.started = self.started;
        let counters = self.state.as_ref().map(State::counts).unwrap_or_default();
        statistics::report(&Counters { strategies: Vec::new(), ..counters }, &shared)
    }
}

/// Where the atoms of a core first are among the assumptions.
fn places(core: &[Atom], assumptions: &[Atom]) -> Vec<usize> {
    let mut core: FxHashSet<&Atom> = core.iter().collect();
    (0..assumptions.len()).filter(|&at| core.remove(&assumptions[at])).collect()
}
