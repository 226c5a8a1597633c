//! A row's patterns are those that its rules allow, pricing finds the cheapest, and plans cost what the model says.

use fastrand::Rng;

use super::pricing::{Pattern, Pricing, Scratch};
use super::{Metaheuristic, RosterSearch};
use crate::model::IntSet;
use crate::parameters::Parameters;
use crate::structure::Structure;
use crate::structure::assignment::Assignment;
use crate::structure::roster::{Roster, Row};
use crate::testing::assignments::roster;
use crate::testing::searches::optimum_with;
use crate::testing::seeds;

/// So many that the sums over a whole row are long.
const DAYS: usize = 10;

/// Each filling of a row, with its cost if it keeps the rules.
fn by_brute_force(found: &Assignment, row: &Row) -> Vec<(Vec<u16>, Option<i64>)> {
    let (network, mut options) = (&found.network, found.decisions.first_options());
    let sets = row
        .choices
        .iter()
        .map(|&choice| IntSet::from_iter(found.decisions.options[choice as usize].iter().map(|&option| option.into())));
    let judge = |own: Vec<i64>| {
        let own = Vec::from_iter(own.into_iter().map(|option| option as u16));
        row.choices.iter().zip(&own).for_each(|(&choice, &option)| options[choice as usize] = option);
        let accepts = row.automata.iter().map(|&at| &network.automata[at as usize]).all(|automaton| {
            let end = automaton
                .word
                .iter()
                .try_fold(automaton.start, |state, symbol| automaton.after(state, symbol.at(&options)));
            end.is_some_and(|state| automaton.accepting.contains(state))
        });
        let sums = row.sums.iter().map(|&at| (&network.sums[at as usize], network.value(at, &options)));
        let of_sums: Option<i64> = sums.map(|(sum, value)| (sum.violation(value) == 0).then(|| sum.cost(value))).sum();
        let of_options: i64 = row
            .choices
            .iter()
            .zip(&own)
            .map(|(&choice, &option)| network.costs[choice as usize][usize::from(option)])
            .sum();
        (own, of_sums.filter(|_| accepts).map(|cost| cost + of_options))
    };
    IntSet::product(&Vec::from_iter(sets)).into_iter().map(judge).collect()
}

#[test]
fn pricing_finds_the_cheapest_pattern_that_keeps_the_rules() {
    for (has_automata, seed) in [false, true].into_iter().flat_map(|own| seeds(2).map(move |seed| (own, seed))) {
        let (model, mut random) = (roster(DAYS, has_automata, seed), Rng::with_seed(seed));
        let structure = Structure::of(&model);
        let found = structure.assignment().unwrap();
        let roster = Roster::find(found).unwrap();
        assert_eq!((roster.rows.len(), roster.covers.len()), (3, DAYS));
        let all = by_brute_force(found, &roster.rows[0]);
        // With little room the hours are a resource beside the diagram.
        let [whole, small] =
            [100_000, 150].map(|edges| Pricing::new(found, &roster, &roster.rows[0], edges, &mut 0).unwrap());
        let patterns = Vec::from_iter(all.iter().map(|(options, _)| whole.follow(options.clone())));
        assert!(patterns.iter().zip(&all).all(|(pattern, own)| pattern.as_ref().map(|pattern| pattern.cost) == own.1));
        assert!(
            has_automata || all.iter().any(|(options, cost)| cost.is_none() && small.follow(options.clone()).is_some())
        );
        for pricing in [&whole, &small].into_iter().cycle().take(20) {
            let prices = Vec::from_iter((0..DAYS).map(|_| random.i64(-9..9)));
            let total = |pattern: &Pattern| {
                pattern.cost + pattern.shares.iter().map(|own| prices[own.0 as usize] * own.1).sum::<i64>()
            };
            let price = |cover: u32, share| (prices[cover as usize] * share) as f64;
            let cheapest =
                pricing.cheapest(price, &[], &mut Default::default(), (3, 10_000), &mut Scratch::default()).unwrap();
            assert!(patterns.contains(&Some(cheapest.clone())));
            assert_eq!(Some(total(&cheapest)), patterns.iter().flatten().map(total).min());
        }
    }
}

#[test]
fn small_rosters_come_out_optimal() {
    let parameters = Parameters::default();
    for (has_automata, seed) in [false, true].into_iter().flat_map(|own| seeds(4).map(move |seed| (own, seed))) {
        let model = roster(6, has_automata, seed);
        let structure = Structure::of(&model);
        let found = structure.assignment().unwrap();
        let mut search = RosterSearch::new(found, Roster::find(found).unwrap(), &parameters, Rng::with_seed(seed));
        (0..1000).for_each(|_| search.step());
        assert_eq!(
            search.plan.cost(),
            (found.network.evaluate(&search.plan.options()).0 - found.network.constant) as f64
        );
        assert_eq!(search.best_cost(), optimum_with(&model, &search.best_values()), "{has_automata} {seed}");
        assert_eq!(search.best_cost(), optimum_with(&model, &[]), "{has_automata} {seed}");
    }
}
