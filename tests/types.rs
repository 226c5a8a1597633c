//! Sets, floats and integers without bounds, through the real `minizinc`.

mod common;

use common::{COMPLETE, MODES, UNKNOWN, assert_count, assert_optimum, run_flatzinc, run_minizinc};

#[track_caller]
fn assert_output(model: &str, expected: &str) {
    for mode in MODES {
        assert_eq!(run_minizinc(model, mode).success(), expected, "{mode:?}");
    }
}

#[test]
fn sets_are_ordered_as_sorted_lists() {
    // {}, {2}, {2,5}, {2,5,900000} and {2,900000} come before {5}.
    assert_count("var set of {2, 5, 900000}: s; constraint s < {5};", 5);
}

#[test]
fn a_set_takes_its_elements_from_its_constraints() {
    let model = "var set of int: both; var set of int: some :: output_var; var set of 1..2: few;
        constraint set_subset(some, both); constraint set_union(few, {7}, both); solve satisfy;";
    assert_eq!(run_flatzinc(model, &["-a"]).success().matches("some").count(), 8);
    for (declaration, cause) in [("int", "may hold any integer"), ("1..4000000000", "past the limit of 20000000")] {
        let run = run_flatzinc(&format!("var set of {declaration}: s; solve satisfy;"), &[]);
        assert!(run.code == Some(1) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn a_weighted_sum_of_integers_is_exact() {
    let model = r#"var 0..20: a; var 0..20: b; constraint 0.1 * a + 0.2 * b = 2.3; solve minimize 0.75 * a + b / 3;
        output ["\(a) \(b)\n"];"#;
    assert_output(model, &format!("1 11\n----------\n{COMPLETE}"));
    assert_count("var 0..20: a; var 0..20: b; constraint 0.1 * a + 0.2 * b < 0.3;", 4);
}

#[test]
fn irrational_costs_are_optimised() {
    let model = r#"include "circuit.mzn"; array [1..6] of var 1..6: next; constraint circuit(next);
        array [1..6] of int: x = [0, 3, 1, 2, 2, 1]; array [1..6] of int: y = [0, 0, 1, -1, 1, -1];
        var float: length = sum(i in 1..6)([sqrt(pow(x[i] - x[j], 2) + pow(y[i] - y[j], 2)) | j in 1..6][next[i]]);
        solve minimize length; output [show_float(1, 5, length), "\n"];"#;
    assert_output(model, &format!("7.65685\n----------\n{COMPLETE}"));
}

#[test]
fn nonlinear_equations_are_solved() {
    let model = r#"var 0.0..3.0: x; var float: y; constraint y = cos(x) /\ exp(y) = x + 1.0;
        output [show_float(1, 6, exp(cos(fix(x))) - fix(x)), "\n"];"#;
    assert_output(model, "1.000000\n----------\n");
}

#[test]
fn a_schedule_needs_no_horizon() {
    let model = r#"include "disjunctive.mzn"; array [1..4] of var int: start; var int: finish;
        array [1..4] of int: length = [3000, 500, 7000, 20]; constraint disjunctive(start, length);
        constraint forall(i in 1..4)(start[i] >= 0 /\ start[i] + length[i] <= finish); solve minimize finish;"#;
    assert_optimum(model, 10520);
}

#[test]
fn an_objective_without_bound_is_reported() {
    assert_output("var int: a; var int: b; constraint a + 2 * b <= 9; solve maximize a - b;", "=====UNBOUNDED=====\n");
    assert_output("var float: a; constraint a <= 2.5; solve minimize a;", "=====UNBOUNDED=====\n");
}

#[test]
fn a_value_beyond_64_bits_is_named_in_a_warning() {
    let model =
        "var 5000000000..5000000009: side; var int: area; constraint int_times(side, side, area); solve satisfy;";
    let run = run_flatzinc(model, &[]);
    assert!(run.stderr.contains("`area` may need a value beyond 64 bits"), "{run:?}");
    assert_eq!(run.success(), UNKNOWN);
}
