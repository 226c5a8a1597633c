//! Models that are large enough for the threads to meet. Small random ones are over before the second one starts.

use std::ops::ControlFlow;
use std::sync::Arc;

use crate::search::tests::{options, queens, ruler, run};
use crate::search::{Status, solve};

const VARIANTS: [&str; 6] = ["", "-f", "--learning off", "--learning on", "--nogoods none", "--restart luby"];

#[test]
fn every_solution_is_listed_once() {
    for (printed, count) in [(9, 352), (2, 56)] {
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
