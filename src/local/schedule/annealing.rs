//! Simulated annealing on the activity list, for any objective: shifts, swaps and changes of option, some of them on
//! the chain that holds up a costly activity.

use fastrand::Rng;

use super::evaluator::{Candidate, Evaluator};
use super::instance::Instance;
use crate::local::cooling::Cooling;

const BATCH: usize = 64;
const MOVES_SAMPLED: usize = 200;
/// The shares of the moves that start from a costly activity, that change an option, and that move a second activity.
const CRITICAL_SHARE: f64 = 0.2;
const OPTION_SHARE: f64 = 0.5;
const EXCHANGE_SHARE: f64 = 0.35;

pub struct Annealing {
    current: Candidate,
    trial: Candidate,
    cooling: Cooling,
    /// The choices that the trial changed.
    changed: Vec<u32>,
}

impl Annealing {
    /// Cools from `heat` grains over this much work.
    pub fn new(evaluator: &mut Evaluator, start: Candidate, heat: f64, length: u64, random: &mut Rng) -> Self {
        evaluator.instance.set_options(&start.options);
        let mut own = Self { trial: start.clone(), current: start, cooling: Cooling::default(), changed: Vec::new() };
        let (mut rises, deadline) = (Vec::new(), evaluator.work() + length / 10);
        while rises.len() < MOVES_SAMPLED && evaluator.work() < deadline {
            rises.extend(own.try_move(evaluator, random).map(|()| (own.trial.cost - own.current.cost).abs()));
            own.undo(evaluator);
        }
        Self { cooling: Cooling::new(rises, heat, evaluator.work(), length), ..own }
    }

    /// Returns whether it has cooled down.
    pub fn step(&mut self, evaluator: &mut Evaluator, random: &mut Rng) -> bool {
        let is_cold = self.cooling.follow(evaluator.work(), self.current.violation == 0.0);
        for _ in 0..BATCH {
            let is_accepted = self.try_move(evaluator, random).is_some_and(|()| {
                let rise = self.trial.cost - self.current.cost;
                self.cooling.accepts(rise, self.trial.violation - self.current.violation, random)
            });
            if is_accepted {
                std::mem::swap(&mut self.current, &mut self.trial);
                self.changed.clear();
            }
            self.undo(evaluator);
        }
        if evaluator.skyline.is_none() && random.u32(..4) == 0 {
            // Neighbours in the list should be neighbours in time.
            let Candidate { order, starts, .. } = &mut self.current;
            evaluator.lister.sort(&evaluator.instance, order, |activity| starts[activity as usize]);
            evaluator.evaluate(&mut self.current, 0);
        }
        is_cold
    }

    fn undo(&mut self, evaluator: &mut Evaluator) {
        for choice in self.changed.drain(..) {
            evaluator.instance.set_option(choice, self.current.options[choice as usize]);
        }
    }

    pub fn current(&self) -> &Candidate {
        &self.current
    }

    fn try_move(&mut self, evaluator: &mut Evaluator, random: &mut Rng) -> Option<()> {
        self.trial.order.clone_from(&self.current.order);
        evaluator.own_work += 100 + 3 * self.trial.order.len() as u64;
        let kept = self.propose(evaluator, random)?;
        let affected = self.changed.iter().flat_map(|&choice| evaluator.instance.affected(choice));
        let kept = affected.fold(kept, |kept, activity| place_of(&self.trial.order[..kept], activity).unwrap_or(kept));
        self.trial.starts.clone_from(&self.current.starts);
        evaluator.evaluate(&mut self.trial, kept);
        Some(())
    }

    fn change(&mut self, instance: &mut Instance, choice: u32, random: &mut Rng) {
        let (options, old) = (&instance.schedule.decisions.options[choice as usize], instance.options[choice as usize]);
        let drawn = options[random.usize(1..options.len())];
        instance.set_option(choice, if drawn == old { options[0] } else { drawn });
        self.changed.push(choice);
    }

    /// Changes the trial, and returns how much of its list is as it was.
    fn propose(&mut self, evaluator: &mut Evaluator, random: &mut Rng) -> Option<usize> {
        let Evaluator { instance, lister, skyline, .. } = evaluator;
        let (count, kind) = (self.trial.order.len(), random.f64());
        if let Some(skyline) = skyline {
            let [a, b] = [(); 2]
                .map(|()| (0..8).map(|_| random.usize(..count)).find(|&at| skyline.is_listed(self.trial.order[at])));
            self.trial.order.swap(a?, b?);
            let choice = random.choice(instance.choices.of(self.trial.order[a?])).filter(|_| kind < 0.3).copied();
            choice.into_iter().for_each(|choice| self.change(instance, choice, random));
            return Some(0);
        }
        if kind < 0.05 && !instance.open_choices.is_empty() {
            for _ in 0..random.u32(1..=2) {
                self.change(instance, instance.open_choices[random.usize(..instance.open_choices.len())], random);
            }
            return Some(count);
        }
        let from = match random.f64() < CRITICAL_SHARE {
            true => self.critical_place(instance, random)?,
            false => random.usize(..count),
        };
        let activity = self.trial.order[from];
        if let Some(&choice) = random.choice(instance.choices.of(activity)).filter(|_| kind < OPTION_SHARE) {
            let old = instance.task(activity).operations.first().map(|operation| operation.machine);
            self.change(instance, choice, random);
            let Some(to) = neighbour(instance, &self.trial.order, from, random).filter(|_| random.u32(..4) > 0) else {
                return Some(from);
            };
            if random.f64() < EXCHANGE_SHARE {
                self.exchange(instance, self.trial.order[to], old, random);
            } else {
                lister.shift_in_list(instance, &mut self.trial.order, from, to);
            }
            return Some(from.min(to));
        }
        let to = neighbour(instance, &self.trial.order, from, random)?;
        let (other, order) = (self.trial.order[to], &mut self.trial.order);
        lister.shift_in_list(instance, order, from, to).then_some(())?;
        if random.f64() < EXCHANGE_SHARE {
            let place = place_of(order, other)?;
            _ = place != from && lister.shift_in_list(instance, order, place, from);
        }
        Some(from.min(to))
    }

    /// Gives another activity the machine that one has left, or else any other option.
    fn exchange(&mut self, instance: &mut Instance, other: u32, machine: Option<u32>, random: &mut Rng) {
        let Some(&choice) = random.choice(instance.choices.of(other)) else { return };
        let demand =
            instance.schedule.activities[other as usize].demands.iter().find(|demand| Some(demand.resource) == machine);
        let takes = |&&option: &&u16| {
            demand.is_some_and(|own| own.present.under(option.into()) * own.usage.under(option.into()) != 0)
        };
        match instance.schedule.decisions.options[choice as usize].iter().find(takes) {
            Some(&option) => {
                instance.set_option(choice, option);
                self.changed.push(choice);
            }
            None => self.change(instance, choice, random),
        }
    }

    /// The place of an activity that is late, or of one on the chain of tight precedences behind it.
    fn critical_place(&self, instance: &Instance, random: &mut Rng) -> Option<usize> {
        let (Candidate { order, starts, .. }, options) = (&self.current, &instance.options);
        let terms = instance.schedule.objective.as_ref().map_or(&[][..], |objective| &objective.terms);
        let costly = (0..4).filter_map(|_| random.choice(terms)).find_map(|term| {
            let pieces = term.pieces.iter();
            let values =
                pieces.map(|own| (own.sign * starts[own.activity as usize] + own.offset.at(options), own.activity));
            values.max().filter(|top| top.0 > term.floor).map(|top| top.1)
        });
        let overdue = || {
            let (before, after) = order.split_at(random.usize(..order.len()));
            after.iter().chain(before).copied().find(|&own| starts[own as usize] > instance.task(own).latest)
        };
        let mut activity = (self.current.violation > 0.0).then(overdue).flatten().or(costly)?;
        while let Some(link) = random.choice(instance.predecessors.of(activity)).filter(|_| random.u32(..4) > 0) {
            activity = link.activity;
        }
        place_of(order, activity)
    }
}

fn place_of(order: &[u32], activity: u32) -> Option<usize> {
    order.iter().position(|&other| other == activity)
}

/// The place of an activity, mostly a near one, that competes with the one at `from`.
fn neighbour(instance: &Instance, order: &[u32], from: usize, random: &mut Rng) -> Option<usize> {
    let own = instance.task(order[from]);
    let competes = |&at: &usize| {
        let other = instance.task(order[at]);
        let shares = own.operations.iter().any(|a| other.operations.iter().any(|b| a.machine == b.machine));
        shares || !own.loads.is_empty() && !other.loads.is_empty()
    };
    let skipped = ((order.len() as f64).powf(random.f64().powi(2)) - 1.0) as usize;
    match random.bool() {
        true => (from + 1..order.len()).filter(competes).take(skipped + 1).last(),
        false => (0..from).rev().filter(competes).take(skipped + 1).last(),
    }
}
