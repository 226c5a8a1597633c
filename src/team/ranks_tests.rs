//! Whole searches on several ranks, which are threads here and exchange the bytes that MPI would carry.

use std::ops::ControlFlow;
use std::sync::{Arc, Mutex, mpsc};

use super::cluster::{Job, Link, Place, Wire};
use super::{ranks, whole};
use crate::model::{Arg, Model, Solution, Value};
use crate::presolve::Presolved;
use crate::search::{Options, Outcome, Shared, Statistics, Status, lock};
use crate::testing::searches::{assert_answer, options, queens, ruler, run};
use crate::testing::{Deadline, ShowOnPanic, random_model, scaled, seeds, solutions};

type Envelope = (usize, Vec<u8>);
type Search<'a> = dyn Fn(&Model, &str) -> (Vec<Solution>, Outcome) + 'a;

/// Closes every wire, also when a test fails.
struct Network(Arc<Mutex<Vec<mpsc::Sender<Envelope>>>>);

impl Drop for Network {
    fn drop(&mut self) {
        lock(&self.0).clear();
    }
}

/// Lets a test make searches with the same ranks. The first is slow, so that the others get to take part.
fn with_ranks(ranks: usize, test: impl FnOnce(&Search)) {
    let _deadline = Deadline::after(Deadline::LIMIT * scaled(1) as u32, || {});
    let (inboxes, incoming): (Vec<_>, Vec<_>) = (0..ranks).map(|_| mpsc::channel()).unzip();
    std::thread::scope(|scope| {
        let network = Network(Arc::new(Mutex::new(inboxes)));
        let mut wires = incoming.into_iter().enumerate().map(|(rank, incoming)| {
            let ((outgoing, sent), inboxes) = (mpsc::channel::<Envelope>(), Arc::clone(&network.0));
            scope.spawn(move || {
                sent.iter().for_each(|(to, bytes)| _ = lock(&inboxes).get(to).map(|to| to.send((rank, bytes))))
            });
            Arc::new(Wire::new(Place { rank, ranks }, outgoing, incoming))
        });
        let first = wires.next().unwrap();
        wires.for_each(|wire| _ = scope.spawn(move || ranks::serve(&wire, &Arc::default()).unwrap()));
        test(&|model, flags| {
            let (mut options, mut found) = (options(flags), Vec::new());
            options.parameters.handicap_microseconds = 1000;
            let mut listener = |solution, _: &dyn Fn() -> Statistics| {
                model.check(&solution).unwrap();
                found.push(solution);
                ControlFlow::Continue(())
            };
            let link = Some(Link::of_rank(Arc::clone(&first) as _, None));
            let outcome = whole::search(&Presolved::unchanged(model), &options, &Arc::default(), &mut listener, link);
            (found, outcome.unwrap())
        });
    });
}

const VARIANTS: [&str; 6] = ["", "-f", "--learning off", "--learning on -p 2", "--nogoods none", "--restart luby"];

fn distinct(found: &[Solution], printed: usize) -> usize {
    std::collections::BTreeSet::from_iter(found.iter().map(|solution| format!("{:?}", &solution.0[..printed]))).len()
}

#[test]
fn random_models_get_the_answer_of_brute_force() {
    for ranks in 2..=8 {
        let mut shared_searches = 0;
        with_ranks(ranks, |search| {
            for seed in seeds(24).map(|case| 8 * case + ranks as u64) {
                let (model, flags) = (random_model(seed), VARIANTS[seed as usize / 8 % VARIANTS.len()]);
                let _context = ShowOnPanic(&model, seed);
                let (found, outcome) = search(&model, &format!("-a -r {seed} {flags}"));
                assert_answer(&model, &solutions(&model), &found, outcome.status, flags);
                shared_searches += u64::from(outcome.count("peakRankBytes") > 0);
            }
        });
        assert!(shared_searches > 0);
    }
}

#[test]
fn every_solution_is_listed_once_and_the_optimum_is_proved() {
    for (ranks, flags) in [2, 3, 8, 6, 2, 4].into_iter().zip(VARIANTS) {
        with_ranks(ranks, |search| {
            for (printed, count) in [(9, 352), (2, 54)] {
                let (found, outcome) = search(&queens(9, printed), &format!("-a {flags}"));
                assert_eq!((found.len(), distinct(&found, printed), outcome.status), (count, count, Status::Complete));
            }
            let (found, outcome) = search(&ruler(7), flags);
            assert_eq!((&found.last().unwrap().0[6], outcome.status), (&Value::Int(25), Status::Complete), "{flags}");
        });
    }
}

#[test]
fn ranks_do_not_repeat_each_others_work() {
    let model = queens(10, 10);
    let alone = run(&model, "-a").1.count("failures");
    with_ranks(6, |search| {
        let together = search(&model, "-a").1.count("failures");
        assert!(together < alone + alone / 4, "{together} failures against {alone}");
    });
}

#[test]
fn limits_hold_for_all_ranks() {
    with_ranks(6, |search| {
        let (found, outcome) = search(&queens(12, 12), "-n 500");
        assert_eq!((found.len(), distinct(&found, 12), outcome.status), (500, 500, Status::Stopped));
        assert_eq!(search(&queens(14, 14), "").0.len(), 1);
        assert_eq!(search(&ruler(12), "--fail-limit 300").1.status, Status::Stopped);
    });
}

#[test]
fn a_listing_in_pieces_on_changing_ranks_misses_and_repeats_nothing() {
    let (folder, model, mut found) = (tempfile::tempdir().unwrap(), queens(9, 9), Vec::new());
    let flags = format!("-n 60 --checkpoint {}", folder.path().join("saved").display());
    for ranks in [3, 6, 1, 2, 8, 4] {
        match ranks {
            1 => found.extend(run(&model, &flags).0),
            _ => with_ranks(ranks, |search| found.extend(search(&model, &flags).0)),
        }
    }
    assert_eq!((found.len(), distinct(&found, 9)), (352, 352));
    assert_eq!(run(&model, &flags).1.status, Status::Complete);
}

#[test]
fn an_array_that_constraints_share_travels_once() {
    let values = Vec::from_iter((0..1000).map(|value| value.to_string())).join(",");
    let lookups = String::from_iter((0..50).map(|_| "constraint array_int_element(i, a, x);"));
    let text = format!("array [1..1000] of int: a = [{values}]; var 1..9: i; var int: x; {lookups} solve satisfy;");
    let (model, options, stop) =
        (crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap(), Options::default(), Arc::default());
    let (presolved, mut listener) =
        (Presolved::unchanged(&model), |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(()));
    let bytes = Job::encode(&Shared::new(&presolved, &options, &stop, &mut listener), "");
    let copy = Job::decode(&bytes).unwrap().model;
    assert!(bytes.len() < 5000 && format!("{copy:?}") == format!("{model:?}"));
    let table = |constraint: usize| Arg::array(&copy.constraints[constraint].args[1]).as_ptr();
    assert_eq!(table(0), table(49));
}
