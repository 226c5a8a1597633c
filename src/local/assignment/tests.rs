//! Each idiom is recognised and means what its constraints do, and each move's price is the evaluator's.

use std::collections::BTreeMap;
use std::sync::LazyLock;

use fastrand::Rng;

use super::instance::{Instance, Objective};
use super::state::State;
use super::{AssignmentSearch, Metaheuristic};
use crate::model::{Goal, IntSet, Model};
use crate::parameters::Parameters;
use crate::structure::Structure;
use crate::structure::assignment::Assignment;
use crate::testing::assignments::{IDIOMS, Idiom, assignment};
use crate::testing::searches::optimum_with;
use crate::testing::{ShowOnPanic, mixed_model, programme, random_model, seeds, solutions};

static PARAMETERS: LazyLock<Parameters> = LazyLock::new(Parameters::default);

/// By the values of the decisions: the least cost.
type Costs = BTreeMap<Vec<i64>, i64>;

fn by_brute_force(model: &Model, found: &Assignment) -> Costs {
    let (mut costs, sign) = (Costs::new(), if let Goal::Maximize(_) = model.goal { -1 } else { 1 });
    for solution in solutions(model) {
        let objective =
            model.goal.objective().map_or(0, |own| own.var().map_or_else(|| own.int(), |id| solution[id.index()][0]));
        let known = costs
            .entry(found.decisions.amounts.iter().map(|own| solution[own.0.index()][0]).collect())
            .or_insert(i64::MAX);
        *known = (sign * objective).min(*known);
    }
    costs
}

fn by_the_network(model: &Model, found: &Assignment) -> Costs {
    let sets = Vec::from_iter(
        found.decisions.options.iter().map(|own| IntSet::from_iter(own.iter().map(|&option| option.into()))),
    );
    let sign = if let Goal::Maximize(_) = model.goal { -1 } else { 1 };
    let wanted = model.goal.objective().and_then(|own| model.variables[own.var()?.index()].domain.values());
    let feasible = IntSet::product(&sets).into_iter().filter_map(|options| {
        let options = Vec::from_iter(options.into_iter().map(|option| option as u16));
        let (cost, violation) = found.network.evaluate(&options);
        let is_solution = violation == 0 && wanted.iter().all(|wanted| wanted.contains(sign * cost));
        is_solution.then(|| (found.decisions.values(&options).map(|own| own.1).collect(), cost))
    });
    feasible.collect()
}

#[test]
fn the_idioms_are_equivalent_to_their_constraints() {
    for (idiom, seed) in IDIOMS.into_iter().flat_map(|idiom| seeds(2).map(move |seed| (idiom, seed))) {
        let (model, case) = (assignment(idiom, seed), format!("{idiom:?} {seed}"));
        let structure = Structure::of(&model);
        let found = structure.assignment().expect(&case);
        assert_eq!(by_the_network(&model, found), by_brute_force(&model, found), "{case}");
        match Instance::new(found).unwrap().objective {
            Objective::Bottleneck(_) => assert_eq!(idiom, Idiom::Colouring),
            Objective::Groups(_) => assert!(matches!(idiom, Idiom::Bins | Idiom::BinMatrix), "{case}"),
            Objective::Other => assert!(matches!(idiom, Idiom::Quadratic | Idiom::Seating | Idiom::Balance), "{case}"),
        }
    }
}

/// A control that only implies its constraint is taken to be true where it may be, so some solutions may be missing.
#[test]
fn any_model_that_is_recognised_has_the_networks_solutions() {
    let mut solved = 0;
    for (generate, seed) in
        [mixed_model, random_model, programme].into_iter().flat_map(|own| seeds(300).map(move |seed| (own, seed)))
    {
        let model = generate(seed);
        let presolved = crate::presolve::Presolved::unchanged(&model);
        let (model, structure) = (&*presolved.model, Structure::of(&presolved.model));
        let is_small =
            |found: &&Assignment| found.decisions.options.iter().map(|own| own.len() as f64).product::<f64>() < 5000.0;
        if let Some(found) = structure.assignment().filter(|found| found.network.automata.is_empty()).filter(is_small) {
            let (_context, all, own) =
                (ShowOnPanic(model, seed), by_brute_force(model, found), by_the_network(model, found));
            assert!(own.iter().all(|(values, cost)| all.get(values).is_some_and(|least| least <= cost)), "{own:?}");
            solved += usize::from(!own.is_empty());
        }
    }
    assert!(solved > 50, "{solved}");
}

#[test]
fn solutions_are_renamed_for_a_precedence_and_completed_for_an_inverse() {
    let items = "var 1..3: a; var 1..3: b; var 1..3: c; var 1..3: cost;";
    for constraints in [
        "constraint pawl_seq_precede_chain([b, a, c]); constraint int_ne(a, b); constraint pawl_nvalue(cost, [a, b, c]);",
        "var 1..3: d; var 1..3: e; var 1..3: f; constraint pawl_inverse([d, e, f], 1, [a, b, c], 1);
        constraint int_max(a, b, cost);",
    ] {
        let model =
            crate::formats::flatzinc::parse(format!("{items} {constraints} solve minimize cost;").as_bytes(), "test")
                .unwrap();
        let structure = Structure::of(&model);
        let mut search =
            AssignmentSearch::new(structure.assignment().unwrap(), &PARAMETERS, Rng::with_seed(0)).unwrap();
        (0..200).for_each(|_| search.step());
        assert_eq!(optimum_with(&model, &search.best_values()), Some(2.0), "{constraints}");
    }
}

#[test]
fn prices_are_the_evaluators() {
    for (idiom, seed) in IDIOMS.into_iter().flat_map(|idiom| seeds(5).map(move |seed| (idiom, seed))) {
        let (model, case, mut random) = (assignment(idiom, seed), format!("{idiom:?} {seed}"), Rng::with_seed(seed));
        let structure = Structure::of(&model);
        let found = structure.assignment().expect(&case);
        let [mut state, mut fresh] = [(); 2].map(|()| State::new(Instance::new(found).unwrap()));
        for _ in 0..200 {
            let items = random.choose_multiple(1..state.options.len() as u32, 1 + seed as usize % 2);
            let changes = Vec::from_iter(
                items.into_iter().map(|item| (item, *random.choice(&state.open[item as usize]).unwrap())),
            );
            let back = Vec::from_iter(changes.iter().map(|change| (change.0, state.options[change.0 as usize])));
            let rise = state.price(&changes);
            state.apply(&changes);
            let (cost, violation) = found.network.evaluate(&state.options);
            assert_eq!(state.is_feasible(), violation == 0, "{case}");
            assert!(state.cost == cost as f64 || !matches!(state.instance.objective, Objective::Other), "{case}");
            fresh.start_at(state.options.clone());
            assert_eq!(state.conflicts, fresh.conflicts, "{case}");
            assert!((rise.violation + fresh.price(&back).violation).abs() < 1e-9, "{case}");
        }
    }
}

#[test]
fn small_assignments_come_out_optimal() {
    for (idiom, seed) in IDIOMS.into_iter().flat_map(|idiom| seeds(3).map(move |seed| (idiom, seed))) {
        let (model, case) = (assignment(idiom, seed), format!("{idiom:?} {seed}"));
        let structure = Structure::of(&model);
        let mut search =
            AssignmentSearch::new(structure.assignment().unwrap(), &PARAMETERS, Rng::with_seed(seed)).unwrap();
        while search.work() < 10_000_000 && !search.is_spent() {
            search.step();
        }
        assert_eq!(search.best_cost(), optimum_with(&model, &[]), "{case}");
        assert_eq!(search.best_cost(), optimum_with(&model, &search.best_values()), "{case}");
    }
}
