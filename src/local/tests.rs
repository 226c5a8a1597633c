//! After random moves, a network agrees with the evaluator and with a network that starts afresh.

use fastrand::Rng;

use super::moves::Family;
use super::{Annealing, Repair, Walker};
use crate::model::{Arg, Model, Predicate};
use crate::structure::Structure;
use crate::testing::{random_model, seeds, solutions};

fn parse(text: &str) -> Model {
    crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap()
}

fn list(items: impl IntoIterator<Item = impl ToString>) -> String {
    format!("[{}]", items.into_iter().map(|item| item.to_string()).collect::<Vec<_>>().join(","))
}

fn names(stem: &str, count: usize) -> String {
    list((0..count).map(|at| format!("{stem}{at}")))
}

/// Variables `x0..`, these constraints, and a weighted sum to minimise.
fn weighted(count: usize, domain: &str, declarations: &str, constraints: &str) -> Model {
    let variables: String = (0..count).map(|at| format!("var {domain}: x{at};")).collect();
    let weights = list((0..count as i64).map(|at| at * 7 % 5 - 1).chain([-1]));
    let terms = names("x", count).replace(']', ",cost]");
    let constraints = constraints.replace('X', &names("x", count));
    parse(&format!(
        "{variables} var -999..999: cost; {} {constraints} constraint int_lin_eq({weights}, {terms}, 0); solve minimize cost;",
        declarations.replace('X', &names("x", count))
    ))
}

/// Vans of limited load. Stops 0 to 7 are customers; then come two starts and two ends.
fn deliveries(predicate: &str) -> Model {
    let mut random = Rng::with_seed(1);
    let next = list((0..10).map(|at| format!("n{at}")).chain(["10".into(), "9".into()]));
    let loads = list((0..12).map(|at| if at == 8 || at == 9 { "0".into() } else { format!("l{at}") }));
    let mut text: String = (0..10).map(|at| format!("var 1..12: n{at}; var 0..99: d{at}; var 0..20: s{at};")).collect();
    text.extend([0, 1, 2, 3, 4, 5, 6, 7, 10, 11].map(|at| format!("var 0..20: l{at};")));
    text += &format!("var 0..999: cost; constraint {predicate}({next}, 1);");
    for at in 0..10 {
        text += &format!("constraint array_int_element(n{at}, {}, d{at});", list((0..12).map(|_| random.u32(1..99))));
        text += &format!("constraint array_var_int_element(n{at}, {loads}, s{at});");
        text += &match at {
            0..8 => format!("constraint int_lin_eq([1,-1], [s{at}, l{at}], {});", 1 + at),
            _ => format!("constraint int_eq(s{at}, 0);"),
        };
    }
    let terms = names("d", 10).replace(']', ",cost]");
    parse(&format!("{text} constraint int_lin_eq([1,1,1,1,1,1,1,1,1,1,-1], {terms}, 0); solve minimize cost;"))
}

fn assert_agrees(walker: &mut Walker, model: &Model) {
    let solution = walker.solution(walker.values());
    assert_eq!(walker.network.violated.is_empty(), model.check(&solution).is_ok(), "{solution:?} of {model:?}");
    let violations =
        |walker: &Walker| walker.network.agenda.nodes.iter().map(|node| node.violation).collect::<Vec<_>>();
    let (incremental, values) = (violations(walker), walker.values().to_vec());
    walker.network.reload();
    assert_eq!((incremental, &values[..]), (violations(walker), walker.values()), "{model:?}");
    let objective = model.goal.objective().and_then(Arg::var).map_or(0.0, |id| solution.float(&Arg::Var(id)));
    assert_eq!(walker.cost().abs(), objective.abs());
}

/// Makes moves of one family from a solution. Each must keep the constraints with this predicate.
fn check_family(model: &Model, family: Family, kept: Predicate) {
    let structure = Structure::of(model);
    let mut walker = Walker::new(&structure, Rng::with_seed(3)).unwrap();
    walker.start_at(&vec![0.0; model.variables.len()]);
    let mut repair = Repair::new(&mut walker, f64::INFINITY);
    (0..3000).for_each(|_| repair.step(&mut walker));
    let start = walker.best_values().expect("a solution").to_vec();
    walker.start_at(&start);
    let mut made = 0;
    for round in 0..4000 {
        let target = walker.any_target();
        if walker.attempt(target, f64::INFINITY).is_none_or(|trial| trial.family != family) || round % 3 == 0 {
            walker.network.revert();
            continue;
        }
        walker.commit();
        made += 1;
        assert_agrees(&mut walker, model);
        let solution = walker.solution(walker.values());
        let mut globals = model.constraints.iter().filter(|constraint| constraint.predicate == kept).peekable();
        assert!(globals.peek().is_some() && globals.all(|global| global.holds(&solution)), "{solution:?}");
    }
    assert!(made > 50, "only {made} moves");
}

#[test]
fn swaps_keep_distinct_values() {
    let model = weighted(7, "1..9", "", "constraint pawl_all_different(X, {});");
    check_family(&model, Family::Distinct, Predicate::AllDifferent);
}

#[test]
fn swaps_keep_an_inverse() {
    let others: String = (0..6).map(|at| format!("var 1..6: y{at};")).collect();
    let model = weighted(6, "1..6", &others, &format!("constraint pawl_inverse(X, 1, {}, 1);", names("y", 6)));
    check_family(&model, Family::Distinct, Predicate::Inverse);
}

#[test]
fn swaps_keep_cardinalities() {
    let model = weighted(8, "1..3", "", "constraint pawl_global_cardinality(X, [1,2,3], [3,3,2]);");
    check_family(&model, Family::Balance, Predicate::GlobalCardinality);
}

#[test]
fn exchanges_in_a_printed_array_keep_its_values() {
    let sheet = "array [1..12] of var int: roster :: output_array([1..3, 1..4]) = X;";
    let model = weighted(12, "1..3", sheet, "constraint pawl_global_cardinality(X, [1,2,3], [4,4,4]);");
    check_family(&model, Family::Matrix, Predicate::GlobalCardinality);
}

#[test]
fn a_new_row_keeps_a_table() {
    let mut random = Rng::with_seed(2);
    let rows = list((0..80).map(|_| random.u32(1..5)));
    check_family(
        &weighted(4, "1..4", "", &format!("constraint pawl_table(X, {rows});")),
        Family::Table,
        Predicate::Table,
    );
}

#[test]
fn a_new_path_keeps_an_automaton() {
    let model = weighted(12, "1..2", "", "constraint pawl_regular(X, 3, 1, [1,2, 0,3, 1,0], 1, {1,3});");
    check_family(&model, Family::Path, Predicate::Regular);
}

#[test]
fn tours_stay_whole_and_loads_follow_them() {
    check_family(&deliveries("pawl_circuit"), Family::Tour, Predicate::Circuit);
    check_family(&weighted(9, "1..9", "", "constraint pawl_subcircuit(X, 1);"), Family::Tour, Predicate::Subcircuit);
}

#[test]
fn annealing_finds_the_best_routes() {
    let model = deliveries("pawl_circuit");
    let (found, _) = crate::testing::searches::run(&model, "-f --lns off");
    let optimum = found.last().unwrap().float(model.goal.objective().unwrap());
    let structure = Structure::of(&model);
    let mut walker = Walker::new(&structure, Rng::with_seed(0)).unwrap();
    assert_eq!(walker.decision_count(), 10, "loads are derived");
    walker.start_at(&vec![0.0; model.variables.len()]);
    let (end, mut annealing) = (walker.work() + 60_000_000, Annealing::new(&mut walker, 1.0, 60_000_000));
    while walker.work() < end {
        annealing.step(&mut walker);
    }
    assert_eq!(walker.best_cost, Some(optimum));
}

#[test]
fn floats_take_part() {
    let model = parse(
        "var 0.0..10.0: a; var 0.0..10.0: b; var 0.0..100.0: cost;
        constraint float_lin_le([-1.0, -2.0], [a, b], -7.0); constraint float_lin_le([1.0], [b], 2.5);
        constraint float_lin_eq([3.0, 1.0, -1.0], [a, b, cost], 0.0); solve minimize cost;",
    );
    let structure = Structure::of(&model);
    let mut walker = Walker::new(&structure, Rng::with_seed(0)).unwrap();
    walker.start_at(&[10.0, 10.0, 0.0]);
    let mut repair = Repair::new(&mut walker, f64::INFINITY);
    (0..20_000).for_each(|_| repair.step(&mut walker));
    assert!(walker.best_cost.is_some_and(|cost| (8.499..8.7).contains(&cost)), "{:?}", walker.best_cost);
}

#[test]
fn random_models_agree_with_the_evaluator() {
    let (mut solvable, mut solved) = (0, 0);
    for seed in seeds(600) {
        let model = random_model(seed);
        let structure = Structure::of(&model);
        let Some(mut walker) = Walker::new(&structure, Rng::with_seed(seed)) else { continue };
        walker.start_at(&vec![0.0; model.variables.len()]);
        let mut repair = Repair::new(&mut walker, f64::INFINITY);
        for _ in 0..60 {
            repair.step(&mut walker);
            assert_agrees(&mut walker, &model);
        }
        solvable += usize::from(!solutions(&model).is_empty());
        solved += usize::from(walker.best_cost.is_some());
    }
    assert!(solvable > 50 && 10 * solved >= 9 * solvable, "{solved} of {solvable}");
}
