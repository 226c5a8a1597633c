//! Searches that would go through a wide domain one value at a time.

use super::searches::{options, run_with};
use super::{Case, Check, Strength, array, seeds};
use crate::model::{Arg, Predicate, Reification};
use crate::parameters::Parameters;
use crate::search::{Options, Status};

/// Whether the model has a solution, which each kind of search must find out in few steps.
fn is_satisfiable(text: &str, modes: &[&str]) -> bool {
    let model = crate::formats::flatzinc::parse(text.as_bytes(), "cycle").unwrap();
    let answers = modes.iter().map(|flags| {
        let flags = format!("--fail-limit 3000 {flags}");
        let (found, outcome) = run_with(&model, &Options { parameters: Parameters::default(), ..options(&flags) });
        assert!(!found.is_empty() || outcome.status == Status::Unsatisfiable, "{flags}: {text}");
        assert!(outcome.count("propagations") < 200_000, "{flags}: {text}");
        !found.is_empty()
    });
    answers.reduce(|a, b| if a == b { a } else { panic!("the searches disagree on {text}") }).unwrap()
}

#[test]
fn cycles_are_refuted_whatever_the_width() {
    let closings = [
        "int_lin_le_imp([1, 1, -1], [y, d, x], 0, b)",
        "int_lin_le_imp([3, -3, 1, -1], [y, x, i, e], 0, b)",
        "int_eq_imp(x, y, b)",
        "int_max(x, w, z); constraint int_le(w, x); constraint int_le_imp(y, z, b)",
        "int_min(y, w, z); constraint int_le(y, w); constraint int_le_imp(z, x, b)",
        "array_var_int_element(i, [x, w], z); constraint int_le(w, x); constraint int_le_imp(y, z, b)",
        "int_times(i, y, z); constraint int_le_imp(z, x, b)",
        "int_div(x, 2, z); constraint int_lin_le_imp([1, -2], [y, z], 0, b)",
        "pawl_lex_lesseq_int_reif([y, d], [x, e], b)",
    ];
    for closing in closings {
        for (b, expected) in [("", true), ("= true", false)] {
            let wide: String = ["x", "y", "z", "w"].map(|name| format!("var 0..2000000000: {name};")).concat();
            let text = format!(
                "{wide} var 2..5: d; var 2..5: e; var 1..2: i; var bool: b {b};
                constraint int_lin_le([1, 1, -1], [x, d, y], 0); constraint {closing};
                solve :: bool_search([b], input_order, indomain_max, complete) satisfy;"
            );
            assert_eq!(is_satisfiable(&text, &["--learning on", "--learning off", "-f"]), expected, "{closing}");
        }
    }
}

#[test]
fn a_variable_that_cancels_is_left_out_of_the_reason() {
    let text = "var 0..1000000: x; var 0..1000000: y; var 0..1000000: z;
        constraint int_lin_le([-1, -1, -1], [x, y, z], -500001); constraint int_lin_le([1, 1, 1], [x, y, z], 500000);
        solve :: int_search([x, y, z], input_order, indomain_min, complete) satisfy;";
    assert!(!is_satisfiable(text, &["--learning on"]));
}

#[test]
fn cycles_of_floats_are_refuted_unless_they_converge() {
    for (factor, expected) in [(1.0, false), (0.999, true)] {
        for closing in
            ["float_le(y, x)", "float_max(x, 7.0, z); constraint float_le(y, z); constraint float_le(9.0, y)"]
        {
            let wide: String = ["x", "y", "z", "w"].map(|name| format!("var 0.0..1e9: {name};")).concat();
            let text = format!(
                "{wide} var 1.4142135623730951..5.0: d;
                constraint float_lin_le([{factor:?}, 1.0, -1.0], [x, d, y], 0.0); constraint {closing}; solve satisfy;"
            );
            assert_eq!(is_satisfiable(&text, &[""]), expected, "{closing}");
        }
    }
}

#[test]
fn counting_over_wide_domains() {
    for (values, expected) in [(2, true), (4, true), (5, true), (6, false)] {
        let wide: String = (0..6).map(|at| format!("var 0..1000000000: x{at};")).collect();
        let text = format!(
            "{wide} var 1000000..1000000000: top; array [1..6] of var int: x = [x0, x1, x2, x3, x4, x5];
            constraint array_int_maximum(top, x); constraint pawl_count_eq(x, top, 2); constraint pawl_arg_max(x, 1, 4);
            constraint pawl_nvalue({values}, x); constraint pawl_among(2, x, {{7, 55555555}}); solve satisfy;"
        );
        assert_eq!(is_satisfiable(&text, &["", "--var-order activity"]), expected, "{values}");
    }
}

#[test]
fn leaps_follow_from_their_reasons() {
    let mut satisfiable = 0;
    for seed in seeds(60) {
        let mut case = Case::new(seed);
        let ring: Vec<Arg> = (0..2).map(|_| case.fresh_int(-4, 11)).collect();
        let (step, switch, third) = (case.fresh_int(0, 2), case.boolean(), case.fresh_int(-4, 11));
        let weight = case.random.i64(1..=12);
        let weights = array([weight - case.random.i64(0..=1), 1, -weight].map(Arg::Int));
        let terms = array([ring[0].clone(), step.clone(), ring[1].clone()]);
        let limit = case.constant(-2, 1);
        case.constrain(Predicate::IntLinLe, Reification::Half, vec![weights, terms, limit, switch]);
        let (floor, either) = (case.constant(-4, 11), case.random.bool());
        let (link, other) = match case.random.u32(..4) {
            0 => (Predicate::IntMax, floor),
            1 => (Predicate::IntMin, floor),
            2 => (Predicate::IntTimes, step),
            _ => (Predicate::IntDiv, Arg::Int(1 + i64::from(either))),
        };
        let [from, to] = [usize::from(either), usize::from(!either)].map(|at| ring[at].clone());
        case.constrain(link, Reification::None, vec![from, other, third.clone()]);
        case.constrain(Predicate::IntLe, Reification::None, if either { vec![third, to] } else { vec![to, third] });
        satisfiable += u64::from(Check::model(&case.model, Strength::Any, seed) > 0);
    }
    assert!(satisfiable > 20);
}
