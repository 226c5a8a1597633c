//! Counting what a search does, and reporting it.

use std::time::Duration;

use super::shared::Shared;
use super::{Statistic, Statistics};
use crate::lower::band_value;
use crate::model::{Arg, Domain, Goal};

#[derive(Clone, Debug, Default)]
pub struct StrategyShare {
    pub name: &'static str,
    pub work: u64,
    pub improvements: u64,
}

#[derive(Clone, Debug, Default)]
pub struct Counters {
    pub nodes: u64,
    pub failures: u64,
    pub restarts: u64,
    pub peak_depth: u64,
    /// Conflicts after which the search went back more than one level.
    pub backjumps: u64,
    pub learnt_clauses: u64,
    pub propagators: u64,
    pub propagations: u64,
    pub nogoods: u64,
    pub nogood_sequences: u64,
    pub nogood_literals: u64,
    pub nogood_prunings: u64,
    pub shorten_time: Duration,
    /// From the start of the search to the end of lowering.
    pub init_time: Duration,
    pub strategies: Vec<StrategyShare>,
}

impl Counters {
    pub fn strategy(&mut self, name: &'static str) -> &mut StrategyShare {
        let at = self.strategies.iter().position(|share| share.name == name).unwrap_or_else(|| {
            self.strategies.push(StrategyShare { name, ..StrategyShare::default() });
            self.strategies.len() - 1
        });
        &mut self.strategies[at]
    }

    /// Adds what another engine counted.
    pub fn absorb(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.failures += other.failures;
        self.restarts += other.restarts;
        self.peak_depth = self.peak_depth.max(other.peak_depth);
        self.backjumps += other.backjumps;
        self.learnt_clauses += other.learnt_clauses;
        self.propagators = self.propagators.max(other.propagators);
        self.propagations += other.propagations;
        self.nogoods += other.nogoods;
        self.nogood_sequences += other.nogood_sequences;
        self.nogood_literals += other.nogood_literals;
        self.nogood_prunings += other.nogood_prunings;
        self.shorten_time += other.shorten_time;
        self.init_time = if self.init_time.is_zero() { other.init_time } else { self.init_time };
        for share in &other.strategies {
            let own = self.strategy(share.name);
            own.work += share.work;
            own.improvements += share.improvements;
        }
    }

    pub fn report(&self, shared: &Shared) -> Statistics {
        let variables = |is_of_type: fn(&Domain) -> bool| {
            shared.model.variables.iter().filter(|v| is_of_type(&v.domain)).count() as u64
        };
        let counts = [
            ("variables", variables(|_| true)),
            ("intVariables", variables(|domain| matches!(domain, Domain::Int(_)))),
            ("boolVariables", variables(|domain| matches!(domain, Domain::Bool))),
            ("floatVariables", variables(|domain| matches!(domain, Domain::Float(..)))),
            ("setVariables", variables(|domain| matches!(domain, Domain::Set(_)))),
            ("propagators", self.propagators),
            ("nodes", self.nodes),
            ("failures", self.failures),
            ("restarts", self.restarts),
            ("peakDepth", self.peak_depth),
            ("propagations", self.propagations),
            ("backjumps", self.backjumps),
            ("learntClauses", self.learnt_clauses),
            ("nogoods", self.nogoods),
            ("nogoodSequences", self.nogood_sequences),
            ("nogoodPrunings", self.nogood_prunings),
        ];
        let ratio = |part: u64, whole: u64| part as f64 / whole.max(1) as f64;
        let measures = [
            ("nogoodMeanLength", ratio(self.nogood_literals, self.nogoods)),
            ("shortenTime", self.shorten_time.as_secs_f64()),
            ("initTime", self.init_time.as_secs_f64()),
            ("solveTime", shared.started.elapsed().saturating_sub(self.init_time).as_secs_f64()),
        ];
        let mut report: Statistics = counts.map(|(name, count)| (name.into(), Statistic::Int(count as i64))).into();
        report.extend(measures.map(|(name, value)| (name.into(), Statistic::Float(value))));
        for (name, value) in [("objective", shared.best()), ("objectiveBound", Some(shared.bound()))] {
            report.extend(value.and_then(|value| objective_statistic(shared, value)).map(|value| (name.into(), value)));
        }
        let total = |part: fn(&StrategyShare) -> u64| self.strategies.iter().map(part).sum();
        for share in &self.strategies {
            let time = ratio(share.work, total(|share| share.work));
            report.push((format!("{}TimeShare", share.name), Statistic::Float(time)));
            let improvements = ratio(share.improvements, total(|share| share.improvements));
            report.push((format!("{}ImprovementShare", share.name), Statistic::Float(improvements)));
        }
        report
    }
}

/// A minimised objective value in the model's own terms.
pub fn objective_statistic(shared: &Shared, value: i64) -> Option<Statistic> {
    let (value, objective) = match &shared.model.goal {
        _ if value == -i64::MAX => return None,
        Goal::Satisfy => return None,
        Goal::Minimize(objective) => (value, objective),
        Goal::Maximize(objective) => (-value, objective),
    };
    let domain = objective.var().map(|id| &shared.model.variables[id.index()].domain);
    Some(match (objective, domain, shared.model.objective_denominator) {
        (&Arg::Float(constant), ..) => Statistic::Float(constant),
        (_, Some(Domain::Float(..)), _) => Statistic::Float(band_value(value)),
        (.., Some(denominator)) => Statistic::Float(value as f64 / denominator as f64),
        _ => Statistic::Int(value),
    })
}
