//! The annotations of the solve item, and the `on_restart` functions, through the executable.

mod common;

use common::{COMPLETE, MODES, run_flatzinc, run_minizinc, solutions};

/// Each solution on one line, and the status.
fn answers(model: &str, flags: &[&str]) -> (Vec<String>, String) {
    let stdout = run_flatzinc(model, flags).success();
    let (found, status) = solutions(&stdout);
    (found.iter().map(|solution| solution.trim().replace('\n', " ")).collect(), status.into())
}

#[test]
fn a_warm_start_of_any_type_is_the_first_solution() {
    let model = r#"var 1..9: i; var bool: b; var 0.0..9.0: f; var set of 1..4: s; var 0.0..4.5: half = i / 2;
        var 1..9: j; var 0.0..4.5: other = j / 2; constraint i + card(s) >= 4 \/ b;
        solve :: warm_start_array([warm_start([i], [6]), warm_start([b], [true]), warm_start([f, other], [2.75, 3.5]),
            warm_start([s], [{2, 4}])]) satisfy;
        output ["\(i) \(b) \(f) \([e | e in fix(s)]) \(j)\n"];"#;
    for mode in MODES {
        assert_eq!(run_minizinc(model, mode).success(), "6 true 2.75 [2, 4] 7\n----------\n", "{mode:?}");
    }
}

#[test]
fn a_bad_warm_start_loses_nothing() {
    let model = "var 1..4: x :: output_var; var 1..4: y :: output_var; constraint int_lin_eq([1, 2], [x, y], 7);
        solve :: warm_start([x, y, x], [2, 99]) maximize x;";
    for mode in MODES {
        assert_eq!(answers(model, mode), (vec!["x = 3; y = 2;".into()], COMPLETE.into()), "{mode:?}");
    }
}

#[test]
fn a_slightly_wrong_warm_start_is_repaired_into_a_solution_near_it() {
    // Rows 2, 4, … and then 1, 3, … solve this board. Three queens are then misplaced, and the last two left out.
    let model = r#"include "all_different.mzn"; int: n = 60; array [1..n] of var 1..n: q;
        array [1..n] of int: plan = [if i <= n div 2 then 2 * i else 2 * i - n - 1 endif | i in 1..n];
        constraint all_different(q) /\ all_different(i in 1..n)(q[i] + i) /\ all_different(i in 1..n)(q[i] - i);
        constraint q[3] != plan[3];
        solve :: warm_start(q[1..n - 2], [plan[i] + (i in {20, 41}) | i in 1..n - 2]) satisfy;
        output ["\(sum(i in 1..n)(fix(q[i]) = plan[i]))\n"];"#;
    for mode in [&[][..], &["-f"]] {
        let stdout = run_minizinc(model, mode).success();
        let kept: u32 = stdout.lines().next().unwrap().parse().unwrap();
        assert!((40..60).contains(&kept), "{mode:?} kept {kept}");
    }
}

#[test]
fn relax_and_reconstruct_searches_neighbourhoods_and_still_proves() {
    let model = r#"include "all_different.mzn"; annotation relax_and_reconstruct(array [int] of var int: xs, int: p);
        array [1..8] of var 1..8: v; constraint all_different(v);
        solve :: int_search(v, input_order, indomain_max) :: relax_and_reconstruct(v, 60) :: restart_constant(20)
            maximize sum(i in 1..8)(i * v[i]);"#;
    let stdout = run_minizinc(model, &["-s", "--output-mode", "dzn", "--output-objective"]).success();
    assert!(
        stdout.contains("_objective = 204;") && stdout.contains(COMPLETE) && stdout.contains("lnsTimeShare"),
        "{stdout}"
    );
}

#[test]
fn each_unknown_annotation_warns_only_once() {
    let model = "var 1..2: x :: output_var :: shiny; constraint int_le(2, x) :: urgent(3);
        solve :: seq_search([hunch([x]), hunch([x])]) satisfy;";
    let run = run_flatzinc(model, &[]);
    assert_eq!((run.stderr.lines().count(), run.stderr.contains("`hunch`")), (3, true), "{run:?}");
    assert_eq!(run.success(), "x = 2;\n----------\n");
}

#[test]
fn set_search_chooses_the_set_and_the_element() {
    // Only one set can have an element, so the first decision shows in the solution.
    let first = |select: &str, choice: &str| {
        let model = format!(
            "var set of 2..6: a :: output_var; var set of {{1,4}}: b :: output_var; var set of {{3,4,9}}: c :: output_var;
            var 0..1: i; var 0..1: j; var 0..1: k; constraint set_card(a, i); constraint set_card(b, j);
            constraint set_card(c, k); constraint int_lin_eq([1, 1, 1], [i, j, k], 1);
            solve :: set_search([c, a, b], {select}, {choice}, complete) satisfy;"
        );
        let solution = answers(&model, &[]).0.remove(0);
        solution
            .split_terminator(';')
            .find(|set| !set.contains("{}") && !set.contains("1..0"))
            .unwrap()
            .trim()
            .to_owned()
    };
    for (select, choice, name, element) in [
        ("input_order", "indomain_min", 'c', '3'),
        ("input_order", "indomain_max", 'c', '9'),
        ("first_fail", "indomain_max", 'b', '4'),
        ("anti_first_fail", "indomain_median", 'a', '4'),
        ("smallest", "indomain_min", 'b', '1'),
        ("largest", "indomain_median", 'c', '4'),
        ("max_regret", "indomain_min", 'b', '1'),
        ("input_order", "outdomain_min", 'b', '4'),
        ("smallest", "outdomain_min", 'c', '9'),
    ] {
        let chosen = first(select, choice);
        assert!(chosen.starts_with(name) && chosen.contains(element), "{select}, {choice}: {chosen}");
    }
}

/// `x` rises by one with each solution; `started` is false in the first run only.
fn climb(items: &str) -> String {
    format!(
        "var 1..4: x :: output_var; var 1..5: status; var bool: started; constraint fzn_on_restart_status(status);
        constraint int_ne_reif(status, 1, started); {items}
        solve :: int_search([x], input_order, indomain_min, complete) maximize x;"
    )
}

#[test]
fn restart_functions_recall_the_last_solution() {
    let model = climb(
        "var 0..9: y :: output_var; var 1..4: before; constraint fzn_on_restart_sol_int(x, before);
        constraint int_eq_reif(y, before, started); constraint int_le_reif(1, y, started);
        var 0.0..9.0: f :: output_var; var 0.0..9.0: last; constraint fzn_on_restart_last_val_float(f, last);
        constraint float_lin_eq_imp([1.0, -1.0], [f, last], 0.25, started); constraint float_ne_reif(f, 0.5, started);",
    );
    let expected =
        ["x = 1; y = 0; f = 0.5;", "x = 2; y = 1; f = 0.75;", "x = 3; y = 2; f = 1.0;", "x = 4; y = 3; f = 1.25;"];
    for flags in [&["-i"][..], &["-i", "-p", "2"], &["-i", "--learning", "off"]] {
        assert_eq!(answers(&model, flags), (expected.map(String::from).into(), COMPLETE.into()), "{flags:?}");
    }
}

#[test]
fn a_model_can_declare_its_search_complete() {
    let model =
        climb("var bool: enough; constraint int_le_reif(2, x, enough); constraint fzn_on_restart_complete(enough);");
    assert_eq!(answers(&model, &[]), (vec!["x = 2;".into()], COMPLETE.into()));
}

#[test]
fn an_exhausted_neighbourhood_proves_nothing() {
    let model = climb(
        "var 1..4: drawn; constraint fzn_on_restart_uniform_int(1, 4, drawn); constraint int_eq_imp(x, drawn, started);
        var 2.0..3.0: r; constraint fzn_on_restart_uniform_float(2.0, 3.0, r);",
    );
    for seed in ["1", "2", "3", "4"] {
        assert_eq!(answers(&model, &["-r", seed]), (vec!["x = 4;".into()], COMPLETE.into()));
    }
}

/// The first solution of a model in which the variable that is decided first gets the least value.
fn ranking(preamble: &str, search: &str) -> String {
    let model = format!(
        r#"{preamble} include "all_different.mzn"; var 1..9: a; var 1..8: b; var 1..7: c; var 1..6: d;
        constraint all_different([a, b, c, d]); var 5..6: late; var 2..9: early;
        function ann: up(array [int] of var int: xs) = int_search(xs, input_order, indomain_min);
        solve :: {search} satisfy; output ["\(a)\(b)\(c)\(d)"];"#
    );
    let run = run_minizinc(&model, &[]);
    assert!(!run.stderr.contains("annotation"), "{run:?}");
    run.success()[..4].into()
}

#[test]
fn annotations_of_gecode_and_chuffed_need_no_include_and_allow_one() {
    for preamble in ["", r#"include "gecode.mzn"; include "chuffed.mzn";"#] {
        for (search, expected) in [
            ("int_search([a, b, c, d], smallest_largest, indomain_min)", "4321"),
            ("int_search([b, a, c, d], largest_smallest, indomain_min)", "2134"),
            ("int_search([a, b, c, d], afc_size_max, indomain_min)", "4321"),
            ("int_search([d, c, b, a], afc_size_min, indomain_min)", "1234"),
            ("relax_and_reconstruct([a, b, c, d], 80, [9, 3, 7, 1]) :: up([a])", "9371"),
            ("int_assign([d, c, b, a], indomain_max)", "9876"),
            ("int_default_search(first_fail, indomain_min) :: up([b])", "4132"),
            ("priority_search([late, early], [up([a, b]), up([c, d])], smallest, complete)", "3412"),
        ] {
            assert_eq!(ranking(preamble, search), expected, "{preamble} {search}");
        }
    }
    for select in ["random", "random_order", "afc_min", "afc_max", "action_max", "activity_size_min"] {
        let search = format!("int_search([a], {select}, indomain_max)");
        assert!(ranking(r#"include "gecode.mzn";"#, &search).starts_with('9'), "{select}");
    }
    let own = "int: random = 1; annotation priority_search(array [int] of var int: v, array [int] of ann: s, ann: p, ann: e);";
    assert_eq!(ranking(own, "priority_search([2, random], [up([a, b]), up([d, c])], smallest, complete)"), "3421");
}

#[test]
fn priority_search_finishes_a_group_and_nests() {
    for (search, expected) in [
        // Once `a` is 1, `d` has the larger least value, but `b` is in the same group.
        ("priority_search([a, d], [up([a, b]), up([d, c])], largest_smallest, complete)", "1243"),
        ("priority_search([late, 7, 3], [up([a]), up([b]), up([c])], largest, complete)", "2134"),
        ("priority_search([late, 4], [up([a]), up([b])], first_fail, complete)", "2134"),
        ("priority_search([4, late], [up([a]), up([b])], dom_w_deg, complete)", "1234"),
        (
            "priority_search([2, 1], [up([a]), seq_search([
                priority_search([late, early], [up([b]), up([c])], smallest, complete), up([d])])], smallest, complete)",
            "4213",
        ),
        (
            "seq_search([priority_search([5, 4], [up([a]), up([b])], smallest, complete),
                priority_search([2, 1], [up([c]), up([d])], smallest, complete)])",
            "2143",
        ),
    ] {
        assert_eq!(ranking("", search), expected, "{search}");
    }
    let uneven = run_flatzinc("var 1..2: x; solve :: priority_search([x], [], smallest, complete) satisfy;", &[]);
    assert!(uneven.code == Some(1) && uneven.stderr.contains("has 1 variables for 0 searches"), "{uneven:?}");
}
