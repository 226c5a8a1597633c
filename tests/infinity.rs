//! `infinity` wherever MiniZinc passes it on.

mod common;

use common::{COMPLETE, MODES, assert_count, run_flatzinc, run_minizinc, solutions};

fn assert_counts(variables: &str, cases: &[(&str, usize)]) {
    for (constraint, count) in cases {
        assert_count(&format!("include \"globals.mzn\"; {variables} constraint {constraint};"), *count);
    }
}

#[test]
fn sets_without_an_end() {
    let cases = [
        ("among(1, x, 3..infinity)", 4),
        ("among(2, x, -infinity..1 union 3..infinity)", 4),
        ("alldifferent_except(x, -infinity..2)", 8),
        ("x[1] in 3..infinity \\/ x[2] in -infinity..1", 5),
    ];
    assert_counts("array [1..2] of var 1..3: x;", &cases);
}

#[test]
fn infinite_integers() {
    let cases = [
        ("x[1] = [2, infinity, -infinity][x[2]]", 1),
        ("x[1] <= [2, infinity, x[1]][x[2]]", 5),
        ("min([x[1], x[2], infinity]) = 2", 3),
        ("global_cardinality(x, [1, 2], [1, 0], [infinity, 0])", 3),
        ("cumulative(x, [2, 2], [5, 5], infinity)", 9),
        ("bin_packing_capa([infinity, 1, 0], x, [1, 1])", 3),
        ("table(x, [| 1, infinity | 2, 3 | -infinity, 1 |])", 1),
    ];
    assert_counts("array [1..2] of var 1..3: x;", &cases);
}

#[test]
fn an_infinite_cost_is_never_paid() {
    let model = r#"array [1..4] of float: price = [infinity, 2.5, 1.25, infinity]; var 1..4: i; var 0.5..9.0: f;
        var float: cost = price[i] + min([f, infinity]); solve minimize cost; output ["\(i) \(f)\n"];"#;
    for mode in MODES {
        let stdout = run_minizinc(model, mode).success();
        assert!(stdout.starts_with("3 0.5") && stdout.ends_with(COMPLETE), "{mode:?}\n{stdout}");
    }
}

#[test]
fn flatzinc_with_infinity() {
    for (items, count) in [
        ("constraint int_lin_le([2], [x], infinity);", 3),
        ("constraint int_lin_le([4611686018427387904], [x], infinity);", 3),
        ("constraint int_le_reif(infinity, x, false); constraint int_lt(-infinity, x);", 3),
        ("constraint float_lin_le([1.0], [f], -infinity);", 0),
        ("constraint float_eq_imp(f, infinity, b); constraint int_le_reif(x, 1, b);", 2),
        ("constraint float_in(f, 1.5, infinity);", 2),
        ("constraint float_in_reif(f, -infinity, 1.5, false);", 2),
        ("constraint float_max(f, -infinity, 2.0);", 1),
        ("constraint float_max(f, infinity, 2.0);", 0),
        ("var -infinity..1.5 union 2.5..infinity: g = f;", 2),
        ("var 2..infinity: y = x;", 2),
        ("array [1..3] of float: a = [1, infinity, 3]; constraint array_float_element(x, a, f);", 2),
        ("var set of 2..infinity: s; constraint set_subset(s, 0..2); constraint set_in(x, s);", 1),
        ("var set of 1..2: s; constraint set_subset(s, 2..infinity); constraint set_in(x, s);", 1),
    ] {
        let model = format!(
            "var 1..3: x :: output_var; var bool: b; var float: f; constraint int2float(x, f); {items} solve satisfy;"
        );
        assert_eq!(solutions(&run_flatzinc(&model, &["-a"]).success()).0.len(), count, "{items}");
    }
}

#[test]
fn json_with_a_bare_infinity() {
    let model = r#"{"variables": {"to_infinity": {"type": "int", "domain": [[0, 9]], "ann": [{"string": "\" infinity"}]}},
        "arrays": {"a": {"a": [infinity, 0.5, 0.5, -infinity]}}, "output": ["to_infinity"], "solve": {"method": "satisfy"},
        "constraints": [{"id": "array_float_element", "args": ["to_infinity", "a", 0.5]},
            {"id": "set_in", "args": ["to_infinity", {"set": [[-infinity, 1], [3, infinity]]}]}]}"#;
    assert_eq!(solutions(&run_flatzinc(model, &["-a"]).success()), (vec!["to_infinity = 3;\n"], COMPLETE));
}
