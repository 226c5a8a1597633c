//! Cuts from tasks that share a resource. `all_different` is one too: each item takes a single unit for one step.
//!
//! Work of energy `E` that cannot begin before `r` has its centre at `r + E / 2C` or later, if `C` is the capacity.
//! That gives the completion-time cuts, and for `all_different` the sums over Hall sets. Energy cuts say that the
//! tasks inside a window fit into it.

use crate::engine::{Domains, IntView};
use crate::relaxation::expression::Expression;
use crate::relaxation::row::{Column, EXACT, Row};
use crate::relaxation::source::Source;

/// Beyond these the cuts' numbers would not be exact.
const LATEST: f64 = 1e12;
const LARGEST_FACTOR: f64 = 1e6;
/// At most this many release times are tried.
const MOST_RELEASES: usize = 16;
/// A cut must move its tasks by this much on average, or find this share of its window lacking.
const LEAST_VIOLATION: f64 = 1e-3;

/// An integer of the engine, and its value in columns.
pub struct Quantity {
    pub view: IntView,
    pub value: Expression,
}

pub struct Task {
    pub start: Quantity,
    pub duration: Quantity,
    pub usage: Quantity,
    pub presence: Quantity,
}

pub struct Resource {
    pub tasks: Vec<Task>,
    pub capacity: Quantity,
}

/// The part of a task that surely runs, in time as it is or reversed.
struct Core<'a> {
    start: &'a Expression,
    release: i128,
    duration: i128,
    energy: i128,
    /// The point's value for its middle.
    middle: f64,
}

impl Quantity {
    fn narrow(&mut self, domains: &Domains) {
        self.value = std::mem::take(&mut self.value).within(Source::Int(self.view).bounds(domains));
    }
}

impl Task {
    /// Whether it surely takes some of the resource if present, with numbers that are small enough.
    fn counts(&self) -> bool {
        let is_sizeable = |factor: &Quantity| factor.value.low >= 1.0 && factor.value.low <= LARGEST_FACTOR;
        is_sizeable(&self.duration) && is_sizeable(&self.usage) && self.presence.value.high > 0.0
    }

    fn latest_end(&self) -> f64 {
        self.start.value.high + self.duration.value.high
    }

    /// At most the product of presence, duration and usage.
    fn energy(&self) -> Expression {
        let (duration, usage) = (&self.duration.value, &self.usage.value);
        match self.presence.value.low > 0.0 {
            true => duration * usage.low + &(usage * duration.low) - duration.low * usage.low,
            false => &self.presence.value * (duration.low * usage.low),
        }
    }

    fn core(&self, sign: f64, values: &[f64]) -> Option<Core<'_>> {
        let (start, duration) = (&self.start.value, self.duration.value.low);
        let (release, middle) = (if sign > 0.0 { start.low } else { -start.high - duration }, start.value(values));
        (self.counts() && self.presence.value.low > 0.0 && release.abs() <= LATEST).then_some(Core {
            start,
            release: release as i128,
            duration: duration as i128,
            energy: (duration * self.usage.value.low) as i128,
            middle: sign * (middle + 0.5 * duration),
        })
    }
}

impl Resource {
    /// Takes over the bounds at the root.
    pub fn narrow(&mut self, domains: &Domains) {
        self.capacity.narrow(domains);
        for Task { start, duration, usage, presence } in &mut self.tasks {
            [start, duration, usage, presence].into_iter().for_each(|quantity| quantity.narrow(domains));
        }
    }

    /// Appends violated rows, and returns the work done.
    pub fn separate(&self, values: &[f64], columns: &[Column], rows: &mut Vec<Row>) -> u64 {
        let mut cuts = self.energy_cuts(values);
        if (1.0..=LARGEST_FACTOR).contains(&self.capacity.value.high) {
            [1.0, -1.0].into_iter().for_each(|sign| self.add_completion_cuts(sign, values, &mut cuts));
        }
        let terms: usize = cuts.iter().map(|cut| cut.terms.len()).sum();
        rows.extend(cuts.into_iter().filter_map(|cut| cut.at_most_zero(columns)));
        (500 * self.tasks.len() + 80 * terms) as u64
    }

    /// For each release time, the most violated set is a prefix of the later tasks in the order of their middles.
    fn add_completion_cuts(&self, sign: f64, values: &[f64], cuts: &mut Vec<Expression>) {
        let mut cores: Vec<Core> = self.tasks.iter().filter_map(|task| task.core(sign, values)).collect();
        cores.sort_by(|a, b| a.middle.total_cmp(&b.middle));
        let capacity = self.capacity.value.high;
        for release in some_distinct(cores.iter().map(|core| core.release as f64)) {
            let later = cores.iter().filter(|core| core.release as f64 >= release);
            let (mut energy, mut moment, mut squares, mut best) = (0.0, 0.0, 0.0, (0, 0.0));
            for (count, core) in (1..).zip(later.clone()) {
                let own = core.energy as f64;
                (energy, moment, squares) = (energy + own, moment + own * (core.middle - release), squares + own * own);
                let violation = energy * energy / (2.0 * capacity) - moment;
                if violation > LEAST_VIOLATION * energy && violation / squares.sqrt() > best.1 {
                    best = (count, violation / squares.sqrt());
                }
            }
            cuts.extend(completion_cut(later.take(best.0), sign, capacity as i128));
        }
    }

    /// For each release time, the window from there that is most overloaded by the tasks inside it.
    fn energy_cuts(&self, values: &[f64]) -> Vec<Expression> {
        let is_bounded = |task: &&Task| task.counts() && -LATEST <= task.start.value.low && task.latest_end() <= LATEST;
        let mut tasks: Vec<(&Task, Expression)> =
            self.tasks.iter().filter(is_bounded).map(|task| (task, task.energy())).collect();
        tasks.sort_by(|a, b| a.0.latest_end().total_cmp(&b.0.latest_end()));
        let (capacity, mut cuts) = (&self.capacity.value, Vec::new());
        // With no task present, a resource may have a negative capacity.
        for release in some_distinct(tasks.iter().map(|task| task.0.start.value.low)).filter(|_| capacity.low >= 0.0) {
            let later = tasks.iter().filter(|task| task.0.start.value.low >= release);
            let (mut energy, mut best) = (0.0, (0, 0.0, LEAST_VIOLATION));
            for (count, (task, own)) in (1..).zip(later.clone()) {
                energy += own.value(values);
                let span = task.latest_end() - release;
                let overload = energy / span - capacity.value(values);
                if overload > best.2 {
                    best = (count, span, overload);
                }
            }
            if best.0 > 0 {
                cuts.push(later.take(best.0).fold(capacity * -best.1, |excess, task| excess + &task.1));
            }
        }
        cuts
    }
}

/// What is at most zero because the cores' centre comes no earlier than if they ran at full capacity from their release.
fn completion_cut<'a>(cores: impl Iterator<Item = &'a Core<'a>>, sign: f64, capacity: i128) -> Option<Expression> {
    let (mut cut, mut release, mut energy, mut lengths) = (Expression::default(), None, 0, 0);
    for core in cores {
        cut.add_times(-sign * core.energy as f64, core.start);
        release = Some(core.release.min(release.unwrap_or(i128::MAX)));
        (energy, lengths) = (energy + core.energy, lengths + core.energy * core.duration);
    }
    // In reversed time a core starts at `-start - duration`, so its middle is half its duration before `-start`.
    let doubled = energy.checked_mul(energy)? - sign as i128 * capacity * lengths;
    let least = release? * energy - (-doubled).div_euclid(2 * capacity);
    ((least as f64).abs() < EXACT).then(|| cut + least as f64)
}

/// The distinct numbers from the least on, thinned out evenly.
fn some_distinct(numbers: impl Iterator<Item = f64>) -> impl Iterator<Item = f64> {
    let mut numbers: Vec<f64> = numbers.collect();
    numbers.sort_by(f64::total_cmp);
    numbers.dedup();
    let stride = numbers.len().div_ceil(MOST_RELEASES).max(1);
    numbers.into_iter().step_by(stride)
}
