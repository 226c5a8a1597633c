//! Models that are large enough for the threads to meet. Small random ones are over before the second one starts.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::memory::Shedding;
use super::solve;
use crate::portfolio::directed;
use crate::search::branching::{Order, Style};
use crate::search::{self, Halt, Plan, Search, Shared, Statistics, Status, learning, plain};
use crate::testing::searches::{options, queens, ruler, run};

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
    let presolved = crate::presolve::Presolved::unchanged(&model);
    let shared = Shared::new(&presolved, &options, &stop, &mut listener);
    let sheds = AtomicU64::new(0);
    let mut search = Search::new(&shared, 0).unwrap();
    search.attach(Shedding::new(&sheds));
    let plan = |order, failures| Plan::new(Style { order, guided: false }, failures);
    learning::run(&mut search, plan(Order::Model, 200)).unwrap();
    (0..20).for_each(|_| _ = plain::run(&mut search, plan(Order::DomWdeg, 3)).unwrap());
    let held = |search: &Search| {
        let engine = &search.state.lowered.engine;
        [engine.learnt_count(), search.state.nogoods.sequences(engine).len()]
    };
    let before = held(&search);
    sheds.store(1, Relaxed);
    search.settle_at_root().unwrap();
    let after = held(&search);
    assert!(after[0] <= before[0] / 2 && after[1] <= 10 && after[1] < before[1], "{before:?} became {after:?}");
    assert_eq!((directed::run(&mut search, u64::MAX, search::run), shared.best()), (Err(Halt::Exhausted), Some(34)));
}
