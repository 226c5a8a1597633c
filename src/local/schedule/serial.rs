//! The serial schedule generation scheme: each activity of a list starts as early as those before it allow.

use super::instance::{Capacities, Instance, Load, Operation};

/// What is free of some resources, as a step function.
struct Profile {
    /// Where each step begins, and the end of time.
    times: Vec<i64>,
    /// With the guard bits set.
    free: Vec<u64>,
    capacities: Capacities,
}

impl Profile {
    fn clear(&mut self) {
        self.times.splice(.., [i64::MIN, i64::MAX]);
        self.free.splice(.., [self.capacities.packed | self.capacities.guards]);
    }

    #[inline]
    fn step_at(&self, time: i64) -> usize {
        self.times.partition_point(|&begin| begin <= time) - 1
    }

    /// The first time from `start` on at which a load fits, and its step.
    #[inline]
    fn fit(&self, mut start: i64, load: &Load, work: &mut u64) -> (i64, usize) {
        let (first, guards) = (self.step_at(start), self.capacities.guards);
        let (mut step, mut last) = (first, first);
        for (&free, &end) in self.free[first..].iter().zip(&self.times[first + 1..]) {
            let is_short = !(free - load.usages) & guards != 0;
            last += 1;
            (start, step) = std::hint::select_unpredictable(is_short, (end, last), (start, step));
            if end >= start + load.duration {
                break;
            }
        }
        *work += 30 + 2 * (last - first) as u64;
        (start, step)
    }

    #[inline]
    fn split(&mut self, step: usize, time: i64) {
        self.times.insert(step + 1, time);
        self.free.insert(step + 1, self.free[step]);
    }

    /// Takes a load that fits from `start`, which is in `step`.
    #[inline]
    fn take(&mut self, start: i64, mut step: usize, load: &Load) {
        if self.times[step] < start {
            self.split(step, start);
            step += 1;
        }
        let end = start + load.duration;
        while self.times[step] < end {
            if self.times[step + 1] > end {
                self.split(step, end);
            }
            self.free[step] = (self.free[step] - load.usages) | self.capacities.guards;
            step += 1;
        }
    }
}

/// An operation that has its time.
#[derive(Clone, Copy)]
struct Placed {
    end: i64,
    place: u32,
}

struct Sequence {
    placed: Vec<Placed>,
    /// The most that a set-up from further back than the last operation can take.
    reach: i64,
}

pub struct Serial {
    profiles: Vec<Profile>,
    /// By resource.
    sequences: Vec<Sequence>,
    pub work: u64,
}

/// Time runs forwards, or backwards: starts are then negated, and successors come first.
pub const FORWARD: bool = true;
pub const BACKWARD: bool = false;

fn offset<const IS_FORWARD: bool>(load: &Load) -> i64 {
    if IS_FORWARD { load.offset } else { -load.offset - load.duration }
}

impl Serial {
    pub fn new(instance: &Instance) -> Self {
        let profile = |&capacities| Profile { times: Vec::new(), free: Vec::new(), capacities };
        let sequences = instance.schedule.resources.iter().map(|resource| Sequence {
            placed: Vec::new(),
            reach: resource.setups.iter().copied().max().filter(|_| resource.is_pairwise).unwrap_or(0),
        });
        Self { profiles: instance.capacities.iter().map(profile).collect(), sequences: sequences.collect(), work: 0 }
    }

    pub fn clear(&mut self) {
        self.profiles.iter_mut().for_each(Profile::clear);
        self.sequences.iter_mut().for_each(|sequence| sequence.placed.clear());
        self.work += 40 + 2 * self.sequences.len() as u64;
    }

    #[inline]
    fn after_sequence(&self, instance: &Instance, operation: &Operation, start: i64) -> i64 {
        let Sequence { placed, reach } = &self.sequences[operation.machine as usize];
        let Some((last, earlier)) = placed.split_last() else { return start };
        let free = |before: &Placed| before.end + instance.setup(operation.machine, before.place, operation.place);
        let mut time = free(last).max(start + operation.offset);
        for before in earlier.iter().rev() {
            if before.end + reach <= time {
                break;
            }
            time = time.max(free(before));
        }
        time - operation.offset
    }

    #[inline]
    fn extend_sequence(&mut self, operation: &Operation, start: i64) {
        let placed = Placed { end: start + operation.offset + operation.duration, place: operation.place };
        self.sequences[operation.machine as usize].placed.push(placed);
    }

    /// The first time from `start` on at which the resources can take an activity.
    #[inline]
    pub fn fit<const IS_FORWARD: bool>(&mut self, instance: &Instance, activity: u32, mut start: i64) -> i64 {
        let task = instance.task(activity);
        start = task.operations.iter().fold(start, |start, operation| self.after_sequence(instance, operation, start));
        let mut fitting = 0;
        for load in task.loads.iter().cycle() {
            let offset = offset::<IS_FORWARD>(load);
            let later = self.profiles[load.profile as usize].fit(start + offset, load, &mut self.work).0 - offset;
            fitting = if std::mem::replace(&mut start, later) == later { fitting + 1 } else { 1 };
            if fitting == task.loads.len() {
                break;
            }
        }
        start
    }

    #[inline(always)]
    pub fn place<const IS_FORWARD: bool>(&mut self, instance: &Instance, activity: u32, start: i64) {
        let task = instance.task(activity);
        task.operations.iter().for_each(|operation| self.extend_sequence(operation, start));
        for load in &task.loads {
            let (profile, start) = (&mut self.profiles[load.profile as usize], start + offset::<IS_FORWARD>(load));
            profile.take(start, profile.step_at(start), load);
        }
        self.work += 4 + 50 * task.loads.len() as u64;
    }

    /// Both of the above, and returns the start.
    #[inline(always)]
    pub fn append<const IS_FORWARD: bool>(&mut self, instance: &Instance, activity: u32, start: i64) -> i64 {
        let task = instance.task(activity);
        self.work += 10;
        if let ([], [operation]) = (&task.loads[..], &task.operations[..]) {
            let start = self.after_sequence(instance, operation, start);
            self.extend_sequence(operation, start);
            self.work += 8;
            return start;
        } else if let ([load], []) = (&task.loads[..], &task.operations[..]) {
            let (profile, offset) = (&mut self.profiles[load.profile as usize], offset::<IS_FORWARD>(load));
            let (time, step) = profile.fit(start + offset, load, &mut self.work);
            profile.take(time, step, load);
            self.work += 30 + (profile.times.len() - step) as u64 / 4;
            return time - offset;
        }
        let start = self.fit::<IS_FORWARD>(instance, activity, start);
        self.place::<IS_FORWARD>(instance, activity, start);
        start
    }

    /// The first `kept` activities of the list have their starts already.
    pub fn decode(&mut self, instance: &Instance, order: &[u32], kept: usize, starts: &mut [i64]) {
        self.clear();
        order[..kept].iter().for_each(|&activity| self.place::<FORWARD>(instance, activity, starts[activity as usize]));
        for &activity in &order[kept..] {
            starts[activity as usize] = self.append::<FORWARD>(instance, activity, instance.release(activity, starts));
        }
    }

    /// Each activity, from the last of the list, starts as late as it can, and at least its tail before time zero.
    pub fn decode_backward(&mut self, instance: &Instance, order: &[u32], tails: &[i64], starts: &mut [i64]) {
        self.clear();
        for &activity in order.iter().rev() {
            let before = instance.successors.of(activity).iter().map(|link| link.lag - starts[link.activity as usize]);
            let least = before.fold(tails[activity as usize], i64::max);
            starts[activity as usize] = -self.append::<BACKWARD>(instance, activity, least);
        }
    }
}
