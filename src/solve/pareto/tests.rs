//! The front is that of brute force.

use std::collections::BTreeSet;

use super::*;
use crate::formats::flatzinc;
use crate::testing::searches::{as_solution, options};
use crate::testing::{Deadline, mixed_model, random_model, seeds, solutions};

/// Each listing as its points, and the status.
fn fronts(model: &Model, flags: &str) -> (Vec<Vec<Vec<f64>>>, Status) {
    let (_deadline, clock, mut fronts) = (Deadline::start(), Clock::new(Instant::now(), None), Vec::new());
    let outcome = solve(model, &options(flags), &clock, &mut |listing| {
        listing.solutions.iter().for_each(|solution| model.check(solution).unwrap());
        fronts.push(listing.solutions.iter().map(|solution| costs(model, solution)).collect());
    });
    (fronts, outcome.unwrap().status)
}

fn costs(model: &Model, solution: &Solution) -> Vec<f64> {
    model.goals().map(|goal| goal.sign() * solution.float(goal.objective().unwrap()) + 0.0).collect()
}

/// With the best in the goals' ranking last.
fn brute_force(model: &Model) -> Vec<Vec<f64>> {
    let mut all =
        Vec::from_iter(solutions(model).iter().map(|assignment| costs(model, &as_solution(model, assignment))));
    all.sort_by(|one, other| other.partial_cmp(one).unwrap());
    all.dedup();
    let dominates = |one: &Vec<f64>, other: &Vec<f64>| one != other && one.iter().zip(other).all(|(a, b)| a <= b);
    all.iter().filter(|point| !all.iter().any(|other| dominates(other, point))).cloned().collect()
}

#[test]
fn the_front_of_a_random_model_is_exact() {
    let mut large = 0;
    for seed in seeds(240) {
        let (mut model, mut random) =
            (if seed % 2 == 0 { random_model(seed) } else { mixed_model(seed / 2) }, fastrand::Rng::with_seed(seed));
        let numbers =
            model.ids().filter(|id| !matches!(model.variables[id.index()].domain, Domain::Set(_) | Domain::Float(..)));
        let numbers = Vec::from_iter(numbers.map(Arg::Var).chain([Arg::Int(3)]));
        let mut goals = Vec::new();
        for _ in 0..2 + seed / 2 % 3 {
            let terms = Vec::from_iter(
                (0..3).map(|_| (f64::from(random.i8(-4..=4)), random.choice(&numbers).unwrap().clone())),
            );
            let objective = if random.u8(..4) == 0 { terms[0].1.clone() } else { model.sum(&terms) };
            goals.push(if random.bool() { Goal::Minimize(objective) } else { Goal::Maximize(objective) });
        }
        (model.goal, model.later_goals) = (goals.remove(0), goals);
        let (expected, (mut found, status)) = (brute_force(&model), fronts(&model, ""));
        assert_eq!(found.pop().unwrap_or_default(), expected, "seed {seed}");
        assert_eq!(status, if expected.is_empty() { Status::Unsatisfiable } else { Status::Complete }, "seed {seed}");
        large += u32::from(expected.len() > 3);
    }
    assert!(large > 20, "{large}");
}

fn line(declarations: &str, constraint: &str) -> Model {
    let solve = "solve :: goal_hierarchy([min_goal(x), min_goal(y)]) satisfy;";
    flatzinc::parse(format!("{declarations} constraint {constraint}; {solve}").as_bytes(), "line").unwrap()
}

#[test]
fn the_first_points_of_a_long_front_are_evenly_spread() {
    let (fronts, status) = fronts(&line("var 0..64: x; var 0..64: y;", "int_lin_le([-1, -1], [x, y], -64)"), "");
    let early = fronts.iter().find(|front| front.len() == 9).unwrap();
    assert!(early.windows(2).all(|pair| (6.0..=10.0).contains(&(pair[0][0] - pair[1][0]))), "{early:?}");
    assert_eq!((fronts.last().unwrap().len(), status), (65, Status::Complete));
}

#[test]
fn a_float_goal_over_whole_choices_has_a_complete_front() {
    let costs = "var 1..4: x; var 0.0..9.0: y;";
    let (mut fronts, status) = fronts(&line(costs, "array_float_element(x, [2.5, 2.5001, 0.125, 0.1249], y)"), "");
    assert_eq!(
        (fronts.pop().unwrap(), status),
        (vec![vec![4.0, 0.1249], vec![3.0, 0.125], vec![1.0, 2.5]], Status::Complete)
    );
}

#[test]
fn a_front_that_a_limit_ends_claims_nothing() {
    let model = line("var 0..900: x; var 0..900: y;", "int_lin_le([-1, -1], [x, y], -900)");
    let (fronts, status) = fronts(&model, "--node-limit 40");
    let sums = BTreeSet::from_iter(fronts.last().unwrap().iter().map(|point| (point[0] + point[1]) as i64));
    assert!(status == Status::Stopped && sums.contains(&900), "{sums:?}");
}
