//! Floats and unbounded integers, from FlatZinc text to the status.

use std::collections::BTreeSet;
use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use super::ray;
use crate::model::Reach;
use crate::model::{Arg, Domain, Solution};
use crate::presolve::scaling::Scaled;
use crate::{Model, Options, Status, Value, search};

const MODES: [&str; 4] = ["", "-f", "--learning off", "--learning off --restart luby --restart-scale 1"];

/// The value of `x` in each solution, and the status. Items that start with a name are constraints.
fn run(items: &str, flags: &str) -> (Vec<f64>, Status) {
    let is_constraint = |item: &str| !["var", "solve"].iter().any(|word| item.starts_with(word));
    let complete = |item: &str| format!("{}{item};", if is_constraint(item) { "constraint " } else { "" });
    let text: String = items.split(';').map(str::trim).map(complete).collect();
    let limit = if flags.contains("--fail-limit") { "" } else { "--fail-limit 200000" };
    let options = Options::from_flags(format!("{limit} {flags}").split_whitespace()).unwrap();
    let mut found = Vec::new();
    let model = Model::parse(text.replace(": x;", ": x :: output_var;")).unwrap_or_else(|error| panic!("{error}"));
    let outcome = model.solve(&options, |solution| {
        found.push(match solution.get("x") {
            Some(Value::Int(value)) => value as f64,
            Some(Value::Float(value)) => value,
            other => panic!("x is {other:?}"),
        });
        ControlFlow::Continue(())
    });
    (found, outcome.unwrap_or_else(|error| panic!("{error} with `{flags}`: {items}")).status())
}

#[track_caller]
fn assert_end(items: &str, last: Option<f64>, status: Status) {
    for flags in MODES {
        let (found, ended) = run(items, flags);
        assert_eq!((found.last().copied(), ended), (last, status), "`{flags}`: {items}");
    }
}

#[track_caller]
fn assert_status(items: &str, status: Status) {
    MODES.iter().for_each(|flags| assert_eq!(run(items, flags).1, status, "`{flags}`: {items}"));
}

#[test]
fn linear_floats_end_at_round_numbers() {
    let plan = "var 0.0..100.0: a; var 0.0..100.0: b; var float: x; float_lin_le([3.0, 2.0], [a, b], 18.0);
        float_le(b, 6.0); float_le(a, 4.0); float_lin_eq([3.0, 5.0, -1.0], [a, b, x], 0.0); solve maximize x";
    assert_end(plan, Some(36.0), Status::Complete);
    let system = "var float: x; var float: y; var float: z; float_lin_eq([1.0, 1.0, 1.0], [x, y, z], 6.0);
        float_lin_eq([1.0, -1.0, 2.0], [x, y, z], 4.5); float_lin_eq([2.0, 1.0, -1.0], [x, y, z], 2.5); solve satisfy";
    assert_end(system, Some(1.5), Status::Stopped);
    assert_eq!(run("var 0.0..5.0: x; float_lt(0.0, x); solve satisfy", "").0[0].fract(), 0.0);
    assert_status("var float: x; var float: y; float_lt(x, y); float_le(y, x); solve satisfy", Status::Unsatisfiable);
}

#[test]
fn floats_that_equal_one_value_do_not_differ() {
    let pigeons = "var 0.0..9.0: x; var 0.0..9.0: y; var bool: a; var bool: b; var bool: c; float_eq_reif(x, 1.2, a);
        float_eq_reif(y, 1.2, b); float_eq_reif(x, y, c); bool_clause([a], []); bool_clause([b], []); bool_clause([], [c]);
        solve satisfy";
    assert_status(pigeons, Status::Unsatisfiable);
    let cycle = "var 0.0..9.0: x; var 0.0..9.0: y; var 0.0..9.0: z; var bool: a; var bool: b; float_le_reif(x, y, a);
        float_eq_reif(y, z, b); float_lt(z, x); array_bool_and([a, b], true); solve satisfy";
    assert_status(cycle, Status::Unsatisfiable);
}

#[test]
fn a_curved_optimum_is_found_within_the_tolerance() {
    let disc = "var -2.0..2.0: a; var -2.0..2.0: b; var float: p; var float: q; var float: x; float_times(a, a, p);
        float_times(b, b, q); float_lin_le([1.0, 1.0], [p, q], 1.0); float_plus(a, b, x); solve maximize x";
    for flags in MODES {
        let (found, status) = run(disc, flags);
        assert!((found.last().unwrap() - 2f64.sqrt()).abs() < 2e-7 && status == Status::Complete, "{flags} {found:?}");
    }
}

#[test]
fn each_root_counts_once() {
    for flags in MODES {
        let (found, status) = run("var float: x; float_times(x, x, 2.0); solve satisfy", &format!("-a {flags}"));
        assert_eq!((found.len(), status), (2, Status::Complete), "{flags}");
        assert!(found.iter().all(|root| (root.abs() - 2f64.sqrt()).abs() < 1e-13));
    }
}

#[test]
fn float_search_chooses_the_variable_and_the_half() {
    let first = |select: &str, choice: &str| {
        let search = format!("float_search([y, x], 0.01, {select}, {choice}, complete)");
        run(
            &format!(
                "var 0.0..8.0: x; var 0.0..5.0: y; float_lin_le([1.0, 1.0], [x, y], 8.0); solve :: {search} satisfy"
            ),
            "",
        )
        .0[0]
    };
    assert!(first("input_order", "indomain_split") < 0.01);
    assert!((first("input_order", "indomain_reverse_split") - 3.0).abs() < 0.02);
    assert!(first("largest", "indomain_reverse_split") > 7.98);
}

/// A model over two small integers whose floats are all defined from them, and `x`, the last float, times 600.
fn scaling_model(random: &mut Rng) -> (String, BTreeSet<i64>) {
    let mut text =
        "var -3..4: i; var 1..3: j; var float: f0; var 1.0..3.0: f1; int2float(i, f0); int2float(j, f1);".to_owned();
    // By float and by assignment, times 600 to the power of the steps so far.
    let mut values: Vec<Vec<f64>> = vec![(0..24).map(|at| f64::from(at % 8 - 3)).collect()];
    values.push((0..24).map(|at| f64::from(at / 8 + 1)).collect());
    for next in 2..5 {
        let (a, b) = (random.usize(..next), random.usize(..next));
        let [p, q] = [0; 2].map(|_| [0.1, -0.3, 1.0 / 3.0, 2.5, -1.0][random.usize(..5)]);
        let kind = random.usize(..7);
        let constraint = [
            format!("float_lin_eq([{p:?}, {q:?}, -1.0], [f{a}, f{b}, f{next}], 0.2)"),
            format!("float_times(f{a}, f{b}, f{next})"),
            format!("float_max(f{a}, f{b}, f{next})"),
            format!("float_min(f{a}, {p:?}, f{next})"),
            format!("float_abs(f{a}, f{next})"),
            format!("float_div(f{a}, {p:?}, f{next})"),
            format!("array_var_float_element(j, [f{a}, {p:?}, f{b}], f{next})"),
        ];
        text += &format!("var -1e4..1e4: f{next}; {};", constraint[kind]);
        let value = |at: usize| {
            let (a, b) = (values[a][at], values[b][at]);
            [p * a + q * b - 0.2, a * b, a.max(b), a.min(p), a.abs(), a / p, [a, p, b][at / 8]][kind]
        };
        values.push((0..24).map(value).collect());
    }
    let (limit, relation) = (values[3][random.usize(..24)], random.usize(..4));
    let limit = if limit.abs() < 1e-9 { 0.0 } else { (limit * 270_000.0).round() / 270_000.0 };
    text += &format!("float_{}(f3, {limit:?}); var float: x; float_eq(x, f4);", ["le", "lt", "eq", "ne"][relation]);
    let passes = |gap: f64| [gap < 1e-9, gap < -1e-9, gap.abs() < 1e-9, gap.abs() > 1e-9][relation];
    let allowed = (0..24).filter(|&at| passes(values[3][at] - limit) && (2..5).all(|f| values[f][at].abs() <= 1e4));
    (text, allowed.map(|at| (values[4][at] * 1e8).round() as i64).collect())
}

#[test]
fn floats_that_scale_integers_are_exact() {
    let mut wholly_exact = 0;
    for seed in crate::testing::seeds(300) {
        let (text, expected) = scaling_model(&mut Rng::with_seed(seed));
        let (found, _) = run(&format!("{text} solve satisfy"), "-a");
        let found: BTreeSet<i64> = found.iter().map(|value| (value * 1e8).round() as i64).collect();
        assert_eq!(found, expected, "{text}");
        let (improving, status) = run(&format!("{text} solve maximize x"), MODES[seed as usize % 4]);
        assert_eq!(improving.last().map(|value| (value * 1e8).round() as i64), expected.last().copied(), "{text}");
        assert_ne!(status, Status::Stopped, "{text}");

        let flatzinc = text.replace("; int2", "; constraint int2").replace("; float_", "; constraint float_");
        let flatzinc = flatzinc.replace(";float_", "; constraint float_").replace("; array_", "; constraint array_");
        let model = crate::formats::flatzinc::parse(format!("{flatzinc} solve satisfy;").as_bytes(), "test").unwrap();
        let variables = Scaled::new(&model).unwrap().model.variables;
        wholly_exact += u64::from(!variables.iter().any(|variable| matches!(variable.domain, Domain::Float(..))));
    }
    assert!(wholly_exact > 250, "only {wholly_exact} models lost all their floats");
}

#[test]
fn an_exact_objective_tells_tiny_gains_apart() {
    let text = "var 0..9: x; var 0..9: y; var 0.0..9.0: a; var 0.0..9.0: b; var float: z; int2float(x, a);
        int2float(y, b); float_lin_eq([0.001, 1000000.0, -1.0], [a, b, z], 0.0); solve maximize z";
    assert_end(text, Some(9.0), Status::Complete);
}

#[test]
fn a_bound_that_minizinc_rounded_inward_loses_nothing() {
    let text = "var 3..9: x; var 3.0..9.0: a; var 5.551115123125783e-17..0.6000000000000001: z; int2float(x, a);
        float_lin_eq([0.1, -1.0], [a, z], 0.3); solve minimize z";
    assert_end(text, Some(3.0), Status::Complete);
}

#[test]
fn scaled_floats_mix_with_others() {
    let text = "var 1..40: x; var float: a; var float: h; var float: r; int2float(x, a); float_div(a, 10.0, h);
        float_sqrt(h, r); float_le(r, 1.5); solve maximize h";
    assert_end(text, Some(22.0), Status::Complete);
}

#[test]
fn a_long_decimal_means_itself() {
    let sum = "var 0..100: x; var 0..100: y; var 0.0..100.0: a; var 0.0..100.0: b; int2float(x, a); int2float(y, b)";
    for (weight, total) in [("1234.567891", "35803.578839"), ("1234.56789012345", "35803.57881358005")] {
        let row = format!("{sum}; float_lin_eq([{weight}, 0.37], [a, b], {total}); solve maximize x");
        assert_end(&row, Some(29.0), Status::Complete);
    }
    // A hundred times 0.1, as MiniZinc adds it up.
    assert_end(
        &format!("{sum}; float_lin_le([0.1], [a], 9.99999999999998); solve maximize x"),
        Some(100.0),
        Status::Complete,
    );
}

#[test]
fn a_big_m_buys_no_tolerance() {
    for predicate in ["float_lin_le", "float_lin_lt"] {
        let row = format!(
            "var 0.0..9.0: x; var 0.0..1.0: f; var 0..1: on; int2float(on, f); int_le(1, on);
            {predicate}([1.0, 1e12], [x, f], 1000000000000.1); solve maximize x"
        );
        for flags in MODES.into_iter().chain(["--presolve off", "--lp off"]) {
            let (found, status) = run(&row, flags);
            assert!(status == Status::Complete && (0.1 - 2e-8..0.1 + 2e-9).contains(found.last().unwrap()), "{flags}");
        }
    }
}

#[test]
fn no_function_is_arbitrary_near_a_pole() {
    let operands = "var 0.0..10.0: a; var 0.0..10.0: b; var -100.0..100.0: x";
    for (constraints, optimum, closes) in [
        ("float_le(a, b); float_div(a, b, x)", 1.0, true),
        ("float_div(a, a, x)", 1.0, true),
        ("float_lin_eq([0.6, -1.0], [b, a], 0.0); float_div(a, b, x)", 0.6, true),
        ("var float: s; float_plus(a, b, s); float_div(a, s, x)", 1.0, false),
        ("var -9.0..9.0: c; var -9.0..9.0: d; float_lin_eq([2.0, -1.0], [d, c], 0.0); float_div(c, d, x)", 2.0, true),
        ("float_le(a, 1.0); float_acosh(a, x)", 0.0, true),
    ] {
        for flags in MODES {
            let flags = format!("{flags} --fail-limit {}", if closes { 20_000 } else { 10 });
            let (found, status) = run(&format!("{operands}; {constraints}; solve maximize x"), &flags);
            assert!(status == Status::Complete || !closes, "`{flags}`: {constraints}");
            assert!((found.last().unwrap() - optimum).abs() < 2e-7 * optimum + 1e-9, "`{flags}`: {constraints}");
        }
    }
    assert_status("var 1.5..1.6: x; float_tan(x, 3.0); solve satisfy", Status::Unsatisfiable);
    assert_status("var 0.0..1e-300: x; var float: y; float_ln(x, y); solve satisfy", Status::Unsatisfiable);
}

#[test]
fn bounds_that_cross_by_a_rounding_error_meet() {
    let mut ring = String::from("var float: x; float_lin_le([-0.7], [v0], -2.1);");
    for at in 0..20 {
        let (next, far, need) = ((at + 1) % 20, (at + 7) % 20, 3 + (at + 1) % 5);
        ring = format!(
            "var 0.0..3.0: v{at}; {ring} float_lin_le([-2.5, -1.5, -1.0], [v{at}, v{next}, v{far}], -{need}.0);"
        );
    }
    let names = String::from_iter((0..20).map(|at| format!("v{at}, ")));
    assert_status(
        &format!("{ring} float_lin_eq([{}-1.0], [{names}x], 0.0); solve minimize x", "1.0, ".repeat(20)),
        Status::Complete,
    );
}

#[test]
fn small_solutions_come_first() {
    assert_end("var int: x; solve satisfy", Some(0.0), Status::Stopped);
    let triple = "var int: a; var int: b; var int: x; var int: p :: is_defined_var; var int: q :: is_defined_var;
        var int: r :: is_defined_var; int_le(1, a); int_lt(a, b); int_le(1, x); int_times(a, a, p); int_times(b, b, q);
        int_times(x, x, r); int_plus(p, q, r); solve :: int_search([a, b, x], input_order, indomain_min, complete) satisfy";
    assert_eq!(run(triple, ""), (vec![5.0], Status::Stopped));
    assert_status(triple, Status::Stopped);
    let far =
        "var int: x; var int: y; int_lin_eq([1, 1], [x, y], -7); int_lin_eq([100, 101], [x, y], 4000); solve satisfy";
    assert_end(far, Some(-4707.0), Status::Stopped);
}

#[test]
fn proofs_that_need_no_artificial_bound_stand() {
    assert_status("var int: x; var int: y; int_lt(x, y); int_lt(y, x); solve satisfy", Status::Unsatisfiable);
    assert_status("var int: x; var int: y; int_lin_eq([2, 4], [x, y], 7); solve satisfy", Status::Unsatisfiable);
    assert_status("var int: x; int_times(x, x, 17); solve satisfy", Status::Unsatisfiable);
    assert_end("var int: x; var int: y; int_le(5, x); int_lt(x, y); solve minimize x", Some(5.0), Status::Complete);
    assert_end("var int: x; int_le(10, x); int_mod(x, 7, 2); solve minimize x", Some(16.0), Status::Complete);
    assert_end("var 3..9223372036854775807: x; solve minimize x", Some(3.0), Status::Complete);
    let square = "var int: y; var int: x; var int: d; int_plus(y, -9, d); int_times(d, d, x); solve minimize x";
    assert_end(square, Some(0.0), Status::Complete);
    let cases = "var bool: b; var bool: c; var int: x; int_le_imp(5, x, b); int_le_imp(8, x, c); bool_or(b, c, true);
        solve minimize x";
    assert_end(cases, Some(5.0), Status::Complete);
}

#[test]
fn a_search_that_the_range_cut_proves_nothing() {
    let beyond =
        "var int: x; var int: y; int_le(4611686018427387904, x); int_lin_eq([4, -1], [x, y], 0); solve satisfy";
    assert_end(beyond, None, Status::Stopped);
    assert_end("var 4000000000..4000000001: x; var int: y; int_times(x, x, y); solve satisfy", None, Status::Stopped);
    assert_status("var 1..99: x; var int: y; int_pow(2, x, y); solve maximize x", Status::Stopped);
    assert_status("var 9223372036854775800..9223372036854775807: x; solve maximize x", Status::Stopped);
    assert_status("var 1.0..900.0: x; var float: y; float_exp(x, y); solve maximize x", Status::Stopped);
}

#[test]
fn a_ray_shows_an_objective_to_be_unbounded() {
    for constraints in [
        "int_le(0, x)",
        "var int: z; int_le(z, 1); int_lin_eq([-1, 2, -2], [x, y, z], 1)",
        "int_lin_le([2, -3], [x, y], 7); int_ne(x, y); int_ne(x, 5)",
        "int_mod(x, 7, 3); int_div(x, 2, y)",
        "int_abs(y, x); int_le(y, -4)",
        "int_max(y, 3, x)",
        "var 1..5: k; int_times(k, y, x)",
        "var bool: b; int_le_reif(x, y, b); pawl_all_different([x, y], {})",
    ] {
        assert_status(&format!("var int: x; var int: y; {constraints}; solve maximize x"), Status::Unbounded);
    }
    assert_status(
        "var float: x; var float: y; float_lin_le([0.5, -1.5], [y, x], 2.0); solve minimize x",
        Status::Unbounded,
    );
    assert_status(
        "var float: x; var float: y; var int: i; var float: z; int2float(i, z); float_lin_eq([1.2345, -2.7183], [x, y], 1.0);
        float_lin_le([3.1416, -1.4142], [y, z], 2.0); solve maximize x",
        Status::Unbounded,
    );
    assert_status(
        "var int: i; var float: a; var float: x; int2float(i, a); float_div(a, 4.0, x); solve minimize x",
        Status::Unbounded,
    );
}

/// Up to four constraints over `x`, `y` and `z`.
fn arithmetic(random: &mut Rng) -> String {
    let constraint = |random: &mut Rng| {
        let [a, b, c] = [0; 3].map(|_| ["x", "y", "z", "x", "y", "z", "2", "-3"][random.usize(..8)]);
        let [p, q, r, limit] = [0; 4].map(|_| random.i32(-3..=3));
        let sum = format!("[{p}, {q}, {r}], [x, y, z], {limit}");
        match random.u32(..16) {
            0..4 => format!("int_lin_le({sum})"),
            4 => format!("int_lin_eq({sum})"),
            5 => format!("int_lin_ne({sum})"),
            6 | 7 => format!("int_lin_{}({sum}, b)", ["le_reif", "le_imp", "eq_reif"][random.usize(..3)]),
            8 => format!("int_abs({a}, {b})"),
            9 => format!("array_var_int_element({a}, [{b}, {c}, 1], z)"),
            10 => format!("int_le({a}, {limit})"),
            _ => format!("int_{}({a}, {b}, {c})", ["max", "min", "times", "div", "mod", "pow"][random.usize(..6)]),
        }
    };
    (0..random.usize(1..=4)).map(|_| format!("constraint {};", constraint(random))).collect()
}

/// Brute force in a box can refute a claim about all integers, and a far solution confirms a ray.
#[test]
fn claims_about_unbounded_integers_hold_in_a_box() {
    let parse = |domain: &str, constraints: &str| {
        let declarations = ["x", "y", "z"].map(|name| format!("var {domain}: {name};")).concat();
        let text = format!("{declarations} var bool: b; {constraints} solve maximize x;");
        crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap()
    };
    let mut rays = 0;
    for seed in crate::testing::seeds(300) {
        let constraints = arithmetic(&mut Rng::with_seed(seed));
        let boxed = crate::testing::solutions(&parse("-6..6", &constraints));
        let model = parse("int", &constraints);
        let reach = Reach::new(&model, None);
        for (id, value) in boxed.iter().flat_map(|solution| model.ids().zip(solution)) {
            let (low, high) = reach.interval(&Arg::Var(id));
            assert!(!reach.is_empty && (low..=high).contains(&(value[0] as f64)), "{constraints}");
        }
        let Some(from) = boxed.first() else { continue };
        let from = Solution(from.iter().map(|value| crate::model::Value::Int(value[0])).collect());
        if ray::exists(&model, &reach, &from, &Arc::default()) {
            rays += 1;
            let far = parse("-600..600", &format!("{constraints} constraint int_le(20, x);"));
            let options = search::Options { learning: Some(search::Switch::Off), ..Default::default() };
            let outcome = crate::team::solve(&far, &options, &Arc::default(), &mut |_, _| ControlFlow::Break(()));
            assert_eq!(outcome.unwrap().status, Status::Stopped, "{constraints}");
        }
    }
    assert!(rays > 50, "only {rays} rays");
}

#[test]
fn the_bound_is_the_load_of_a_large_machine() {
    let count = 600;
    let starts = Vec::from_iter((0..count).map(|at| format!("s{at}"))).join(",");
    let (durations, present) = (Vec::from_iter((0..count).map(|at| 1 + at % 7)), vec![true; count]);
    let mut text = String::from("var 0..99999: x :: output_var;");
    // Each task has a follower of its own, so none comes right before the makespan.
    text.extend((0..count).map(|at| format!("var 5..9999: s{at}; var 0..9999: t{at};")));
    text.extend(durations.iter().enumerate().map(|(at, duration)| {
        format!(
            "constraint int_lin_le([1,-1], [s{at},t{at}], -{duration}); constraint int_lin_le([1,-1], [t{at},x], -3);"
        )
    }));
    text += &format!("constraint pawl_disjunctive([{starts}], {durations:?}, {present:?}, true); solve minimize x;");
    let model = crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap();
    let load = durations.iter().sum::<usize>() as i64;
    for flags in ["-f --lns off --node-limit 100", "--var-order dom-wdeg --node-limit 100"] {
        let (_, outcome) = crate::testing::searches::solve_whole(&model, flags);
        assert_eq!(outcome.statistics.bound, Some(crate::search::Statistic::Int(5 + load + 3)), "{flags}");
    }
}
