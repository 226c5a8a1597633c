//! Each idiom is recognised, its plans are the model's solutions, and insertions cost what a fresh plan does.

use std::sync::LazyLock;

use fastrand::Rng;

use super::plan::Plan;
use super::{Metaheuristic, RouteSearch, variables};
use crate::parameters::Parameters;
use crate::structure::Structure;
use crate::structure::fleet::Fleet;
use crate::testing::routes::{IDIOMS, Idiom, STOPS, routes};
use crate::testing::searches::optimum_with;
use crate::testing::seeds;

static PARAMETERS: LazyLock<Parameters> = LazyLock::new(Parameters::default);

fn cases(count: u64) -> impl Iterator<Item = (Idiom, u64)> {
    IDIOMS.into_iter().flat_map(move |idiom| seeds(count).map(move |seed| (idiom, seed)))
}

/// Each way to put the stops on routes, or to leave out those that may be.
fn all_plans(fleet: &Fleet) -> Vec<Vec<Vec<u32>>> {
    (0..fleet.stops as u32).fold(vec![vec![Vec::new(); fleet.vehicles]], |plans, stop| {
        let mut longer = if fleet.costs[fleet.arc(stop, stop)].is_finite() { plans.clone() } else { Vec::new() };
        for (plan, vehicle) in plans.iter().flat_map(|plan| (0..fleet.vehicles).map(move |vehicle| (plan, vehicle))) {
            for position in 0..=plan[vehicle].len() {
                let mut plan = plan.clone();
                plan[vehicle].insert(position, stop);
                longer.push(plan);
            }
        }
        longer
    })
}

/// What insertion sees to, and a plan does not measure.
fn keeps_requests(fleet: &Fleet, stops: &[Vec<u32>]) -> bool {
    stops.iter().enumerate().all(|(vehicle, route)| {
        let places = |stops: &[u32]| Vec::from_iter(stops.iter().map(|stop| route.iter().position(|own| own == stop)));
        route.iter().all(|&stop| fleet.may_serve[stop as usize * fleet.vehicles + vehicle])
            && fleet.requests.iter().all(|request| match places(&request.stops)[..] {
                [Some(first), Some(second)] => first < second || !request.is_ordered,
                [first, second] => first == second,
                _ => true,
            })
    })
}

#[test]
fn plans_are_the_models_solutions() {
    for (idiom, seed) in cases(2) {
        let (model, case) = (routes(idiom, seed), format!("{idiom:?} {seed}"));
        let structure = Structure::of(&model);
        let fleet = structure.fleet().expect(&case);
        assert_eq!(
            (fleet.stops, fleet.rest.is_some()),
            (STOPS, matches!(idiom, Idiom::SideRule | Idiom::Latency)),
            "{case}"
        );
        let (mut search, mut least) =
            (RouteSearch::new(&model, fleet, &PARAMETERS, Rng::with_seed(seed)).unwrap(), None);
        // A row of positions cannot spell a route that is too long.
        for stops in all_plans(fleet)
            .into_iter()
            .filter(|stops| idiom != Idiom::Positions || stops.iter().all(|own| own.len() < STOPS))
        {
            search.start_at(&stops);
            let is_feasible = search.plan.faults() == 0 && search.current.1 == 0.0 && keeps_requests(fleet, &stops);
            let (cost, options) = (is_feasible.then_some(search.current.0), search.plan.options());
            if is_feasible || search.plan.routes.iter().all(|route| !route.arcs.contains(&search.plan.penalty)) {
                assert_eq!(
                    optimum_with(&model, &Vec::from_iter(fleet.decisions.values(&options))),
                    cost,
                    "{case} {stops:?}"
                );
            }
            if is_feasible {
                assert_eq!(Plan::new(fleet, &fleet.routes(&options), search.plan.penalty).options(), options, "{case}");
            }
            least = cost.into_iter().chain(least).reduce(f64::min);
        }
        assert_eq!(least, optimum_with(&model, &[]), "{case}");
    }
}

#[test]
fn the_search_keeps_its_plan_true_and_finds_the_optimum() {
    for (idiom, seed) in cases(4) {
        let (model, case) = (routes(idiom, seed), format!("{idiom:?} {seed}"));
        let structure = Structure::of(&model);
        let fleet = structure.fleet().expect(&case);
        let mut search = RouteSearch::new(&model, fleet, &PARAMETERS, Rng::with_seed(seed)).unwrap();
        for _ in 0..300 {
            search.step();
            let (plan, fresh) = (&search.plan, Plan::new(fleet, &search.plan.stops(), search.plan.penalty));
            assert_eq!(
                (plan.cost(), plan.faults(), variables(plan)),
                (fresh.cost(), fresh.faults(), variables(&fresh)),
                "{case}"
            );
            assert!(
                (0..STOPS as u32).all(|stop| plan.vehicle(stop) == fresh.vehicle(stop))
                    && keeps_requests(fleet, &plan.stops()),
                "{case}"
            );
        }
        let (found, best) = (search.best_cost(), optimum_with(&model, &[]));
        assert_eq!(found, found.and_then(|_| optimum_with(&model, &search.best_values())), "{case}");
        // Insertion follows the arcs' costs alone, so it may never try what a penalty favours.
        assert!(found == best || fleet.rest.is_some(), "{case}: {found:?} and not {best:?}");
    }
}
