//! Random whole models must get the answer of brute force under every combination of options.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use clap::Parser;

use super::{Options, Status, solve};
use crate::model::{Arg, Goal, Model, Solution, VarId};
use crate::testing::{Assignment, ShowOnPanic, assignment, random_model, scaled, solutions};

#[derive(Parser)]
struct Flags {
    #[command(flatten)]
    options: Options,
}

pub fn options(flags: &str) -> Options {
    Flags::parse_from(["pawl"].into_iter().chain(flags.split_whitespace())).options
}

/// Checks the solutions that a search reported, and its status, against all solutions of the model.
pub fn assert_answer(model: &Model, all: &BTreeSet<Assignment>, found: &[Solution], status: Status, flags: &str) {
    let found: Vec<Assignment> = found.iter().map(assignment).collect();
    assert!(found.iter().all(|solution| all.contains(solution)), "{flags}: a solution is wrong");
    assert_eq!(status, if all.is_empty() { Status::Unsatisfiable } else { Status::Complete }, "{flags}");
    let (sign, objective) = match &model.goal {
        Goal::Minimize(objective) => (1, objective),
        Goal::Maximize(objective) => (-1, objective),
        Goal::Satisfy => {
            let printed: Vec<VarId> = model.outputs.iter().flat_map(|output| output.value.vars()).collect();
            let project = |solution: &Assignment| printed.iter().map(|id| solution[id.index()].clone()).collect();
            let mut projected: Vec<Assignment> = found.iter().map(project).collect();
            projected.sort();
            let expected: BTreeSet<Assignment> = all.iter().map(project).collect();
            return assert_eq!(projected, Vec::from_iter(expected), "{flags}");
        }
    };
    let cost = |solution: &Assignment| {
        sign * objective.var().map_or_else(|| Arg::int(objective), |id| solution[id.index()][0])
    };
    assert!(found.windows(2).all(|pair| cost(&pair[1]) < cost(&pair[0])), "{flags}: solutions must improve");
    assert_eq!(found.last().map(cost), all.iter().map(cost).min(), "{flags}");
}

pub fn check_random_models(cases: u64, variants: &[String]) {
    let mut failures = 0;
    for seed in 0..scaled(cases) {
        let model = random_model(seed);
        let _context = ShowOnPanic(&model, seed);
        let all = solutions(&model);
        for flags in variants {
            let mut found = Vec::new();
            let outcome =
                solve(&model, &options(&format!("-a -r {seed} {flags}")), &Arc::default(), &mut |solution, _| {
                    found.push(solution);
                    ControlFlow::Continue(())
                });
            let outcome = outcome.unwrap();
            assert_answer(&model, &all, &found, outcome.status, flags);
            failures +=
                outcome.statistics.iter().filter(|s| s.0 == "failures" && s.1 != super::Statistic::Int(0)).count();
        }
    }
    assert!(failures > 0, "no search failed, so nothing was recorded or learnt");
}

#[test]
fn every_filter_and_shortening_with_a_restart_at_each_failure() {
    let mut variants = vec!["--shorten minimal".to_string()];
    for filter in ["watched", "full", "light"] {
        variants.extend(["none", "approx"].map(|shorten| format!("--nogoods {filter} --shorten {shorten}")));
    }
    variants.iter_mut().for_each(|flags| flags.push_str(" --restart constant --restart-scale 1"));
    variants.push("--nogoods none --restart geometric --restart-scale 1".into());
    check_random_models(300, &variants);
}

#[test]
fn every_order_with_and_without_learning() {
    let mut variants = Vec::new();
    for order in ["model", "dom-wdeg", "dom-ddeg", "activity"] {
        for learning in ["on", "off", "auto"] {
            let flags = format!("--var-order {order} --learning {learning}");
            variants.extend([format!("{flags} --restart luby --restart-scale 1"), flags]);
        }
    }
    check_random_models(200, &variants);
}

#[test]
fn free_search_and_neighbourhoods() {
    let variants =
        ["-f", "-f --learning off", "-f --learning on", "-f --lns off", "--lns on", "--lns on --learning off"];
    check_random_models(400, &variants.map(String::from));
}
