//! Each solution is as far from those before it as brute force can get.

use std::collections::BTreeSet;
use std::time::Instant;

use super::*;
use crate::model::{Aggregator, Arg, Measure, Metric, Value};
use crate::testing::searches::{as_solution, options};
use crate::testing::{Deadline, mixed_model, random_model, seeds, solutions};

/// The last listing, its solutions in the order in which they were chosen, and the status.
fn diverse(model: &Model, count: u64, tolerance: Tolerance) -> (Vec<Arc<Solution>>, Vec<Arc<Solution>>, Status) {
    let (_deadline, clock) = (Deadline::start(), Clock::new(Instant::now(), Some(Duration::from_secs(3600))));
    let (mut last, mut order) = (Vec::new(), Vec::<Arc<Solution>>::new());
    let outcome = solve(model, (count, tolerance), &options(""), &clock, &mut |listing| {
        last = listing.solutions;
        order.retain(|known| last.contains(known));
        let new = Vec::from_iter(last.iter().filter(|solution| !order.contains(solution)).cloned());
        order.extend(new);
    });
    (last, order, outcome.unwrap().status)
}

fn hamming(cells: &[Arg], one: &Solution, other: &Solution) -> u64 {
    let differences = |cell| match (one.value(cell), other.value(cell)) {
        (Value::Set(one), Value::Set(other)) => {
            BTreeSet::from_iter(one.iter()).symmetric_difference(&other.iter().collect()).count() as u64
        }
        (one, other) => (one != other).into(),
    };
    cells.iter().map(differences).sum()
}

fn printed(model: &Model) -> Vec<Arg> {
    let all = Vec::from_iter(model.outputs.iter().map(|output| &output.value));
    let others = Vec::from_iter(all.iter().copied().filter(|&value| Some(value) != model.goal.objective()));
    (if others.is_empty() { all } else { others }).into_iter().flat_map(Arg::array).cloned().collect()
}

/// The solutions within an absolute tolerance of the best.
fn good(model: &Model, slack: f64) -> Vec<Solution> {
    let mut all = Vec::from_iter(solutions(model).iter().map(|assignment| as_solution(model, assignment)));
    let cost =
        |solution: &Solution| model.goal.objective().map_or(0.0, |value| model.goal.sign() * solution.float(value));
    let best = all.iter().map(cost).fold(f64::INFINITY, f64::min);
    all.retain(|solution| cost(solution) <= best + slack);
    all
}

#[test]
fn each_solution_is_good_and_the_farthest_from_those_before_it() {
    let mut compared = 0;
    for seed in seeds(200) {
        let model = if seed % 2 == 0 { random_model(seed) } else { mixed_model(seed / 2) };
        if model.variables.iter().any(|variable| variable.domain.is_float()) {
            continue;
        }
        let (slack, cells) = ((seed % 3) as f64, printed(&model));
        let (good, (listed, order, status)) = (good(&model, slack), diverse(&model, 4, Tolerance::Absolute(slack)));
        assert_eq!(status == Status::Unsatisfiable, good.is_empty(), "seed {seed}");
        assert!(listed.iter().all(|solution| good.contains(solution)), "seed {seed}");
        for before in (1..=order.len().min(3)).map(|count| &order[..count]) {
            let nearest = |solution: &Solution| before.iter().map(|earlier| hamming(&cells, earlier, solution)).min();
            let reached = order.get(before.len()).map_or(Some(0), |next| nearest(next));
            assert_eq!(reached, good.iter().filter_map(nearest).max(), "seed {seed}");
            compared += 1;
        }
        let is_best = |last: &Arc<Solution>| good.iter().all(|other| !model.goal.prefers(other, last));
        assert!(listed.last().is_none_or(is_best), "seed {seed}");
        let is_complete = !good.is_empty() && (model.goal != Goal::Satisfy || listed.len() < 4);
        assert_eq!(status == Status::Complete, is_complete, "seed {seed}");
    }
    assert!(compared > 100, "{compared}");
}

#[test]
fn annotations_choose_the_distance_and_its_limits() {
    let mut compared = 0;
    for seed in seeds(120) {
        let mut model = random_model(seed);
        let [near, far] = [0..2, 2..4].map(|ids| Vec::from_iter(model.ids().map(Arg::Var))[ids].to_vec());
        let aggregators = [Aggregator::Sum, Aggregator::Min, Aggregator::Max];
        let [aggregator, combinator] = [seed % 3, seed / 3 % 3].map(|at| aggregators[at as usize]);
        model.diversity.measures = vec![
            Measure { most: 1.0, weight: 3.0, ..Measure::new(near.clone(), Metric::Hamming) },
            Measure { least: 1.0, ..Measure::new(far.clone(), Metric::Manhattan) },
        ];
        (model.diversity.aggregator, model.diversity.combinator) = (Some(aggregator), combinator);
        let combine = |how, distances: Vec<u64>| match how {
            Aggregator::Sum => Some(distances.into_iter().sum()),
            Aggregator::Min => distances.into_iter().min(),
            Aggregator::Max => distances.into_iter().max(),
        };
        let (cells, good, (_, order, _)) =
            (printed(&model), good(&model, 2.0), diverse(&model, 3, Tolerance::Absolute(2.0)));
        for before in (1..=order.len().min(2)).map(|count| &order[..count]) {
            let score = |solution: &Solution| {
                let distance = |earlier: &Arc<Solution>| {
                    let manhattan = far.iter().map(|cell| solution.int(cell).abs_diff(earlier.int(cell))).sum();
                    let changed = hamming(&near, earlier, solution);
                    let is_allowed = changed <= 1 && manhattan >= 1 && hamming(&cells, earlier, solution) > 0;
                    combine(combinator, vec![3 * changed, manhattan]).filter(|_| is_allowed)
                };
                combine(aggregator, before.iter().map(distance).collect::<Option<_>>()?)
            };
            let next = order.get(before.len()).map(|next| score(next).unwrap());
            assert_eq!(next, good.iter().filter_map(score).max(), "seed {seed}");
            compared += u32::from(next.is_some());
        }
    }
    assert!(compared > 30, "{compared}");
}

#[test]
fn a_tolerance_is_a_share_or_an_amount() {
    let slack =
        |text: &str, best| text.parse::<Tolerance>().map(|tolerance| tolerance.around(&Arg::Int(best)).int()).ok();
    assert_eq!([slack("10%", -430), slack("7%", 100), slack("2.5", 9), slack("0%", 5)], [43, 7, 2, 0].map(Some));
    assert_eq!([slack("-1", 1), slack("%", 1), slack("inf", 1)], [None; 3]);
}
