//! Searches of the checker's reading of the model, with only the strategies whose steps a log can justify.

use std::convert::Infallible;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::{Context, Result, ensure};
use pawl_checker::domains::Atom;
use pawl_checker::model::Variable;

use crate::engine::log::Log;
use crate::engine::{Engine, Failure, IntView};
use crate::lower::{Hints, Lowered, Parts, Representation, lower_parts};
use crate::model::Model;
use crate::parameters::Parameters;
use crate::portfolio::directed;
use crate::presolve::Presolved;
use crate::relaxation::{Use, linearise_parts};
use crate::search::{self, Halt, Options, Search, Shared, State, Statistics, Switch};
use crate::strategies::{Scheduler, Worker, complete};

pub enum Ending<T> {
    Refuted(T),
    /// By variable of the checker.
    Solved(Vec<i64>),
    Stopped,
}

pub struct Logged {
    /// Its last step is the empty nogood.
    pub log: Log,
    /// By variable of the checker.
    pub views: Vec<IntView>,
}

pub struct Run<'a> {
    /// It only guides the search, by its annotations and by which variables share a constraint.
    pub model: &'a Model,
    pub checked: &'a pawl_checker::Model,
    pub options: &'a Options,
    pub stop: &'a Arc<AtomicBool>,
}

impl Run<'_> {
    /// Finds values for the checker's own variables.
    pub fn complete(&self, solution: &[Atom]) -> Ending<()> {
        let options = self.justifiable(&Options { lp: Some(Switch::Off), ..Options::default() });
        let parts = lower_parts(self.checked, self.engine(&options), solution, false);
        match self.search(parts, &options, None) {
            Ending::Refuted(_) => Ending::Refuted(()),
            Ending::Solved(values) => Ending::Solved(values),
            Ending::Stopped => Ending::Stopped,
        }
    }

    /// Refutes the model, or its solutions that are `better` than the one with these values.
    pub fn refute(&self, better: Option<Atom>, values: Option<&[i64]>, folder: &Path) -> Result<Ending<Logged>> {
        let (options, mut log) = (self.justifiable(self.options), Log::new(folder.into()));
        log.plain_words = match options.lp {
            _ if !self.checked.suits_pumpkin => 0,
            Some(Switch::Off) => u64::MAX,
            Some(Switch::On) => 0,
            _ => options.parameters.plain_proof_words,
        };
        let mut engine = self.engine(&options);
        engine.start_log(log);
        let parts = lower_parts(self.checked, engine, better.as_slice(), self.checked.suits_pumpkin);
        let (views, is_logged) = (parts.views.clone(), parts.is_refuted);
        let mut engine = match self.search(parts, &options, values) {
            Ending::Refuted(engine) => engine,
            Ending::Solved(values) => return Ok(Ending::Solved(values)),
            Ending::Stopped => return Ok(Ending::Stopped),
        };
        let is_whole = is_logged || engine.is_spent() || engine.log_refutation();
        ensure!(is_whole, "internal error: the logged run ended without a refutation");
        let mut log = engine.take_log().context("internal error: the log is lost")?;
        log.trace.error.take().map_or(Ok(()), Err).context("cannot write the proof's steps")?;
        Ok(Ending::Refuted(Logged { log, views }))
    }

    /// The caller's way to search, without its limits, and without what a log could not justify.
    fn justifiable(&self, given: &Options) -> Options {
        let parameters = Parameters {
            use_diving: false,
            use_rins: false,
            use_trail_budget: false,
            use_fallbacks: false,
            use_cycle_cuts: false,
            cut_objective: false,
            use_energy_windows: given.parameters.use_energy_windows && !self.checked.suits_pumpkin,
            ..given.parameters
        };
        let Options { free, seed, restart, restart_scale, restart_base, nogoods, shorten, var_order, learning, .. } =
            *given;
        let lp = given.lp;
        let unlimited = Options { free, seed, parameters, lp, lns: Switch::Off, ..Options::default() };
        match given.follows_paper() || !given.may_learn() {
            true => {
                Options { restart, restart_scale, restart_base, nogoods, shorten, var_order, learning, ..unlimited }
            }
            false => unlimited,
        }
    }

    fn engine(&self, options: &Options) -> Engine {
        let mut engine = Engine::with_parameters(options.parameters);
        engine.interrupt = Arc::clone(self.stop);
        engine
    }

    /// `best` is a solution to start from. An engine whose log has failed comes back too.
    fn search(
        &self,
        Parts { mut engine, views, hints, is_refuted }: Parts,
        options: &Options,
        best: Option<&[i64]>,
    ) -> Ending<Engine> {
        match if is_refuted { Err(Failure::Conflict) } else { engine.propagate() } {
            Err(Failure::Interrupted) if !has_failed_log(&mut engine) => return Ending::Stopped,
            Err(_) => return Ending::Refuted(engine),
            Ok(()) => {}
        }
        let presolved = Presolved::unchanged(self.model);
        let mut deaf = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
        let shared = Shared::new(&presolved, options, self.stop, &mut deaf);
        let mut lowered = Lowered { hints, ..self.lowered(shared.model, engine, &views) };
        let has_rows = options.relaxation() != Use::Never;
        let rows = has_rows.then(|| linearise_parts(self.checked, &views, lowered.objective, &mut lowered.engine));
        if let Some((best, objective)) = best.zip(self.checked.objective) {
            let mut guide = vec![0; lowered.variable_count];
            views.iter().zip(best).for_each(|(view, value)| guide[view.var.variable()] = value - view.offset);
            let value = best[objective.var];
            shared.follow(if objective.is_minimised { value } else { -value }, Some(guide.into()));
        }
        let mut search = Search::resume(&shared, State::of(lowered, &shared, options.seed)).silent();
        rows.into_iter().for_each(|rows| search.state.relaxation.use_rows(rows));
        let Err(halt) = play(&mut search);
        log::debug!("a search for the proof has ended: {:?}", shared.statistics(search.totals()).figures());
        let (found, mut engine) = (search.take_found(), search.state.into_engine());
        match found {
            Some(found) => Ending::Solved(views.iter().map(|view| view.apply(found[view.var.variable()])).collect()),
            None if halt == Halt::Exhausted || has_failed_log(&mut engine) => Ending::Refuted(engine),
            None => Ending::Stopped,
        }
    }

    fn lowered(&self, model: &Model, engine: Engine, views: &[IntView]) -> Lowered {
        let view = |name| match self.checked.variables.get(name) {
            Some(&Variable::Number { var, .. }) => views[var],
            _ => IntView::constant(0),
        };
        let objective = self.checked.objective;
        Lowered {
            variables: model.variables.iter().map(|variable| Representation::Int(view(&variable.name))).collect(),
            objective: objective.map(|goal| if goal.is_minimised { views[goal.var] } else { -views[goal.var] }),
            outputs: Vec::new(),
            variable_count: engine.domains.variable_count(),
            hints: Hints::default(),
            engine,
        }
    }
}

fn has_failed_log(engine: &mut Engine) -> bool {
    engine.domains.log().is_some_and(|log| log.trace.error.is_some())
}

fn play(search: &mut Search) -> Result<Infallible, Halt> {
    search.settle_at_root()?;
    if search.shared.options.follows_paper() || !search.shared.options.may_learn() {
        directed::run(search, u64::MAX, search::run)?;
    }
    let mut scheduler = Scheduler::new(search, Worker::ALONE, complete::STRATEGIES);
    loop {
        scheduler.play_turn(search, |_| 1.0)?;
    }
}
