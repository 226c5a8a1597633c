//! Random whole models must get the answer of brute force under every combination of options.

use crate::parameters::Parameters;
use crate::search::Options;
use crate::testing::certificates::proof_of;
use crate::testing::searches::{assert_answer, options, run, run_with};
use crate::testing::{ShowOnPanic, random_model, seeds, solutions};

fn check_random_models(cases: u64, variants: &[String]) {
    check_tuned(cases, variants, Parameters::restless());
}

fn check_tuned(cases: u64, variants: &[String], parameters: Parameters) {
    let mut failures = 0;
    for seed in seeds(cases) {
        let model = random_model(seed);
        let _context = ShowOnPanic(&model, seed);
        let all = solutions(&model);
        for (flags, place) in variants.iter().zip(0..) {
            let (found, outcome) =
                run_with(&model, &Options { parameters, ..options(&format!("-a -r {seed} {flags}")) });
            assert_answer(&model, &all, &found, outcome.status, flags);
            if place == seed % variants.len() as u64 {
                assert!(proof_of(&model, &found, outcome.status, flags).is_some());
            }
            failures += outcome.count("failures");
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

#[test]
fn the_default_parameters() {
    check_tuned(200, &["", "-f", "-f --learning off", "-p 2", "-p 2 -f"].map(String::from), Parameters::default());
}

#[test]
fn several_threads() {
    let variants = [
        "-p 2",
        "-p 3 -f",
        "-p 6 -f",
        "-p 4 -f --lp on",
        "-p 3 --learning off",
        "-p 2 --learning on",
        "-p 2 --var-order dom-wdeg --learning on --restart none",
        "-p 3 --nogoods none",
        "-p 2 --nogoods full --shorten approx --restart constant --restart-scale 1",
        "-p 2 -f --learning off",
    ];
    check_random_models(150, &variants.map(String::from));
}

#[test]
fn free_search_optimises_beside_an_absorbed_distance() {
    let text = "var 1..4: x; var 1..4: y; var -9..9: d; var 2..9: a; constraint int_abs(d, a);
        constraint int_lin_eq([1, -1, -1], [x, y, d], 0); constraint int_le(y, x); solve minimize x;";
    let model = crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap();
    let (found, outcome) = run(&model, "-f");
    assert_answer(&model, &solutions(&model), &found, outcome.status, "-f");
}

#[test]
fn branches_over_budget_lose_no_solution() {
    let variants = ["", "-f", "--learning on", "--learning off", "--nogoods light --restart luby --restart-scale 1"];
    for seed in [0, 3, 7] {
        check_tuned(60, &variants.map(String::from), Parameters { budget_failures: 3, ..Parameters::cramped(seed) });
    }
}
