//! Ranked goals, listed optima and cores, through the executable.

mod common;

use common::{COMPLETE, MODES, Run, SOLUTION_END, UNSATISFIABLE, minizinc, run_flatzinc, run_minizinc, solutions};

const RANKED: &str = r#"include "experimental.mzn";
    var 0..5: x; var 0..5: y; var 0.0..9.0: z; var bool: b;
    constraint x + y <= 7 /\ z >= y / 4 /\ (b -> x < 5);
    output ["\(x) \(y) \(b) \(round(100 * fix(z)))\n"];"#;

#[test]
fn goals_are_optimised_in_their_order() {
    for (goals, best) in [
        ("max_goal(x), max_goal(y), sat_goal(b), min_goal(z)]) satisfy", "5 2 false 50\n"),
        ("sat_goal(b), max_goal(x), max_goal(y), min_goal(z)]) satisfy", "4 3 true 75\n"),
        ("max_goal(x), min_goal(z), sat_goal(b)]) maximize y", "2 5 true 125\n"),
    ] {
        for mode in [&[][..], &["-p", "2"]] {
            let stdout = run_minizinc(&format!("{RANKED} solve :: goal_hierarchy([{goals};"), mode).success();
            assert_eq!(solutions(&stdout), (vec![best], COMPLETE), "{goals} {mode:?}");
        }
    }
}

#[test]
fn a_malformed_goal_is_an_error() {
    let run = run_flatzinc("var 1..3: x; solve :: goal_hierarchy([best_goal(x)]) satisfy;", &[]);
    assert!(run.code == Some(1) && run.stderr.contains(":1:39: `goal_hierarchy` takes"), "{run:?}");
}

#[test]
fn optimal_solutions_are_listed() {
    let model = "var 0..3: x :: output_var; var 0..3: y :: output_var; var 0..9: sum;
        constraint int_plus(x, y, sum); constraint int_le(sum, 4); solve maximize sum;";
    for mode in MODES {
        for (flags, count) in [(&["-a-o"][..], 3), (&["-n-o", "0"], 3), (&["-n-o", "2"], 2), (&["-n-o", "1"], 1)] {
            let stdout = run_flatzinc(model, &[mode, flags].concat()).success();
            let (mut found, status) = solutions(&stdout);
            found.sort_unstable();
            let optima = [1, 2, 3].map(|x| format!("x = {x};\ny = {};\n", 4 - x));
            assert!(found.iter().all(|text| optima.iter().any(|optimum| optimum == text)), "{stdout}");
            assert!(found.len() == count && found.is_sorted_by(|a, b| a < b) && status == COMPLETE, "{stdout}");
        }
    }
    let stdout = run_minizinc("var 0..3: x; var 0..3: y; constraint x + y <= 4; solve maximize x + y;", &["-a-o"]);
    assert_eq!(solutions(&stdout.success()).0.len(), 3);
}

#[test]
fn assumptions_give_a_core_for_no_solution_and_for_no_better_one() {
    let model = |assumed: &str| {
        format!(
            "var 0..9: x :: output_var; var bool: low; var bool: high; var bool: odd;
            constraint int_le_reif(x, 3, low); constraint int_le_reif(7, x, high); constraint int_ne_reif(x, 0, odd);
            constraint fzn_assume([{assumed}]); solve maximize x;"
        )
    };
    let answer = |assumed| run_flatzinc(&model(assumed), &[]).success();
    assert_eq!(answer("low, odd, high"), format!("%%%mzn-core: [low, high]\n{UNSATISFIABLE}"));
    assert_eq!(answer("odd, low"), format!("x = 3;\n{SOLUTION_END}%%%mzn-core: [low, x > 3]\n{COMPLETE}"));
    assert_eq!(answer("odd, false"), format!("%%%mzn-core: [false]\n{UNSATISFIABLE}"));
}

/// `assume` came with MiniZinc 2.10. An earlier one must say that it lacks the file.
#[test]
fn minizinc_prints_the_core_in_the_terms_of_the_model() {
    let model = r#"include "experimental/assume.mzn";
        var 1..10: x; var 1..10: y; constraint assume([x + y < 5, y > 1, x > 8]);"#;
    let version = Run::of(minizinc().arg("--version"), "").success();
    let minor: u32 = version.split("version 2.").nth(1).unwrap().split('.').next().unwrap().parse().unwrap();
    let run = run_minizinc(model, &[]);
    if minor < 10 {
        assert!(run.code == Some(1) && run.stderr.contains("assume.mzn"), "{run:?}");
    } else {
        assert_eq!(run.success().replace(' ', ""), format!("%%%mzn-core:[x+y<5,x>8]\n{UNSATISFIABLE}"));
    }
}

#[test]
fn each_ignored_annotation_gets_one_warning() {
    let model = "var 1..3: x :: shiny; var 1..3: y :: shiny :: var_is_introduced;
        constraint int_lt(x, y) :: lazy(1) :: domain :: mzn_constraint_name(\"order\"); solve satisfy;";
    let warnings = ["shiny", "lazy"].map(|name| format!("warning: unknown annotation `{name}`: ignoring it\n"));
    assert_eq!(run_flatzinc(model, &[]).stderr, warnings.concat());
}

#[test]
fn the_examples_reach_their_optima() {
    for (model, best) in [
        (include_str!("../examples/production.mzn"), "profit 2718.25:"),
        (include_str!("../examples/routing.mzn"), "length 68:"),
        (include_str!("../examples/rostering.mzn"), "8 wishes granted, 4 shifts hired"),
    ] {
        let stdout = run_minizinc(model, &[]).success();
        assert!(stdout.starts_with(best) && stdout.ends_with(COMPLETE), "{stdout}");
    }
}
