//! One engine with everything that a search loop needs around it.

use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;
use std::time::{Duration, Instant};

use super::branching::{Branching, Style};
use super::checkpoint::Turns;
use super::profiler::{NodeKind, Profiler};
use super::shared::Shared;
use super::statistics::Counters;
use super::team::Link;
use super::{NogoodFilter, progress};
use crate::engine::{Atom, Cause, Conflict, Engine};
use crate::lower::{Lowered, lower};
use crate::nogoods::{Filter, Nogoods, Step};

const PROGRESS_PERIOD: Duration = Duration::from_secs(2);

/// Why a worker can go no further.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// No new or better solution exists.
    Exhausted,
    /// A limit was reached, or someone asked to stop.
    Stopped,
}

/// One run: a search from the root until it restarts.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    pub style: Style,
    /// The run ends after this many failures,
    pub failures: u64,
    /// or at the first failure after `Worker::work` has reached this,
    pub deadline: u64,
    /// or at a solution, if this is set.
    pub stop_at_solution: bool,
    /// A run that learns lasts at least this many times as long again as it took to reach its first failure.
    pub patience: u64,
    /// Whether the run goes on below its assumptions.
    pub completes: bool,
    /// The first decisions.
    pub assumptions: &'a [Atom],
}

impl Plan<'_> {
    pub fn new(style: Style, failures: u64) -> Self {
        Self {
            style,
            failures,
            deadline: u64::MAX,
            stop_at_solution: false,
            patience: 0,
            completes: true,
            assumptions: &[],
        }
    }
}

/// How a run ended, when the search can go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Budget,
    Solution,
    /// These assumptions cannot all hold.
    Refuted(Vec<Atom>),
}

pub struct Worker<'a, 'm> {
    pub shared: &'a Shared<'m>,
    /// This worker's thread, counted from 0, and how many there are.
    pub thread: usize,
    pub threads: usize,
    pub lowered: Lowered,
    pub branching: Branching,
    pub counters: Counters,
    /// What other engines of this thread have counted; it counts towards the limits.
    pub elsewhere: Counters,
    pub nogoods: Option<Nogoods>,
    pub clauses: super::learning::ClauseBudget,
    /// The name under which solutions are credited.
    pub strategy: &'static str,
    /// The last solution found under assumed levels, better than the best or not.
    pub found: Option<Arc<[i64]>>,
    /// The solution that learnt clauses are checked against.
    pub known: Option<Arc<[i64]>>,
    /// The branch of a plain run that has ended, until its sequence is recorded.
    pub unrecorded: Vec<Step>,
    /// `None` if no team needs this worker.
    pub link: Option<Box<Link>>,
    /// The work at which a run next asks whether the team needs the worker at the root, and the last answer.
    pub next_look: u64,
    pub was_called: bool,
    pub turns: Turns,
    pub profiler: Option<Box<Profiler<'m>>>,
    /// The number of solutions at the last look at the latest one.
    solutions_seen: u64,
    last_progress: Instant,
}

impl<'a, 'm> Worker<'a, 'm> {
    pub fn new(shared: &'a Shared<'m>, seed: u64) -> Result<Self, Halt> {
        let mut engine = Engine::new();
        engine.interrupt = Arc::clone(shared.stop);
        let halt = |Conflict| if shared.stop.load(Relaxed) { Halt::Stopped } else { Halt::Exhausted };
        let mut lowered = lower(shared.model, &shared.aliases, engine).map_err(halt)?;
        let branching = Branching::new(shared.model, &mut lowered, seed);
        let filter = match shared.options.filter() {
            NogoodFilter::None => None,
            NogoodFilter::Watched => Some(Filter::Watched),
            NogoodFilter::Full => Some(Filter::Full),
            NogoodFilter::Light => Some(Filter::Light),
        };
        let propagators = lowered.engine.propagator_count() as u64;
        Ok(Self {
            shared,
            thread: 0,
            threads: 1,
            lowered,
            branching,
            counters: Counters { propagators, init_time: shared.started.elapsed(), ..Counters::default() },
            elsewhere: Counters::default(),
            nogoods: filter.map(Nogoods::new),
            clauses: Default::default(),
            strategy: "model",
            found: None,
            known: None,
            unrecorded: Vec::new(),
            link: None,
            next_look: u64::MAX,
            was_called: false,
            turns: Turns::default(),
            profiler: None,
            solutions_seen: 0,
            last_progress: Instant::now(),
        })
    }

    pub fn work(&self) -> u64 {
        self.lowered.engine.work() + 2 * self.branching.work
    }

    /// This worker's counts, with the engine's and those from elsewhere.
    pub fn totals(&self) -> Counters {
        let mut totals = Counters { propagations: self.lowered.engine.counts.propagations, ..self.counters.clone() };
        if let Some(counts) = self.nogoods.as_ref().map(|nogoods| nogoods.counts(&self.lowered.engine)) {
            (totals.nogoods, totals.nogood_sequences) = (counts.nogoods, counts.sequences);
            (totals.nogood_literals, totals.nogood_prunings) = (counts.literals, counts.prunings);
            totals.shorten_time = counts.shorten_time;
        }
        totals.absorb(&self.elsewhere);
        totals
    }

    /// What a failure at the root means.
    pub fn halt(&self) -> Halt {
        if self.lowered.engine.was_interrupted() { Halt::Stopped } else { Halt::Exhausted }
    }

    #[inline]
    pub fn check_limits(&self) -> Result<(), Halt> {
        let options = self.shared.options;
        let reached = |limit: Option<u64>, count: u64| limit.is_some_and(|limit| count >= limit);
        let over = self.shared.is_over()
            || reached(options.fail_limit, self.counters.failures + self.elsewhere.failures)
            || reached(options.node_limit, self.counters.nodes + self.elsewhere.nodes);
        if over { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// Propagates, demanding a better solution than the best so far.
    #[inline]
    pub fn propagate(&mut self) -> Result<(), Conflict> {
        let engine = &mut self.lowered.engine;
        let demanded = match (self.lowered.objective, self.shared.best()) {
            (Some(objective), Some(best)) if !engine.is_assuming() => engine.set_fact(objective.at_most(best - 1)),
            _ => Ok(()),
        };
        let outcome = demanded.and_then(|()| engine.propagate());
        self.branching.note_propagation(&engine.domains);
        outcome
    }

    #[inline]
    pub fn decide(&mut self, atom: Atom) {
        if let Some(profiler) = &mut self.profiler {
            profiler.branch(atom, &self.lowered.engine);
        }
        self.lowered.engine.decide(atom);
        self.counters.nodes += 1;
        self.counters.peak_depth = self.counters.peak_depth.max(self.lowered.engine.domains.level() as u64);
    }

    #[inline]
    pub fn backtrack(&mut self, level: usize) {
        self.lowered.engine.backtrack(level);
        self.branching.note_backtrack(level);
    }

    /// Counts a failed propagation, unless it was only interrupted.
    #[inline]
    pub fn note_failure(&mut self) -> Result<(), Halt> {
        if self.lowered.engine.was_interrupted() {
            return Err(Halt::Stopped);
        }
        self.counters.failures += 1;
        self.show_leaf(NodeKind::Failed);
        self.branching.note_failure(&self.lowered.engine);
        if self.counters.failures.is_multiple_of(256) && self.last_progress.elapsed() > PROGRESS_PERIOD {
            self.log_progress("search");
        }
        Ok(())
    }

    #[inline]
    fn show_leaf(&mut self, kind: NodeKind) {
        if let Some(profiler) = &mut self.profiler {
            profiler.leaf(kind, &self.lowered.engine);
        }
    }

    fn log_progress(&mut self, event: &str) {
        self.last_progress = Instant::now();
        progress::log(self.shared, event, self.counters.failures + self.elsewhere.failures, self.strategy);
    }

    /// Reports the solution that the engine holds.
    pub fn note_solution(&mut self) -> Result<(), Halt> {
        self.show_leaf(NodeKind::Solved);
        if self.lowered.engine.is_assuming() {
            self.found = Some(super::shared::snapshot(&self.lowered));
        }
        if self.shared.offer(&self.lowered, &|| self.totals().report(self.shared)) && !self.shared.enumerates() {
            self.counters.strategy(self.strategy).improvements += 1;
            self.log_progress("solution");
            self.follow_latest();
        }
        if self.shared.done.load(Relaxed) { Err(Halt::Stopped) } else { Ok(()) }
    }

    fn follow_latest(&mut self) {
        let count = self.shared.solution_count.load(Relaxed);
        if std::mem::replace(&mut self.solutions_seen, count) != count {
            self.branching.guide = self.shared.latest();
        }
    }

    /// The level by which a solution's printed values were all fixed.
    pub fn output_level(&self) -> usize {
        let domains = &self.lowered.engine.domains;
        self.lowered.outputs.iter().map(|&view| domains.level_of(view.equals(domains.min(view)))).max().unwrap_or(0)
    }

    /// Goes to the root and catches up with the best solution, the bound and the team. Every complete run starts here.
    pub fn settle_at_root(&mut self) -> Result<(), Halt> {
        self.backtrack(0);
        self.profiler.iter_mut().for_each(|profiler| profiler.restart());
        self.follow_latest();
        self.take_news()?;
        if let Some(objective) = self.lowered.objective {
            let raised = self.lowered.engine.domains.raise(objective, self.shared.bound(), Cause::FACT);
            raised.map_err(|Conflict| Halt::Exhausted)?;
        }
        if self.propagate().is_err() {
            self.note_failure()?;
            return Err(Halt::Exhausted);
        }
        if let Some(objective) = self.lowered.objective {
            self.shared.raise_bound(self.lowered.engine.domains.min(objective));
        }
        self.give_news();
        Ok(())
    }
}
