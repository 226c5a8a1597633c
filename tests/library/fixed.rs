//! Fixed models: for faults that the library once had, and for the files that hold no constraint to draw.

use crate::common::{COMPLETE, UNSATISFIABLE, assert_count, assert_optimum, run_minizinc, solutions};
use crate::is_minizinc_2_10;

/// The files of `mznlib` that the tests below include, besides those of [`ON_RESTART`].
pub const FILES: [&str; 7] = [
    "diversity",
    "chuffed",
    "gecode",
    "redefinitions",
    "experimental/assume/fzn_assume",
    "experimental/blackbox/fzn_blackbox",
    "experimental/blackbox/fzn_blackbox_bounds",
];

/// Asserts how many of all `assignments` satisfy `call`, at the root, reified and half-reified.
#[track_caller]
fn assert_holds_of(count: usize, assignments: usize, items: &str, call: &str) {
    for (connective, total) in [("/\\", count), ("<->", assignments), ("->", assignments + count)] {
        let model = format!("{items} var bool: b; constraint b {connective} {call};");
        let stdout = run_minizinc(&model, &["-a"]).success();
        assert_eq!((stdout.matches("b = true").count(), solutions(&stdout).0.len()), (count, total), "{model}");
    }
}

#[test]
fn a_task_that_is_known_to_be_absent_takes_no_time() {
    let items = r#"include "disjunctive_opt.mzn"; include "cumulative_opt.mzn";
        var 0..3: x; var 0..3: y; var 1..2: crew; constraint crew = 1;"#;
    for absent in ["<>", "if crew = 2 then x else <> endif"] {
        for call in [
            format!("disjunctive([x, {absent}, y], [2, 3, 2])"),
            format!("disjunctive([x, {absent}, y], [2, 0, 2])"),
            format!("cumulative([x, {absent}, y], [2, 3, 2], [2, 9, 2], 3)"),
        ] {
            assert_holds_of(6, 16, items, &call);
        }
    }
}

#[test]
fn a_value_that_is_covered_twice_counts_twice_towards_the_total() {
    let items = r#"include "global_cardinality.mzn"; include "global_cardinality_closed.mzn";
        array [1..3] of var 4..5: x;"#;
    let counted = format!("{items} var 0..3: n;");
    assert_holds_of(4, 32, &counted, "global_cardinality(x, [5, 5], [n, n])");
    assert_holds_of(1, 32, &counted, "global_cardinality_closed(x, [5, 4, 5], [n, 3 - n, n])");
    assert_holds_of(0, 8, items, "global_cardinality_closed(x, [5, 4, 5], [2, 0, 2], [3, 3, 3])");
    assert_holds_of(7, 8, items, "global_cardinality_closed(x, [5, 4, 5], [1, 0, 1], [3, 3, 3])");
}

#[test]
fn the_index_of_an_extremum_can_be_reified() {
    let items = r#"include "arg_max.mzn"; include "arg_min.mzn"; array [0..1] of var 1..3: x; var -1..0: i;"#;
    assert_holds_of(6, 18, items, "maximum_arg(x, i)");
    assert_holds_of(7, 18, items, "minimum_arg([x[0] > 1, x[1] > 1], i + 1)");
}

#[test]
fn a_root_or_an_end_that_is_no_node_makes_only_its_own_constraint_false() {
    let items = r#"include "reachable.mzn"; include "tree.mzn"; array [1..2] of var bool: p; var 0..2: root;"#;
    assert_holds_of(4, 12, items, "reachable([1], [2], root, p, [p[1] /\\ p[2]])");
    assert_holds_of(1, 12, items, "dtree(2, 2, [1, 3], [2, 2], root, [true, true], p)");
    let no_graph = format!("{items} array [1..0] of int: ends = []; array [1..0] of var bool: none;");
    assert_holds_of(0, 12, &no_graph, "tree(ends, ends, root, none, none)");
}

/// Only MiniZinc 2.10's `regular_nfa` for enums lets an empty alphabet through.
#[test]
fn an_automaton_without_symbols_accepts_only_the_empty_word() {
    let items = r#"include "regular_nfa.mzn"; var 1..2: x;
        array [1..0] of var int: empty = []; array [1..2, 1..0] of set of int: d = array2d(1..2, 1..0, []);"#;
    assert_holds_of(2, 2, items, "fzn_regular_nfa(empty, 2, 1..0, d, 1, {1})");
    assert_holds_of(0, 2, items, "fzn_regular_nfa([x], 2, 1..0, d, 1, {1})");
}

/// No global calls this overload any more.
#[test]
fn the_older_name_of_regular_over_a_set_still_works() {
    let items = r#"include "regular.mzn"; array [1..2] of var 0..2: x;"#;
    assert_holds_of(2, 9, items, "fzn_regular(x, 2, 0..1, array2d(1..2, 0..1, [1, 2, 0, 2]), 1, {2})");
}

/// The root takes the maximum of each later set, which only MiniZinc 2.6.4 defines for the constant `{}`.
#[test]
fn an_empty_set_in_a_sequence_means_the_same_in_each_context() {
    let items = r#"include "seq_precede_chain.mzn"; var set of 0..2: x;"#;
    assert_holds_of(if is_minizinc_2_10() { 0 } else { 4 }, 8, items, "seq_precede_chain([x, {}])");
}

#[test]
fn a_reified_bin_packing_needs_no_bounds() {
    let model = r#"include "bin_packing.mzn"; var int: x; var int: y;
        constraint x = 7 \/ bin_packing(3, [x, y], [2, 2]); constraint x in 6..7 /\ y in 6..7;"#;
    assert_count(model, 3);
}

#[test]
fn the_annotation_assume_holds_and_gives_a_core() {
    let items =
        r#"include "chuffed.mzn"; include "gecode.mzn"; var 1..9: x; var bool: high; constraint high = (x > 6);"#;
    assert_optimum(&format!("{items} solve :: assume([high, x != 7]) minimize x;"), 8);
    let refuted = run_minizinc(&format!("{items} solve :: assume([high, x < 3]) satisfy;"), &[]).success();
    assert!(refuted.starts_with("%%%mzn-core: [high, ") && refuted.ends_with(UNSATISFIABLE), "{refuted}");
}

#[test]
fn the_predicate_assume_holds_beside_the_annotation() {
    let (file, name) = if is_minizinc_2_10() { ("assume", "assume") } else { ("assume/fzn_assume", "fzn_assume") };
    let includes = format!(r#"include "chuffed.mzn"; include "experimental/{file}.mzn";"#);
    assert_count(&format!("{includes} var 1..9: x; constraint {name}([x > 2, x < 7]);"), 4);
}

/// The predicates `fzn_on_restart_*`, each of which has a file in `experimental/on_restart`.
pub const ON_RESTART: [(&str, &str); 10] = [
    ("status", "status"),
    ("complete", "x >= 5"),
    ("uniform_int", "2, 2, step"),
    ("uniform_float", "0.25, 0.25, drawn"),
    ("sol_int", "x, ints[1]"),
    ("last_val_int", "x, ints[2]"),
    ("sol_bool", "x > 1, bools[1]"),
    ("last_val_bool", "x > 1, bools[2]"),
    ("sol_float", "0.5 * x, floats[1]"),
    ("last_val_float", "0.5 * x, floats[2]"),
];

/// MiniZinc's own versions abort, so there is nothing to compare with.
#[test]
fn the_on_restart_predicates_recall_the_last_solution() {
    let mut model = String::from(if is_minizinc_2_10() { r#"include "experimental/on_restart.mzn";"# } else { "" });
    model += r#"var 1..9: x; var 1..5: status; var 0..9: step; var 0.0..9.0: drawn;
        array [1..2] of var 1..9: ints; array [1..2] of var bool: bools; array [1..2] of var 0.0..9.0: floats;
        constraint x = if status = 1 then 1 else ints[1] + step endif;
        solve maximize x;
        output [if fix(status) = 1 then "first" else "\(x) \(drawn) \(ints) \(bools) \(floats)" endif];"#;
    for (name, arguments) in ON_RESTART {
        let name = format!("fzn_on_restart_{name}");
        model += &format!(r#"include "experimental/on_restart/{name}.mzn"; constraint {name}({arguments});"#);
    }
    let stdout = run_minizinc(&model, &["-i"]).success();
    let expected = ["first\n", "3 0.25 [1, 1] [false, false] [0.5, 0.5]\n", "5 0.25 [3, 3] [true, true] [1.5, 1.5]\n"];
    assert_eq!(solutions(&stdout), (expected.into(), COMPLETE));
}

#[test]
fn the_distances_of_diversity_have_their_values() {
    let model = "include \"diversity.mzn\"; array [1..2] of var 1..3: x;
        constraint hamming_distance(x, [1, 1]) = 1 /\\ manhattan_distance(x, [1, 1]) = manhattan_distance([0], [2]);";
    crate::common::assert_count(model, 2);
}

#[test]
fn black_boxes_reach_the_solver() {
    let folder = tempfile::tempdir().unwrap();
    let [odd, at_least_two] = [("odd", "$(((a + b) % 2))"), ("large", "2,$b")].map(|(name, answer)| {
        let path = folder.path().join(name);
        std::fs::write(&path, format!("#!/bin/sh\nwhile IFS=',;' read a b c; do echo \"{answer};\"; done\n")).unwrap();
        crate::common::Run::of(std::process::Command::new("chmod").arg("+x").arg(&path), "").success();
        format!("({path:?})")
    });
    let items = match is_minizinc_2_10() {
        true => format!(
            r#"include "experimental/blackbox.mzn";
            predicate odd(list of var int: xs) :: minizinc_value_propagator :: blackbox_exec{odd};
            predicate large(list of var int: xs) :: minizinc_bounds_propagator :: blackbox_exec{at_least_two};"#
        ),
        false => format!(
            r#"include "experimental/blackbox/fzn_blackbox.mzn"; include "experimental/blackbox/fzn_blackbox_bounds.mzn";
            annotation blackbox_exec(string: program);
            predicate odd(array [int] of var int: xs) = fzn_blackbox(xs, [], [1], []) :: blackbox_exec{odd};
            predicate large(array [int] of var int: xs) =
              fzn_blackbox_bounds(xs, [], [1, 0, 0]) :: blackbox_exec{at_least_two};"#
        ),
    };
    assert_count(&format!("{items} var 1..4: x; var 1..3: y; constraint odd([x, y]) /\\ large([x]);"), 5);
}
