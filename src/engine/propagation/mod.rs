//! Propagation to a fixpoint: unit propagation first, then the difference constraints, then the propagators by priority.

pub mod advice;
pub mod differences;
pub mod incomplete;
pub mod probing;
pub mod propagator;
pub mod queue;
pub mod subscriptions;
pub mod trail_budget;

use std::sync::atomic::Ordering;

use super::domain::event::Change;
use super::domain::flag;
use super::{Conflict, Engine, Failure, SignedVar};
use propagator::Status;

/// Propagator runs between two looks at the interrupt flag.
const POLL_PERIOD: u64 = 1 << 12;

impl Engine {
    pub fn propagate(&mut self) -> Result<(), Failure> {
        if self.interrupted {
            return Err(Failure::Interrupted);
        }
        let round = self.event_head as u32;
        self.failed_propagator = None;
        self.arm_watchdog();
        let outcome =
            if self.is_within_budget() { self.reach_fixpoint(round) } else { self.propagate_over_budget(round) };
        self.work += 6 * (self.domains.trail.len() as u64).saturating_sub(round.into());
        self.work += std::mem::take(&mut self.domains.charged);
        if outcome.is_ok() && self.domains.level() == 0 {
            self.forget_root_events();
        }
        outcome
    }

    pub(super) fn forget_root_events(&mut self) {
        self.log_root_events();
        self.domains.forget_root_events();
        (self.literal_head, self.event_head) = (0, 1);
    }

    pub(super) fn reach_fixpoint(&mut self, mut round: u32) -> Result<(), Failure> {
        loop {
            self.propagate_clauses_and_differences(round)?;
            if self.domains.trail.len() >= self.watchdog.next_look {
                round = self.handle_long_propagation(round)?;
                continue;
            }
            let Some(id) = self.domains.queue.start_next() else { return Ok(()) };
            self.run(id)?;
        }
    }

    /// Runs the propagator that the queue has started.
    #[inline(always)]
    pub(super) fn run(&mut self, id: usize) -> Result<(), Failure> {
        let posted = &mut self.propagators[id];
        self.work += u64::from(posted.cost);
        self.domains.skipped_holes = false;
        match posted.propagator.propagate(&mut self.domains) {
            Ok(Status::Entailed) => self.domains.queue.finish_entailed(),
            Ok(Status::Fixpoint) if !posted.repeats_variable && !self.domains.skipped_holes => {
                self.domains.queue.finish();
            }
            Ok(_) => self.domains.queue.finish_and_listen(),
            Err(Conflict) if self.domains.has_given_up => {
                self.interrupted = true;
                return Err(Failure::Interrupted);
            }
            Err(Conflict) => {
                self.domains.queue.finish();
                self.failed_propagator = Some(id);
                return Err(Failure::Conflict);
            }
        }
        self.counts.propagations += 1;
        if self.counts.propagations.is_multiple_of(POLL_PERIOD) { self.poll() } else { Ok(()) }
    }

    #[inline(always)]
    pub(super) fn propagate_literals(&mut self, round: u32) -> Result<(), Conflict> {
        while let Some(&lit) = self.domains.assigned.get(self.literal_head) {
            self.literal_head += 1;
            self.work += 2;
            self.counts.unit_propagations += 1;
            self.clauses.propagate(lit, &mut self.domains)?;
            if self.domains.has(lit.var(), flag::ENABLES_EDGES) {
                self.domains.relax_enabled_edges(lit, round)?;
            }
        }
        Ok(())
    }

    /// Ends early if the trail reaches `Watchdog::next_look`.
    #[inline(always)]
    pub(super) fn propagate_clauses_and_differences(&mut self, round: u32) -> Result<(), Conflict> {
        loop {
            self.propagate_literals(round)?;
            while self.literal_head == self.domains.assigned.len() {
                if self.event_head > self.domains.last_edge_event as usize {
                    self.event_head = self.domains.trail.len();
                    return Ok(());
                }
                let event = &self.domains.trail[self.event_head];
                let (var, at) = (event.var, self.event_head as u32);
                self.event_head += 1;
                if event.change == Change::Bound
                    && self.domains.has(var, flag::EDGES)
                    && self.domains.sides[var.index()].event == at
                {
                    self.pass_along_edges(var, round)?;
                    if self.domains.trail.len() >= self.watchdog.next_look {
                        return Ok(());
                    }
                }
            }
        }
    }

    #[inline(always)]
    pub(super) fn pass_along_edges(&mut self, source: SignedVar, round: u32) -> Result<(), Conflict> {
        self.work += self.domains.edges_from(source).len() as u64;
        self.domains.relax_edges_from(source, round)
    }

    #[cold]
    pub(super) fn poll(&mut self) -> Result<(), Failure> {
        self.interrupted = self.interrupt.load(Ordering::Relaxed);
        if self.interrupted { Err(Failure::Interrupted) } else { Ok(()) }
    }
}
