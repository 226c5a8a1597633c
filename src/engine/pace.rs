//! What the engine does when one propagation takes far more than the model's size accounts for: it looks for a
//! creeping cycle, sweeps the bounds in order, and keeps the trail from filling the memory.

use super::{Conflict, Engine};

/// Where bounds creep only briefly, a propagation is searched for a cycle after this many events.
const EARLY_LOOK: usize = 24;
/// Each search in vain doubles the propagations that then go without, up to this many.
const LONGEST_PAUSE: u32 = 128;
/// The patience before a sweep doubles with this many variables.
const VARIABLES_PER_PATIENCE: usize = 1 << 11;

#[derive(Default)]
pub(super) struct Pace {
    /// The length of the trail at which the current propagation is next looked into,
    pub next_look: usize,
    /// and at which it is next swept, or zero before the first look.
    next_sweep: usize,
    /// Propagations until one gets an early look, if any do.
    until_early_look: Option<u32>,
    pause: u32,
}

impl Engine {
    /// Tells that propagators give up on small steps, as those of floats do, and leave a cycle's creeping to search.
    pub fn expect_brief_creeping(&mut self) {
        self.pace.until_early_look = Some(0);
    }

    #[inline]
    pub(super) fn begin_pacing(&mut self) {
        let mut patience = self.domains.tuning.creep_patience;
        if let Some(wait) = &mut self.pace.until_early_look {
            patience = if *wait == 0 { patience.min(EARLY_LOOK) } else { patience };
            *wait = wait.saturating_sub(1);
        }
        (self.pace.next_look, self.pace.next_sweep) = (self.domains.trail.len() + patience, 0);
    }

    /// Acts on a propagation that began at event `round`. Returns where it counts as having begun from now on.
    #[cold]
    #[inline(never)]
    pub(super) fn look_into_delay(&mut self, mut round: u32) -> Result<u32, Conflict> {
        self.poll()?;
        let tuning = self.domains.tuning;
        if self.pace.next_sweep == 0 {
            let growth = tuning.sweep_patience * self.domains.variable_count() / VARIABLES_PER_PATIENCE;
            self.pace.next_sweep = round as usize + tuning.sweep_patience + growth;
        }
        let outcome = self.cut_creep(round);
        self.pace.pause = if outcome == Ok(false) { (2 * self.pace.pause + 1).min(LONGEST_PAUSE) } else { 0 };
        self.pace.until_early_look = self.pace.until_early_look.map(|_| self.pace.pause);
        outcome?;
        if self.domains.trail.len() >= self.pace.next_sweep {
            self.sweep()?;
            self.pace.next_sweep = 4 * self.domains.trail.len() - 3 * round as usize;
        }
        let (spent, room) = (self.domains.trail.len() - round as usize, self.room().max(tuning.creep_patience));
        if self.domains.level() == 0 && spent > room {
            self.drain_root_events()?;
            (round, self.pace.next_sweep) = (1, self.pace.next_sweep.saturating_sub(spent).max(1));
        } else if self.domains.level() > 0 && spent > self.event_ceiling() {
            self.crowd();
            self.propagate_sparingly()?;
        }
        self.pace.next_look = self.domains.trail.len() + spent.min(room).max(1);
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
