//! The public Rust API.

mod common;

use std::ops::ControlFlow;
use std::time::Duration;

use common::Deadline;
use pawl::{Assumption, Model, Options, Outcome, Statistic, Status, Stop, Value};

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
