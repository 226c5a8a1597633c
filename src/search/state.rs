//! Everything that one search knows.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use super::branching::Branching;
use super::clause_budget::ClauseBudget;
use super::counters::Counters;
use super::live::{LiveStatistics, Slot};
use super::options::NogoodFilter;
use super::plan::Halt;
use super::shared::Shared;
use super::turns::Turns;
use crate::engine::{Conflict, Engine};
use crate::lower::{Lowered, lower};
use crate::nogoods::{Filter, Nogoods, Step};
use crate::relaxation::Relaxation;

pub struct State {
    pub lowered: Lowered,
    pub relaxation: Relaxation,
    pub branching: Branching,
    pub counters: Counters,
    pub nogoods: Nogoods,
    pub clauses: ClauseBudget,
    /// The branch of a plain run that has ended, until its sequence is recorded.
    pub unrecorded: Vec<Step>,
    pub turns: Turns,
    /// The work of the engines that this search has delegated to.
    pub delegated_work: u64,
    /// The work of the turns in which the best solution improved.
    pub gaining_work: u64,
    /// Its place in the live statistics. An engine that works for another search has none.
    pub(super) slot: Option<Slot>,
}

impl State {
    pub fn new(shared: &Shared, seed: u64) -> Result<Self, Halt> {
        // After a presolve that was stopped, the model is not the one that a checkpoint or the caller expects.
        if shared.stop.load(Relaxed) {
            return Err(Halt::Stopped);
        }
        let mut engine = Engine::tuned(shared.options.tuning);
        engine.interrupt = Arc::clone(shared.stop);
        let halt = |Conflict| if shared.stop.load(Relaxed) { Halt::Stopped } else { Halt::Exhausted };
        let mut lowered = lower(shared.model, &shared.aliases, engine).map_err(halt)?;
        let branching = Branching::new(shared.model, &mut lowered, seed);
        // Without a filter of its own, a search still takes sequences from its team.
        let filter = match shared.options.filter() {
            NogoodFilter::Watched => Filter::Watched,
            NogoodFilter::Full => Filter::Full,
            NogoodFilter::Light | NogoodFilter::None => Filter::Light,
        };
        let propagators = lowered.engine.propagator_count() as u64;
        let (usage, delay) = (shared.options.relaxation(), shared.options.tuning.relaxation_delay);
        Ok(Self {
            relaxation: Relaxation::new(usage, shared.model, &lowered, delay),
            lowered,
            branching,
            counters: Counters { propagators, init_time: shared.started.elapsed(), ..Counters::default() },
            nogoods: Nogoods::new(filter),
            clauses: ClauseBudget::default(),
            unrecorded: Vec::new(),
            turns: Turns::default(),
            delegated_work: 0,
            gaining_work: 0,
            slot: None,
        })
    }

    /// Has it keep the live statistics up to date, if the caller wants any.
    pub fn counted_live(self, shared: &Shared) -> Self {
        Self { slot: shared.options.live.as_ref().map(LiveStatistics::slot), ..self }
    }

    pub fn work(&self) -> u64 {
        self.lowered.engine.work() + 2 * self.branching.work + self.relaxation.work()
    }

    /// The counters, with those that the engine and the nogoods keep.
    pub fn counts(&self) -> Counters {
        let nogoods = self.nogoods.counts(&self.lowered.engine);
        Counters {
            propagations: self.lowered.engine.counts.propagations,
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

    /// What a failure at the root means.
    pub fn halt(&self) -> Halt {
        if self.lowered.engine.was_interrupted() { Halt::Stopped } else { Halt::Exhausted }
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        self.lowered.engine.backtrack(level);
        self.branching.note_backtrack(level);
    }

    /// The level by which a solution's printed values were all fixed.
    pub fn output_level(&self) -> usize {
        let domains = &self.lowered.engine.domains;
        self.lowered.outputs.iter().map(|&view| domains.level_of(view.equals(domains.min(view)))).max().unwrap_or(0)
    }
}
