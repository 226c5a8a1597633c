//! The public Rust API.

use std::ops::ControlFlow;
use std::time::Duration;

use pawl::{Model, Options, Status, Stop, Value};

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
