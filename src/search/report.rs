//! What a search tells its caller.

use std::ops::ControlFlow;

use crate::lower::band_value;
use crate::model::{Arg, Domain, Goal, Model, Solution};

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// All solutions were reported, or the last one is optimal.
    Complete,
    /// There is no solution.
    Unsatisfiable,
    /// The objective has no bound.
    Unbounded,
    /// The search ended without a proof, with or without solutions.
    Stopped,
}

#[derive(Clone, Debug, PartialEq)]
pub enum Statistic {
    Int(i64),
    Float(f64),
    Text(String),
}

/// Named figures, in the order in which they are printed.
pub type Statistics = Vec<(String, Statistic)>;

/// Receives each solution, not yet checked against the model, and may end the search.
/// The solutions of an optimisation improve strictly.
pub type Listener<'a> = dyn FnMut(Solution, &dyn Fn() -> Statistics) -> ControlFlow<()> + Send + 'a;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    pub statistics: Statistics,
}

impl Outcome {
    pub fn figure(&self, name: &str) -> Option<&Statistic> {
        self.statistics.iter().find(|figure| figure.0 == name).map(|figure| &figure.1)
    }
}

impl Statistic {
    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            Self::Text(_) => None,
        }
    }
}

/// A minimised objective value in the model's own terms.
pub fn objective_statistic(model: &Model, value: i64) -> Option<Statistic> {
    let (value, objective) = match &model.goal {
        _ if value == -i64::MAX => return None,
        Goal::Satisfy => return None,
        Goal::Minimize(objective) => (value, objective),
        Goal::Maximize(objective) => (-value, objective),
    };
    let domain = objective.var().map(|id| &model.variables[id.index()].domain);
    Some(match (objective, domain, model.objective_denominator) {
        (&Arg::Float(constant), ..) => Statistic::Float(constant),
        (_, Some(Domain::Float(..)), _) => Statistic::Float(band_value(value)),
        (.., Some(denominator)) => Statistic::Float(value as f64 / denominator as f64),
        _ => Statistic::Int(value),
    })
}
