//! Whole models through the real `minizinc`: the driver's flags, and the corners that solvers get wrong.

mod common;

use common::{COMPLETE, Run, assert_count, assert_optimum, minizinc, pawl, run_minizinc, solutions};

/// The number of pairs from `xs` and `ys` that pass `test`.
fn pairs(xs: impl Iterator<Item = i64>, ys: impl Iterator<Item = i64> + Clone, test: fn(i64, i64) -> bool) -> usize {
    xs.map(|x| ys.clone().filter(|&y| test(x, y)).count()).sum()
}

#[cfg(unix)]
#[test]
fn minizinc_finds_an_installed_pawl_by_name() {
    let home = tempfile::tempdir().unwrap();
    Run::of(pawl().arg("--install").env("HOME", home.path()), "").success();
    let mut driver = minizinc();
    driver.env("HOME", home.path()).env_remove("MZN_SOLVER_PATH").args(["--solver", "pawl", "--input-from-stdin"]);
    assert_eq!(Run::of(&mut driver, "var 1..5: x; constraint x * x = 16;").success(), "x = 4;\n----------\n");
}

#[test]
fn minizinc_accepts_the_configuration_of_the_checkout() {
    let listing = Run::of(minizinc().env("MZN_SOLVER_PATH", "share/minizinc/solvers").arg("--solvers"), "").success();
    assert!(listing.contains("org.pawl.pawl"), "{listing}");
}

#[test]
fn the_demo_finds_the_shortest_ruler() {
    let model = include_str!("../examples/golomb.mzn").replace("marks = 9", "marks = 7");
    let stdout = run_minizinc(&model, &["--nogoods", "light"]).success();
    assert!(stdout.starts_with("length 25: ") && stdout.ends_with(COMPLETE), "{stdout}");
}

#[test]
fn the_standard_flags_reach_the_solver() {
    let stdout = run_minizinc("var 1..9: x;", &["-n", "4", "-r", "5", "-f", "-p", "1", "-t", "60000"]).success();
    assert_eq!(solutions(&stdout).0.len(), 4);
    let climb = "var 1..3: x; solve :: int_search([x], input_order, indomain_min) maximize x;";
    let stream = run_minizinc(climb, &["-i", "-s", "--json-stream", "--restart", "default"]).success();
    let messages: Vec<serde_json::Value> = stream.lines().map(|line| serde_json::from_str(line).unwrap()).collect();
    assert!(messages.iter().filter(|message| message["type"] == "solution").count() > 1, "{stream}");
    assert!(messages.iter().any(|message| message["statistics"]["nodes"].is_u64()), "{stream}");
    assert!(messages.iter().any(|message| message["status"] == "OPTIMAL_SOLUTION"), "{stream}");
}

#[test]
fn arrays_keep_their_shape() {
    let model = r#"array [0..1, 3..4] of var 0..9: a; array [1..0] of var bool: none;
        constraint forall(i in 0..1, j in 3..4)(a[i, j] * a[i, j] = (i + 2 * j) * (i + 2 * j));
        output ["\(a[1, 3]) \(a[0, 4]) \(none)\n"];"#;
    assert_eq!(run_minizinc(model, &[]).success(), "7 8 []\n----------\n");
}

#[test]
fn restarts_repeat_no_solution() {
    let queens = r#"include "all_different.mzn"; array [1..7] of var 1..7: q;
        constraint forall(slope in -1..1)(all_different([q[i] + slope * i | i in 1..7]));
        solve :: int_search(q, dom_w_deg, indomain_random) :: restart_constant(1) satisfy;"#;
    assert_count(queens, 40);
}

#[test]
fn division_truncates_and_excludes_a_zero_divisor() {
    assert_count(
        "var -9..9: n; var -3..3: d; constraint n div d = -3;",
        pairs(-9..=9, -3..=3, |n, d| d != 0 && n / d == -3),
    );
}

#[test]
fn a_remainder_takes_the_sign_of_the_dividend() {
    assert_count(
        "var -9..9: n; var -4..4: d; constraint n mod d = -2;",
        pairs(-9..=9, -4..=4, |n, d| d != 0 && n % d == -2),
    );
}

#[test]
fn one_variable_may_fill_two_arguments() {
    assert_count("var -6..6: n; var -4..4: d; constraint n mod d = d;", 0);
    assert_count(
        "var -6..6: n; var -4..4: d; constraint n div d = d;",
        pairs(-6..=6, -4..=4, |n, d| d != 0 && n / d == d),
    );
    assert_count(
        r#"include "table.mzn"; var 1..3: a; var 1..3: b; constraint table([a, b, a], [|1,1,2|2,3,1|3,2,3|]);"#,
        1,
    );
}

#[test]
fn a_negative_exponent_divides() {
    assert_count("var 1..3: base; var -2..2: exponent; constraint pow(base, exponent) = 0;", 4);
}

#[test]
fn a_failure_before_the_search_is_unsatisfiable() {
    assert_count(
        r#"include "all_different.mzn"; array [1..4] of var 1..6: v; constraint all_different(v) /\ sum(v) < 6;"#,
        0,
    );
    assert_count("var 1..3: v; constraint v > 5;", 0);
}

#[test]
fn a_solution_found_without_search_is_printed_once() {
    assert_count("var 8..15: v; constraint v mod 9 = 3;", 1);
}

#[test]
fn free_control_booleans_multiply_no_solution() {
    let expected = pairs(0..=6, 0..=6, |a, b| 2 * a + b <= 5 || a - 3 * b >= 0 || a + b == 4);
    assert_count(r"var 0..6: a; var 0..6: b; constraint 2 * a + b <= 5 \/ a - 3 * b >= 0 \/ a + b = 4;", expected);
}

#[test]
fn sums_beyond_32_bits_are_exact() {
    let expected = pairs(0..=20, 0..=20, |a, b| 4_000_000_001 * a - 3 * b >= 79_999_999_999);
    assert_count("var 0..20: a; var 0..20: b; constraint 4000000001 * a - 3 * b >= 79999999999;", expected);
}

#[test]
fn constraints_alone_may_bound_a_variable() {
    assert_count(
        r"var int: a; var int: b; constraint a >= 1 /\ b >= 0 /\ 4 * a + 9 * b = 71;",
        pairs(1..=71, 0..=71, |a, b| 4 * a + 9 * b == 71),
    );
}

#[test]
fn wide_domains_cost_nothing() {
    let distinct = r#"include "all_different.mzn"; array [1..4] of var 5..2000000000: v; constraint all_different(v);"#;
    assert_optimum(&format!("{distinct} solve minimize sum(v);"), 26);
    let chain = "array [1..80] of var 0..900000000: v; constraint forall(i in 2..80)(v[i - 1] + 3 <= v[i]);";
    assert_optimum(&format!("{chain} solve minimize v[80];"), 237);
}

#[test]
fn a_circuit_keeps_its_index_set() {
    assert_count(r#"include "circuit.mzn"; array [-2..2] of var -2..2: after; constraint circuit(after);"#, 24);
}

#[test]
fn a_task_without_duration_or_use_takes_nothing() {
    let model = r#"include "cumulative.mzn"; var 0..2: length; var 0..3: use;
        constraint cumulative([1, 0], [length, 4], [use, 1], 2);"#;
    assert_count(model, pairs(0..=2, 0..=3, |length, used| length == 0 || used <= 1));
}

#[test]
fn cardinalities_may_be_variables() {
    let model = r#"include "global_cardinality.mzn"; array [1..3] of var 1..3: v; array [1..2] of var 0..4: n;
        constraint global_cardinality(v ++ [3], [1, 3], n) :: domain;"#;
    assert_count(model, 27);
}

#[test]
fn precedence_ignores_values_below_one() {
    let model =
        r#"include "seq_precede_chain.mzn"; var -2..3: a; var -2..3: b; constraint seq_precede_chain([0, a, -3, b]);"#;
    assert_count(model, pairs(-2..=3, -2..=3, |a, b| a <= 1 && b <= a.max(0) + 1));
}

/// MiniZinc 2.10 takes the conjuncts of such an array for positive, and half-reifies them if the library lets it.
#[test]
fn sums_in_an_array_of_a_let_are_fully_reified() {
    let model = "var 0..4: x; var 0..4: y;
        constraint x = 4 \\/ let { array [1..2] of var bool: holds = [x + y <= 3 /\\ x < y, x + y >= 6 /\\ x < y] } in
            sum(holds) <= 0;";
    let flat = run_minizinc(model, &["-c", "--output-fzn-to-stdout", "--no-output-ozn"]).success();
    assert!(flat.contains("constraint int_lin_le_reif(") && !flat.contains("_imp("), "{flat}");
    assert_count(model, pairs(0..=4, 0..=4, |x, y| x >= y || (4..6).contains(&(x + y))));
}
