//! A population of schedules, for a memetic algorithm: its members are good, and differ from each other.

use fastrand::Rng;

use super::evaluator::{Candidate, Evaluator};
use super::instance::Instance;
use crate::structure::schedule::Demand;

/// At first, schedules are close within this share of the distance between random ones.
const FIRST_RADIUS: f64 = 0.3;
const MOST_MUTATIONS: u32 = 6;

pub struct Population {
    members: Vec<Candidate>,
    size: usize,
    /// The mean distance between the first members.
    first_spread: f64,
    /// The windows among which crossover chooses, and by activity its share of all resources times its duration.
    windows: u32,
    energies: Vec<f64>,
}

/// How far the activities are from where the other schedule has them, and the options that differ.
fn distance(a: &Candidate, b: &Candidate) -> f64 {
    let shifts = a.starts.iter().zip(&b.starts).map(|(a, b)| a.abs_diff(*b)).fold(0, u64::saturating_add);
    shifts as f64 + a.options.iter().zip(&b.options).filter(|(a, b)| a != b).count() as f64
}

impl Population {
    pub fn new(size: usize, windows: u32, instance: &Instance) -> Self {
        let (schedule, options) = (instance.schedule, &instance.options[..]);
        let energy = |demand: &Demand| {
            let factors = [&demand.present, &demand.usage, &demand.duration].map(|own| own.at(options) as f64);
            factors.iter().product::<f64>() / schedule.resources[demand.resource as usize].capacity.max(1) as f64
        };
        let energies = schedule.activities.iter().map(|activity| activity.demands.iter().map(energy).sum()).collect();
        Self { members: Vec::new(), size, first_spread: 0.0, windows, energies }
    }

    pub fn is_full(&self) -> bool {
        self.members.len() >= self.size
    }

    /// A child competes with the nearest member if that is close, and otherwise with the worst. What counts as close
    /// shrinks to nothing as `progress` goes from 0 to 1.
    pub fn offer(&mut self, child: &Candidate, progress: f64, work: &mut u64) {
        *work += (self.members.len() * (10 + child.starts.len())) as u64;
        let worst = (0..self.members.len())
            .map(|at| (at, self.members[at].rank()))
            .reduce(|a, b| if b.1 > a.1 { b } else { a });
        if !self.is_full() {
            self.first_spread += self.members.last().map_or(0.0, |last| distance(last, child)) / self.size as f64;
            return self.members.push(child.clone());
        }
        let Some((worst, _)) = worst.filter(|worst| child.rank() <= worst.1) else { return };
        let radius = FIRST_RADIUS * self.first_spread * (1.0 - progress);
        let mut close = (0..self.members.len()).filter(|&at| distance(&self.members[at], child) <= radius).peekable();
        let replaced = close.peek().copied().unwrap_or(worst);
        if close.all(|at| child.rank() <= self.members[at].rank()) {
            self.members[replaced].clone_from(child);
        }
    }

    fn parents(&self, random: &mut Rng) -> [&Candidate; 2] {
        let first = random.usize(..self.members.len());
        [first, (first + random.usize(1..self.members.len())) % self.members.len()].map(|at| &self.members[at])
    }

    /// Path relinking: a list on the way from one member to another, which keeps every order that they agree on.
    pub fn relink(&self, evaluator: &mut Evaluator, child: &mut Candidate, random: &mut Rng) {
        let ([a, b], share) = (self.parents(random), 0.35 + 0.3 * random.f64());
        child.clone_from(a);
        for (choice, (&own, &other)) in (0..).zip(a.options.iter().zip(&b.options)) {
            evaluator.instance.set_option(choice, if random.f64() < share { other } else { own });
        }
        let key = |at: u32| {
            (64.0 * ((1.0 - share) * a.starts[at as usize] as f64 + share * b.starts[at as usize] as f64)) as i64
        };
        evaluator.lister.sort(&evaluator.instance, &mut child.order, key);
        evaluator.evaluate(child, 0);
    }

    /// A window of time is as in one member. What comes before and after it takes its order from another.
    pub fn cross(&self, evaluator: &mut Evaluator, child: &mut Candidate, random: &mut Rng) {
        let ([inner, outer], instance) = (self.parents(random), &mut evaluator.instance);
        let count = inner.order.len();
        let length = ((0.25 + 0.5 * random.f64()) * count as f64) as usize;
        let mut any_window = || {
            let window = &inner.order[random.usize(..count - length)..][..=length];
            let [from, to] = [window[0], window[length]].map(|activity| inner.starts[activity as usize]);
            let busy: f64 = window.iter().map(|&activity| self.energies[activity as usize]).sum();
            (busy / (to - from).max(1) as f64, from..=to)
        };
        // A dense window is more likely to be worth keeping.
        let windows = (0..self.windows).map(|_| any_window());
        let Some((_, window)) = windows.max_by(|a, b| a.0.total_cmp(&b.0)) else { return };
        instance.set_options(&outer.options);
        let is_inner = |activity: &&u32| window.contains(&inner.starts[**activity as usize]);
        child.clone_from(outer);
        child.order.retain(|&activity| inner.starts[activity as usize] < *window.start());
        for &activity in inner.order.iter().filter(is_inner) {
            child.order.push(activity);
            for at in 0..instance.choices.of(activity).len() {
                let choice = instance.choices.of(activity)[at];
                instance.set_option(choice, inner.options[choice as usize]);
            }
        }
        child.order.extend(outer.order.iter().filter(|&&activity| inner.starts[activity as usize] > *window.end()));
        for _ in 0..random.u32(..=MOST_MUTATIONS) {
            let (from, reach) = (random.usize(..count), 1 + count / 7);
            let to = random.usize(from.saturating_sub(reach)..(from + reach + 1).min(count));
            evaluator.lister.shift_in_list(instance, &mut child.order, from, to);
            if let Some(&choice) = random.choice(&instance.open_choices) {
                let options = &instance.schedule.decisions.options[choice as usize];
                instance.set_option(choice, options[random.usize(..options.len())]);
            }
        }
        // Negative lags can put a successor's start first.
        evaluator.lister.sort(instance, &mut child.order, |_| 0);
        evaluator.own_work += 40 * count as u64;
    }
}
