//! Searches that go on across turns, and listing.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::Ordering::Relaxed;

use crate::model::Model;
use crate::presolve::Presolved;
use crate::search::branching::{Order, Style};
use crate::search::{self, Halt, Plan, Search, Shared, Statistic, Statistics, Status, TreeSize};
use crate::testing::searches::{options, queens, ruler, run};

/// Lists all solutions in runs of so many failures. Gives the solutions, the failures, and what was open after each run.
fn list_in_runs(model: &Model, flags: &str, failures: u64, learns: bool) -> (u64, u64, Vec<f64>) {
    let (options, stop) = (options(flags), Arc::default());
    let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
    let presolved = Presolved::unchanged(model);
    let shared = Shared::new(&presolved, &options, &stop, &mut listener);
    let (mut search, mut tree_size, mut open) = (Search::new(&shared, 0).unwrap(), TreeSize::default(), Vec::new());
    let plan = Plan::new(Style { order: Order::Model, guided: false }, failures);
    while search.estimating(&mut tree_size, |search| search::run(search, plan, learns)) != Err(Halt::Exhausted) {
        open.push(tree_size.open());
    }
    (shared.solution_count.load(Relaxed), search.state.counters.failures, open)
}

#[test]
fn a_resumed_tree_repeats_nothing_whatever_the_filter() {
    let model = queens(9, 9);
    let (_, whole, _) = list_in_runs(&model, "-a", u64::MAX, false);
    for flags in ["-a", "-a --nogoods none"] {
        let (solutions, failures, open) = list_in_runs(&model, flags, 3, false);
        assert!(solutions == 352 && open.len() > 100 && failures <= whole, "{flags}: {failures} against {whole}");
    }
}

#[test]
fn the_gauge_follows_the_part_of_the_tree_that_is_searched() {
    for learns in [false, true] {
        let (_, _, open) = list_in_runs(&queens(9, 9), "-a", 20, learns);
        assert!(open.windows(2).all(|pair| pair[1] <= pair[0] + 1e-12));
        for (at, part) in open.iter().enumerate() {
            let left = 1.0 - (at + 1) as f64 / open.len() as f64;
            assert!((part - left).abs() < 0.2, "{part} is open with {left} of the runs left");
        }
    }
}

#[test]
fn free_search_gives_more_time_to_a_tree_whose_end_is_in_sight() {
    let (_, outcome) = run(&ruler(8), "-f --lp off");
    let share = outcome.statistics.figures().into_iter().find(|statistic| statistic.0 == "depthFirstTimeShare");
    // Its base share is about 2%.
    assert!(matches!(share, Some((_, Statistic::Float(share))) if share > 0.06), "{share:?}");
}

/// All sets of `size` out of `items`, in increasing order.
fn sorted_subsets(items: usize, size: usize, count: usize) -> Model {
    let mut text: String = (0..count).map(|i| format!("var set of 1..{items}: s{i} :: output_var;")).collect();
    text.extend((0..count).map(|i| format!("constraint set_card(s{i}, {size});")));
    text.extend((1..count).map(|i| format!("constraint set_lt(s{}, s{i});", i - 1)));
    crate::formats::flatzinc::parse((text + "solve satisfy;").as_bytes(), "subsets").unwrap()
}

#[test]
fn sparse_solutions_are_listed_with_learning() {
    for flags in ["-a", "-a -f", "-n 5"] {
        let (found, outcome) = run(&sorted_subsets(7, 3, 35), &format!("{flags} --fail-limit 200000"));
        assert_eq!((found.len(), outcome.status), (1, Status::Complete), "{flags}");
    }
    let (found, outcome) = run(&sorted_subsets(6, 3, 19), "-a");
    assert_eq!((found.len(), outcome.status), (20, Status::Complete));
}

#[test]
fn dense_solutions_are_listed_without_learning() {
    let options = search::Options { parameters: Default::default(), ..options("-a -f") };
    let (found, outcome) = crate::testing::searches::run_with(&queens(10, 10), &options);
    assert_eq!((found.len(), outcome.count("learntClauses")), (724, 0));
}
