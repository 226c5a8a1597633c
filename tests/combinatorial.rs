//! Permutations, circuits, tables and automata through the real `minizinc`, against counts known beforehand.

mod common;

use common::{assert_count, assert_optimum, run_flatzinc};

fn model(declarations: &str, constraint: &str) -> String {
    format!("include \"globals.mzn\"; {declarations}; constraint {constraint};")
}

/// The constraint holds for `count` of `all` assignments: at the root, reified and half-reified.
#[track_caller]
fn assert_in_every_context(declarations: &str, constraint: &str, count: usize, all: usize) {
    let with_switch = format!("{declarations}; var bool: b");
    assert_count(&model(declarations, constraint), count);
    assert_count(
        &model(&format!("{with_switch}; var bool: c"), &format!("(b <-> {constraint}) /\\ (c -> b)")),
        all + count,
    );
    assert_count(&model(&with_switch, &format!("b -> {constraint}")), all + count);
}

#[test]
fn all_different() {
    assert_in_every_context("array [0..2] of var 1..4: x", "all_different(x)", 24, 64);
    assert_in_every_context("array [1..3] of var 0..2: x", "alldifferent_except_0(x)", 13, 27);
    assert_count(&model("array [1..3] of var 1..3: x", "alldifferent_except(x, {1, 3})"), 20);
    assert_count(&model("array [1..3] of var opt 0..1: x", "all_different(x)"), 13);
    for annotation in ["bounds", "domain"] {
        assert_count(
            &model("array [1..4] of var {-1000000, 0, 5, 900000}: x", &format!("all_different(x) :: {annotation}")),
            24,
        );
    }
}

#[test]
fn inverse_keeps_both_offsets() {
    assert_in_every_context("array [0..1] of var 4..6: f; array [5..6] of var 0..1: g", "inverse(f, g)", 2, 36);
    assert_count(&model("array [1..2] of var 1..3: f; array [1..3] of var 1..2: g", "inverse(f, g)"), 0);
}

#[test]
fn circuits_keep_their_offset() {
    assert_in_every_context("array [-1..2] of var -1..2: x", "circuit(x)", 6, 256);
    assert_in_every_context("array [-1..2] of var -1..2: x", "subcircuit(x)", 21, 256);
    assert_in_every_context("array [3..5] of var 3..6: x", "circuit(x)", 2, 64);
    assert_in_every_context("array [3..5] of var 2..5: x", "subcircuit(x)", 6, 64);
    assert_count(&model("array [1..1] of var 1..1: x", "circuit(x)"), 0);
}

#[test]
fn tables() {
    assert_in_every_context(
        "array [1..6] of var 0..1: x",
        "table(x, [| 0,1,0,1,1,1 | 1,1,0,0,0,0 | 2,1,0,0,0,0 |])",
        2,
        64,
    );
    assert_in_every_context(
        "array [1..2] of var bool: x",
        "table(x, [| true, false | false, false | true, true |])",
        3,
        4,
    );
    assert_count(&model("array [1..2] of var 0..1: x", "table(x, array2d(1..0, 1..2, [0 | i in 1..0]))"), 0);
}

#[test]
fn automata() {
    // No second symbol twice in a row: a Fibonacci number of words.
    assert_in_every_context("array [0..3] of var 1..3: x", "regular(x, 2, 2, [| 1, 2 | 1, 0 |], 1, 1..2)", 8, 81);
    let word = "array [1..4] of var 0..1: x";
    assert_in_every_context(word, "regular(x, 2, 0..1, array2d(1..2, 0..1, [1, 2, 1, 0]), 1, 1..2)", 8, 16);
    // The last symbol but one is the second one.
    let moves = "[{1}, {1, 2}, {3}, {3}, {}, {}]";
    assert_in_every_context(word, &format!("regular_nfa(x, 3, 0..1, array2d(1..3, 0..1, {moves}), 1, {{3}})"), 8, 16);
    let word = "array [1..4] of var 1..2: x";
    assert_count(&model(word, &format!("regular_nfa(x, 3, 2, array2d(1..3, 1..2, {moves}), 1, {{3}})")), 8);
    let priced = "cost_regular(x, 2, 2, [| 1, 2 | 1, 0 |], 1, 1..2, [| 0, 3 | -1, 0 |], total)";
    assert_in_every_context(&format!("{word}; var 2..3: total"), priced, 4, 32);
    assert_optimum(&(model(&format!("{word}; var int: total"), priced) + "solve maximize total;"), 5);
}

#[test]
fn diagrams() {
    let (word, shape) = ("array [1..2] of var 1..3: x", "x, 3, [1, 2, 2], 4, [1, 1, 2, 3]");
    assert_in_every_context(word, &format!("mdd({shape}, [{{1}}, 2..3, 1..3, {{2}}], [2, 3, 0, 0])"), 5, 9);
    assert_in_every_context(word, &format!("mdd_nondet({shape}, [1..2, 2..3, {{1}}, 1..2], [2, 3, 0, 0])"), 5, 9);
    let priced = format!("cost_mdd({shape}, [{{1}}, 2..3, 1..3, {{2}}], [1, 2, 3, 4], [2, 3, 0, 0], total)");
    assert_in_every_context(&format!("{word}; var 5..6: total"), &priced, 2, 18);
}

#[test]
fn malformed_arguments_are_named() {
    for (constraint, cause) in [
        ("pawl_table([x, x], [1, 2, 3])", "3 values do not make whole rows of 2"),
        ("pawl_regular([x], 2, 1, [1, 2, 1], 1, {1})", "3 transitions do not make one row for each of 2 states"),
        ("pawl_regular([x], 1, 1, [1, 2], 1, {1})", "transition 2 leads outside the states 1..1"),
        ("pawl_regular([x], 1, 1, [1, 1], 0, {1})", "the start state 0 is not in 1..1"),
        ("pawl_cost_regular([x], 1, 1, [1, 1], 1, {1}, [0], x)", "1 costs for 2 transitions"),
        ("pawl_mdd([x], [1], [1], [{1}], [7])", "edge 1, from node 1 to node 7"),
        ("pawl_cost_mdd([x], [1], [1, 1], [1..2, {2}], [0, 0], [1, 2], x)", "two edges from node 1 share the value 2"),
    ] {
        let run = run_flatzinc(&format!("var 1..2: x; constraint {constraint}; solve satisfy;"), &[]);
        assert!(run.code == Some(1) && run.stderr.contains(cause), "{run:?}");
    }
}
