//! Local search on schedules. The state is a list of the activities and an option for each choice; starts are computed.
//!
//! | Problem | Method |
//! |---|---|
//! | The makespan of a shop | Tabu search, restarted by path relinking in a small population |
//! | The makespan of a project | A genetic algorithm with forward-backward improvement |
//! | Anything else | Simulated annealing |
//!
//! Each runs in epochs of growing length, since the time limit is not known.

mod annealing;
mod dispatch;
mod evaluator;
mod graph;
mod instance;
mod list;
mod population;
mod serial;
mod skyline;
mod tabu;
#[cfg(test)]
mod tests;
mod timing;

use annealing::Annealing;
use dispatch::{dispatch, span};
use evaluator::{Candidate, Evaluator};
use fastrand::Rng;
use population::Population;
use tabu::Tabu;

use super::Metaheuristic;
use super::cooling::epoch_length;
use crate::model::VarId;
use crate::parameters::Parameters;
use crate::structure::Structure;

/// For each activity: about the work of one iteration of tabu search, and of one child with its improvement.
const ITERATION_WORK: u64 = 20;
const CHILD_WORK: u64 = 400;

enum Method {
    Annealing(Box<Annealing>),
    /// With the stall that ends a run of tabu search.
    Relinking(Population, u64),
    Genetic(Population),
}

pub struct ScheduleSearch<'s> {
    parameters: &'s Parameters,
    evaluator: Evaluator<'s>,
    tabu: Option<Tabu<'s>>,
    suits_justification: bool,
    /// `None` between epochs.
    method: Option<Method>,
    epochs: u32,
    /// The work at the start of the epoch, and its length.
    started: u64,
    length: u64,
    child: Candidate,
    random: Rng,
}

impl<'s> ScheduleSearch<'s> {
    pub fn new(structure: &'s Structure<'s>, parameters: &'s Parameters, mut random: Rng) -> Option<Self> {
        let schedule = structure.schedule()?;
        let mut evaluator = Evaluator::new(structure.model, schedule)?;
        let makespan = schedule.objective.as_ref().and_then(|objective| match &objective.terms[..] {
            [term] if term.pieces.iter().all(|piece| piece.sign > 0) => Some(term),
            _ => None,
        });
        let is_pure = !evaluator.has_penalties()
            && schedule.objective.iter().flat_map(|own| &own.amounts).all(|own| own.1.choice == 0);
        let tabu = makespan
            .filter(|_| is_pure)
            .and_then(|makespan| Tabu::new(&mut evaluator.instance, makespan, parameters.tabu_tenure));
        let instance = &evaluator.instance;
        let suits_justification = makespan.is_some() && !instance.has_sequences() && !instance.capacities.is_empty();
        let child = dispatch(&mut evaluator, 0.0, &mut random);
        Some(Self {
            parameters,
            evaluator,
            tabu,
            suits_justification,
            method: None,
            epochs: 0,
            started: 0,
            length: 0,
            child,
            random,
        })
    }

    fn begin_epoch(&mut self) -> Method {
        let (count, parameters) = (self.size() as u64, self.parameters);
        self.started = self.work();
        self.length = epoch_length(parameters, self.size(), self.started);
        self.epochs += 1;
        let best = self.evaluator.best.as_ref().map(|best| best.0.clone());
        // Only annealing minds deadlines and penalties at each move.
        let anneals =
            best.is_none() && self.epochs > 1 || self.evaluator.has_penalties() && self.epochs.is_multiple_of(2);
        let start = best.unwrap_or_else(|| self.child.clone());
        let population = |size: f64, instance| Population::new(size as usize, parameters.crossover_windows, instance);
        if let Some(tabu) = self.tabu.as_mut().filter(|_| !anneals) {
            let iterations = self.length / (ITERATION_WORK * count);
            let size = (iterations as f64 / (60 * count) as f64).sqrt().clamp(2.0, 30.0);
            tabu.start(&mut self.evaluator, &start);
            let patience = (iterations / (parameters.relinking_runs * size as u64)).max(4 * count);
            Method::Relinking(population(size, &self.evaluator.instance), patience)
        } else if self.suits_justification && !anneals {
            let children = self.length / (CHILD_WORK * count);
            let mut population =
                population(((children as f64).sqrt() / 2.0).clamp(2.0, 1000.0), &self.evaluator.instance);
            self.child = start;
            self.evaluator.instance.set_options(&self.child.options);
            self.justify();
            population.offer(&self.child, 0.0, &mut self.evaluator.own_work);
            Method::Genetic(population)
        } else {
            let heat = parameters.list_heat * [1.0, 0.25, 4.0][self.epochs as usize % 3];
            Method::Annealing(Box::new(Annealing::new(&mut self.evaluator, start, heat, self.length, &mut self.random)))
        }
    }

    fn progress(&self) -> f64 {
        ((self.work() - self.started) as f64 / self.length as f64).min(1.0)
    }

    /// Returns whether a run has ended.
    fn relink(&mut self, population: &mut Population, patience: u64) -> bool {
        let progress = self.progress();
        let (Some(tabu), evaluator, random) = (&mut self.tabu, &mut self.evaluator, &mut self.random) else {
            return true;
        };
        let records = (0..32).filter(|_| tabu.iterate(evaluator, random)).count();
        if tabu.stall < patience {
            if records > 0 {
                tabu.best(evaluator);
            }
            return false;
        }
        population.offer(tabu.best(evaluator), progress, &mut evaluator.own_work);
        match population.is_full() {
            true => population.relink(evaluator, &mut self.child, random),
            false => self.child = dispatch(evaluator, 1.0, random),
        }
        tabu.start(evaluator, &self.child);
        true
    }

    fn breed(&mut self, population: &mut Population) {
        match population.is_full() {
            true => {
                population.cross(&mut self.evaluator, &mut self.child, &mut self.random);
                self.evaluator.serial.decode(&self.evaluator.instance, &self.child.order, 0, &mut self.child.starts);
            }
            false => self.child = dispatch(&mut self.evaluator, 0.5 * self.random.f64(), &mut self.random),
        }
        self.justify();
        population.offer(&self.child, self.progress(), &mut self.evaluator.own_work);
    }

    /// Forward-backward improvement: all activities move as late as they can, the last first, and then as early.
    fn justify(&mut self) {
        let mut tails = self.evaluator.piece_offsets();
        let (Evaluator { instance, lister, serial, .. }, Candidate { order, starts, .. }) =
            (&mut self.evaluator, &mut self.child);
        (0..).zip(&mut tails).for_each(|(activity, tail)| *tail = span(instance, activity).max(*tail));
        lister.sort(instance, order, |activity| starts[activity as usize] + span(instance, activity));
        serial.decode_backward(instance, order, &tails, starts);
        lister.sort(instance, order, |activity| starts[activity as usize]);
        serial.decode(instance, order, 0, starts);
        lister.sort(instance, order, |activity| starts[activity as usize]);
        self.evaluator.own_work += 60 * order.len() as u64;
        self.evaluator.measure(&mut self.child);
    }
}

impl Metaheuristic for ScheduleSearch<'_> {
    fn step(&mut self) {
        let mut method = self.method.take().unwrap_or_else(|| self.begin_epoch());
        let is_over = match &mut method {
            Method::Annealing(annealing) => {
                let is_cold = annealing.step(&mut self.evaluator, &mut self.random);
                if is_cold {
                    self.child.clone_from(annealing.current());
                }
                is_cold
            }
            Method::Relinking(population, patience) => self.relink(population, *patience) && self.progress() == 1.0,
            Method::Genetic(population) => {
                self.breed(population);
                self.progress() == 1.0
            }
        };
        self.method = (!is_over).then_some(method);
    }

    fn size(&self) -> usize {
        self.child.order.len()
    }

    fn work(&self) -> u64 {
        self.evaluator.work()
    }

    fn moves(&self) -> u64 {
        self.evaluator.moves
    }

    fn best_cost(&self) -> Option<f64> {
        self.evaluator.best.as_ref().map(|best| best.0.cost)
    }

    fn best_values(&self) -> Vec<(VarId, i64)> {
        self.evaluator.best_values()
    }

    fn import(&mut self, values: &[f64]) {
        let (options, progress) = (self.evaluator.instance.options.clone(), self.progress());
        let candidate = self.evaluator.candidate_of(values);
        self.evaluator.instance.set_options(&options);
        if let Some(Method::Relinking(population, _) | Method::Genetic(population)) = &mut self.method {
            population.offer(&candidate, progress, &mut self.evaluator.own_work);
        }
    }
}
