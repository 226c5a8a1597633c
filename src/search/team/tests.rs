//! Models that are large enough for the threads to meet. Small random ones are over before the second one starts.

use std::ops::ControlFlow;
use std::sync::Arc;

use super::*;
use crate::search::branching::{Order, Style};
use crate::search::tests::{options, queens, ruler, run};
use crate::search::worker::Plan;
use crate::search::{Statistics, Status, solve};

const VARIANTS: [&str; 6] = ["", "-f", "--learning off", "--learning on", "--nogoods none", "--restart luby"];

#[test]
fn every_solution_is_listed_once() {
    for (printed, count) in [(9, 352), (2, 54)] {
        let model = queens(9, printed);
        for (variant, threads) in VARIANTS.iter().flat_map(|variant| [(variant, 2), (variant, 5)]) {
            let (found, outcome) = run(&model, &format!("-a -p {threads} {variant}"));
            let mut rows: Vec<_> = found.iter().map(|solution| format!("{:?}", &solution.0[..printed])).collect();
            rows.sort();
            rows.dedup();
            assert_eq!((found.len(), rows.len(), outcome.status), (count, count, Status::Complete), "{variant}");
        }
    }
}

#[test]
fn the_optimum_is_proved() {
    let model = ruler(7);
    for (variant, threads) in VARIANTS.iter().flat_map(|variant| [(variant, 2), (variant, 4)]) {
        let (found, outcome) = run(&model, &format!("-p {threads} {variant}"));
        assert_eq!(found.last().map(|best| &best.0[6]), Some(&crate::model::Value::Int(25)), "{variant}");
        assert_eq!(outcome.status, Status::Complete, "{variant}");
    }
}

#[test]
fn split_threads_do_not_repeat_each_others_work() {
    let model = queens(10, 10);
    let failures = |flags| run(&model, flags).1.count("failures");
    let (alone, together) = (failures("-a"), failures("-a -p 3"));
    assert!(together < alone + alone / 4, "{together} failures against {alone}");
}

#[test]
fn a_solution_limit_is_exact() {
    let (found, outcome) = run(&queens(9, 9), "-n 200 -p 4");
    assert_eq!((found.len(), outcome.status), (200, Status::Stopped));
}

#[test]
fn a_panic_in_one_thread_ends_all_with_an_error() {
    let mut heard = 0;
    let outcome = solve(&queens(30, 30), &options("-a -p 3"), &Arc::default(), &mut |_, _| {
        heard += 1;
        assert!(heard != 5, "a fault for the test");
        ControlFlow::Continue(())
    });
    assert!(outcome.unwrap_err().to_string().contains("a search thread ended abnormally"));
}

#[test]
fn shedding_halves_clauses_and_sequences_and_loses_no_answer() {
    let (model, options, stop) = (ruler(8), options("--learning on"), Arc::default());
    let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
    let mut shared = Shared::new(&model, &options, &stop, &mut listener);
    shared.team = Team::new(&shared, None).unwrap();
    let mut worker = Worker::new(&shared, 0).unwrap();
    worker.join(0).unwrap();
    let plan = |order, failures| Plan::new(Style { order, guided: false }, failures);
    worker.run_learning(plan(Order::Model, 200)).unwrap();
    (0..20).for_each(|_| _ = worker.run_plain(plan(Order::DomWdeg, 3)).unwrap());
    let held = |worker: &Worker| {
        let engine = &worker.lowered.engine;
        [engine.learnt_count(), worker.nogoods.as_ref().unwrap().sequences(engine).len()]
    };
    let before = held(&worker);
    shared.team.sheds.store(1, Relaxed);
    worker.settle_at_root().unwrap();
    let after = held(&worker);
    assert!(after[0] <= before[0] / 2 && after[1] <= 10 && after[1] < before[1], "{before:?} became {after:?}");
    assert_eq!((directed::search(&mut worker), shared.best()), (Err(Halt::Exhausted), Some(34)));
}
