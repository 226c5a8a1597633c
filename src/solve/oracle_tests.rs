//! Every predicate through presolve and the whole portfolio, on one thread and several, against brute force.
//! The checker confirms the verdict on each model that a proof can be about.

use std::collections::BTreeSet;

use crate::model::Model;
use crate::presolve::RULES;
use crate::relaxation::Family;
use crate::search::Statistic;
use crate::search::rule_statistic;
use crate::testing::certificates::proof_of;
use crate::testing::schedules::{COSTS, IDIOMS, schedule};
use crate::testing::searches::{assert_answer, solve_whole};
use crate::testing::{
    ShowOnPanic, constraining, mixed_model, programme, random_model, reducible_model, seeds, solutions, structured,
};

const MODES: [&str; 6] = ["", "-f", "-f --lp on", "-f --learning off", "-f -p 2", "-f -p 5 --presolve off"];

const STRATEGIES: [&str; 20] = [
    "model",
    "depthFirst",
    "activity",
    "activitySavedPhase",
    "variableActivity",
    "domWdeg",
    "probing",
    "cores",
    "lns",
    "localSearch",
    "listSearch",
    "warmStart",
    "branchAndCut",
    "diving",
    "rins",
    "cubes",
    "presolve",
    "vivification",
    "packing",
    "reformulation",
];

/// The names of the predicates that had solutions, and of the statistics that were above zero.
#[derive(Default)]
struct Coverage(BTreeSet<String>);

impl Coverage {
    fn check(&mut self, generate: fn(u64) -> Model, cases: u64) {
        for seed in seeds(cases) {
            let model = generate(seed);
            let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
            let predicates = model.constraints.iter().filter(|_| !all.is_empty());
            self.0.extend(predicates.map(|constraint| format!("{:?}", constraint.predicate)));
            for mode in MODES {
                let flags = format!("-a -r {seed} {mode}");
                let (found, outcome) = solve_whole(&model, &flags);
                assert_answer(&model, &all, &found, outcome.status, &flags);
                if mode == MODES[seed as usize % MODES.len()] {
                    proof_of(&model, &found, outcome.status, &flags);
                }
                let is_zero = |value: &Statistic| matches!(value, Statistic::Int(0) | Statistic::Float(0.0));
                self.0.extend(
                    outcome.statistics.figures().into_iter().filter(|each| !is_zero(&each.1)).map(|each| each.0),
                );
            }
        }
    }

    fn assert_has(&self, names: impl IntoIterator<Item = String>) {
        let missing = Vec::from_iter(names.into_iter().filter(|name| !self.0.contains(name)));
        assert!(missing.is_empty(), "these took no part: {missing:?}");
    }
}

#[test]
fn every_predicate_and_strategy() {
    let mut coverage = Coverage::default();
    coverage.check(mixed_model, 3 * constraining().count() as u64);
    coverage.check(random_model, 100);
    coverage.check(programme, 24);
    coverage.assert_has(constraining().map(|predicate| format!("{predicate:?}")));
    let listed = STRATEGIES.map(|name| format!("{name}TimeShare"));
    let played = coverage.0.iter().filter(|name| name.ends_with("TimeShare") && *name != "lpTimeShare");
    played.for_each(|name| assert!(listed.contains(name), "{name} is missing from STRATEGIES"));
    coverage.assert_has(listed);
}

/// Too large for brute force, so a search without heuristics, presolve and the relaxation is the oracle.
#[test]
fn schedules_in_every_idiom() {
    for (seed, (idiom, cost)) in
        seeds(45).zip(IDIOMS.into_iter().flat_map(|idiom| COSTS.map(|cost| (idiom, cost))).cycle())
    {
        let model = schedule(idiom, cost, 3, 1 + seed as usize % 2, seed);
        let optimum = |flags| {
            let (found, outcome) = solve_whole(&model, flags);
            assert!(flags != "-f" || proof_of(&model, &found, outcome.status, flags).is_some());
            (found.last().map(|best| best.int(model.goal.objective().unwrap())), outcome.status)
        };
        let plain = optimum("--var-order activity --presolve off --lp off --lns off");
        assert_eq!(["-f", "-f --lp on"].map(optimum), [plain; 2], "{idiom:?} {cost:?} {seed}");
    }
}

/// Brute force is the oracle under `-a` too, where no symmetric solution may be missing.
#[test]
fn packings_symmetries_parities_and_lattices() {
    let mut coverage = Coverage::default();
    coverage.check(structured, 80);
    coverage.assert_has(["packingTimeShare", "reformulationTimeShare", "presolveTotals"].map(String::from));
}

#[test]
fn every_presolve_rule() {
    let mut coverage = Coverage::default();
    coverage.check(reducible_model, 1000);
    coverage.check(structured, 50);
    coverage.assert_has(RULES.iter().filter(|rule| rule.name != "floats").map(|rule| rule_statistic(rule.name)));
}

#[test]
fn every_family_of_cuts_and_learnt_rows() {
    let mut coverage = Coverage::default();
    coverage.check(programme, 120);
    coverage.assert_has(Family::ALL.map(Family::statistic).into_iter().chain(["learntRows".into()]));
}
