//! The native graph globals against the decompositions of MiniZinc's own library.

mod common;

use std::collections::BTreeSet;

use common::{assert_optimum, run_minizinc, solutions};

/// A square with a diagonal, an edge back along one side, a parallel edge and a loop.
const EDGES: &str =
    "array [int] of int: f = [1, 2, 3, 4, 2, 2, 3, 3]; array [int] of int: t = [2, 3, 4, 1, 4, 1, 4, 3];
    array [1..8] of var bool: es; array [1..8] of int: w = [1, 2, 0, 3, -2, 1, 4, 1];";

fn assert_agree(variables: &str, globals: &[&str]) {
    for global in globals {
        let model = format!("include \"globals.mzn\"; {variables} constraint {global};");
        let [native, decomposed] = [&["-a"][..], &["-a", "-G", "std"]].map(|flags| {
            let stdout = run_minizinc(&model, flags).success();
            let (found, status) = solutions(&stdout);
            (found.into_iter().map(String::from).collect::<BTreeSet<_>>(), status.to_owned())
        });
        assert_eq!(native, decomposed, "{global}");
    }
}

#[test]
fn numbered_nodes() {
    let globals = [
        "reachable(4, 8, f, t, r, ns, es)",
        "dreachable(4, 8, f, t, r, ns, es)",
        "tree(4, 8, f, t, r, ns, es)",
        "dtree(4, 8, f, t, r, ns, es)",
        "path(4, 8, f, t, 2, r, ns, es)",
        "dpath(4, 8, f, t, r, 4, ns, es)",
        "bounded_path(4, 8, f, t, w, 1, 3, ns, es, r)",
        "bounded_dpath(4, 8, f, t, w, 2, 1, ns, es, r)",
        "steiner(4, 8, f, t, w, ns, es, r)",
        "dsteiner(4, 8, f, t, w, 2, ns, es, r)",
        "weighted_spanning_tree(4, 8, f, t, w, es, r) /\\ forall(ns)",
        "d_weighted_spanning_tree(4, 8, f, t, w, r, es, 3) /\\ forall(ns)",
        "dtree(3, 8, f, t, r, ns[1..3], es)",
    ];
    assert_agree(&format!("{EDGES} array [1..4] of var bool: ns; var 0..5: r;"), &globals);
}

#[test]
fn any_range_of_nodes() {
    let graph = "array [-1..2] of var bool: ns; var -2..2: r;
        array [int] of int: a = [n - 2 | n in f]; array [int] of int: b = [n - 2 | n in t];";
    let globals = [
        "connected(a, b, ns, es) /\\ r = 0",
        "dconnected(a, b, ns, es) /\\ r = 0",
        "dag(a, b, ns, es) /\\ r = 0",
        "reachable(a, b, r, ns, es)",
        "dreachable(a, b, r, ns, es)",
        "tree(a, b, r, ns, es)",
        "dtree(a, b, r, ns, es)",
        "path(a, b, r, 1, ns, es)",
        "dpath(a, b, 0, r, ns, es)",
        "bounded_dpath(a, b, w, 0, -1, ns, es, r)",
    ];
    assert_agree(&format!("{EDGES} {graph}"), &globals);
}

#[test]
fn graphs_without_edges() {
    let globals = [
        "connected(none, none, ns, [])",
        "dag(none, none, ns, [])",
        "dtree(2, 0, none, none, r, ns, [])",
        "path(2, 0, none, none, r, 2, ns, [])",
        "steiner(2, 0, none, none, none, ns, [], r)",
        "weighted_spanning_tree(1, 0, none, none, none, [], r)",
        "weighted_spanning_tree(2, 0, none, none, none, [], r)",
    ];
    assert_agree("array [1..0] of int: none = []; array [1..2] of var bool: ns; var 0..2: r;", &globals);
}

#[test]
fn the_models_of_the_benchmark() {
    for name in ["network", "broadcast", "spanning", "dspanning", "sights", "route", "reserve", "preferences"] {
        let model =
            format!("include \"{}/benches/graphs/{name}.mzn\"; side = 3; seed = 2;", env!("CARGO_MANIFEST_DIR"));
        let stdout = run_minizinc(&model, &["-G", "std", "--output-mode", "dzn", "--output-objective"]).success();
        let optimum = stdout.lines().find_map(|line| line.strip_prefix("_objective = ")?.strip_suffix(';'));
        assert_optimum(&model, optimum.expect(name).parse().unwrap());
    }
}
