//! Whole solves through presolve, against brute force.

use crate::model::{Goal, Model, Value};
use crate::presolve::{Keep, Settings, Split, presolve};
use crate::search::Status;
use crate::testing::searches::{assert_answer, queens, ruler, run, solve_whole};
use crate::testing::{ShowOnPanic, Text, assignment, list, random_model, reducible_model, seeds, solutions};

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
    crate::formats::flatzinc::parse(text.as_bytes(), "rulers").unwrap()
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

/// A few rows over floats of all kinds of bounds and over converted integers. Most floats are in few of them.
fn mixed_programme(seed: u64) -> Model {
    let mut text = Text::new(seed);
    let number = |text: &mut Text, range| format!("{:?}", f64::from(text.random.i32(range)) / 10.0);
    let float = |text: &mut Text| match text.random.u32(..5) {
        0 | 1 => {
            let integer = text.var("0..3");
            text.result("0.0..3.0", format!("int2float({integer}"))
        }
        2 => {
            let (float, low) = (text.var("float"), number(text, -2..3));
            text.post(format!("float_le({low}, {float})"));
            text.post(format!("float_le({float}, 900.0)"));
            float
        }
        _ => {
            let domain = format!("{}..{}", number(text, -10..1), number(text, 0..40));
            text.var(domain)
        }
    };
    let mut floats = [0; 9].map(|_| float(&mut text));
    let cost = text.var(["float", "-2.0..9000.0"][usize::from(seed.is_multiple_of(4))]);
    for row in 0..5 {
        text.random.shuffle(&mut floats);
        let (mut terms, limit) = (floats[..text.random.usize(2..5)].to_vec(), number(&mut text, -10..30));
        let mut weights = Vec::from_iter(terms.iter().map(|_| number(&mut text, -15..20)));
        terms.extend((row == 0).then(|| cost.clone()));
        weights.extend((row == 0).then(|| "-1.0".into()));
        let relation = if row == 0 || text.random.bool() { "eq" } else { "le" };
        text.post(format!("float_lin_{relation}({}, {}, {limit})", list(weights), list(terms)));
    }
    text.solve(&format!("{} {cost}", ["minimize", "minimize", "maximize"][seed as usize % 3]))
}

#[test]
fn the_rule_for_floats_keeps_the_optimum_and_restores_solutions() {
    let mut reduced = 0;
    for (seed, model) in seeds(600).map(|seed| (seed, mixed_programme(seed))) {
        let _context = ShowOnPanic(&model, seed);
        let [(with, outcome), (without, plain)] = ["-f", "-f --presolve off"].map(|flags| solve_whole(&model, flags));
        with.iter().for_each(|solution| model.check(solution).unwrap());
        let [one, other] =
            [with, without].map(|all| all.last().map_or(0.0, |best| best.float(model.goal.objective().unwrap())));
        assert!(outcome.status == plain.status && (one - other).abs() <= 3e-7 * (1.0 + one.abs()), "{one} {other}");
        reduced += usize::from(outcome.statistics.model.iter().any(|figure| figure.0 == "presolveFloats"));
    }
    assert!(reduced > 300, "{reduced}");
}
