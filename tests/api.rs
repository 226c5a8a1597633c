//! The public Rust API.

mod common;

use std::ops::ControlFlow;
use std::time::Duration;

use common::Deadline;
use pawl::{Argument, Assumption, Constraint, Model, Options, Outcome, Session, Statistic, Status, Stop, Value, Var};

const ENDLESS: &str = "var 1..1000000000000: x :: output_var; solve satisfy;";

#[test]
fn solutions_give_typed_values() {
    let mut last = None;
    let outcome = Model::from_file("examples/knapsack.fzn").unwrap().solve(&Options::default(), |solution| {
        last = Some((solution.objective(), solution.get("packed"), solution.get("tent")));
        ControlFlow::Continue(())
    });
    let packed = Value::Array([0, 1, 1, 1, 0].map(Value::Int).into());
    assert_eq!(last, Some((Some(Value::Int(51)), Some(packed), None)));
    let outcome = outcome.unwrap();
    assert_eq!(outcome.status(), Status::Complete);
    assert!(outcome.statistics().any(|(name, _)| name == "nodes"));
}

#[test]
fn a_break_a_stop_and_a_time_limit_each_end_the_search() {
    let _deadline = Deadline::start();
    let model = Model::parse(ENDLESS).unwrap();
    let all = || Options::default().all_solutions(true);
    let go_on = |_: &pawl::Solution| ControlFlow::Continue(());
    assert_eq!(model.solve(&all(), |_| ControlFlow::Break(())).unwrap().status(), Status::Stopped);
    assert_eq!(model.solve(&all().time_limit(Duration::from_millis(20)), go_on).unwrap().status(), Status::Stopped);

    let stop = Stop::default();
    let outcome = model.solve(&all().time_limit(Duration::MAX).stop_on(&stop), |_| {
        stop.request();
        ControlFlow::Continue(())
    });
    assert_eq!(outcome.unwrap().status(), Status::Stopped);
}

#[test]
fn a_stop_and_a_time_limit_hold_for_presolve() {
    // Only presolve sees at once that an even number is not odd.
    let text = "var int: n; var int: a; var int: b; constraint int_lin_eq([1, -2], [n, a], 0);
        constraint int_lin_eq([1, -2], [n, b], 1); solve satisfy;";
    let (_deadline, model, stop) = (Deadline::start(), Model::parse(text).unwrap(), Stop::default());
    let go_on = |_: &pawl::Solution| ControlFlow::Continue(());
    let is_presolved = |outcome: &Outcome| {
        outcome.statistics().any(|figure| figure == ("presolveRemovedVariables", &Statistic::Int(3)))
    };
    stop.request();
    for options in [Options::default().stop_on(&stop), Options::default().time_limit(Duration::ZERO)] {
        let mut session = model.session().unwrap();
        for outcome in [model.solve(&options, go_on).unwrap(), session.solve(&[], &options, go_on).unwrap()] {
            assert!(outcome.status() == Status::Stopped && !is_presolved(&outcome), "{outcome:?}");
        }
        let later = session.solve(&[], &Options::default(), go_on).unwrap();
        assert!(is_presolved(&later), "{later:?}");
    }
}

#[test]
fn an_outcome_tells_enough_from_out_of_time() {
    let _deadline = Deadline::start();
    let ends = |model: &str, options: Options| {
        let outcome = Model::parse(model).unwrap().solve(&options, |_| ControlFlow::Continue(())).unwrap();
        (outcome.status(), outcome.is_cut_short())
    };
    assert_eq!(ends(ENDLESS, Options::default()), (Status::Stopped, false));
    assert_eq!(ends(ENDLESS, Options::from_flags(["-n", "3"]).unwrap()), (Status::Stopped, false));
    let hurried = Options::default().all_solutions(true).time_limit(Duration::from_millis(20));
    assert_eq!(ends(ENDLESS, hurried), (Status::Stopped, true));
    let rising = "var 1..99: x; solve :: int_search([x], input_order, indomain_min, complete) maximize x;";
    assert_eq!(ends(rising, Options::default()), (Status::Complete, false));
    let near = Options::from_flags(["--absolute-gap", "50", "--presolve", "off"]).unwrap();
    assert_eq!(ends(rising, near), (Status::Stopped, false));
}

#[test]
fn a_session_answers_each_question_by_itself() {
    let model = Model::from_file("examples/knapsack.fzn").unwrap();
    let mut session = model.session().unwrap();
    let mut ask = |assumptions: &[Assumption], options: Options| {
        let mut best = None;
        let outcome = session.solve(assumptions, &options, |solution| {
            best = solution.objective();
            ControlFlow::Continue(())
        });
        outcome.map(|outcome| (outcome.status(), best, outcome.bound(), outcome.core().map(<[_]>::to_vec)))
    };
    let optimum = |value| (Status::Complete, Some(Value::Int(value)), Some(Value::Int(value)), None);
    let nothing = [1, 2, 3, 4, 5].map(|at| Assumption::equal(format!("packed[{at}]"), 0));
    assert_eq!(ask(&nothing, Options::default()).unwrap(), optimum(0));
    let clash = [Assumption::at_least("packed[2]", 1), nothing[0].clone(), Assumption::different("packed[2]", 1)];
    assert_eq!(ask(&clash, Options::default()).unwrap(), (Status::Unsatisfiable, None, None, Some(vec![0, 2])));
    for value in [i64::MIN, i64::MAX] {
        assert_eq!(ask(&[Assumption::equal("packed[1]", value)], Options::default()).unwrap().3, Some(vec![0]));
        assert_eq!(ask(&[Assumption::different("packed[1]", value)], Options::default()).unwrap(), optimum(51));
    }
    assert_eq!(ask(&[Assumption::at_least("packed[1]", i64::MIN)], Options::default()).unwrap(), optimum(51));
    assert_eq!(ask(&[Assumption::at_most("packed[1]", i64::MAX)], Options::default()).unwrap(), optimum(51));
    let stop = Stop::default();
    stop.request();
    assert_eq!(ask(&[], Options::default().stop_on(&stop)).unwrap().0, Status::Stopped);
    assert_eq!(ask(&[], Options::default()).unwrap(), optimum(51));

    for (name, cause) in [("tent", "no such output"), ("packed", "takes 1 indices"), ("packed[6]", "not in 1..5")] {
        let error = ask(&[Assumption::equal(name, 1)], Options::default()).unwrap_err();
        assert!(format!("{error:#}").contains(cause), "{error:#}");
    }
    assert_eq!(ask(&[], Options::default().threads(2)).unwrap(), optimum(51));
}

fn solve(session: &mut Session, options: &Options) -> (Outcome, usize) {
    let mut count = 0;
    let outcome = session.solve(&[], options, |_| {
        count += 1;
        ControlFlow::Continue(())
    });
    (outcome.unwrap(), count)
}

#[test]
fn each_kind_of_constraint_has_the_solutions_that_it_should() {
    type Case = (fn([Var; 3], Var) -> Constraint, fn([i64; 3], bool) -> bool);
    let cases: [Case; 18] = [
        (|[x, y, z], b| Constraint::equal(2 * x - y + b + x, z + 1), |[x, y, z], b| 3 * x - y + i64::from(b) == z + 1),
        (|[x, y, _], b| Constraint::different(x, y).iff(!b), |[x, y, _], b| (x != y) != b),
        (|[x, y, _], b| Constraint::less(x, y * 2.0).only_if(b), |[x, y, _], b| !b || x < 2 * y),
        (|[x, y, _], _| Constraint::less(0.5 * x, y), |[x, y, _], _| x < 2 * y),
        (|[x, y, _], b| Constraint::at_least(x, y).only_if(b).only_if(!b), |_, _| true),
        (|[x, ..], _| Constraint::at_most(x - x, -1), |_, _| false),
        (|_, b| Constraint::any_of([!b, false.into()]), |_, b| !b),
        (|_, b| Constraint::any_of([false]).only_if(!b), |_, b| b),
        (
            |[x, y, z], _| Constraint::all_different([x + 1, -y + 2, z.into()]),
            |[x, y, z], _| x + y != 1 && x + 1 != z && 2 - y != z,
        ),
        (|all, _| Constraint::circuit(all), |all, _| all == [1, 2, 0] || all == [2, 0, 1]),
        (
            |[x, y, _], b| Constraint::table([x, y], [[0, 1], [2, 2]]).iff(b),
            |[x, y, _], b| [[0, 1], [2, 2]].contains(&[x, y]) == b,
        ),
        (|[x, y, z], _| Constraint::element(z, [y + 1, 0.into()], x), |[x, y, z], _| [y + 1, 0, -1][x as usize] == z),
        (|[x, y, z], b| Constraint::maximum(z, [x, y, b]), |[x, y, z], b| x.max(y).max(b.into()) == z),
        (|[x, y, z], _| Constraint::minimum(z, [x, y]), |[x, y, z], _| x.min(y) == z),
        (|[x, y, z], _| Constraint::product(z, x - 1, y), |[x, y, z], _| (x - 1) * y == z),
        (|[x, y, _], _| Constraint::disjunctive([x, y], [2, 1]), |[x, y, _], _| x + 2 <= y || y < x),
        (|[x, y, z], _| Constraint::cumulative([x, y], [1, 1], [1, 1], z), |[x, y, z], _| z > i64::from(x == y)),
        (|[x, y, _], _| Constraint::predicate("float_le", [(x * 0.5).into(), y.into()]), |[x, y, _], _| x <= 2 * y),
    ];
    for (place, (constraint, holds)) in cases.into_iter().enumerate() {
        let mut session = Session::new();
        let (all, b) = (["x", "y", "z"].map(|name| session.int_var(name, 0..=2)), session.bool_var("b"));
        session.add(&constraint(all, b)).unwrap();
        let expected = (0..54).filter(|code| holds([code % 3, code / 3 % 3, code / 9 % 3], *code >= 27)).count();
        assert_eq!(solve(&mut session, &Options::default().all_solutions(true)).1, expected, "case {place}");
    }
}

#[test]
fn a_mistake_is_named_and_changes_nothing() {
    let mut session = Session::new();
    let (x, f) = (session.int_var("x", 0..=2), session.float_var("f", 1.0..=1.0));
    let (b, foreign) = (session.bool_var("b"), Session::new().bool_var("b"));
    for (constraint, cause) in [
        (Constraint::equal(x, foreign), "belongs to another model"),
        (Constraint::equal(x * i64::MAX * 2, 0), "beyond 64 bits"),
        (Constraint::equal(x, f64::NAN), "not finite"),
        (Constraint::any_of([x]), "expected a Boolean or its negation, not `x`"),
        (Constraint::all_different([x + 1, f.into()]), "argument 1: expected an integer, not `f`"),
        (Constraint::all_different([x + b, !b]).only_if(b), "`pawl_all_different` cannot have a condition"),
        (Constraint::equal(x, 1).iff(b).only_if(b), "no other condition"),
        (Constraint::disjunctive([x], [1, 2]), "differ in length"),
        (Constraint::predicate("int_le", [x.into()]), "it takes 2 arguments, not 1"),
        (Constraint::predicate("pawl_circuit", [Argument::from_iter([x]), x.into()]), "expected a constant, not `x`"),
        (Constraint::predicate("fzn_on_restart_status", [x.into()]), "there is no such predicate"),
    ] {
        let message = format!("{:#}", session.add(&constraint).unwrap_err());
        assert!(message.contains(cause), "{message}");
    }
    session.add(&Constraint::at_most(x + b, 2)).unwrap();
    assert_eq!(solve(&mut session, &Options::default().all_solutions(true)).1, 5);
}

#[test]
fn a_session_adds_to_a_model_that_was_read() {
    let model = Model::from_file("tests/data/sample.mps").unwrap();
    let mut session = model.session().unwrap();
    let (chairs, glue) = (session.item("chairs").unwrap(), session.item("glue").unwrap());
    let objective = |session: &mut Session| solve(session, &Options::default()).0.assignment().unwrap().objective();
    assert_eq!(objective(&mut session), Some(Value::Float(25.5)));
    session.add(&Constraint::at_least(chairs, 0.5 * glue.clone())).unwrap();
    assert_eq!(objective(&mut session), Some(Value::Float(25.5)));
    session.add(&Constraint::at_least(glue, 1)).unwrap();
    assert_eq!(objective(&mut session), Some(Value::Float(25.0)));
}
