//! Branches that outgrow the model.
//!
//! A descent in which each decision touches every variable takes time and memory in the square of the model. Once a
//! branch holds too many events, or took too much work without a failure, it is *crowded*: stand-ins replace the large
//! globals, and propagation is sparing. Failures on crowded branches widen the room, so hard problems get both back.

use super::{Conflict, Engine, Propagator, PropagatorId};

/// The room doubles with this many variables.
const VARIABLES_PER_ROOM: usize = 1 << 16;
/// A branch is also crowded after this much work without a failure, for each event that it may hold.
const WORK_PER_EVENT: u64 = 128;
/// Each widening makes the room four times as large. After the last, work no longer crowds a branch.
const MOST_WIDENINGS: u32 = 3;
/// However little room there is, bounds that converge slowly get this many events before search must split them.
const SMALLEST_CEILING: usize = 1 << 12;

#[derive(Default)]
pub(super) struct Crowding {
    /// A propagation needs no closer look while the trail is shorter, and the work less. Zero on a crowded branch.
    event_limit: usize,
    work_limit: u64,
    work_at_backtrack: u64,
    work_allowed: u64,
    /// The level at which the branch became crowded.
    since: Option<usize>,
    widenings: u32,
    /// Backtracks on crowded branches since the last widening.
    failures: u32,
    /// The room has widened since the branch became crowded.
    is_stifled: bool,
    has_backtracked: bool,
    filters: Vec<u32>,
    stand_ins: Vec<u32>,
}

impl Engine {
    /// Lets a propagator rest on crowded branches. It must be redundant, or have a stand-in.
    pub fn rest_when_crowded(&mut self, filter: PropagatorId) {
        self.crowding.filters.push(filter.0 as u32);
    }

    /// Adds a propagator that runs only on crowded branches, each time beginning with all its tags.
    pub fn post_stand_in(&mut self, stand_in: impl Propagator) {
        let id = self.post(stand_in).0 as u32;
        self.domains.queue.remember_tags(id);
        self.domains.queue.withdraw_last(id);
        self.crowding.stand_ins.push(id);
    }

    /// Whether the branch is crowded and would not be if search came to it again.
    #[inline]
    pub fn is_stifled(&self) -> bool {
        self.crowding.is_stifled
    }

    /// The events that a branch may hold.
    pub(super) fn room(&self) -> usize {
        let least = self.domains.tuning.branch_room;
        (least + least * self.domains.variable_count() / VARIABLES_PER_ROOM) << (2 * self.crowding.widenings)
    }

    /// The length of the trail beyond which all propagation is sparing.
    pub(super) fn event_ceiling(&self) -> usize {
        4 * self.room().max(SMALLEST_CEILING)
    }

    #[inline]
    pub(super) fn is_roomy(&self) -> bool {
        self.domains.trail.len() < self.crowding.event_limit && self.work < self.crowding.work_limit
    }

    #[cold]
    #[inline(never)]
    pub(super) fn propagate_without_room(&mut self, round: u32) -> Result<(), Conflict> {
        if self.crowding.since.is_none() {
            self.measure_room();
            if self.domains.level() == 0 || self.is_roomy() {
                return self.reach_fixpoint(round);
            }
            self.crowd();
        }
        // A failure may be due to what was spared.
        if std::mem::take(&mut self.crowding.has_backtracked) && self.domains.trail.len() < self.event_ceiling() {
            self.take_up_spared()?;
            return self.reach_fixpoint(round);
        }
        self.propagate_sparingly()
    }

    fn measure_room(&mut self) {
        let (room, crowding) = (self.room(), &mut self.crowding);
        if self.domains.level() == 0 {
            crowding.work_at_backtrack = self.work;
        }
        crowding.event_limit = room;
        crowding.work_allowed =
            if crowding.widenings < MOST_WIDENINGS { WORK_PER_EVENT * room as u64 } else { 1 << 62 };
        crowding.work_limit = crowding.work_at_backtrack + crowding.work_allowed;
    }

    /// Below the root: makes the branch crowded from this level on.
    pub(super) fn crowd(&mut self) {
        let crowding = &mut self.crowding;
        if crowding.since.is_none() {
            (crowding.since, crowding.event_limit) = (Some(self.domains.level()), 0);
            self.domains.queue.rest_until_backtrack(&crowding.filters);
            crowding.stand_ins.iter().for_each(|&id| self.domains.queue.revive(id));
        }
    }

    /// After undoing the levels above `level`.
    #[inline]
    pub(super) fn note_backtrack(&mut self, level: usize) {
        self.crowding.work_at_backtrack = self.work;
        self.crowding.work_limit = self.work + self.crowding.work_allowed;
        if let Some(since) = self.crowding.since {
            self.note_crowded_backtrack(level >= since);
        }
    }

    #[cold]
    fn note_crowded_backtrack(&mut self, stays_crowded: bool) {
        let crowding = &mut self.crowding;
        crowding.failures += u32::from(!crowding.is_stifled);
        if crowding.failures >= self.domains.tuning.crowded_failures && crowding.widenings < MOST_WIDENINGS {
            (crowding.failures, crowding.widenings, crowding.is_stifled) = (0, crowding.widenings + 1, true);
        }
        crowding.has_backtracked = stays_crowded;
        if !stays_crowded {
            (crowding.since, crowding.is_stifled) = (None, false);
            crowding.stand_ins.iter().for_each(|&id| self.domains.queue.put_to_sleep(id));
            self.spared.forget();
        }
    }
}
