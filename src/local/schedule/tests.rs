//! Each idiom is recognised, and after random moves the incremental times and costs are those of the model.

use std::sync::LazyLock;

use fastrand::Rng;

use super::annealing::Annealing;
use super::{Candidate, Metaheuristic, ScheduleSearch};
use crate::model::Model;
use crate::parameters::Parameters;
use crate::structure::Structure;
use crate::testing::schedules::{COSTS, Cost, IDIOMS, Idiom, schedule};
use crate::testing::searches::optimum_with;
use crate::testing::seeds;

static PARAMETERS: LazyLock<Parameters> = LazyLock::new(Parameters::default);

fn steps(idiom: Idiom) -> usize {
    if idiom == Idiom::Packing { 1 } else { 2 }
}

/// A fresh decoding gives the same, and the solver's evaluator accepts the schedule at that cost.
fn assert_is_true(search: &mut ScheduleSearch, candidate: &Candidate, model: &Model, case: &str) {
    let mut fresh = candidate.clone();
    search.evaluator.best = None;
    search.evaluator.evaluate(&mut fresh, 0);
    assert_eq!((&fresh.starts, fresh.rank()), (&candidate.starts, candidate.rank()), "{case}");
    if candidate.violation == 0.0 {
        assert_eq!(optimum_with(model, &search.best_values()), Some(candidate.cost), "{case}");
    }
}

#[test]
fn annealed_schedules_are_the_models() {
    for (idiom, cost, seed) in IDIOMS
        .into_iter()
        .flat_map(|idiom| COSTS.map(|cost| (idiom, cost)))
        .flat_map(|(idiom, cost)| seeds(2).map(move |seed| (idiom, cost, seed)))
    {
        let (model, case) = (schedule(idiom, cost, 4, steps(idiom), seed), format!("{idiom:?} {cost:?} {seed}"));
        let (structure, mut random) = (Structure::of(&model), Rng::with_seed(seed));
        let mut search = ScheduleSearch::new(&structure, &PARAMETERS, random.fork()).expect(&case);
        assert_eq!(search.evaluator.has_penalties(), idiom == Idiom::Budget || cost == Cost::Squares, "{case}");
        let mut annealing = Annealing::new(&mut search.evaluator, search.child.clone(), 3.0, 1_000_000, &mut random);
        let mut feasible = 0;
        for _ in 0..12 {
            annealing.step(&mut search.evaluator, &mut random);
            assert_is_true(&mut search, annealing.current(), &model, &case);
            feasible += usize::from(annealing.current().violation == 0.0);
        }
        assert!(feasible > 0 || idiom == Idiom::Budget, "{case}");
    }
}

#[test]
fn heads_follow_the_moves_of_tabu_search() {
    for (idiom, seed) in [Idiom::ZeroOneUsages, Idiom::OptionalCopies, Idiom::Circuit]
        .into_iter()
        .flat_map(|idiom| seeds(4).map(move |seed| (idiom, seed)))
    {
        let (model, case) = (schedule(idiom, Cost::Makespan, 4, 3, seed), format!("{idiom:?} {seed}"));
        let (structure, mut random) = (Structure::of(&model), Rng::with_seed(seed));
        let mut search = ScheduleSearch::new(&structure, &PARAMETERS, random.fork()).expect(&case);
        let mut tabu = search.tabu.take().expect(&case);
        tabu.start(&mut search.evaluator, &search.child);
        for iteration in 0..300 {
            tabu.iterate(&mut search.evaluator, &mut random);
            let starts = Vec::from_iter((0..search.child.starts.len() as u32).map(|at| tabu.graph.node(at).head));
            let mut decoded = Candidate { order: tabu.graph.order.clone(), ..search.child.clone() };
            search.evaluator.evaluate(&mut decoded, 0);
            assert_eq!((&starts, tabu.graph.makespan as f64), (&decoded.starts, decoded.cost), "{case}");
            let is_critical = |at: u32| tabu.graph.node(at).head + tabu.graph.node(at).tail - tabu.graph.makespan;
            assert_eq!((0..starts.len() as u32).map(is_critical).max(), Some(0), "{case}");
            if iteration % 100 == 0 {
                assert_is_true(&mut search, &decoded, &model, &case);
            }
        }
    }
}

/// Packings are left out, since a skyline cannot express every one.
#[test]
fn small_schedules_come_out_optimal() {
    let (mut cases, mut optimal) = (0, 0);
    for (idiom, cost) in IDIOMS[..8].iter().flat_map(|&idiom| COSTS.map(|cost| (idiom, cost))) {
        for seed in seeds(1) {
            let has_one_machine = matches!(idiom, Idiom::BigM | Idiom::Circuit);
            let model = schedule(idiom, cost, 3, if cost == Cost::Deviation || has_one_machine { 1 } else { 2 }, seed);
            let structure = Structure::of(&model);
            let mut search = ScheduleSearch::new(&structure, &PARAMETERS, Rng::with_seed(seed)).unwrap();
            while search.work() < 8_000_000 {
                search.step();
            }
            let (found, best) = (search.best_cost().unwrap(), optimum_with(&model, &[]).unwrap());
            assert!(found >= best, "{idiom:?} {cost:?} {seed}");
            // Only machines are timed for earliness.
            let is_timed = cost != Cost::Deviation || !matches!(idiom, Idiom::Project | Idiom::Budget);
            (cases, optimal) = (cases + u32::from(is_timed), optimal + u32::from(is_timed && found == best));
        }
    }
    assert!(10 * optimal >= 9 * cases, "{optimal} of {cases}");
}
