//! A time that comes after several tasks of one machine: it is pushed by their summed durations.

use super::Task;
use super::order::Order;
use crate::engine::{Conflict, Domains, IntView, Priority, Propagator, Status, Subscriptions, because};

/// Redundant: other constraints keep the tasks apart, and end each of them by `time`.
pub struct Successor {
    tasks: Vec<Task>,
    time: IntView,
    by_earliest_start: Order,
}

impl Successor {
    pub fn new(tasks: Vec<Task>, time: IntView) -> Self {
        Self { by_earliest_start: Order::new(tasks.len()), tasks, time }
    }
}

impl Propagator for Successor {
    fn subscribe(&self, on: &mut Subscriptions) {
        for task in &self.tasks {
            on.lower(task.start);
            on.lower(task.duration);
            on.when_true(task.present);
        }
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.by_earliest_start.sort(|at| domains.min(self.tasks[at].start));
        domains.charge(2 * self.tasks.len());
        let entries = self.by_earliest_start.entries();
        // The tasks from the place `first` on run back to back, and end last.
        let (mut first, mut end) = (0, i64::MIN);
        for (place, &(start, at)) in
            entries.iter().enumerate().filter(|entry| domains.is_true(self.tasks[entry.1.1].present))
        {
            first = if start >= end { place } else { first };
            end = end.max(start) + self.tasks[at].length(domains);
        }
        if end > domains.min(self.time) {
            let bound = end.min(domains.max(self.time) + 1);
            let why = because(|domains, reason| {
                let block = entries[first..].iter().map(|entry| &self.tasks[entry.1]);
                for task in block.filter(|task| domains.is_true(task.present)) {
                    reason.push(task.start.at_least(entries[first].0 - (end - bound)));
                    task.explain_length(task.length(domains), domains, reason);
                }
            });
            domains.raise(self.time, bound, why)?;
        }
        Ok(Status::Active)
    }
}
