//! From a list and options to starts, a cost and a violation. It keeps the best feasible schedule that it has seen.

use super::instance::{DAWN, Instance};
use super::list::Lister;
use super::serial::Serial;
use super::skyline::Skyline;
use super::timing::Timing;
use crate::local::penalties::Penalties;
use crate::model::{Model, VarId};
use crate::structure::choices::Amount;
use crate::structure::schedule::{Moment, Schedule};

#[derive(Default)]
pub struct Candidate {
    pub order: Vec<u32>,
    pub options: Vec<u16>,
    /// As early as the list allows.
    pub starts: Vec<i64>,
    pub cost: f64,
    pub violation: f64,
}

/// Without allocating.
impl Clone for Candidate {
    fn clone(&self) -> Self {
        let mut copy = Self::default();
        copy.clone_from(self);
        copy
    }

    fn clone_from(&mut self, other: &Self) {
        self.order.clone_from(&other.order);
        self.options.clone_from(&other.options);
        self.starts.clone_from(&other.starts);
        (self.cost, self.violation) = (other.cost, other.violation);
    }
}

impl Candidate {
    /// The less, the better.
    pub fn rank(&self) -> (f64, f64) {
        (self.violation, self.cost)
    }
}

enum Input<'s> {
    Amount(&'s Amount),
    Moment(&'s Moment),
}

pub struct Evaluator<'s> {
    pub instance: Instance<'s>,
    pub serial: Serial,
    pub lister: Lister,
    pub skyline: Option<Skyline>,
    timing: Option<Timing<'s>>,
    penalties: Option<(Penalties<'s>, Vec<Input<'s>>)>,
    /// With the starts that gave it its cost.
    pub best: Option<(Candidate, Vec<i64>)>,
    delayed: Vec<i64>,
    pub own_work: u64,
    /// Those that were decoded, or that tabu search made.
    pub moves: u64,
}

/// `None` where it is not tied to its activity, and the model gives it no value.
fn time(moment: &Moment, options: &[u16], starts: &[i64]) -> Option<i64> {
    let tied = moment.sign * starts[moment.activity as usize] + moment.offset.at(options);
    if moment.is_tied.at(options) != 0 { Some(tied) } else { moment.idle_value }
}

impl<'s> Evaluator<'s> {
    pub fn new(model: &'s Model, schedule: &'s Schedule) -> Option<Self> {
        let mut inputs = Vec::from_iter(model.ids().map(|_| None));
        schedule.decisions.amounts.iter().for_each(|(id, amount)| inputs[id.index()] = Some(Input::Amount(amount)));
        schedule.moments.iter().for_each(|(id, moment)| inputs[id.index()] = Some(Input::Moment(moment)));
        let mut penalties = None;
        if schedule.objective.is_none() || schedule.is_explained.contains(&false) {
            let is_decided = Vec::from_iter(inputs.iter().map(Option::is_some));
            let rest = Penalties::new(model, &schedule.is_explained, &is_decided, schedule.objective.is_none())?;
            let inputs = rest.inputs.iter().filter_map(|id| inputs[id.index()].take()).collect();
            penalties = Some((rest, inputs));
        }
        let instance = Instance::new(schedule);
        let skyline = Skyline::new(&instance);
        Some(Self {
            serial: Serial::new(&instance),
            lister: Lister::new(instance.tasks.len()),
            timing: schedule
                .objective
                .as_ref()
                .filter(|_| skyline.is_none())
                .and_then(|own| Timing::new(&instance, own)),
            skyline,
            penalties,
            instance,
            best: None,
            delayed: Vec::new(),
            own_work: 200 * model.constraints.len() as u64,
            moves: 0,
        })
    }

    pub fn work(&self) -> u64 {
        let penalties = self.penalties.as_ref().map_or(0, |(penalties, _)| penalties.work());
        self.own_work + self.serial.work + self.skyline.as_ref().map_or(0, |skyline| skyline.work) + penalties
    }

    pub fn has_penalties(&self) -> bool {
        self.penalties.is_some()
    }

    /// By activity: the least time from its start to the value of a piece of the objective, if it is in one.
    pub fn piece_offsets(&self) -> Vec<i64> {
        let mut offsets = vec![DAWN; self.instance.tasks.len()];
        let terms = self.instance.schedule.objective.iter().flat_map(|objective| &objective.terms);
        for piece in terms.flat_map(|term| &term.pieces).filter(|piece| piece.sign > 0) {
            let known = &mut offsets[piece.activity as usize];
            *known = piece.offset.at(&self.instance.options).max(*known);
        }
        offsets
    }

    /// Decodes the list from its place `kept` on, under the instance's options.
    pub fn evaluate(&mut self, candidate: &mut Candidate, kept: usize) {
        let Candidate { order, starts, .. } = candidate;
        match &mut self.skyline {
            Some(skyline) => skyline.decode(&self.instance, order, starts),
            None => self.serial.decode(&self.instance, order, kept, starts),
        }
        self.measure(candidate);
    }

    /// Gives a decoded candidate its options, its cost and its violation.
    pub fn measure(&mut self, candidate: &mut Candidate) {
        let (instance, options, mut starts) = (&self.instance, &self.instance.options[..], &candidate.starts);
        if let Some(timing) = &mut self.timing {
            self.delayed.clone_from(starts);
            timing.delay(instance, &candidate.order, &mut self.delayed);
            starts = &self.delayed;
            self.own_work += 80 * starts.len() as u64;
        }
        let late = starts.iter().zip(&instance.tasks).map(|(start, task)| (start - task.latest).max(0));
        let (mut cost, mut violation) = (0.0, late.fold(0, i64::saturating_add) as f64);
        if self.skyline.is_some() {
            let early = (0..).zip(starts).map(|(activity, start)| (instance.release(activity, starts) - start).max(0));
            violation += early.fold(0, i64::saturating_add) as f64;
        }
        if let Some(objective) = &instance.schedule.objective {
            cost += objective.constant;
            cost += objective.amounts.iter().map(|(weight, amount)| weight * amount.at(options) as f64).sum::<f64>();
            for term in &objective.terms {
                let pieces =
                    term.pieces.iter().map(|own| own.sign * starts[own.activity as usize] + own.offset.at(options));
                cost += term.weight * pieces.fold(term.floor, i64::max) as f64;
                self.own_work += 3 * term.pieces.len() as u64;
            }
            self.own_work += 2 * (starts.len() + objective.amounts.len()) as u64;
        }
        if let Some((penalties, inputs)) = &mut self.penalties {
            for (at, input) in inputs.iter().enumerate() {
                let value = match input {
                    Input::Amount(amount) => amount.at(options),
                    Input::Moment(moment) => time(moment, options, starts).unwrap_or(starts[moment.activity as usize]),
                };
                penalties.set(penalties.inputs[at], value as f64);
            }
            let rest = penalties.settle();
            (cost, violation) = (cost + rest.0, violation + rest.1);
        }
        self.moves += 1;
        candidate.options.clone_from(&instance.options);
        (candidate.cost, candidate.violation) = (cost, violation);
        if violation == 0.0 && self.best.as_ref().is_none_or(|best| cost < best.0.cost) {
            self.best = Some((candidate.clone(), starts.clone()));
        }
    }

    /// The model's variables in the best schedule.
    pub fn best_values(&self) -> Vec<(VarId, i64)> {
        let Some((Candidate { options, .. }, starts)) = &self.best else { return Vec::new() };
        let schedule = self.instance.schedule;
        let times = schedule.moments.iter().filter_map(|(id, moment)| Some((*id, time(moment, options, starts)?)));
        schedule.decisions.values(options).chain(times).collect()
    }

    /// The list and the options of a solution that has these values.
    pub fn candidate_of(&mut self, values: &[f64]) -> Candidate {
        let schedule = self.instance.schedule;
        self.instance.set_options(&schedule.decisions.options_of(values));
        let (options, mut starts) = (&self.instance.options, vec![0; self.instance.tasks.len()]);
        for (id, moment) in schedule.moments.iter().filter(|(_, moment)| moment.is_tied.at(options) != 0) {
            let time = (values[id.index()] as i64).clamp(DAWN, -DAWN);
            starts[moment.activity as usize] = moment.sign * (time - moment.offset.at(options));
        }
        let mut order = Vec::from_iter(0..starts.len() as u32);
        let is_fixed = |activity| self.instance.task(activity).earliest == self.instance.task(activity).latest;
        let key =
            |activity| if is_fixed(activity) { self.instance.task(activity).latest } else { starts[activity as usize] };
        self.lister.sort(&self.instance, &mut order, key);
        self.penalties.iter_mut().for_each(|(penalties, _)| penalties.import(values));
        self.own_work += 20 * values.len() as u64;
        let mut candidate = Candidate { order, starts, ..Candidate::default() };
        self.evaluate(&mut candidate, 0);
        candidate
    }
}
