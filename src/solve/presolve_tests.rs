//! Whole solves through presolve, against brute force.

use crate::model::{Goal, Model, Value};
use crate::presolve::{Keep, Settings, Split, presolve};
use crate::search::Status;
use crate::testing::searches::{assert_answer, queens, ruler, run, solve_whole};
use crate::testing::{ShowOnPanic, assignment, random_model, reducible_model, seeds, solutions};

#[test]
fn random_models_get_their_answers_with_presolve_and_without() {
    let mut splits = 0;
    for seed in seeds(300) {
        let model = if seed % 4 == 0 { random_model(seed) } else { reducible_model(seed) };
        let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
        for flags in ["-a", "-a -f", "-a --presolve off", "-a --nogoods light --presolve on"] {
            let (found, outcome) = solve_whole(&model, flags);
            assert_answer(&model, &all, &found, outcome.status, flags);
        }
        if model.goal == Goal::Satisfy {
            let (found, outcome) = solve_whole(&model, "-f");
            assert_eq!((found.len(), outcome.status == Status::Unsatisfiable), (all.len().min(1), all.is_empty()));
        }
        let presolved = presolve(
            &model,
            Settings { parameters: &Default::default(), keep: Keep::Optimum, fixed: &[] },
            &Default::default(),
        );
        splits += u64::from(presolved.is_separable && Split::of(&presolved.model, &Default::default()).is_some());
    }
    assert!(splits >= 5, "only {splits} models were split");
}

#[test]
fn the_first_solution_is_the_one_that_the_annotation_asks_for() {
    for seed in seeds(200) {
        let model = reducible_model(seed);
        let (_context, Some(phase)) = (ShowOnPanic(&model, seed), model.search.phases.first()) else { continue };
        let searched = |found: &Vec<Vec<i64>>| Vec::from_iter(phase.vars.iter().map(|id| found[id.index()][0]));
        let first = solve_whole(&model, "").0.first().map(assignment);
        assert_eq!(first.as_ref().map(searched), solutions(&model).iter().map(searched).max());
    }
}

#[test]
fn the_papers_mode_keeps_its_tree() {
    for (model, flags) in [(queens(8, 8), "-a --nogoods light"), (ruler(6), "--nogoods full --var-order dom-wdeg")] {
        let (whole, bare) = (solve_whole(&model, flags).1, run(&model, flags).1);
        assert_eq!((whole.count("nodes"), whole.count("presolveRemovedVariables")), (bare.count("nodes"), 0));
    }
}

/// Separate Golomb rulers of five marks, and the sum of their lengths, which is the first variable.
fn rulers(count: usize) -> Model {
    let pairs = |count: usize| (0..count).flat_map(move |i| (i + 1..count).map(move |j| (i, j)));
    let mut text = format!("var 0..{}: total;", 30 * count);
    for r in 0..count {
        text.extend((0..5).map(|i| format!("var 0..{}: m{r}_{i};", 30 * i.min(1))));
        let distances = Vec::from_iter(pairs(5).map(|(i, j)| format!("d{r}_{i}_{j}")));
        for ((i, j), d) in pairs(5).zip(&distances) {
            text += &format!("var 1..30: {d}; constraint int_lin_eq([1, -1, -1], [m{r}_{j}, m{r}_{i}, {d}], 0);");
        }
        text.extend(pairs(10).map(|(i, j)| format!("constraint int_ne({}, {});", distances[i], distances[j])));
    }
    let ends: String = (0..count).map(|r| format!(", m{r}_4")).collect();
    text += &format!("constraint int_lin_eq([-1{}], [total{ends}], 0); solve minimize total;", ", 1".repeat(count));
    crate::flatzinc::parse(text.as_bytes(), "rulers").unwrap()
}

#[test]
fn independent_parts_cost_the_sum_of_their_proofs() {
    let failures = |count: usize, flags: &str| {
        let (found, outcome) = solve_whole(&rulers(count), flags);
        let optimum = 11 * count as i64;
        assert_eq!((&found.last().unwrap().0[0], outcome.status), (&Value::Int(optimum), Status::Complete));
        assert_eq!([outcome.count("objective"), outcome.count("objectiveBound")], [optimum; 2]);
        assert!(found.windows(2).all(|pair| assignment(&pair[1])[0] < assignment(&pair[0])[0]));
        outcome.count("failures")
    };
    // Without learning, one search of them all would multiply the proofs.
    assert!(failures(12, "--learning off") < 12 * failures(2, "--learning off"));
    failures(3, "-f -p 2");
    let (_, stopped) = solve_whole(&rulers(12), "--fail-limit 30");
    assert_eq!((stopped.status, stopped.count("failures")), (Status::Stopped, 30));
}
