//! The steps that the loops and the strategies take, each counted and shown to the observers.

mod access;
pub mod learning_utility;
pub mod rate;
pub mod scopes;
pub mod tree_size;

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::branching::Style;
use super::reporting::counters::Counters;
use super::reporting::statistics::Statistics;
use super::reporting::strategy_kind::StrategyKind;
use super::shared::Shared;
use super::shared::found::{Found, Mark, snapshot};
use super::state::State;
use super::state::observer::{Leaf, Observer};
use crate::engine::{Atom, Cause, Domains, Failure, IntView};
use crate::lower::Lowered;
use crate::model::Solution;
use crate::nogoods::Step;
use crate::parameters::Parameters;
use crate::relaxation::Placement;
use crate::search::halt::Halt;
use tree_size::TreeSize;

pub struct Search<'a> {
    pub shared: &'a Shared<'a>,
    pub state: State,
    /// Who gets the credit for solutions.
    pub strategy: StrategyKind,
    /// Whether it looks only for solutions that are better than the best.
    pub(super) has_cutoff: bool,
    /// Whether the first solution halts it, and only [`Search::take_found`] tells of that.
    is_silent: bool,
    observers: Vec<Box<dyn Observer + 'a>>,
    /// Follows the decisions while [`Search::estimating`] runs.
    pub(super) tree_size: Option<TreeSize>,
    /// The work at which a run next asks the observers whether it should end.
    next_look: u64,
    was_called: bool,
    /// What other engines of this thread have counted; it counts towards the limits.
    elsewhere: Counters,
    /// The last solution found without a cutoff, better than the best or not.
    found: Option<Arc<[i64]>>,
    /// The floats' values in the solution that `choose` has just found.
    placement: Option<Placement>,
    /// The number of solutions at the last look at the latest one.
    solutions_seen: u64,
}

impl<'a> Search<'a> {
    pub fn new(shared: &'a Shared<'a>, seed: u64) -> Result<Self, Halt> {
        Ok(Self::resume(shared, State::new(shared, seed)?))
    }

    /// Goes on with what an earlier search of the same model knew.
    pub fn resume(shared: &'a Shared<'a>, state: State) -> Self {
        Self {
            shared,
            state,
            strategy: StrategyKind::Model,
            has_cutoff: true,
            is_silent: false,
            observers: Vec::new(),
            tree_size: None,
            next_look: u64::MAX,
            was_called: false,
            elsewhere: Counters::default(),
            found: None,
            placement: None,
            solutions_seen: 0,
        }
    }

    /// Has it take any solution, so that it can also step sideways and uphill. It then proves nothing.
    pub fn without_cutoff(self) -> Self {
        Self { has_cutoff: false, ..self }
    }

    /// For an engine whose solutions are not those of the shared model.
    pub fn silent(self) -> Self {
        Self { is_silent: true, ..self }
    }

    /// The state at the root, for [`Search::resume`]. `None` after an interrupted propagation.
    pub fn suspend(mut self) -> Option<State> {
        self.state.backtrack(0);
        Some(self.state).filter(|state| !state.lowered.engine.is_spent())
    }

    pub fn attach(&mut self, observer: impl Observer + 'a) {
        self.observers.push(Box::new(observer));
    }

    #[inline]
    pub fn parameters(&self) -> &'a Parameters {
        &self.shared.options.parameters
    }

    #[inline]
    pub fn domains(&self) -> &Domains {
        &self.state.lowered.engine.domains
    }

    /// To be minimised.
    pub fn objective(&self) -> Option<IntView> {
        self.state.lowered.objective
    }

    /// The work of this engine.
    pub fn work(&self) -> u64 {
        self.state.work()
    }

    /// The work of the engines that this search has delegated to.
    pub fn delegated_work(&self) -> u64 {
        self.state.delegated_work
    }

    /// Whether the thread has run for so long, with all its engines, that their memory must stay level.
    pub fn is_grown(&self) -> bool {
        self.work() + self.elsewhere.work > self.shared.options.parameters.growing_work
    }

    /// Counts steps taken outside the engine, each about two units of work.
    pub fn charge(&mut self, steps: u64) {
        self.state.branching.work += steps;
    }

    /// This search's counts, with those from elsewhere.
    pub fn totals(&self) -> Counters {
        let mut totals = self.state.counts();
        totals.absorb(&self.elsewhere);
        totals
    }

    /// Brings the live statistics up to date.
    pub fn publish(&self) {
        if let Some(slot) = &self.state.slot {
            slot.update(self.totals(), self.strategy, self.shared.objective_and_bound()[1].clone());
        }
    }

    fn publish_if_due(&mut self) {
        let work = self.work() + self.delegated_work();
        if self.state.slot.as_mut().is_some_and(|slot| slot.take_turn(work)) {
            self.publish();
        }
    }

    /// Has a second engine work for this search, under its limits and for its statistics.
    pub fn delegate<'b, T>(&mut self, helper: &mut Search<'b>, task: impl FnOnce(&mut Search<'b>) -> T) -> T {
        (helper.elsewhere, helper.strategy) = (self.totals(), self.strategy);
        let started = helper.work();
        let outcome = task(helper);
        self.state.delegated_work += helper.work() - started;
        let (propagations, unit_propagations) = helper.state.lowered.engine.counts.take_propagations();
        let (work, counters) = (helper.work() - started, std::mem::take(&mut helper.state.counters));
        self.elsewhere.absorb(&Counters { propagations, unit_propagations, work, ..counters });
        outcome
    }

    /// Makes runs that search the estimated tree. One without learning goes on along the last branch, and records its own.
    pub fn estimating<T>(&mut self, tree_size: &mut TreeSize, runs: impl FnOnce(&mut Self) -> T) -> T {
        self.tree_size = Some(std::mem::take(tree_size));
        let outcome = runs(self);
        *tree_size = self.tree_size.take().unwrap_or_default();
        outcome
    }

    #[inline]
    pub fn check_limits(&self) -> Result<(), Halt> {
        let (options, counters) = (self.shared.options, &self.state.counters);
        let reached = |limit: Option<u64>, count: u64| limit.is_some_and(|limit| count >= limit);
        let over = self.shared.is_over()
            || reached(options.fail_limit, counters.failures + self.elsewhere.failures)
            || reached(options.node_limit, counters.nodes + self.elsewhere.nodes);
        if over { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// Whether the run should end here: at its deadline, or because the engine or an observer has business at the root.
    #[inline]
    pub fn is_due(&mut self, deadline: u64) -> bool {
        let work = self.work();
        if self.state.lowered.engine.has_widened_budget() {
            self.was_called = true;
            return true;
        }
        work >= deadline || work >= self.next_look && self.ask_observers()
    }

    #[cold]
    fn ask_observers(&mut self) -> bool {
        self.publish_if_due();
        self.next_look = self.work() + self.shared.options.parameters.look_period;
        self.was_called =
            self.observers.iter_mut().fold(false, |called, observer| called | observer.calls(&self.state));
        self.was_called
    }

    /// Whether the engine or an observer has ended a run since the search was last at the root.
    pub fn was_called(&self) -> bool {
        self.was_called
    }

    /// Builds, at the root, what a style needs.
    pub fn prepare(&mut self, style: Style) {
        self.state.branching.prepare(style.order, self.shared.model, &self.state.lowered);
    }

    /// The atom of the next left branch, or `None` at a solution.
    #[inline]
    pub fn choose(&mut self, style: Style) -> Option<Atom> {
        let State { lowered, branching, relaxation, .. } = &mut self.state;
        let chosen = branching.decide(style, &mut lowered.engine.domains).map(|atom| lowered.engine.advise(atom));
        if !branching.has_only_floats(&mut lowered.engine.domains) {
            self.placement = None;
            return chosen;
        }
        // Under a `float_search` an objective would converge only slowly to its optimum.
        let places = !self.shared.enumerates() && (chosen.is_none() || lowered.objective.is_some());
        self.placement = places.then(|| relaxation.place(self.shared.model, lowered)).flatten();
        let domains = &mut lowered.engine.domains;
        let split = || chosen.or_else(|| relaxation.split(domains)).or_else(|| branching.halve_float(domains));
        self.placement.is_none().then(split)?
    }

    /// Whether the solution is one of many at its node, since the relaxation has given the floats their values.
    pub fn has_placed_floats(&self) -> bool {
        self.placement.is_some()
    }

    /// The decision that the estimated last branch took here.
    #[inline]
    pub(super) fn lead(&mut self) -> Option<Atom> {
        self.tree_size.as_mut()?.lead(&self.state.lowered.engine.domains)
    }

    #[inline]
    pub fn decide(&mut self, atom: Atom) {
        let State { lowered, counters, .. } = &mut self.state;
        if let Some(tree_size) = &mut self.tree_size {
            tree_size.note_decision(atom, &lowered.engine.domains);
        }
        self.observers.iter_mut().for_each(|observer| observer.decision(atom, &lowered.engine.domains));
        lowered.engine.decide(atom);
        counters.nodes += 1;
        counters.peak_depth = counters.peak_depth.max(lowered.engine.domains.level() as u64);
    }

    /// Propagates under the cutoff, and returns whether the node stands. If not, that counts as a failure.
    #[inline]
    pub fn propagate(&mut self) -> Result<bool, Halt> {
        match self.reach_fixpoint() {
            Ok(()) => Ok(true),
            Err(Failure::Interrupted) => Err(Halt::Stopped),
            Err(Failure::Conflict) => {
                self.note_failure();
                Ok(false)
            }
        }
    }

    #[inline]
    fn reach_fixpoint(&mut self) -> Result<(), Failure> {
        let engine = &mut self.state.lowered.engine;
        let demanded = match (self.state.lowered.objective, self.shared.best()) {
            (Some(objective), Some(best)) if self.has_cutoff => engine.set_fact(objective.at_most(best - 1)),
            _ => Ok(()),
        };
        let outcome = demanded.map_err(Failure::from).and_then(|()| engine.propagate());
        self.state.branching.note_propagation(&engine.domains);
        outcome?;
        let now = self.work() - self.state.relaxation.work();
        let State { lowered, branching, relaxation, .. } = &mut self.state;
        let is_last = |lowered: &mut Lowered| branching.has_only_floats(&mut lowered.engine.domains);
        if !is_last(lowered) {
            relaxation.propagate(&self.shared.structure, lowered, now, false)?;
        }
        if is_last(lowered) {
            relaxation.note_best(self.shared.best(), lowered);
            relaxation.propagate(&self.shared.structure, lowered, now, true)?;
        }
        Ok(())
    }

    #[inline]
    fn note_failure(&mut self) {
        let State { lowered, branching, counters, .. } = &mut self.state;
        counters.failures += 1;
        self.observers.iter_mut().for_each(|observer| observer.leaf(Leaf::Failed, &lowered.engine.domains));
        branching.note_failure(&lowered.engine);
    }

    #[inline]
    pub(super) fn note_learnt(&mut self, glue: u32) {
        // What is learnt below levels that are taken for granted holds only there.
        if !self.state.lowered.engine.is_assuming() {
            self.observers.iter_mut().for_each(|observer| observer.learnt(glue, &self.state));
        }
    }

    pub(super) fn note_sequence(&mut self, steps: &[Step]) {
        self.observers.iter_mut().for_each(|observer| observer.sequence(steps, &self.state));
    }

    /// Reports the solution that the engine holds.
    pub fn note_solution(&mut self) -> Result<(), Halt> {
        let shared = self.shared;
        self.observers.iter_mut().for_each(|observer| observer.leaf(Leaf::Solved, self.state.domains()));
        let (placement, level) = (self.placement.take(), self.domains().level());
        placement.inspect(|placement| _ = placement.enter(&mut self.state.lowered.engine));
        let lowered = &self.state.lowered;
        if !self.has_cutoff || self.is_silent {
            self.found = Some(snapshot(lowered));
        }
        if self.is_silent {
            return Err(Halt::Stopped);
        }
        let is_new = shared.offer(lowered, &|| {
            // The final statistics must not fall behind those of a solution.
            self.publish();
            self.statistics()
        });
        self.state.lowered.engine.backtrack(level);
        if is_new && !shared.enumerates() {
            self.state.counters.strategy(self.strategy).improvements += 1;
            self.follow_latest();
        }
        if shared.done.load(Relaxed) { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// Reports a solution that the evaluator has accepted, without the engine. It guides no search.
    pub fn note_checked(&mut self, solution: Solution) -> Result<(), Halt> {
        let shared = self.shared;
        let found = Found { mark: Mark::of(shared.model, &solution), values: None, solution };
        self.publish();
        if shared.accept(found, &|| self.statistics()) {
            self.state.counters.strategy(self.strategy).improvements += 1;
        }
        if shared.done.load(Relaxed) { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// The values of the solution that the engine holds, without reporting it.
    pub(super) fn solution_values(&mut self) -> Arc<[i64]> {
        self.placement.take().inspect(|placement| _ = placement.enter(&mut self.state.lowered.engine));
        snapshot(&self.state.lowered)
    }

    /// Without a cutoff, or silent: the last solution that was found, better than the best or not.
    pub fn take_found(&mut self) -> Option<Arc<[i64]>> {
        self.found.take()
    }

    /// Goes to the root and catches up with the best solution, the bound and the observers. Every complete run starts here.
    pub fn settle_at_root(&mut self) -> Result<(), Halt> {
        self.state.backtrack(0);
        self.follow_latest();
        self.observers.iter_mut().try_for_each(|observer| observer.arrive(&mut self.state))?;
        self.state.review_rows();
        if let Some(objective) = self.objective() {
            self.state.lowered.engine.domains.raise(objective, self.shared.bound(), Cause::FACT)?;
        }
        if !self.propagate()? {
            return Err(Halt::Exhausted);
        }
        if let Some(objective) = self.objective() {
            let least = self.domains().min(objective);
            self.state.counters.bounds_proved += u64::from(least > self.shared.bound());
            self.shared.raise_bound(least);
        }
        if self.is_grown() {
            self.state.clauses.stop_growing();
        }
        self.was_called = false;
        if !self.observers.is_empty() || self.state.slot.is_some() {
            self.publish_if_due();
            self.next_look = self.work() + self.shared.options.parameters.look_period;
            self.observers.iter_mut().for_each(|observer| observer.settle(&mut self.state));
        }
        Ok(())
    }

    /// Tells the live statistics and the observers that the search has ended.
    pub fn finish(&mut self, halt: Halt) {
        self.publish();
        if halt == Halt::Stopped {
            self.observers.iter_mut().for_each(|observer| observer.stop(&mut self.state));
        }
    }

    fn follow_latest(&mut self) {
        let count = self.shared.solution_count.load(Relaxed);
        if std::mem::replace(&mut self.solutions_seen, count) != count {
            self.state.branching.guide = self.shared.latest();
        }
    }

    /// For the listener, which hears of a solution.
    fn statistics(&self) -> Statistics {
        Statistics { strategy: Some(self.strategy), ..self.shared.statistics(self.totals()) }
    }
}
