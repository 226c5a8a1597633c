//! The globals that MiniZinc's own library cannot reify, against that library's decompositions at the root.

mod common;

use std::collections::BTreeSet;

use common::{COMPLETE, run_minizinc, solutions};

fn solve(variables: &str, constraint: &str) -> BTreeSet<String> {
    let model = format!("include \"globals.mzn\"; {variables} var bool: b; constraint {constraint};");
    let stdout = run_minizinc(&model, &["-a"]).success();
    let (found, status) = solutions(&stdout);
    assert_eq!(status, COMPLETE, "{constraint}");
    found.into_iter().map(String::from).collect()
}

fn assert_reifies(variables: &str, globals: &[&str]) {
    let assignments = solve(variables, "b").len();
    for global in globals {
        let holds = solve(variables, &format!("b /\\ {global}"));
        for (context, count) in [("<->", assignments), ("->", assignments + holds.len())] {
            let mut found = solve(variables, &format!("b {context} {global}"));
            assert_eq!(found.len(), count, "b {context} {global}");
            found.retain(|text| text.contains("b = true"));
            assert_eq!(found, holds, "b {context} {global}");
        }
    }
}

/// A triangle, and an edge back along one of its sides.
const EDGES: &str = "array [1..4] of var bool: es; array [1..4] of int: w = [1, 2, 0, 3];";

#[test]
fn graphs_over_numbered_nodes() {
    let graph = "array [1..3] of var bool: ns; array [int] of int: f = [1, 2, 3, 2];
        array [int] of int: t = [2, 3, 1, 1]; var 0..3: r;";
    let globals = [
        "reachable(3, 4, f, t, r, ns, es)",
        "dreachable(3, 4, f, t, r, ns, es)",
        "tree(3, 4, f, t, r, ns, es)",
        "dtree(3, 4, f, t, r, ns, es)",
        "path(3, 4, f, t, 2, r, ns, es)",
        "dpath(3, 4, f, t, 2, r, ns, es)",
        "steiner(3, 4, f, t, w, ns, es, r)",
        "dsteiner(3, 4, f, t, w, 2, ns, es, r)",
        "weighted_spanning_tree(3, 4, f, t, w, es, r)",
        "d_weighted_spanning_tree(3, 4, f, t, w, r, es, 2)",
    ];
    assert_reifies(&format!("{EDGES} {graph}"), &globals);
}

#[test]
fn graphs_over_any_range_of_nodes() {
    let graph = "array [4..6] of var bool: ns; array [int] of int: f = [4, 5, 6, 5];
        array [int] of int: t = [5, 6, 4, 4]; var 4..6: r;";
    let globals = [
        "connected(f, t, ns, es)",
        "dconnected(f, t, ns, es)",
        "dag(f, t, ns, es)",
        "reachable(f, t, r, ns, es)",
        "dreachable(f, t, r, ns, es)",
        "tree(f, t, r, ns, es)",
        "dtree(f, t, r, ns, es)",
        "path(f, t, r, 5, ns, es)",
        "dpath(f, t, r, 5, ns, es)",
    ];
    assert_reifies(&format!("{EDGES} {graph}"), &globals);
}

#[test]
fn precedence_in_sets() {
    let globals = ["value_precede(2, 1, x)", "value_precede_chain([2, 1, 3], x)", "seq_precede_chain(x)"];
    assert_reifies("array [0..2] of var set of 1..3: x;", &globals);
    assert_reifies("array [1..2] of var set of -1..2: x;", &globals[2..]);
}
