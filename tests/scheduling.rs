//! The scheduling and packing globals through the real `minizinc`, against their definitions.

mod common;

use std::collections::BTreeSet;

use common::{COMPLETE, MODES, UNSATISFIABLE, run_minizinc, solutions};

fn all_solutions(model: &str, mode: &[&str]) -> BTreeSet<String> {
    let stdout = run_minizinc(model, &[mode, &["-a", "--non-unique"]].concat()).success();
    let (found, status) = solutions(&stdout);
    let distinct: BTreeSet<_> = found.iter().map(ToString::to_string).collect();
    assert_eq!((distinct.len(), status), (found.len(), COMPLETE), "{model}");
    distinct
}

/// The global has the solutions of its definition at the root, and agrees with it reified and half-reified.
fn assert_means(variables: &str, global: &str, definition: &str) {
    let model = |constraint: &str| format!("include \"globals.mzn\"; {variables} constraint {constraint};");
    let expected = all_solutions(&model(definition), &[]);
    for mode in MODES {
        assert_eq!(all_solutions(&model(global), mode), expected, "{global} in {mode:?}");
    }
    let differs = model(&format!("({global}) != ({definition})"));
    assert_eq!(run_minizinc(&differs, &[]).success(), UNSATISFIABLE, "{global}");
    let implied = |relation: &str| format!("var bool: on; {}", model(&format!("on -> ({relation})")));
    assert_eq!(all_solutions(&implied(global), &[]), all_solutions(&implied(definition), &[]), "{global}");
}

#[test]
fn cumulative() {
    let variables = "array [0..2] of var 0..2: s; var 0..2: x; var 0..2: y; var -1..3: c;
        array [0..2] of var int: d = array1d(0..2, [2, x, 1]); array [0..2] of var int: r = array1d(0..2, [1, 2, y]);";
    let definition = "forall (t in 0..5) (sum (i in 0..2) (r[i] * (s[i] <= t /\\ t < s[i] + d[i])) <= c)";
    assert_means(variables, "cumulative(s, d, r, c)", definition);
}

#[test]
fn cumulative_with_optional_tasks() {
    let variables = "array [1..3] of var opt 1..3: s; var 0..2: x; array [1..3] of var int: d = [2, x, 2];";
    let definition = "forall (t in 1..5) (sum (i in 1..3) (
        i * (occurs(s[i]) /\\ deopt(s[i]) <= t /\\ t < deopt(s[i]) + d[i])) <= 4)";
    assert_means(variables, "cumulative(s, d, [1, 2, 3], 4)", definition);
}

#[test]
fn disjunctive_in_all_four_forms() {
    for (kind, absent, value) in [("", "false", ""), ("opt", "absent(s[i]) \\/ absent(s[j])", "deopt")] {
        let variables =
            format!("array [1..3] of var {kind} 1..4: s; var 0..2: x; array [1..3] of var int: d = [2, x, 1];");
        for (global, exempt) in [("disjunctive", "d[i] = 0 \\/ d[j] = 0"), ("disjunctive_strict", "false")] {
            let definition = format!(
                "forall (i, j in 1..3 where i < j) ({absent} \\/ {exempt}
                    \\/ {value}(s[i]) + d[i] <= {value}(s[j]) \\/ {value}(s[j]) + d[j] <= {value}(s[i]))"
            );
            assert_means(&variables, &format!("{global}(s, d)"), &definition);
        }
    }
}

#[test]
fn diffn_in_all_four_forms() {
    let variables = "array [1..3, 1..2] of var 0..1: p; var 0..2: w; var 0..1: h;
        array [1..3, 1..2] of var int: z = [| 2, 1 | w, h | 1, 1 |];";
    for (form, exempt) in [("", "false"), ("_nonstrict", "z[i, k] = 0 \\/ z[j, k] = 0")] {
        let definition = format!(
            "forall (i, j in 1..3 where i < j) (exists (k in 1..2) (
                {exempt} \\/ p[i, k] + z[i, k] <= p[j, k] \\/ p[j, k] + z[j, k] <= p[i, k]))"
        );
        assert_means(variables, &format!("diffn{form}(p[.., 1], p[.., 2], z[.., 1], z[.., 2])"), &definition);
        assert_means(variables, &format!("diffn{form}_k(p, z)"), &definition);
    }
}

/// Older versions of MiniZinc have no `cumulatives`, so this calls what the newer ones call.
#[test]
fn cumulatives() {
    for (usages, is_upper, relation) in
        [("[1, 2, 1]", true, "<="), ("[3, -1, 2]", true, "<="), ("[1, 2, 1]", false, ">=")]
    {
        let variables = format!(
            "include \"fzn_cumulatives.mzn\"; array [1..3] of var 0..2: s; array [1..3] of var 0..1: m;
            array [1..3] of int: r = {usages}; array [0..1] of int: b = array1d(0..1, [1, 2]);
            predicate runs(int: i, int: k, int: t) = m[i] = k /\\ s[i] <= t /\\ t < s[i] + 2;"
        );
        let definition = format!(
            "forall (k in 0..1, t in 0..4) (
                exists (i in 1..3) (runs(i, k, t)) -> sum (i in 1..3) (r[i] * runs(i, k, t)) {relation} b[k])"
        );
        assert_means(&variables, &format!("fzn_cumulatives(s, [2, 2, 2], r, m, b, {is_upper}, 0)"), &definition);
    }
}

/// The optimum, the failures and the propagations of a run with every time multiplied by `scale`.
fn cost(constraints: &str, scale: i64, mode: &[&str]) -> [i64; 3] {
    let model = format!(
        "include \"globals.mzn\"; set of int: T = 0..15;
        array [T] of int: d = array1d(T, [{scale} * (1 + (i * i * 7 + i * 3) mod 11) | i in T]);
        array [T] of var 0..sum(d): s; var 0..sum(d): makespan;
        constraint forall (i in T) (s[i] + d[i] <= makespan) /\\ {constraints};
        solve :: seq_search([int_search(s, smallest, indomain_min), int_search([makespan], input_order, indomain_min)])
            minimize makespan;"
    );
    let stdout = run_minizinc(&model, &[mode, &["-s", "--fail-limit", "200000"]].concat()).success();
    assert!(stdout.contains(COMPLETE), "{stdout}");
    ["makespan = ", "%%%mzn-stat: failures=", "%%%mzn-stat: propagations="].map(|label| {
        let value = stdout.lines().rev().find_map(|line| line.strip_prefix(label)).expect(label);
        value.trim_end_matches(';').parse().unwrap()
    })
}

#[test]
fn times_a_thousand_times_longer_cost_about_the_same() {
    let chains = "forall (i in T where i mod 4 > 0) (s[i - 1] + d[i - 1] <= s[i])";
    let machine = "| i in T where (i * (1 + 2 * (i div 8)) + i div 4) mod 4 = m]";
    let schedules = [
        format!("{chains} /\\ forall (k in [2, 3]) (cumulative(s, d, array1d(T, [1 + i * k mod 5 | i in T]), 7))"),
        format!("{chains} /\\ forall (m in 0..3) (disjunctive([s[i] {machine}, [d[i] {machine}))"),
        "forall (i, j in T where i < j /\\ (i div 4 = j div 4 \\/ i mod 4 = j mod 4)) (
            s[i] + d[i] <= s[j] \\/ s[j] + d[j] <= s[i])"
            .into(),
    ];
    for (schedule, mode) in schedules.iter().flat_map(|schedule| [(schedule, &[][..]), (schedule, &["-f"])]) {
        let (short, long) = (cost(schedule, 1, mode), cost(schedule, 1000, mode));
        assert_eq!(long[0], 1000 * short[0]);
        assert!(long[1] <= 3 * short[1] + 100 && long[2] <= 3 * short[2] + 2000, "{short:?} {long:?} in {mode:?}");
    }
}
