//! The trail budget: a limit on the events of one branch.
//!
//! A descent in which each decision touches every variable takes time and memory in the square of the model. A branch
//! that holds too many events, or took too much work without a failure, is over budget: cheap fallbacks replace the large
//! globals, and propagation is incomplete. Failures on such branches widen the budget, so hard problems get both back.

use crate::engine::{Engine, Failure, Propagator, PropagatorId};
use crate::parameters::Parameters;

/// The budget doubles with this many variables.
const VARIABLES_PER_BUDGET: usize = 1 << 16;
/// Each widening makes the budget four times as large. After the last, work no longer counts.
const MOST_WIDENINGS: u32 = 3;
/// However little budget there is, bounds that converge slowly get this many events before search must split them.
const SMALLEST_CEILING: usize = 1 << 12;

#[derive(Default)]
pub(in crate::engine) struct TrailBudget {
    /// A propagation needs no closer look while the trail is shorter, and the work less. Zero on a branch over budget.
    event_limit: usize,
    work_limit: u64,
    work_at_backtrack: u64,
    work_allowed: u64,
    /// The level at which the branch went over budget.
    since: Option<usize>,
    widenings: u32,
    /// Backtracks on branches over budget since the last widening.
    failures: u32,
    /// The budget has widened since the branch went over budget.
    has_widened_budget: bool,
    has_backtracked: bool,
    filters: Vec<u32>,
    fallbacks: Vec<u32>,
}

impl Engine {
    /// Lets a propagator rest on branches over budget. It must be redundant, or have a fallback.
    pub fn rest_over_budget(&mut self, filter: PropagatorId) {
        self.budget.filters.push(filter.0 as u32);
    }

    /// Adds a propagator that runs only on branches over budget, each time beginning with all its tags.
    pub fn post_fallback(&mut self, fallback: impl Propagator) {
        let id = self.post(fallback).0 as u32;
        self.domains.queue.remember_tags(id);
        self.domains.queue.withdraw_last(id);
        self.budget.fallbacks.push(id);
    }

    /// Whether the branch is over budget and would not be if search came to it again.
    #[inline]
    pub fn has_widened_budget(&self) -> bool {
        self.budget.has_widened_budget
    }

    /// The events that a branch may hold.
    pub(in crate::engine) fn event_budget(&self) -> usize {
        let Parameters { use_trail_budget, trail_budget, .. } = *self.domains.parameters;
        let least = if use_trail_budget { trail_budget } else { u32::MAX as usize >> 4 };
        (least + least * self.domains.variable_count() / VARIABLES_PER_BUDGET) << (2 * self.budget.widenings)
    }

    /// The length of the trail beyond which all propagation is incomplete.
    pub(in crate::engine) fn event_ceiling(&self) -> usize {
        4 * self.event_budget().max(SMALLEST_CEILING)
    }

    #[inline]
    pub(in crate::engine) fn is_within_budget(&self) -> bool {
        self.domains.trail.len() < self.budget.event_limit && self.work < self.budget.work_limit
    }

    #[cold]
    #[inline(never)]
    pub(in crate::engine) fn propagate_over_budget(&mut self, round: u32) -> Result<(), Failure> {
        if self.budget.since.is_none() {
            self.measure_budget();
            if self.domains.level() == 0 || self.is_within_budget() {
                return self.reach_fixpoint(round);
            }
            self.exceed_budget();
        }
        // A failure may be due to what was deferred.
        if std::mem::take(&mut self.budget.has_backtracked) && self.domains.trail.len() < self.event_ceiling() {
            self.take_up_deferred()?;
            return self.reach_fixpoint(round);
        }
        self.propagate_incompletely()
    }

    fn measure_budget(&mut self) {
        let (events, budget) = (self.event_budget(), &mut self.budget);
        if self.domains.level() == 0 {
            budget.work_at_backtrack = self.work;
        }
        budget.event_limit = events;
        budget.work_allowed = if budget.widenings < MOST_WIDENINGS {
            self.domains.parameters.budget_work_per_event * events as u64
        } else {
            1 << 62
        };
        budget.work_limit = budget.work_at_backtrack + budget.work_allowed;
    }

    /// Below the root: makes the branch over budget from this level on.
    pub(in crate::engine) fn exceed_budget(&mut self) {
        let budget = &mut self.budget;
        if budget.since.is_none() {
            (budget.since, budget.event_limit) = (Some(self.domains.level()), 0);
            self.domains.queue.rest_until_backtrack(&budget.filters);
            budget.fallbacks.iter().for_each(|&id| self.domains.queue.revive(id));
        }
    }

    /// After undoing the levels above `level`.
    #[inline]
    pub(in crate::engine) fn note_backtrack(&mut self, level: usize) {
        self.budget.work_at_backtrack = self.work;
        self.budget.work_limit = self.work + self.budget.work_allowed;
        if let Some(since) = self.budget.since {
            self.note_backtrack_over_budget(level >= since);
        }
    }

    #[cold]
    fn note_backtrack_over_budget(&mut self, stays_over: bool) {
        let budget = &mut self.budget;
        budget.failures += u32::from(!budget.has_widened_budget);
        if budget.failures >= self.domains.parameters.budget_failures && budget.widenings < MOST_WIDENINGS {
            (budget.failures, budget.widenings, budget.has_widened_budget) = (0, budget.widenings + 1, true);
        }
        budget.has_backtracked = stays_over;
        if !stays_over {
            (budget.since, budget.has_widened_budget) = (None, false);
            budget.fallbacks.iter().for_each(|&id| self.domains.queue.put_to_sleep(id));
            self.deferred.forget();
        }
    }
}
