//! Everything that one search knows.

pub mod clause_budget;
mod export;
mod learnt_rows;
pub mod observer;
pub mod turns;

use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use super::branching::Branching;
use super::options::NogoodFilter;
use super::reporting::counters::Counters;
use super::reporting::live::{LiveStatistics, Slot};
use super::shared::Shared;
use crate::engine::{Domains, Engine, IntView};
use crate::lower::{Hints, Lowered, Representation, lower, lower_onto};
use crate::model::{Arg, Model, VarId};
use crate::nogoods::{Filter, Nogoods, Step};
use crate::relaxation::Relaxation;
use crate::search::halt::Halt;
use crate::structure::Structure;
use clause_budget::ClauseBudget;
use learnt_rows::LearntRows;
use turns::Turns;

pub struct State {
    pub(super) lowered: Lowered,
    pub relaxation: Relaxation,
    pub branching: Branching,
    pub counters: Counters,
    pub(super) nogoods: Nogoods,
    pub(super) clauses: ClauseBudget,
    rows: LearntRows,
    /// The branch of a plain run that has ended, until its sequence is recorded.
    pub(super) unrecorded: Vec<Step>,
    pub turns: Turns,
    /// The work of the engines that this search has delegated to.
    pub delegated_work: u64,
    /// The work of the turns in which the best solution improved.
    pub gaining_work: u64,
    /// The work, with what was delegated, when the last of those turns ended.
    pub gained_at: u64,
    /// Its place in the live statistics. An engine that works for another search has none.
    pub(super) slot: Option<Slot>,
}

impl State {
    pub fn new(shared: &Shared, seed: u64) -> Result<Self, Halt> {
        // After a presolve that was stopped, the model is not the one that a checkpoint or the caller expects.
        if shared.stop.load(Relaxed) {
            return Err(Halt::Stopped);
        }
        let mut engine = Engine::with_parameters(shared.options.parameters);
        engine.interrupt = Arc::clone(shared.stop);
        Ok(Self::of(lower(&shared.structure, engine)?, shared, seed))
    }

    pub fn of(mut lowered: Lowered, shared: &Shared, seed: u64) -> Self {
        let branching = Branching::new(shared.model, &mut lowered, seed);
        // Without a filter of its own, a search still takes sequences from its team.
        let filter = match shared.options.filter() {
            NogoodFilter::Watched => Filter::Watched,
            NogoodFilter::Full => Filter::Full,
            NogoodFilter::Light | NogoodFilter::None => Filter::Light,
        };
        let propagators = lowered.engine.propagator_count() as u64;
        let (usage, delay) = (shared.options.relaxation(), shared.options.parameters.relaxation_delay);
        Self {
            relaxation: Relaxation::new(usage, &shared.structure, &lowered, delay),
            lowered,
            branching,
            counters: Counters { propagators, init_time: shared.started.elapsed(), ..Counters::default() },
            nogoods: Nogoods::new(filter),
            clauses: ClauseBudget::new(&shared.options.parameters),
            rows: LearntRows::default(),
            unrecorded: Vec::new(),
            turns: Turns::default(),
            delegated_work: 0,
            gaining_work: 0,
            gained_at: 0,
            slot: None,
        }
    }

    pub fn into_engine(self) -> Engine {
        self.lowered.engine
    }

    /// At the root: posts a further model, which shares some variables with the engine. Returns all of its variables.
    ///
    /// All that was learnt stays true. The relaxation and the scores of dom/wdeg do not hear of the new constraints.
    pub fn extend(mut self, more: &Model, shared: &[(VarId, IntView)]) -> Result<(Self, Vec<Representation>), Halt> {
        let added = lower_onto(&Structure::of(more), self.lowered.engine, shared)?;
        self.lowered.engine = added.engine;
        Ok((self, added.variables))
    }

    /// At the root: these values are decided first, in the place of earlier hints.
    pub fn set_hints(&mut self, values: Vec<(IntView, i64)>) {
        self.branching.guide = None;
        self.branching.hints = super::branching::Hints::new(values, &mut self.lowered.engine.domains);
    }

    /// Has it keep the live statistics up to date, if the caller wants any.
    pub fn counted_live(self, shared: &Shared) -> Self {
        Self { slot: shared.options.live.as_ref().map(LiveStatistics::slot), ..self }
    }

    pub fn work(&self) -> u64 {
        self.lowered.engine.work() + 2 * self.branching.work + self.relaxation.work()
    }

    /// One just after a better solution, and falling to zero as the run goes on without another.
    pub fn freshness(&self) -> f64 {
        (self.gained_at as f64 / (1 + self.work() + self.delegated_work) as f64).powi(2)
    }

    /// The counters, with those that the engine and the nogoods keep.
    pub fn counts(&self) -> Counters {
        let nogoods = self.nogoods.counts(&self.lowered.engine);
        Counters {
            propagations: self.lowered.engine.counts.propagations,
            unit_propagations: self.lowered.engine.counts.unit_propagations,
            nogoods: nogoods.nogoods,
            nogood_sequences: nogoods.sequences,
            nogood_literals: nogoods.literals,
            nogood_prunings: nogoods.prunings,
            shorten_time: nogoods.shorten_time,
            relaxation: self.relaxation.counts(),
            work: self.work(),
            ..self.counters.clone()
        }
    }

    #[inline]
    pub fn domains(&self) -> &Domains {
        &self.lowered.engine.domains
    }

    /// To be minimised.
    pub fn objective(&self) -> Option<IntView> {
        self.lowered.objective
    }

    /// By variable of the model.
    pub fn variables(&self) -> &[Representation] {
        &self.lowered.variables
    }

    /// Of an integer or Boolean argument, unless lowering has given it none. Every view can be negated.
    pub fn int_view(&self, arg: &Arg) -> Option<IntView> {
        match arg.var().map(|id| &self.variables()[id.index()]) {
            None => Some(IntView::constant(arg.int().max(-i64::MAX))),
            Some(Representation::Int(view)) => Some(*view),
            Some(_) => None,
        }
    }

    /// The number of engine variables that all engines of the model have in common.
    pub fn variable_count(&self) -> usize {
        self.lowered.variable_count
    }

    /// The open views that decide what is printed.
    pub fn outputs(&self) -> &[IntView] {
        &self.lowered.outputs
    }

    pub fn hints(&self) -> &Hints {
        &self.lowered.hints
    }

    /// Counts from zero again, and lets this flag interrupt propagation.
    pub fn begin_question(&mut self, interrupt: &Arc<AtomicBool>) {
        self.counters = Counters { propagators: self.counters.propagators, ..Counters::default() };
        self.lowered.engine.counts.take_propagations();
        self.lowered.engine.interrupt = Arc::clone(interrupt);
    }

    /// At the root: drops half of the learnt clauses and of the sequences.
    pub fn shed(&mut self) {
        self.clauses.shed(&mut self.lowered.engine);
        self.nogoods.shed(&mut self.lowered.engine);
    }

    /// Has conflicts teach inequalities too. A log has no steps for their derivation.
    pub fn learn_rows(&mut self) {
        if self.domains().parameters().use_learnt_rows && !self.domains().is_logged() {
            self.lowered.engine.derive_rows();
        }
    }

    /// At the root, before propagation.
    pub(super) fn review_rows(&mut self) {
        self.counters.learnt_rows += self.rows.review(&mut self.lowered.engine) as u64;
    }

    /// At the root: drops learnt clauses if imports have brought far too many.
    pub fn trim_clauses(&mut self) {
        self.clauses.trim(&mut self.lowered.engine);
    }

    /// For one tree in a fixed order, whose old clauses are about branches that it has left.
    pub fn keep_few_clauses(&mut self) {
        self.clauses.keep_lean(&self.lowered.engine);
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        self.lowered.engine.backtrack(level);
        self.branching.note_backtrack(level);
    }

    /// The level by which a solution's printed values were all fixed.
    pub(super) fn output_level(&self) -> usize {
        let domains = &self.lowered.engine.domains;
        self.lowered.outputs.iter().map(|&view| domains.level_of(view.equals(domains.min(view)))).max().unwrap_or(0)
    }
}
