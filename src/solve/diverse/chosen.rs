//! The solutions so far, and the distance to them.

use std::sync::Arc;

use crate::model::{Aggregator, Arg, Domain, Goal, Measure, Metric, Model, Solution, Value};
use crate::solve::distance;
use crate::solve::stages::{Listing, of_model};

/// A float differs if it moves by this share of its range, or of its value if that is less.
const FLOAT_MARGIN: f64 = 0.01;

pub struct Chosen<'m> {
    model: &'m Model,
    /// What is printed, but for the goals.
    cells: Vec<Arg>,
    /// In the order in which they were found.
    pub solutions: Vec<Arc<Solution>>,
}

impl<'m> Chosen<'m> {
    pub fn new(model: &'m Model) -> Self {
        let is_goal = |printed: &Arg| model.goals().any(|goal| goal.objective() == Some(printed));
        let (goals, others): (Vec<_>, Vec<_>) =
            model.outputs.iter().map(|output| &output.value).partition(|printed| is_goal(printed));
        let printed = if others.is_empty() { goals } else { others };
        Self { model, cells: printed.into_iter().flat_map(Arg::array).cloned().collect(), solutions: Vec::new() }
    }

    pub fn has_floats(&self) -> bool {
        self.cells.iter().any(|cell| self.model.domain_of(cell).is_float())
    }

    fn margin(&self, cell: &Arg, value: &Value) -> f64 {
        let (&Value::Float(value), Domain::Float(low, high)) = (value, self.model.domain_of(cell)) else { return 0.0 };
        (FLOAT_MARGIN * (high - low).min(value.abs().max(1.0))).max(f64::MIN_POSITIVE)
    }

    /// Asks for a solution that is as far as can be from those so far. It is one of them only if there is no other.
    pub fn farthest(&self, mut model: Model) -> Model {
        let diversity = &self.model.diversity;
        // The annotations have the default of MiniZinc's own tools.
        let default = if diversity.incremental.is_some() { Aggregator::Sum } else { Aggregator::Min };
        let (aggregator, mut distances) = (diversity.aggregator.unwrap_or(default), Vec::new());
        // Where the goal itself rules out a repeat, an earlier solution stays a valid start.
        let least = if aggregator == Aggregator::Min && diversity.measures.is_empty() { 0.0 } else { 1.0 };
        for earlier in &self.solutions {
            let printed = Measure { least, ..Measure::new(self.cells.clone(), Metric::Hamming) };
            let in_output = self.distance(&mut model, &printed, earlier);
            let weighted = |measure: &Measure| {
                let distance = self.distance(&mut model, measure, earlier);
                model.sum(&[(measure.weight, distance)])
            };
            let measured = Vec::from_iter(diversity.measures.iter().map(weighted));
            distances.push(match measured.is_empty() {
                true => in_output,
                false => aggregate(&mut model, diversity.combinator, measured),
            });
        }
        model.goal = Goal::Maximize(aggregate(&mut model, aggregator, distances));
        model
    }

    /// The sum of the Hamming distances to all of them.
    pub fn total_distance(&self, model: &mut Model) -> Arg {
        let printed = Measure::new(self.cells.clone(), Metric::Hamming);
        let distances = self.solutions.iter().map(|earlier| self.distance(model, &printed, earlier)).collect();
        aggregate(model, Aggregator::Sum, distances)
    }

    /// The distance to a solution, which is kept within the measure's limits.
    fn distance(&self, model: &mut Model, measure: &Measure, earlier: &Solution) -> Arg {
        let mut terms = Vec::new();
        for cell in measure.cells.iter().filter(|cell| cell.var().is_some()) {
            let value = earlier.value(cell);
            match measure.metric {
                Metric::Hamming => terms.extend(distance::differences(model, cell, &value, self.margin(cell, &value))),
                Metric::Manhattan => terms.push((1.0, model.gap(cell, &earlier.constant(cell)))),
            }
        }
        let distance = model.sum(&terms);
        for (sign, limit) in [(-1.0, measure.least), (1.0, measure.most)].into_iter().filter(|side| side.1.is_finite())
        {
            model.require_nonpositive(&[(sign, distance.clone()), (-sign * limit, Arg::Int(1))]);
        }
        distance
    }

    /// The Hamming distance in what is printed.
    fn between(&self, earlier: &Solution, later: &Solution) -> u64 {
        let count = |cell| {
            let value = earlier.value(cell);
            distance::count(&value, &later.value(cell), self.margin(cell, &value))
        };
        self.cells.iter().map(count).sum()
    }

    pub fn is_new(&self, solution: &Solution) -> bool {
        self.solutions.iter().all(|earlier| self.between(earlier, solution) > 0)
    }

    pub fn listing(&self, candidate: Option<&Solution>) -> Listing {
        let mut solutions = self.solutions.clone();
        solutions.extend(candidate.map(|candidate| of_model(self.model, candidate)));
        let pairs = (0..solutions.len()).flat_map(|later| (0..later).map(move |earlier| (earlier, later)));
        let remark = match pairs.map(|(earlier, later)| self.between(&solutions[earlier], &solutions[later])).min() {
            Some(least) => {
                let (count, cells) = (solutions.len(), self.cells.len());
                format!("{count} solutions, of which each two differ in at least {least} of {cells} values.")
            }
            None => "1 solution.".into(),
        };
        solutions.reverse();
        solutions.sort_by(|one, other| self.model.compare(other, one));
        Listing { solutions, remark }
    }
}

fn aggregate(model: &mut Model, aggregator: Aggregator, mut distances: Vec<Arg>) -> Arg {
    match aggregator {
        _ if distances.len() == 1 => distances.remove(0),
        Aggregator::Sum => model.sum(&Vec::from_iter(distances.into_iter().map(|distance| (1.0, distance)))),
        Aggregator::Min | Aggregator::Max => model.extremum(&distances, aggregator == Aggregator::Max),
    }
}
