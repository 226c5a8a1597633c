//! Counting, order, packing and element constraints through MiniZinc, against their meanings spelt out.

mod common;

use std::collections::BTreeSet;

use common::{COMPLETE, run_minizinc, solutions};

const VARIABLES: &str = "include \"globals.mzn\"; array [0..3] of var 0..2: x; var -1..3: y; var bool: b;";

fn solve(constraint: &str, flags: &[&str]) -> BTreeSet<String> {
    let stdout = run_minizinc(&format!("{VARIABLES} constraint {constraint};"), &[flags, &["-a"]].concat()).success();
    let (found, status) = solutions(&stdout);
    assert_eq!(status, COMPLETE, "{constraint}");
    found.into_iter().map(String::from).collect()
}

/// Compares each constraint with its meaning: at the root, reified and half-reified.
fn assert_meanings(pairs: &[(&str, &str)]) {
    for (constraint, meaning) in pairs {
        let truth = solve(&format!("b <-> ({meaning})"), &["-G", "std"]);
        let holds: BTreeSet<String> = truth.iter().filter(|text| text.contains("b = true")).cloned().collect();
        assert!(!holds.is_empty() && holds.len() < truth.len(), "{meaning} says nothing");
        assert_eq!(solve(&format!("b /\\ {constraint}"), &[]), holds, "{constraint}");
        assert_eq!(solve(&format!("b <-> {constraint}"), &[]), truth, "reified {constraint}");
        let mut implied = solve(&format!("b -> {constraint}"), &[]);
        implied.retain(|text| text.contains("b = true"));
        assert_eq!(implied, holds, "half-reified {constraint}");
    }
}

#[test]
fn counts() {
    let cases = [("eq", "="), ("neq", "!="), ("leq", "<="), ("lt", "<"), ("geq", ">="), ("gt", ">")];
    for (name, relation) in cases {
        assert_meanings(&[(&format!("count_{name}(x, x[1], y)"), &format!("y {relation} sum (v in x) (v = x[1])"))]);
    }
    assert_meanings(&[
        ("among(y, x, {0, 2})", "y = sum (v in x) (v != 1)"),
        ("member(x, y)", "exists (v in x) (v = y)"),
        ("nvalue(y, x)", "y = sum (k in 0..2) (exists (v in x) (v = k))"),
    ]);
}

#[test]
fn cardinalities() {
    assert_meanings(&[
        ("global_cardinality(x, [2, 0], [y, 1]) :: domain", "count(x, 2) = y /\\ count(x, 0) = 1"),
        ("global_cardinality_closed(x, [2, 0], [y, 1])", "count(x, 2) = 3 /\\ y = 3 /\\ count(x, 0) = 1"),
        ("global_cardinality(x, [1, 0], [1, 0], [2, 1])", "count(x, 1) in 1..2 /\\ count(x, 0) <= 1"),
        ("global_cardinality_closed(x, [1, 0], [1, 0], [3, 1])", "count(x, 1) = 3 /\\ count(x, 0) = 1"),
    ]);
}

#[test]
fn bin_packing() {
    let load = |bin| format!("sum (i in 0..3) ((i + 1) * (x[i] = {bin}))");
    let weights = "array1d(0..3, [1, 2, 3, 4])";
    assert_meanings(&[
        (&format!("bin_packing(4, x, {weights})"), &format!("forall (k in 0..2) ({} <= 4)", load("k"))),
        (
            &format!("bin_packing_capa(array1d(0..1, [4, 7]), x, {weights})"),
            &format!("max(x) <= 1 /\\ {} <= 4 /\\ {} <= 7", load("0"), load("1")),
        ),
        (
            &format!("bin_packing_load(array1d(0..2, [y, 4, 6 - y]), x, {weights})"),
            &format!("{} = y /\\ {} = 4", load("0"), load("1")),
        ),
    ]);
}

#[test]
fn orders() {
    assert_meanings(&[
        ("lex_less([x[0], x[1]], [x[2], x[3]])", "3 * x[0] + x[1] < 3 * x[2] + x[3]"),
        ("lex_lesseq([x[0], x[1], y], [x[2], x[3]])", "3 * x[0] + x[1] < 3 * x[2] + x[3]"),
        (
            "lex_lesseq([x[0] > 0, x[1] > 0], [x[2] > 0, y > 0])",
            "2 * (x[0] > 0) + (x[1] > 0) <= 2 * (x[2] > 0) + (y > 0)",
        ),
        ("value_precede(2, 0, x)", "forall (i in 0..3) (x[i] = 0 -> exists (j in 0..i - 1) (x[j] = 2))"),
        (
            "value_precede_chain([0, 1, 2], x)",
            "forall (i in 0..3) (x[i] = 0 \\/ exists (j in 0..i - 1) (x[j] = x[i] - 1))",
        ),
        ("seq_precede_chain(x)", "forall (i in 0..3) (x[i] = 2 -> exists (j in 0..i - 1) (x[j] = 1))"),
        ("y = arg_max(x)", "exists (i in 0..3) (y = i /\\ forall (j in 0..3) (x[j] + (j < i) <= x[i]))"),
        (
            "y = arg_min([v > 0 | v in x])",
            "y = 1 /\\ min(x) > 0 \\/ x[y - 1] = 0 /\\ forall (j in 0..3) (j < y - 1 -> x[j] > 0)",
        ),
    ]);
}

#[test]
fn elements_and_conditionals() {
    assert_meanings(&[
        ("x[y] = 1", "exists (i in 0..3) (y = i /\\ x[i] = 1)"),
        (
            "array2d(-1..0, 1..2, x)[y, x[0]] = 1",
            "exists (i in -1..0, j in 1..2) (y = i /\\ x[0] = j /\\ x[2 * i + j + 1] = 1)",
        ),
        (
            "y = if x[0] = 0 then x[1] elseif x[2] > 0 then 3 else x[3] endif",
            "y = (x[0] = 0) * x[1] + (x[0] > 0) * ((x[2] > 0) * 3 + (x[2] = 0) * x[3])",
        ),
        ("if y > 0 then x[0] < x[1] else x[2] = 1 endif", "y > 0 /\\ x[0] < x[1] \\/ y <= 0 /\\ x[2] = 1"),
        ("pow(y, 3) > max(x)", "y > 1 \\/ y = 1 /\\ sum(x) = 0"),
    ]);
}
