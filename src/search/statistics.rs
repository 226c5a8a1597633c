//! The figures that `-s` prints.

use std::time::Instant;

use super::counters::{Counters, StrategyShare};
use super::live::{Figures, LiveStatistics};
use super::options::Options;
use super::report::{Statistic, Statistics, objective_statistic};
use super::shared::Shared;
use crate::model::Domain;
use crate::presolve::Presolved;

/// The figures of the model as it was read, and of its presolve.
pub fn describe(presolved: &Presolved) -> Statistics {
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
    let mut figures: Statistics = counts.map(|(name, count)| (name.into(), Statistic::Int(count as i64))).into();
    figures
        .extend(presolved.reductions.iter().map(|(rule, count)| (rule_statistic(rule), Statistic::Int(*count as i64))));
    figures.push(("presolveTime".into(), Statistic::Float(presolved.time.as_secs_f64())));
    figures
}

/// The name of a presolve rule's count.
pub fn rule_statistic(rule: &str) -> String {
    format!("presolve{}{}", rule[..1].to_uppercase(), &rule[1..])
}

pub fn report(counters: &Counters, shared: &Shared) -> Statistics {
    let standing = [shared.best(), Some(shared.bound())].map(|value| objective_statistic(shared.model, value?));
    assemble(describe(shared.presolved), counters, shared.started, standing)
}

/// Starts the live statistics, if the caller wants any.
pub fn begin_live(presolved: &Presolved, options: &Options) {
    options.live.iter().for_each(|live| live.describe(describe(presolved), presolved.started()));
}

/// `None` until presolve is done. The objective is left to the caller, who has the solutions.
pub fn report_live(live: &LiveStatistics) -> Option<Statistics> {
    let (Figures { model, counters, bound }, mut totals) = (live.figures(), Counters::default());
    counters.iter().for_each(|counters| totals.absorb(counters));
    model.map(|(model, started)| assemble(model, &totals, started, [None, bound]))
}

/// Adds a search's figures to those of its model. `standing` is the objective and its bound.
fn assemble(
    mut report: Statistics,
    counters: &Counters,
    started: Instant,
    standing: [Option<Statistic>; 2],
) -> Statistics {
    let counts = [
        ("propagators", counters.propagators),
        ("nodes", counters.nodes),
        ("failures", counters.failures),
        ("restarts", counters.restarts),
        ("peakDepth", counters.peak_depth),
        ("propagations", counters.propagations),
        ("backjumps", counters.backjumps),
        ("learntClauses", counters.learnt_clauses),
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
        ("solveTime", started.elapsed().saturating_sub(counters.init_time).as_secs_f64()),
    ];
    report.extend(counts.map(|(name, count)| (name.into(), Statistic::Int(count as i64))));
    report.extend(
        counters.relaxation.found.iter().map(|(family, cuts)| (family.statistic(), Statistic::Int(cuts as i64))),
    );
    report.extend(measures.map(|(name, value)| (name.into(), Statistic::Float(value))));
    for (name, value) in ["objective", "objectiveBound"].into_iter().zip(standing) {
        report.extend(value.map(|value| (name.into(), value)));
    }
    let total = |part: fn(&StrategyShare) -> u64| counters.strategies.iter().map(part).sum();
    for share in &counters.strategies {
        let time = ratio(share.work, total(|share| share.work));
        report.push((format!("{}TimeShare", share.name), Statistic::Float(time)));
        let improvements = ratio(share.improvements, total(|share| share.improvements));
        report.push((format!("{}ImprovementShare", share.name), Statistic::Float(improvements)));
    }
    report
}
