//! The statistics of a solve, and the names under which `-s` prints them.

use std::fmt;
use std::time::{Duration, Instant};

use super::counters::{Counters, StrategyShare};
use super::strategy_kind::StrategyKind;
use crate::lower::band_value;
use crate::model::{Arg, Domain, Goal, Model, Solution, Value};
use crate::presolve::Presolved;

#[derive(Clone, Debug, PartialEq)]
pub enum Statistic {
    Int(i64),
    Float(f64),
    Text(String),
}

impl Statistic {
    pub(crate) fn objective(goal: &Goal, solution: &Solution) -> Option<Self> {
        match solution.value(goal.objective()?) {
            Value::Int(value) => Some(Self::Int(value)),
            Value::Float(value) => Some(Self::Float(value)),
            Value::Set(_) => None,
        }
    }

    pub(crate) fn number(&self) -> Option<f64> {
        match *self {
            Self::Int(value) => Some(value as f64),
            Self::Float(value) => Some(value),
            Self::Text(_) => None,
        }
    }
}

impl fmt::Display for Statistic {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        match self {
            Self::Int(value) => value.fmt(out),
            Self::Float(value) => write!(out, "{value:?}"),
            Self::Text(text) => text.fmt(out),
        }
    }
}

/// Named figures, in the order in which they are printed.
pub type Figures = Vec<(String, Statistic)>;

#[derive(Clone, Debug, Default)]
pub struct Statistics {
    /// From [`describe`].
    pub model: Figures,
    pub counters: Counters,
    /// Since presolve began.
    pub time: Duration,
    /// The best solution's objective, and a bound that no solution is better than.
    pub objective: Option<Statistic>,
    pub bound: Option<Statistic>,
    /// Who found the solution that these figures come with, or who is playing.
    pub strategy: Option<StrategyKind>,
    /// The number of MPI ranks, and the most memory that one took.
    pub ranks: Option<(usize, u64)>,
}

impl Statistics {
    /// Without an objective.
    pub fn new(presolved: &Presolved, counters: Counters, started: Instant) -> Self {
        Self { model: describe(presolved), counters, time: started.elapsed(), ..Self::default() }
    }

    /// Adds the counts and the time of a later solve.
    pub fn followed_by(mut self, later: &Self) -> Self {
        self.counters.absorb(&later.counters);
        self.time += later.time;
        self.strategy = later.strategy;
        self
    }

    pub fn figures(&self) -> Figures {
        let (mut report, counters) = (self.model.clone(), &self.counters);
        let counts = [
            ("propagators", counters.propagators),
            ("nodes", counters.nodes),
            ("failures", counters.failures),
            ("restarts", counters.restarts),
            ("peakDepth", counters.peak_depth),
            ("propagations", counters.propagations),
            ("unitPropagations", counters.unit_propagations),
            ("backjumps", counters.backjumps),
            ("learntClauses", counters.learnt_clauses),
            ("learntRows", counters.learnt_rows),
            ("nogoods", counters.nogoods),
            ("nogoodSequences", counters.nogood_sequences),
            ("nogoodPrunings", counters.nogood_prunings),
            ("lpSolves", counters.relaxation.solves),
            ("lpIterations", counters.relaxation.iterations),
            ("lpFailures", counters.relaxation.failures),
            ("lpCuts", counters.relaxation.cuts),
            ("lpRows", counters.relaxation.rows),
            ("lpColumns", counters.relaxation.columns),
        ];
        let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
        let measures = [
            ("nogoodMeanLength", ratio(counters.nogood_literals, counters.nogoods)),
            ("lpTimeShare", ratio(counters.relaxation.work, counters.work)),
            ("shortenTime", counters.shorten_time.as_secs_f64()),
            ("initTime", counters.init_time.as_secs_f64()),
            ("solveTime", self.time.saturating_sub(counters.init_time).as_secs_f64()),
        ];
        report.extend(counts.map(|(name, count)| (name.into(), Statistic::Int(count as i64))));
        report.extend(
            counters.relaxation.found.iter().map(|(family, cuts)| (family.statistic(), Statistic::Int(cuts as i64))),
        );
        report.extend(measures.map(|(name, value)| (name.into(), Statistic::Float(value))));
        for (name, value) in
            ["objective", "objectiveBound"].into_iter().zip([self.objective.clone(), self.bound.clone()])
        {
            report.extend(value.map(|value| (name.into(), value)));
        }
        let total = |part: fn(&StrategyShare) -> u64| counters.strategies.iter().map(part).sum();
        for share in &counters.strategies {
            let time = ratio(share.work, total(|share| share.work));
            report.push((format!("{}TimeShare", share.kind.name()), Statistic::Float(time)));
            let improvements = ratio(share.improvements, total(|share| share.improvements));
            report.push((format!("{}ImprovementShare", share.kind.name()), Statistic::Float(improvements)));
            if share.moves > 0 {
                let pace = share.moves as f64 / share.move_time.as_secs_f64().max(1e-6);
                report.push((format!("{}MovesPerSecond", share.kind.name()), Statistic::Int(pace as i64)));
            }
        }
        let ranks =
            self.ranks.iter().flat_map(|&(ranks, bytes)| [("ranks", ranks as i64), ("peakRankBytes", bytes as i64)]);
        report.extend(ranks.map(|(name, count)| (name.into(), Statistic::Int(count))));
        report
    }
}

/// The figures of the model as it was read, and of its presolve.
pub fn describe(presolved: &Presolved) -> Figures {
    let (original, smaller) = (presolved.original, &*presolved.model);
    let variables =
        |is_of_type: fn(&Domain) -> bool| original.variables.iter().filter(|v| is_of_type(&v.domain)).count();
    let counts = [
        ("variables", original.variables.len()),
        ("intVariables", variables(|domain| matches!(domain, Domain::Int(_)))),
        ("boolVariables", variables(|domain| matches!(domain, Domain::Bool))),
        ("floatVariables", variables(|domain| matches!(domain, Domain::Float(..)))),
        ("setVariables", variables(|domain| matches!(domain, Domain::Set(_)))),
        ("presolveRemovedVariables", original.variables.len().saturating_sub(smaller.variables.len())),
        ("presolveRemovedConstraints", original.constraints.len().saturating_sub(smaller.constraints.len())),
    ];
    let mut figures: Figures = counts.map(|(name, count)| (name.into(), Statistic::Int(count as i64))).into();
    figures
        .extend(presolved.reductions.iter().map(|(rule, count)| (rule_statistic(rule), Statistic::Int(*count as i64))));
    figures.push(("presolveTime".into(), Statistic::Float(presolved.time.as_secs_f64())));
    figures
}

/// The name of a presolve rule's count.
pub fn rule_statistic(rule: &str) -> String {
    format!("presolve{}{}", rule[..1].to_uppercase(), &rule[1..])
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
