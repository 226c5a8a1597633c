//! What the engine does when one propagation takes far more than the model's size accounts for: it looks for a
//! slowly converging cycle, sweeps the bounds in order, and keeps the trail from filling the memory.

pub mod inequality;
pub mod slow_convergence;
pub mod sweep;

use super::{Conflict, Engine, Failure};
use crate::backoff::Backoff;
use crate::parameters::Parameters;

/// Where propagators give up on small steps, a propagation is searched for a cycle after this many events.
const EARLY_LOOK: usize = 24;
/// Each search in vain adds to the propagations that then go without.
const EARLY_LOOKS: Backoff = Backoff::new(1, 128);
/// The patience before a sweep doubles with this many variables.
const VARIABLES_PER_PATIENCE: usize = 1 << 11;

#[derive(Default)]
pub(super) struct Watchdog {
    /// The length of the trail at which the current propagation is next looked into,
    pub next_look: usize,
    /// and at which it is next swept, or zero before the first look.
    next_sweep: usize,
    /// Which propagations get an early look, if any do.
    early_looks: Option<Backoff>,
}

impl Engine {
    /// Tells that propagators give up on small steps, as those of floats do, and leave a slowly converging cycle to search.
    pub fn expect_slow_convergence(&mut self) {
        self.watchdog.early_looks = Some(EARLY_LOOKS);
    }

    #[inline]
    pub(super) fn arm_watchdog(&mut self) {
        let mut patience = self.domains.parameters.cycle_patience;
        if self.watchdog.early_looks.as_mut().is_some_and(Backoff::is_due) {
            patience = patience.min(EARLY_LOOK);
        }
        (self.watchdog.next_look, self.watchdog.next_sweep) = (self.domains.trail.len() + patience, 0);
    }

    /// Acts on a propagation that began at event `round`. Returns where it counts as having begun from now on.
    #[cold]
    #[inline(never)]
    pub(super) fn handle_long_propagation(&mut self, mut round: u32) -> Result<u32, Failure> {
        self.poll()?;
        let Parameters { cycle_patience, sweep_patience, use_cycle_cuts, use_sweeps, .. } = *self.domains.parameters;
        if self.watchdog.next_sweep == 0 {
            let growth = sweep_patience * self.domains.variable_count() / VARIABLES_PER_PATIENCE;
            self.watchdog.next_sweep = round as usize + sweep_patience + growth;
        }
        let outcome = if use_cycle_cuts { self.cut_slow_convergence(round) } else { Ok(false) };
        self.watchdog.early_looks.iter_mut().for_each(|looks| looks.note(outcome != Ok(false)));
        outcome?;
        if use_sweeps && self.domains.trail.len() >= self.watchdog.next_sweep {
            self.sweep()?;
            self.watchdog.next_sweep = 4 * self.domains.trail.len() - 3 * round as usize;
        }
        let (spent, budget) = (self.domains.trail.len() - round as usize, self.event_budget().max(cycle_patience));
        if self.domains.level() == 0 && spent > budget {
            self.drain_root_events()?;
            (round, self.watchdog.next_sweep) = (1, self.watchdog.next_sweep.saturating_sub(spent).max(1));
        } else if self.domains.level() > 0 && spent > self.event_ceiling() {
            self.exceed_budget();
            self.propagate_incompletely()?;
        }
        self.watchdog.next_look = self.domains.trail.len() + spent.min(budget).max(1);
        Ok(round)
    }

    /// Forgets the root's events in the midst of a propagation, and passes on those that the differences have not seen.
    fn drain_root_events(&mut self) -> Result<(), Conflict> {
        self.propagate_literals(u32::MAX)?;
        let pending = self.domains.trail[self.event_head..].iter().map(|event| event.var);
        let mut sources: Vec<_> = pending.collect();
        sources.sort_unstable();
        sources.dedup();
        self.forget_root_events();
        sources.into_iter().try_for_each(|source| self.pass_along_edges(source, u32::MAX))
    }
}
