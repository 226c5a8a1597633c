//! Cores alone, against brute force.

use std::ops::ControlFlow;
use std::sync::Arc;

use fastrand::Rng;

use crate::presolve::Presolved;
use crate::search::{Halt, Search, Shared, Statistics};
use crate::strategies::{Worker, take_turn};
use crate::testing::searches::options;
use crate::testing::seeds;

/// The cheapest way to pay for one end of each pair, and the failures that proving it takes.
fn cheapest_cover(weights: &[i64], pairs: &[(usize, usize)]) -> (Option<i64>, u64) {
    let mut text: String = (0..weights.len()).map(|at| format!("var 0..{}: x{at};", 1 + at % 2)).collect();
    let names = Vec::from_iter((0..weights.len()).map(|at| format!("x{at}"))).join(",");
    text += &format!("var 0..999: cost; constraint int_lin_eq({:?}, [cost, {names}], 0);", [&[-1], weights].concat());
    text.extend(pairs.iter().map(|(a, b)| format!("constraint int_lin_le([-1, -1], [x{a}, x{b}], -1);")));
    let model = crate::formats::flatzinc::parse((text + "solve minimize cost;").as_bytes(), "cover").unwrap();
    let (presolved, options, stop) = (Presolved::unchanged(&model), options("-f --lp off"), Arc::default());
    let mut listener = |_, _: &dyn Fn() -> Statistics| ControlFlow::Continue(());
    let shared = Shared::new(&presolved, &options, &stop, &mut listener);
    let mut search = Search::new(&shared, 0).unwrap();
    let mut cores = super::entry(&mut search, Worker { thread: 0, threads: 1 }).unwrap();
    let halt = (0..100_000).find_map(|_| take_turn(cores.as_mut(), &mut search, 300).err());
    assert_eq!(halt, Some(Halt::Exhausted));
    (shared.best(), search.state.counters.failures)
}

fn all_pairs(count: usize) -> impl Iterator<Item = (usize, usize)> {
    (0..count).flat_map(|a| (0..a).map(move |b| (a, b)))
}

#[test]
fn weighted_covers_are_optimal() {
    for seed in seeds(100) {
        let mut random = Rng::with_seed(seed);
        let weights: Vec<i64> = (0..10).map(|_| random.i64(1..6)).collect();
        let pairs: Vec<_> = all_pairs(10).filter(|_| random.bool()).collect();
        let covers = (0..1 << 10).filter(|paid| pairs.iter().all(|(a, b)| (paid >> a | paid >> b) & 1 == 1));
        let best = covers.map(|paid| (0..10).map(|at| weights[at] * (paid >> at & 1)).sum()).min();
        assert_eq!(cheapest_cover(&weights, &pairs).0, best, "seed {seed}");
    }
}

#[test]
fn a_group_of_rivals_needs_no_search() {
    let (best, failures) = cheapest_cover(&[1; 30], &Vec::from_iter(all_pairs(30)));
    assert!(best == Some(29) && failures <= 2, "{best:?} after {failures} failures");
}
