//! Time-table filtering of a cumulative resource, with pointwise explanations.

use super::Demand;
use super::notes::Notes;
use super::profile::{Block, Profile, steps_after};
use crate::engine::{
    Conflict, Domains, IntView, Lit, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, because,
};

/// A task that needs more hops than this to cross a step does so in one, or the cost would grow with the horizon.
const MOST_HOPS: i64 = 4;

/// What a lazy explanation needs to know.
#[derive(Clone, Copy)]
enum Note {
    /// The load at this time raised the capacity.
    Capacity { time: i64 },
    /// The load at this time limited the task's usage.
    Usage { task: usize, time: i64 },
    /// The task could not run in a step that begins at `from`, and it ended after `time`.
    Start { side: usize, task: usize, from: i64, time: i64 },
}

pub struct TimeTable {
    /// Forwards and mirrored. The greatest usages come first, which keeps explanations short.
    sides: [Vec<Demand>; 2],
    capacity: IntView,
    profile: Profile,
    mirrored_steps: Vec<Block>,
    /// The tasks that may still move, shrink or drop out.
    open: Vec<usize>,
    /// The stretches of time that keep an optional task out.
    obstacles: Vec<(i64, i64)>,
    notes: Notes<Note>,
}

impl TimeTable {
    /// The capacity and the usages must not be negative.
    pub fn new(demands: &[Demand], capacity: IntView, domains: &mut Domains) -> Self {
        let mut demands = demands.to_vec();
        demands.sort_by_key(|demand| -domains.max(demand.usage));
        Self {
            sides: Demand::both_ways(&demands),
            capacity,
            profile: Profile::new(demands.len()),
            mirrored_steps: Vec::new(),
            open: Vec::new(),
            obstacles: Vec::new(),
            notes: Notes::new(domains),
        }
    }

    fn build_profile(&mut self, domains: &Domains) {
        self.open.clear();
        for (at, (Demand { task, usage }, part)) in self.sides[0].iter().zip(&mut self.profile.parts).enumerate() {
            let (from, to) = (domains.max(task.start), domains.min(task.end));
            let present = domains.is_true(task.present);
            *part = Block { from, to, height: if present && from < to { domains.min(*usage) } else { 0 } };
            let settled = present && domains.is_fixed(task.start) && domains.is_fixed(task.end);
            if !(settled && domains.is_fixed(*usage) || domains.is_false(task.present)) {
                self.open.push(at);
            }
        }
        self.profile.build();
    }

    /// Moves a present task's start past the steps that are higher than `room` without it.
    #[inline]
    fn push_start(&mut self, side: usize, at: usize, room: i64, domains: &mut Domains) -> Result<(), Conflict> {
        let task = &self.sides[side][at].task;
        let (steps, own) = match side {
            0 => (&self.profile.steps, self.profile.parts[at]),
            _ => (&self.mirrored_steps, self.profile.parts[at].mirrored()),
        };
        if domains.is_fixed(task.start) {
            return Ok(());
        }
        let mut end = domains.min(task.end);
        for &step in steps_after(steps, domains.min(task.start)) {
            if step.from >= end {
                break;
            } else if step.height <= room || own.share_of(step) > 0 {
                continue;
            }
            while domains.min(task.start) < step.to {
                let time = end.min(step.to) - 1;
                let is_far = (step.to - end) / MOST_HOPS >= task.length(domains);
                let hops = domains.is_explaining() && task.end.var == task.start.var && !is_far;
                let tag = self.notes.tag(domains, Note::Start { side, task: at, from: step.from, time });
                domains.raise(task.start, if hops { time + 1 } else { step.to }, tag)?;
                end = domains.min(task.end);
            }
        }
        Ok(())
    }

    /// Limits a present task's usage to what is left during its compulsory part.
    fn limit_usage(&mut self, at: usize, capacity: i64, domains: &mut Domains) -> Result<(), Conflict> {
        let (usage, own) = (self.sides[0][at].usage, self.profile.parts[at]);
        if own.from >= own.to {
            return Ok(());
        }
        let during = steps_after(&self.profile.steps, own.from).iter().take_while(|step| step.from < own.to);
        let Some(step) = during.max_by_key(|step| step.height) else { return Ok(()) };
        let left = capacity - (step.height - own.height);
        if left >= domains.max(usage) {
            return Ok(());
        }
        let tag = self.notes.tag(domains, Note::Usage { task: at, time: step.from.max(own.from) });
        domains.lower(usage, left, tag)
    }

    /// Makes an optional task absent if it fits nowhere.
    fn drop_misfit(&mut self, at: usize, room: i64, domains: &mut Domains) -> Result<(), Conflict> {
        let Demand { task, usage } = self.sides[0][at];
        let ((mut start, latest), length) = (domains.bounds(task.start), task.length(domains));
        self.obstacles.clear();
        for step in steps_after(&self.profile.steps, start) {
            if step.from >= start + length || start > latest {
                break;
            } else if step.height > room {
                let from = ((start + length).min(step.to) - 1).min(latest.max(step.from));
                start = step.to.min(latest + 1).max(from + 1);
                self.obstacles.push((from, start));
            }
        }
        if start <= latest {
            return Ok(());
        }
        let why = because(|domains, reason| {
            let (capacity, used) = (domains.max(self.capacity), domains.min(usage));
            reason.extend([task.start.at_least(self.obstacles[0].0 + 1 - length), task.start.at_most(start - 1)]);
            reason.extend([usage.at_least(used), self.capacity.at_most(capacity)]);
            task.explain_length(length, domains, reason);
            for &during in &self.obstacles {
                explain_load(&self.sides[0], Some(at), during, capacity - used + 1, &domains.now(), reason);
            }
        });
        domains.set_true(!task.present, why)
    }
}

/// Adds why tasks other than `except` use at least `load` throughout `from..to`. Returns what they do use.
pub(super) fn explain_load(
    demands: &[Demand],
    except: Option<usize>,
    (from, to): (i64, i64),
    load: i64,
    then: &Past,
    reason: &mut Reason,
) -> i64 {
    let mut total = 0;
    for (at, Demand { task, usage }) in demands.iter().enumerate() {
        if total >= load {
            break;
        } else if then.max(task.start) > from || then.min(task.end) < to || Some(at) == except {
            continue;
        }
        let used = then.min(*usage);
        if used > 0 && then.is_true(task.present) {
            reason.extend([task.start.at_most(from), task.end.at_least(to)]);
            if task.present != Lit::TRUE {
                reason.push(task.present);
            }
            let counted = used.min((load - total).max(then.root_min(*usage)));
            if counted > then.root_min(*usage) {
                reason.push(usage.at_least(counted));
            }
            total += counted;
        }
    }
    debug_assert!(total >= load, "the profile was that high");
    total
}

impl Propagator for TimeTable {
    fn subscribe(&self, on: &mut Subscriptions) {
        Demand::subscribe_all(&self.sides[0], self.capacity, on);
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.build_profile(domains);
        let Some(&peak) = self.profile.steps.iter().max_by_key(|step| step.height) else { return Ok(Status::Active) };
        let events = domains.event_count();
        if peak.height > domains.min(self.capacity) {
            let tag = self.notes.tag(domains, Note::Capacity { time: peak.from + (peak.to - peak.from - 1) / 2 });
            domains.raise(self.capacity, peak.height, tag)?;
        }
        let mut may_grow = domains.event_count() > events;
        let capacity = domains.max(self.capacity);
        self.mirrored_steps.clear();
        self.mirrored_steps.extend(self.profile.steps.iter().rev().map(|step| step.mirrored()));
        for next in 0..self.open.len() {
            let at = self.open[next];
            let Demand { task, usage } = self.sides[0][at];
            if peak.height <= capacity - domains.max(usage) {
                continue;
            }
            let (room, events) = (capacity - domains.min(usage), domains.event_count());
            if domains.is_true(task.present) {
                if peak.height > room {
                    self.push_start(0, at, room, domains)?;
                    self.push_start(1, at, room, domains)?;
                }
                if !domains.is_fixed(usage) {
                    self.limit_usage(at, capacity, domains)?;
                }
            } else if peak.height > room && domains.is_open(task.present) {
                self.drop_misfit(at, room, domains)?;
            }
            may_grow |= domains.event_count() > events
                && (task.end.var != task.start.var || domains.max(task.start) < domains.min(task.end));
        }
        Ok(if may_grow { Status::Active } else { Status::Fixpoint })
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let capacity = then.max(self.capacity);
        let (side, at, during, used) = match self.notes.get(pruning.tag) {
            Note::Capacity { time } => {
                explain_load(&self.sides[0], None, (time, time + 1), pruning.lower_bound(self.capacity), then, reason);
                return;
            }
            Note::Usage { task: at, time } => {
                let Demand { task, usage } = self.sides[0][at];
                reason.push(task.start.at_most(time));
                (0, at, (time, time + 1), pruning.upper_bound(usage) + 1)
            }
            Note::Start { side, task: at, from, time } => {
                let Demand { task, usage } = self.sides[side][at];
                let start = pruning.lower_bound(task.start);
                let time = (start - 1).clamp(from, time);
                reason.push(usage.at_least(then.min(usage)));
                (side, at, (time, start.max(time + 1)), then.min(usage))
            }
        };
        let task = &self.sides[side][at].task;
        let others = explain_load(&self.sides[side], Some(at), during, capacity - used + 1, then, reason);
        reason.extend([task.end.at_least(during.0 + 1), task.present.atom(), self.capacity.at_most(others + used - 1)]);
    }
}
