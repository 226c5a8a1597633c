//! What the scheduling propagators place in time.

use crate::engine::{Domains, IntView, Lit, Reason, Subscriptions};

/// While it is present, `start + duration = end`, which other constraints enforce.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Task {
    pub start: IntView,
    pub duration: IntView,
    pub end: IntView,
    pub present: Lit,
    /// The task lasts at least this long if it is present.
    pub shortest: i64,
}

impl Task {
    pub fn fixed(start: IntView, length: i64, present: Lit) -> Self {
        Self { start, duration: IntView::constant(length), end: start + length, present, shortest: length }
    }

    /// The task with time running backwards, so that a rule for starts serves for ends too.
    pub fn mirrored(self) -> Self {
        Self { start: -self.end, end: -self.start, ..self }
    }

    /// The least duration, if the task is present.
    #[inline]
    pub(super) fn length(&self, domains: &Domains) -> i64 {
        domains.min(self.duration).max(self.shortest)
    }

    /// Adds why the task lasts `length`. The presence of a task that may yet be absent is left to the caller.
    #[inline]
    pub(super) fn explain_length(&self, length: i64, domains: &Domains, reason: &mut Reason) {
        if length > self.shortest {
            reason.push(self.duration.at_least(length));
        }
        if self.present != Lit::TRUE && domains.is_true(self.present) {
            reason.push(self.present);
        }
    }

    pub(super) fn subscribe(&self, on: &mut Subscriptions) {
        on.bounds(self.start);
        if self.end.var != self.start.var {
            on.bounds(self.end);
            on.lower(self.duration);
        }
        on.when_true(self.present);
    }
}

/// A task on a cumulative resource. While it is present, its duration is positive.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Demand {
    pub task: Task,
    pub usage: IntView,
}

impl Demand {
    /// The demands as they are, and mirrored.
    pub(super) fn both_ways(demands: &[Self]) -> [Vec<Self>; 2] {
        [demands.to_vec(), demands.iter().map(|demand| Self { task: demand.task.mirrored(), ..*demand }).collect()]
    }

    pub(super) fn subscribe_all(demands: &[Self], capacity: IntView, on: &mut Subscriptions) {
        on.upper(capacity);
        for demand in demands {
            demand.task.subscribe(on);
            on.lower(demand.usage);
        }
    }
}
