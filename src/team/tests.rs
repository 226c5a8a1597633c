//! Models that are large enough for the threads to meet. Small random ones are over before the second one starts.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;
use std::sync::atomic::Ordering::Relaxed;

use super::memory::Shedding;
use super::solve;
use crate::model::{Model, Solution, Value, ValueChoice};
use crate::portfolio::directed;
use crate::search::branching::{Order, Style};
use crate::search::{self, Halt, Plan, Search, Shared, Statistics, Status, learning, plain};
use crate::testing::searches::{options, queens, ruler, run};
use crate::testing::{Deadline, seeds};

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
        assert_eq!(found.last().map(|best| &best.0[6]), Some(&Value::Int(25)), "{variant}");
        assert_eq!(outcome.status, Status::Complete, "{variant}");
    }
}

/// Items for three knapsacks at once, and the most profit by brute force.
fn knapsacks(seed: u64) -> (Model, i64) {
    const ITEMS: usize = 16;
    let mut random = fastrand::Rng::with_seed(seed);
    let weights = [(); 3].map(|()| [(); ITEMS].map(|()| random.i64(10..99)));
    let profits: [i64; ITEMS] =
        std::array::from_fn(|at| weights.iter().map(|row| row[at]).sum::<i64>() + random.i64(0..9));
    let (names, room) = (Vec::from_iter((0..ITEMS).map(|at| format!("x{at}"))), 27 * ITEMS as i64);
    let mut text = String::from_iter(names.iter().map(|name| format!("var 0..1: {name};")));
    let (list, terms) = (names.join(","), profits.map(|profit| profit.to_string()).join(","));
    text += &format!("var 0..9999: profit; constraint int_lin_eq([{terms}, -1], [{list}, profit], 0);");
    text.extend(weights.iter().map(|row| format!("constraint int_lin_le({row:?}, [{list}], {room});")));
    let sum = |row: &[i64], set: u32| (0..ITEMS).filter(|at| set >> at & 1 == 1).map(|at| row[at]).sum::<i64>();
    let fitting = (0..1 << ITEMS).filter(|&set| weights.iter().all(|row| sum(row, set) <= room));
    let best = fitting.map(|set| sum(&profits, set)).max().unwrap();
    (crate::formats::flatzinc::parse((text + "solve maximize profit;").as_bytes(), "knapsacks").unwrap(), best)
}

#[test]
fn threads_that_grow_one_relaxation_tree_prove_the_optimum() {
    for seed in seeds(6) {
        let ((model, best), threads) = (knapsacks(seed), [2, 6][seed as usize % 2]);
        let outcome = run(&model, &format!("-f -p {threads} --lns off")).1;
        assert_eq!((outcome.count("objective"), outcome.status), (best, Status::Complete), "seed {seed}");
    }
}

#[test]
fn a_mirrored_search_meets_the_first_one_in_the_middle() {
    let list = |mirrors: [bool; 2]| {
        let (mut model, options, stop) = (queens(8, 8), options("-a"), Arc::default());
        model.search.phases[0].value_choice = ValueChoice::Min;
        let (presolved, (sender, found)) = (crate::presolve::Presolved::unchanged(&model), std::sync::mpsc::channel());
        let mut listener = |solution: Solution, _: &dyn Fn() -> Statistics| {
            sender.send(solution.0[7].clone()).unwrap();
            ControlFlow::Continue(())
        };
        let shared = Shared::new(&presolved, &options, &stop, &mut listener);
        let (mut search, plan) =
            (Search::new(&shared, 0).unwrap(), Plan::new(Style { order: Order::Model, guided: false }, 60));
        let mut runs =
            mirrors.into_iter().cycle().map(|is_mirrored| plain::run(&mut search, Plan { is_mirrored, ..plan }));
        assert_eq!(runs.find_map(Result::err), Some(Halt::Exhausted));
        Vec::from_iter(found.try_iter())
    };
    let (forward, backward, both) = (list([false; 2]), list([true; 2]), list([false, true]));
    assert_eq!([forward.len(), backward.len(), both.len()], [92; 3]);
    assert_eq!([&forward[0], &backward[0], &backward[91]], [1, 8, 1].map(Value::Int).each_ref());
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
    let (_deadline, mut heard) = (Deadline::start(), 0);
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
    let held = |search: &Search| [search.state.export_clauses().count(), search.state.export_sequences().count()];
    let before = held(&search);
    sheds.store(1, Relaxed);
    search.settle_at_root().unwrap();
    let after = held(&search);
    assert!(after[0] <= before[0] / 2 && after[1] <= 10 && after[1] < before[1], "{before:?} became {after:?}");
    assert_eq!((directed::run(&mut search, u64::MAX, search::run), shared.best()), (Err(Halt::Exhausted), Some(34)));
}
