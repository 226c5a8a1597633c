//! The cuts from global constraints, at random points, against all solutions of random models.

use crate::engine::Engine;
use crate::lower::lower;
use crate::model::{Arg, Domain, IntSet, Predicate, Reification};
use crate::relaxation::linearise::linearise;
use crate::relaxation::source::Source;
use crate::structure::Structure;
use crate::testing::{Case, ShowOnPanic, array, seeds, solutions};

/// Returns how many cuts it checked against a solution.
fn check_cuts(cases: u64, build: impl Fn(&mut Case)) -> usize {
    let mut checked = 0;
    for seed in seeds(cases) {
        let mut case = Case::new(seed);
        build(&mut case);
        let (model, random) = (&case.model, &mut case.random);
        let _context = ShowOnPanic(model, seed);
        let Ok(mut lowered) = lower(&Structure::of(model), Engine::new()) else { continue };
        if lowered.engine.propagate().is_err() {
            continue;
        }
        let (made, mut cuts) = (linearise(&Structure::of(model), &lowered, usize::MAX).0, Vec::new());
        for round in 0..12 {
            let mut lean = || random.f64().powi(3 - round as i32 % 3) * if round % 2 == 0 { 1.0 } else { -1.0 };
            let point: Vec<f64> =
                made.columns.iter().map(|own| own.low + lean().rem_euclid(1.0) * (own.high - own.low)).collect();
            cuts.extend(
                made.structures
                    .separate(&made.tours, &point, &made.columns, round, &Default::default(), &mut Default::default())
                    .0,
            );
        }
        for solution in solutions(model).iter().filter(|_| !cuts.is_empty()) {
            let engine = &mut lowered.engine;
            for (variable, value) in lowered.variables.iter().zip(solution) {
                for &view in variable.views() {
                    engine.decide(view.equals(value[0]));
                    engine.propagate().expect("a solution");
                }
            }
            let value = |source: &Source| source.bounds(&engine.domains).0;
            let values: Vec<f64> = made.sources.iter().map(value).collect();
            cuts.iter().for_each(|cut| assert!(cut.violation(&values) <= 0.0, "{cut:?} cuts off {solution:?}"));
            engine.backtrack(0);
            checked += cuts.len();
        }
    }
    checked
}

fn starts(case: &mut Case, count: usize) -> Arg {
    array((0..count).map(|_| {
        let release = case.random.i64(-2..=1);
        let deadline = release + case.random.i64(1..=4);
        case.fresh_int(release, deadline)
    }))
}

/// Mostly constants, since the starts have used up the assignments that can be afforded.
fn factors(case: &mut Case, count: usize, (low, high): (i64, i64), domain: Domain) -> Arg {
    array((0..count).map(|_| match (case.random.u8(..4), &domain) {
        (0, _) => case.variable(domain.clone(), 2),
        (_, Domain::Bool) => Arg::Bool(true),
        _ => case.constant(low, high),
    }))
}

fn small() -> Domain {
    Domain::Int(Some(IntSet::range(1, 2)))
}

#[test]
fn sums_over_hall_sets_cut_off_no_solution() {
    let checked = check_cuts(100, |case| {
        // One wide domain keeps the values from getting columns.
        let mut items = starts(case, 3).array().to_vec();
        items.push(case.fresh_int(-1, 20));
        case.constrain(Predicate::AllDifferent, Reification::None, vec![array(items), Arg::Set(IntSet::default())]);
    });
    assert!(checked > 10_000, "{checked}");
}

#[test]
fn cuts_for_resources_cut_off_no_solution() {
    let checked = check_cuts(400, |case| {
        let (starts, durations) = (starts(case, 3), factors(case, 3, (0, 3), small()));
        let present = factors(case, 3, (1, 1), Domain::Bool);
        if case.random.bool() {
            let is_strict = Arg::Bool(case.random.bool());
            case.constrain(Predicate::Disjunctive, Reification::None, vec![starts, durations, present, is_strict]);
        } else {
            let usages = factors(case, 3, (0, 2), small());
            let capacity = if case.random.bool() { case.fresh_int(0, 3) } else { case.constant(2, 3) };
            case.constrain(
                Predicate::Cumulative,
                Reification::None,
                vec![starts, durations, usages, present, capacity],
            );
        }
    });
    assert!(checked > 10_000, "{checked}");
}

#[test]
fn rounded_capacity_cuts_cut_off_no_solution() {
    const NODES: usize = 5;
    let checked = check_cuts(60, |case| {
        let (first, sign) = (case.random.i64(0..=1), if case.random.bool() { 1 } else { -1 });
        let next: Vec<Arg> = (0..NODES).map(|_| case.fresh_int(first, first + NODES as i64 - 1)).collect();
        case.constrain(Predicate::Circuit, Reification::None, vec![array(next.clone()), Arg::Int(first)]);
        let loads: Vec<Arg> = (0..NODES).map(|_| case.fresh_int(first, first + 2)).collect();
        // The first two nodes are depots, after which the load is free.
        for node in 2..NODES {
            let onward = case.fresh_int(first, first + 2);
            let element = vec![next[node].clone(), Arg::Int(first), array(loads.clone()), onward.clone()];
            case.constrain(Predicate::ElementInt, Reification::None, element);
            let predicate = if case.random.bool() { Predicate::IntLinEq } else { Predicate::IntLinLe };
            let (weights, terms) = (array([sign, -sign].map(Arg::Int)), array([loads[node].clone(), onward]));
            let demand = case.constant(-2, -1);
            case.constrain(predicate, Reification::None, vec![weights, terms, demand]);
        }
    });
    assert!(checked > 1000, "{checked}");
}
