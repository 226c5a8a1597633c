//! Domains, the trail, propagation to a fixpoint and conflict analysis.

mod advice;
mod analysis;
mod assuming;
mod atom;
mod atom_watches;
mod cause;
mod chains;
mod clauses;
mod creep;
mod crowding;
mod differences;
mod domains;
mod event;
mod explain;
mod export;
mod gaps;
mod holes;
mod inequality;
#[cfg(test)]
mod learning_tests;
mod listeners;
mod literals;
mod minimise;
mod ordinal;
mod pace;
mod propagator;
mod queue;
mod reduce;
mod shrink;
mod sparing;
mod subscriptions;
mod subsume;
mod sweep;
mod trail;
mod update;
mod vivify;
mod why;

use std::any::Any;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};

use analysis::Analysis;
use assuming::Assumed;
pub use atom::{Atom, IntView, LIMIT, Lit, Relation, SignedVar};
pub use cause::{Cause, Conflict, Reason};
use clauses::{Clauses, PERMANENT};
use crowding::Crowding;
use domains::flag;
pub use domains::{Domains, Trailed};
use event::Change;
pub use inequality::Inequality;
pub use ordinal::{from_ordinal, ordinal};
use pace::Pace;
pub use propagator::{Propagator, Pruning, Status};
pub use queue::Priority;
use sparing::Spared;
pub use subscriptions::{Slack, Subscriptions};
pub use trail::Past;
pub use why::{Why, because};

use crate::tuning::Tuning;

/// Propagator runs between two looks at the interrupt flag.
const POLL_PERIOD: u64 = 1 << 12;
/// A propagator with more variables is no link of a chain.
const WIDEST_LINK: usize = 16;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct PropagatorId(usize);

struct Posted {
    propagator: Box<dyn Propagator>,
    /// Its variables' range in `Engine::scopes`.
    scope: (u32, u32),
    /// A rough price of one run, in the units of [`Engine::work`].
    cost: u32,
    repeats_variable: bool,
}

#[derive(Clone, Copy, Debug, Default)]
pub struct Counts {
    pub propagations: u64,
    pub learnt_literals: u64,
    /// How often analysis went through a learnt clause.
    pub learnt_reasons: u64,
}

/// Constraints are added at the root. Propagate before each decision.
pub struct Engine {
    pub domains: Domains,
    pub counts: Counts,
    /// Ends a long propagation with a conflict that proves nothing; see [`Engine::was_interrupted`].
    pub interrupt: Arc<AtomicBool>,
    interrupted: bool,
    clauses: Clauses,
    propagators: Vec<Posted>,
    scopes: Vec<SignedVar>,
    decisions: Vec<Atom>,
    /// How much of the literal stack the clauses have seen.
    literal_head: usize,
    /// How much of the trail the differences have seen.
    event_head: usize,
    failed_propagator: Option<usize>,
    analysis: Analysis,
    assumed: Assumed,
    /// Events before this one are left out of reasons.
    first_premise: u32,
    work: u64,
    pace: Pace,
    crowding: Crowding,
    spared: Spared,
}

impl Engine {
    #[cfg(test)]
    pub fn new() -> Self {
        Self::tuned(Tuning::default())
    }

    pub fn tuned(tuning: Tuning) -> Self {
        let mut domains = Domains::new(tuning);
        Self {
            pace: Pace::default(),
            crowding: Crowding::default(),
            spared: Spared::new(&mut domains),
            domains,
            counts: Counts::default(),
            interrupt: Arc::default(),
            interrupted: false,
            clauses: Clauses { inlines_binaries: true, ..Clauses::default() },
            propagators: Vec::new(),
            scopes: Vec::new(),
            decisions: Vec::new(),
            literal_head: 0,
            event_head: 1,
            failed_propagator: None,
            analysis: Analysis::default(),
            assumed: Assumed::default(),
            first_premise: 1,
            work: 0,
        }
    }

    /// Adds a propagator, which first runs in the next propagation.
    pub fn post(&mut self, propagator: impl Propagator) -> PropagatorId {
        self.post_boxed(Box::new(propagator))
    }

    fn post_boxed(&mut self, propagator: Box<dyn Propagator>) -> PropagatorId {
        debug_assert_eq!(self.domains.level(), 0);
        let id = self.domains.queue.add(propagator.priority());
        let mut scope = Vec::new();
        propagator.subscribe(&mut Subscriptions::new(&mut self.domains, id, &mut scope));
        self.domains.queue.wake(id);
        let mentions = scope.len();
        scope.sort_unstable();
        scope.dedup();
        let start = self.scopes.len() as u32;
        self.scopes.extend_from_slice(&scope);
        let cost = 8 + scope.len().min(1 << 16) as u32 * [0, 1, 10, 20][propagator.priority() as usize];
        if (2..=WIDEST_LINK).contains(&scope.len()) {
            self.domains.queue.remember_tags(id);
        }
        let scope_range = (start, self.scopes.len() as u32);
        self.propagators.push(Posted {
            propagator,
            scope: scope_range,
            cost,
            repeats_variable: scope.len() < mentions,
        });
        PropagatorId(id as usize)
    }

    /// A posted propagator, to be changed at the root. It runs in the next propagation.
    pub fn revise<P: Propagator>(&mut self, id: PropagatorId) -> (&mut P, &mut Domains) {
        self.domains.queue.wake(id.0 as u32);
        let propagator: &mut dyn Any = self.propagators[id.0].propagator.as_mut();
        (propagator.downcast_mut().expect("the id belongs to this type"), &mut self.domains)
    }

    pub fn propagator<P: Propagator>(&self, id: PropagatorId) -> &P {
        let propagator: &dyn Any = self.propagators[id.0].propagator.as_ref();
        propagator.downcast_ref().expect("the id belongs to this type")
    }

    pub fn propagator_count(&self) -> usize {
        self.propagators.len()
    }

    fn scope(&self, propagator: usize) -> &[SignedVar] {
        let (start, end) = self.propagators[propagator].scope;
        &self.scopes[start as usize..end as usize]
    }

    /// Whether a propagator is small enough to carry bounds along a chain.
    fn is_link(&self, propagator: u32) -> bool {
        (2..=WIDEST_LINK).contains(&self.scope(propagator as usize).len())
    }

    pub fn add_clause(&mut self, literals: impl IntoIterator<Item = Lit>) -> Result<(), Conflict> {
        self.add_root_clause(&mut literals.into_iter().collect(), PERMANENT, 0.0)
    }

    fn add_root_clause(&mut self, literals: &mut Vec<Lit>, glue: u32, activity: f32) -> Result<(), Conflict> {
        debug_assert_eq!(self.domains.level(), 0);
        literals.retain(|&lit| !self.domains.is_false(lit));
        literals.sort_unstable();
        literals.dedup();
        if literals.iter().any(|&lit| self.domains.is_true(lit)) || literals.windows(2).any(|pair| pair[0] == !pair[1])
        {
            return Ok(());
        }
        match literals[..] {
            [] => Err(self.domains.fail(Cause::FACT)),
            [unit] => self.domains.set_true(unit, Cause::FACT),
            _ => {
                self.clauses.add(literals, glue, activity);
                Ok(())
            }
        }
    }

    /// Adds `enabler -> before + gap <= after` over two different variables, neither a Boolean.
    pub fn add_difference(
        &mut self,
        enabler: Lit,
        before: SignedVar,
        gap: i64,
        after: SignedVar,
    ) -> Result<(), Conflict> {
        self.domains.add_difference(enabler, before, gap, after)
    }

    /// Turns reasons on or off, at the root. [`Engine::learn`] needs them.
    pub fn set_explaining(&mut self, explaining: bool) {
        debug_assert_eq!(self.domains.level(), 0);
        self.domains.explaining = explaining;
    }

    /// Opens a level and makes the atom true there. The atom must not be false.
    pub fn decide(&mut self, atom: Atom) {
        self.domains.push_level();
        self.decisions.push(atom);
        let consistent = self.domains.set(self.domains.unlinked(atom), Cause::DECISION);
        debug_assert!(consistent.is_ok(), "a decision is not false");
    }

    /// Sets an atom that holds at the root, at whatever level the search is.
    #[inline]
    pub fn set_fact(&mut self, atom: Atom) -> Result<(), Conflict> {
        self.failed_propagator = None;
        self.domains.set(atom, Cause::FACT)
    }

    /// The decision of each level.
    pub fn decisions(&self) -> &[Atom] {
        &self.decisions
    }

    pub fn backtrack(&mut self, level: usize) {
        if level < self.domains.level() {
            self.domains.undo_to(level);
            self.decisions.truncate(level);
            self.literal_head = self.domains.assigned.len();
            self.event_head = self.domains.trail.len();
            self.failed_propagator = None;
            self.note_backtrack(level);
        }
    }

    /// A deterministic measure of the time spent so far, very roughly in nanoseconds.
    pub fn work(&self) -> u64 {
        2 * (self.work + self.clauses.work)
    }

    /// Whether a propagation was cut short. The engine's state then proves nothing and cannot be searched further.
    pub fn was_interrupted(&self) -> bool {
        self.interrupted
    }

    pub fn propagate(&mut self) -> Result<(), Conflict> {
        let round = self.event_head as u32;
        self.failed_propagator = None;
        self.begin_pacing();
        let outcome = if self.is_roomy() { self.reach_fixpoint(round) } else { self.propagate_without_room(round) };
        self.work += 6 * (self.domains.trail.len() as u64).saturating_sub(round.into());
        self.work += std::mem::take(&mut self.domains.charged);
        if outcome.is_ok() && self.domains.level() == 0 {
            self.forget_root_events();
        }
        outcome
    }

    fn forget_root_events(&mut self) {
        self.domains.forget_root_events();
        (self.literal_head, self.event_head) = (0, 1);
    }

    fn reach_fixpoint(&mut self, mut round: u32) -> Result<(), Conflict> {
        loop {
            self.propagate_clauses_and_differences(round)?;
            if self.domains.trail.len() >= self.pace.next_look {
                round = self.look_into_delay(round)?;
                continue;
            }
            let Some(id) = self.domains.queue.start_next() else { return Ok(()) };
            self.run(id)?;
        }
    }

    /// Runs the propagator that the queue has started.
    #[inline(always)]
    fn run(&mut self, id: usize) -> Result<(), Conflict> {
        let posted = &mut self.propagators[id];
        self.work += u64::from(posted.cost);
        self.domains.skipped_holes = false;
        match posted.propagator.propagate(&mut self.domains) {
            Ok(Status::Entailed) => self.domains.queue.finish_entailed(),
            Ok(Status::Fixpoint) if !posted.repeats_variable && !self.domains.skipped_holes => {
                self.domains.queue.finish();
            }
            Ok(_) => self.domains.queue.finish_and_listen(),
            Err(conflict) => {
                self.domains.queue.finish();
                self.failed_propagator = Some(id);
                return Err(conflict);
            }
        }
        self.counts.propagations += 1;
        if self.counts.propagations.is_multiple_of(POLL_PERIOD) { self.poll() } else { Ok(()) }
    }

    #[inline(always)]
    fn propagate_literals(&mut self, round: u32) -> Result<(), Conflict> {
        while let Some(&lit) = self.domains.assigned.get(self.literal_head) {
            self.literal_head += 1;
            self.work += 2;
            self.clauses.propagate(lit, &mut self.domains)?;
            if self.domains.has(lit.var(), flag::ENABLES_EDGES) {
                self.domains.relax_enabled_edges(lit, round)?;
            }
        }
        Ok(())
    }

    /// Ends early if the trail reaches `Pace::next_look`.
    #[inline(always)]
    fn propagate_clauses_and_differences(&mut self, round: u32) -> Result<(), Conflict> {
        loop {
            self.propagate_literals(round)?;
            while self.literal_head == self.domains.assigned.len() {
                let Some(event) = self.domains.trail.get(self.event_head) else { return Ok(()) };
                let (var, at) = (event.var, self.event_head as u32);
                self.event_head += 1;
                if event.change == Change::Bound
                    && self.domains.has(var, flag::EDGES)
                    && self.domains.sides[var.index()].event == at
                {
                    self.pass_along_edges(var, round)?;
                    if self.domains.trail.len() >= self.pace.next_look {
                        return Ok(());
                    }
                }
            }
        }
    }

    #[inline(always)]
    fn pass_along_edges(&mut self, source: SignedVar, round: u32) -> Result<(), Conflict> {
        self.work += self.domains.listeners[source.index()].edges.len() as u64;
        self.domains.relax_edges_from(source, round)
    }

    #[cold]
    fn poll(&mut self) -> Result<(), Conflict> {
        if self.interrupt.load(Ordering::Relaxed) {
            self.interrupted = true;
            return Err(self.domains.fail(Cause::FACT));
        }
        Ok(())
    }
}
