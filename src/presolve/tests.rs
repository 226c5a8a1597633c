//! Presolve against brute force, with each rule alone, with all of them and with none.

use std::collections::{BTreeMap, BTreeSet};

use super::*;
use crate::model::{Domain, IntSet, Value};
use crate::testing::{Assignment, ShowOnPanic, assignment, random_model, reducible_model, seeds, solutions};

/// Models with more take most of the time, and add little.
const MOST_SOLUTIONS: usize = 300;
const KEEPS: [Keep; 4] = [Keep::Variables, Keep::Solutions, Keep::Annotated, Keep::Optimum];
static GO_ON: AtomicBool = AtomicBool::new(false);

fn solution(assignment: &Assignment) -> Solution {
    Solution(assignment.iter().map(|values| Value::Int(values[0])).collect())
}

/// For each choice of values for `vars`, the best objective that goes with it.
fn best_by(model: &Model, vars: &[VarId], solutions: &BTreeSet<Assignment>) -> BTreeMap<Vec<i64>, i64> {
    let sign = if matches!(model.goal, Goal::Maximize(_)) { -1 } else { 1 };
    let mut best = BTreeMap::new();
    for found in solutions {
        let cost = model.goal.objective().and_then(Arg::var).map_or(0, |id| sign * found[id.index()][0]);
        let known = best.entry(vars.iter().map(|id| found[id.index()][0]).collect()).or_insert(cost);
        *known = cost.min(*known);
    }
    best
}

/// `all` has the solutions that agree with the fixed values.
fn check(presolved: &Presolved, keep: Keep, all: &BTreeSet<Assignment>) {
    let (model, context) = (presolved.original, (keep, &presolved.reductions, &presolved.model.constraints));
    let mut restored = BTreeSet::new();
    for smaller in solutions(&presolved.model).iter().map(solution) {
        let whole = presolved.restore(smaller.clone());
        assert!(all.contains(&assignment(&whole)), "{whole:?} is wrong: {context:?}");
        assert_eq!(presolved.project(&whole), Vec::from_iter(smaller.0.into_iter().map(Some)), "{context:?}");
        restored.insert(assignment(&whole));
    }
    let told_apart: Vec<VarId> = match keep {
        Keep::Variables | Keep::Solutions => model.ids().collect(),
        Keep::Annotated => model.search.phases.iter().flat_map(|phase| phase.vars.clone()).collect(),
        Keep::Optimum => Vec::new(),
    };
    assert_eq!(best_by(model, &told_apart, &restored), best_by(model, &told_apart, all), "{context:?}");
    let printed = model.outputs.iter().flat_map(|output| output.value.vars()).filter(|_| keep == Keep::Solutions);
    let mut kept = model.ids().filter(|_| keep == Keep::Variables).chain(printed).chain(model.search.variables());
    assert!(presolved.is_refuted || kept.all(|id| presolved.image(id) != Image::Computed), "{context:?}");
}

#[test]
fn a_residual_has_the_solutions_that_agree_with_what_is_fixed() {
    let mut with_a_choice = 0;
    for seed in seeds(300) {
        let (model, mut random) = (random_model(seed), fastrand::Rng::with_seed(seed));
        let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
        let (Some(around), Some(mentions)) = (random.choice(&all), Mentions::of(&model)) else { continue };
        let (open, fixed): (Vec<VarId>, Vec<VarId>) = model.ids().partition(|_| random.bool());
        let domains = open.iter().map(|&id| (id, model.variables[id.index()].domain.clone())).collect();
        let residual = mentions.residual(&model, domains, |id| around[id.index()][0]);
        let agreeing = all.iter().filter(|other| fixed.iter().all(|id| other[id.index()] == around[id.index()]));
        let expected: BTreeSet<Assignment> =
            agreeing.map(|other| residual.variables.iter().map(|id| other[id.index()].clone()).collect()).collect();
        assert_eq!(solutions(&residual.model), expected);
        with_a_choice += usize::from(expected.len() > 1);
    }
    assert!(with_a_choice > 30, "only {with_a_choice} residuals had several solutions");
}

#[test]
fn each_rule_alone_all_of_them_and_none() {
    let mut applied = BTreeMap::<&str, u64>::new();
    for seed in seeds(2000) {
        let model = if seed % 8 == 0 { random_model(seed) } else { reducible_model(seed) };
        let (_context, all) = (ShowOnPanic(&model, seed), solutions(&model));
        if all.len() > MOST_SOLUTIONS {
            continue;
        }
        for rules in RULES.chunks(1).chain([&[][..]]) {
            let keep = KEEPS[[3, 3, 2, 1, 0][seed as usize % 5]];
            let presolved =
                presolve_with(&model, Settings { parameters: &Default::default(), keep, fixed: &[] }, &GO_ON, rules);
            presolved.reductions.iter().for_each(|(rule, _)| *applied.entry(rule).or_default() += 1);
            if rules.is_empty() || presolved.is_refuted || !presolved.reductions.is_empty() {
                check(&presolved, keep, &all);
            }
        }
        KEEPS.into_iter().for_each(|keep| {
            check(&presolve(&model, Settings { parameters: &Default::default(), keep, fixed: &[] }, &GO_ON), keep, &all)
        });
    }
    // Brute force cannot list floats, and subtotals take too many variables for it. `solve` tests those rules.
    let mut rules = RULES.iter().filter(|rule| !["floats", "sharedSums", "totals"].contains(&rule.name));
    assert!(rules.all(|rule| applied.get(rule.name) >= Some(&3)), "some rule is hardly tested: {applied:?}");
}

#[test]
fn fixed_variables_leave_the_solutions_that_agree_with_them() {
    for seed in seeds(400) {
        let (model, mut random) = (reducible_model(seed), fastrand::Rng::with_seed(seed));
        let (_context, mut all) = (ShowOnPanic(&model, seed), solutions(&model));
        let Some(target) = random.choice(&all).cloned() else { continue };
        let fixed: Vec<_> =
            model.ids().filter(|_| random.u32(..3) == 0).map(|id| (id, target[id.index()][0])).collect();
        all.retain(|found| fixed.iter().all(|&(id, value)| found[id.index()][0] == value));
        let keep = KEEPS[random.usize(..KEEPS.len())];
        let presolved = presolve(&model, Settings { parameters: &Default::default(), keep, fixed: &fixed }, &GO_ON);
        check(&presolved, keep, &all);
        // A neighbourhood is presolved from a model that presolve wrote.
        let smaller = &presolved.model;
        check(
            &presolve(smaller, Settings { parameters: &Default::default(), keep, fixed: &[] }, &GO_ON),
            keep,
            &solutions(smaller),
        );
    }
}

/// Items that start with a name are constraints.
fn parsed(items: &str) -> Model {
    let is_constraint = |item: &str| !["var", "solve"].iter().any(|word| item.starts_with(word));
    let complete = |item: &str| format!("{}{item};", if is_constraint(item) { "constraint " } else { "" });
    crate::formats::flatzinc::parse(
        items.split(';').map(str::trim).map(complete).collect::<String>().as_bytes(),
        "test",
    )
    .unwrap()
}

fn smaller(items: &str, keep: Keep) -> Model {
    presolve(&parsed(items), Settings { parameters: &Default::default(), keep, fixed: &[] }, &GO_ON).model.into_owned()
}

fn predicates(model: &Model) -> Vec<String> {
    model.constraints.iter().map(Constraint::name).collect()
}

#[test]
fn remainders_refute_at_once_whatever_the_domains() {
    for (domain, odd) in [("int", "int_lin_eq([1, -2], [n, b], 1)"), ("0..4000000000000000000", "int_mod(n, 4, 3)")] {
        let declared = format!("var {domain}: n; var {domain}: a; var {domain}: b");
        let model = parsed(&format!("{declared}; int_lin_eq([1, -2], [n, a], 0); {odd}; solve satisfy"));
        assert!(
            presolve(&model, Settings { parameters: &Default::default(), keep: Keep::Variables, fixed: &[] }, &GO_ON)
                .is_refuted
        );
    }
    let both = "var 0..20: n; var int: a; var int: b; int_lin_eq([1, -3], [n, a], 2); int_lin_eq([1, -7], [n, b], 3)";
    let model = parsed(&format!("{both}; solve satisfy"));
    assert_eq!(
        presolve(&model, Settings { parameters: &Default::default(), keep: Keep::Variables, fixed: &[] }, &GO_ON)
            .image(VarId(0)),
        Image::Fixed(17)
    );
}

#[test]
fn a_lone_bound_leaves_the_other_side_open() {
    let model = smaller("var int: x; int_le(3, x); solve maximize x", Keep::Optimum);
    assert_eq!(model.variables[0].domain, Domain::Int(Some(IntSet::range(3, i64::MAX))));
    assert!(crate::model::Reach::new(&model, None).is_loose(VarId(0)));
}

#[test]
fn pairs_become_groups_only_for_free_search() {
    let pairs = || (0..4).flat_map(|i| (0..i).map(move |j| (i, j)));
    let declared = |domain: &str| (0..4).map(|i| format!("var {domain}: x{i};")).collect::<String>();
    let differing: String = pairs().map(|(i, j)| format!("int_ne(x{i}, x{j});")).collect();
    let differing = format!("{} {differing} solve satisfy", declared("1..5"));
    assert_eq!(predicates(&smaller(&differing, Keep::Optimum)), ["pawl_all_different"]);
    assert_eq!(predicates(&smaller(&differing, Keep::Annotated)), ["int_ne"; 6]);
    for (control, expected) in
        [("int_ne_reif(@, true);", 1), ("int_eq_reif(@, false);", 1), ("int_eq_reif(@, true);", 0)]
    {
        let fixed: String = pairs().map(|(i, j)| control.replace('@', &format!("x{i}, x{j}"))).collect();
        let left = predicates(&smaller(&format!("{} {fixed} solve satisfy", declared("1..5")), Keep::Optimum));
        assert_eq!(left, vec!["pawl_all_different"; expected], "{control}");
    }
    let excluding: String = pairs().map(|(i, j)| format!("bool_clause([], [x{i}, x{j}]);")).collect();
    let choosing = format!("{} {excluding} bool_clause([x0, x1, x2, x3], [])", declared("bool"));
    let hinted = "solve :: warm_start([x0, x1, x2, x3], [true, false, false, false]) satisfy";
    assert_eq!(predicates(&smaller(&format!("{choosing}; {hinted}"), Keep::Optimum)), ["int_lin_eq"]);
}

#[test]
fn slowly_converging_bounds_end_early() {
    let cycle = "var 0..1000000000000: x; var 0..1000000000000: y; var 0..1000000000000: z;
        int_lt(x, y); int_lt(y, z); int_lt(z, x); solve satisfy";
    let model = parsed(cycle);
    let presolved =
        presolve(&model, Settings { parameters: &Default::default(), keep: Keep::Optimum, fixed: &[] }, &GO_ON);
    assert!(presolved.reductions.iter().all(|reduction| reduction.1 < 50) && presolved.model.constraints.len() == 3);
}

#[test]
fn a_stop_ends_the_rules_at_once_and_leaves_the_model_whole() {
    static STOP: AtomicBool = AtomicBool::new(false);
    struct Stopping;
    impl rules::Rule for Stopping {
        fn row(&mut self, reduced: &mut Reduced, at: usize, _: &row::Row) -> rules::Applied {
            assert!(!STOP.swap(true, Relaxed), "a rule ran after the stop");
            reduced.remove(at);
            Ok(1)
        }
    }
    let model = parsed("var 1..9: x; var 1..9: y; var 1..9: z; int_lt(x, y); int_lt(y, z); solve satisfy");
    let rule = Listed { name: "stopping", effect: Effect::Simplifies, is_on: |_| true, new: || Box::new(Stopping) };
    let presolved = presolve_with(
        &model,
        Settings { parameters: &Default::default(), keep: Keep::Optimum, fixed: &[] },
        &STOP,
        &[rule],
    );
    assert!(presolved.is_stopped && predicates(&presolved.model) == ["int_lt"; 2]);
}

#[test]
fn a_huge_model_is_copied_only_if_it_shrinks() {
    let parameters = Parameters { huge_model: 30, ..Parameters::default() };
    for (fixed, is_copied) in [(1, false), (6, true)] {
        let mut text = String::from_iter((0..40).map(|at| format!("var 0..9: x{at};")));
        text.extend((0..40).map(|at| format!("constraint int_lin_ne([1, 2], [x{at}, x{}], 9);", (at + 1) % 40)));
        text.extend((0..fixed).map(|at| format!("constraint int_eq(x{at}, 0);")));
        let model = crate::formats::flatzinc::parse((text + "solve satisfy;").as_bytes(), "ring").unwrap();
        let presolved = presolve(&model, Settings { parameters: &parameters, keep: Keep::Optimum, fixed: &[] }, &GO_ON);
        assert_eq!(matches!(presolved.model, Cow::Owned(_)), is_copied);
    }
}
