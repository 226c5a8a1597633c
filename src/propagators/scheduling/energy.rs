//! Overload checking and time-table edge finding for a cumulative resource, with explanations.

use super::Demand;
use super::notes::Notes;
use super::order::Order;
use super::profile::{Block, Profile};
use crate::engine::{
    Conflict, Domains, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, because,
};
use crate::propagators::throttle::Throttle;

/// A task at its least duration and usage; the usage is zero unless it is present.
#[derive(Clone, Copy, Default)]
struct Shape {
    earliest: i64,
    latest: i64,
    length: i64,
    usage: i64,
}

impl Shape {
    fn of(Demand { task, usage }: &Demand, then: &Past) -> Self {
        let ((earliest, latest), length) = (then.bounds(task.start), then.min(task.duration).max(task.shortest));
        Self { earliest, latest, length, usage: if then.is_true(task.present) { then.min(*usage) } else { 0 } }
    }

    fn is_free(&self) -> bool {
        self.usage > 0 && self.earliest < self.latest
    }

    /// The time that it spends in the window wherever it starts.
    fn least_overlap(&self, (from, to): (i64, i64)) -> i64 {
        self.length.min(to - from).min(self.earliest + self.length - from).min(to - self.latest).max(0)
    }
}

/// A later start for a task, and the window that forces it.
#[derive(Clone, Copy, Default)]
struct Push {
    start: i64,
    window: (i64, i64),
}

/// Which push an explanation is for.
#[derive(Clone, Copy)]
struct Note {
    side: usize,
    task: usize,
    window: (i64, i64),
}

/// The rule for starts, in one direction of time.
struct Side {
    demands: Vec<Demand>,
    capacity: IntView,
    shapes: Vec<Shape>,
    profile: Profile,
    /// By step: the profile's energy before it.
    energy_before_step: Vec<i64>,
    by_start: Order,
    by_end: Order,
    /// The tasks that can move, by earliest start, each with the profile's energy before that.
    free: Vec<(usize, Shape, i64)>,
    pushes: Vec<Push>,
}

impl Side {
    fn new(demands: Vec<Demand>, capacity: IntView) -> Self {
        let count = demands.len();
        Self {
            demands,
            capacity,
            shapes: vec![Shape::default(); count],
            profile: Profile::new(count),
            energy_before_step: Vec::new(),
            by_start: Order::new(count),
            by_end: Order::new(count),
            free: Vec::new(),
            pushes: vec![Push::default(); count],
        }
    }

    fn read(&mut self, domains: &Domains) {
        for (at, Demand { task, usage }) in self.demands.iter().enumerate() {
            let ((earliest, latest), length) = (domains.bounds(task.start), task.length(domains));
            let usage = if domains.is_true(task.present) { domains.min(*usage) } else { 0 };
            self.shapes[at] = Shape { earliest, latest, length, usage };
            let height = if latest < earliest + length { usage } else { 0 };
            self.profile.parts[at] = Block { from: latest, to: earliest + length, height };
            self.pushes[at].start = earliest;
        }
        self.profile.build();
        self.energy_before_step.clear();
        let mut energy = 0;
        for step in &self.profile.steps {
            self.energy_before_step.push(energy);
            energy += step.height * (step.to - step.from);
        }
        self.by_start.sort(|at| self.shapes[at].earliest);
        self.by_end.sort(|at| self.shapes[at].latest + self.shapes[at].length);
        self.free.clear();
        for at in self.by_start.tasks().filter(|&at| self.shapes[at].is_free()) {
            self.free.push((at, self.shapes[at], self.energy_before(self.shapes[at].earliest)));
        }
    }

    fn energy_before(&self, time: i64) -> i64 {
        self.profile.steps.partition_point(|step| step.from < time).checked_sub(1).map_or(0, |at| {
            let step = self.profile.steps[at];
            self.energy_before_step[at] + step.height * (step.to.min(time) - step.from)
        })
    }

    /// Fills `pushes`, or returns a window that is overloaded.
    fn scan(&mut self, capacity: i64) -> Option<(i64, i64)> {
        let (mut last, mut inside) = (i64::MIN, 0);
        for &(to, closer) in self.by_end.entries() {
            if !self.shapes[closer].is_free() || std::mem::replace(&mut last, to) == to {
                continue;
            }
            inside += self.free[inside..].partition_point(|entry| entry.1.earliest < to);
            let mut energy = self.energy_before(to);
            // The task that would add the most to the window by starting at its earliest.
            let (mut most_added, mut greediest) = (0, 0);
            for &(at, Shape { earliest, latest, length, usage }, before) in self.free[..inside].iter().rev() {
                let when_late = (to - latest).clamp(0, length);
                energy += usage * (when_late - ((earliest + length).min(to) - latest).max(0));
                let added = usage * (length.min(to - earliest) - when_late);
                if added > most_added {
                    (most_added, greediest) = (added, at);
                }
                let spare = capacity * (to - earliest) - (energy - before);
                if spare < 0 {
                    return Some((earliest, to));
                } else if spare < most_added {
                    let shape = self.shapes[greediest];
                    let start = to.min(shape.latest) - spare / shape.usage;
                    if start > self.pushes[greediest].start {
                        self.pushes[greediest] = Push { start, window: (earliest, to) };
                    }
                }
            }
        }
        None
    }

    /// Adds why a task spends `overlap` in the window, if it does not start too late for that.
    fn explain_reach(&self, at: usize, shape: Shape, from: i64, overlap: i64, reason: &mut Reason) {
        let Demand { task, usage } = &self.demands[at];
        reason.extend([task.start.at_least(from + overlap - shape.length), usage.at_least(shape.usage)]);
        reason.push(task.present);
        if shape.length > task.shortest {
            reason.push(task.duration.at_least(shape.length));
        }
    }

    /// Adds why tasks other than `except` put more energy into the window than the capacity less `reserved` allows.
    /// All tasks share what is over: a bound left exact would let the search advance by one time unit a conflict.
    fn explain_excess(
        &self,
        window: (i64, i64),
        except: Option<usize>,
        reserved: i64,
        then: &Past,
        reason: &mut Reason,
    ) {
        let capacity = then.max(self.capacity);
        reason.push(self.capacity.at_most(capacity));
        let shapes = self.demands.iter().map(|demand| Shape::of(demand, then)).enumerate();
        let others = shapes.filter(|&(at, shape)| Some(at) != except && shape.usage * shape.least_overlap(window) > 0);
        let (mut slack, mut usages) = (reserved - capacity * (window.1 - window.0) - 1, 0);
        for (_, shape) in others.clone() {
            slack += shape.usage * shape.least_overlap(window);
            usages += shape.usage;
        }
        debug_assert!(slack >= 0, "the scan counts no more than the least overlaps");
        for (at, shape) in others {
            let least = shape.least_overlap(window);
            let overlap = if 2 * shape.usage * least <= slack { 0 } else { (least - slack / usages).max(0) };
            slack -= shape.usage * (least - overlap);
            usages -= shape.usage;
            if overlap > 0 {
                self.explain_reach(at, shape, window.0, overlap, reason);
                reason.push(self.demands[at].task.start.at_most(window.1 - overlap));
            }
        }
    }

    fn propagate(
        &mut self,
        side: usize,
        capacity: i64,
        notes: &mut Notes<Note>,
        domains: &mut Domains,
    ) -> Result<(), Conflict> {
        self.read(domains);
        domains.charge(self.free.len().pow(2) / 2);
        if let Some(window) = self.scan(capacity) {
            let why = because(|domains, reason| self.explain_excess(window, None, 0, &domains.now(), reason));
            return Err(domains.fail(why));
        }
        for &(task, ..) in &self.free {
            let (Push { start, window }, view) = (self.pushes[task], self.demands[task].task.start);
            if start > domains.min(view) {
                let tag = notes.tag(domains, Note { side, task, window });
                domains.raise(view, start, tag)?;
            }
        }
        Ok(())
    }
}

/// Redundant beside a time table.
pub struct EnergyWindows {
    sides: [Side; 2],
    total_usage: i64,
    throttle: Throttle,
    notes: Notes<Note>,
}

impl EnergyWindows {
    /// `total_usage` bounds the sum of the usages, and its product with the horizon is at most `LARGEST`.
    pub fn new(demands: &[Demand], capacity: IntView, total_usage: i64, domains: &mut Domains) -> Self {
        let sides = Demand::both_ways(demands).map(|demands| Side::new(demands, capacity));
        let throttle = Throttle::new(1, 64 + 2 * demands.len() as u32).with_steps((demands.len() as u64).pow(2));
        Self { sides, total_usage, throttle, notes: Notes::new(domains) }
    }
}

impl Propagator for EnergyWindows {
    fn subscribe(&self, on: &mut Subscriptions) {
        Demand::subscribe_all(&self.sides[0].demands, self.sides[0].capacity, on);
    }

    fn priority(&self) -> Priority {
        Priority::Slowest
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let capacity = domains.max(self.sides[0].capacity);
        if capacity < self.total_usage {
            let outcome;
            (self.throttle, outcome) = self.throttle.run(domains, |domains| {
                (0..2).try_for_each(|side| self.sides[side].propagate(side, capacity, &mut self.notes, domains))
            });
            outcome?;
        }
        Ok(Status::Active)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Note { side, task, window } = self.notes.get(pruning.tag);
        let (side, demand) = (&self.sides[side], &self.sides[side].demands[task]);
        let shape = Shape::of(demand, then);
        let too_much = (window.1 - pruning.lower_bound(demand.task.start) + 1).min(shape.length);
        side.explain_reach(task, shape, window.0, too_much, reason);
        side.explain_excess(window, Some(task), shape.usage * too_much, then, reason);
    }
}
