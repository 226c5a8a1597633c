//! The checker confirms verdicts on models that are too large for brute force, with each kind of step.

use std::collections::BTreeSet;

use drcp_format::Step;
use drcp_format::reader::ProofReader;

use super::Finding;
use crate::model::Model;
use crate::testing::certificates::{certified, proof_of};
use crate::testing::searches::{queens, ruler, solve_whole};
use crate::testing::{ShowOnPanic, Text, as_flatzinc, assignments, list, routes, seeds};

const PAPER: [&str; 8] = [
    "--nogoods none",
    "--nogoods watched",
    "--nogoods full",
    "--nogoods light",
    "--nogoods watched --shorten approx",
    "--nogoods full --shorten approx",
    "--nogoods light --shorten approx",
    "--shorten minimal",
];

fn proof(model: &Model, seed: u64, flags: &str) -> String {
    let (_context, (found, outcome)) = (ShowOnPanic(model, seed), solve_whole(model, "-f"));
    proof_of(model, &found, outcome.status, &format!("-r {seed} {flags}")).expect("the model can be certified")
}

/// The first word of each line, and `/` for a cut.
fn kinds(proof: &str) -> impl Iterator<Item = String> {
    proof.lines().map(|line| if line.contains(" / ") { "/".into() } else { line[..1].into() })
}

/// Weighted items, of which some exclude each other and some must be covered, under a few capacities.
fn programme(seed: u64) -> Model {
    let mut text = Text::new(seed);
    let items = Vec::from_iter((0..14).map(|at| text.var(if at % 3 == 0 { "2..5" } else { "0..1" })));
    for _ in 0..3 {
        let weights = list(items.iter().map(|_| text.random.i64(1..12)).collect::<Vec<_>>());
        text.post(format!("int_lin_le({weights}, {}, 120)", list(&items)));
    }
    for _ in 0..12 {
        let [x, y] = [(); 2].map(|()| &items[text.random.usize(..items.len())]);
        let call = ["int_ne({x}, {y})", "int_lin_le([1, 1], [{x}, {y}], 6)", "int_lin_ne([1, 1], [{x}, {y}], 2)"]
            [text.random.usize(..3)];
        (x != y).then(|| text.post(call.replace("{x}", x).replace("{y}", y)));
    }
    let terms = Vec::from_iter(items.iter().map(|item| (-text.random.i64(1..9), item)));
    let cost = text.sum(&terms, 0);
    text.minimise(&cost)
}

/// Precedences under Booleans, over domains too wide to go round a cycle in.
fn wide_orders(seed: u64) -> Model {
    let mut text = Text::new(seed);
    let times = Vec::from_iter((0..5).map(|_| text.var("0..1000000000000")));
    for _ in 0..12 {
        let ways = [(); 2].map(|()| {
            let (first, step, gap) = (text.random.usize(..5), text.random.usize(1..5), text.random.i64(1..9));
            text.result(
                "bool",
                format!("int_lin_le_reif([1, -1], [{}, {}], -{gap}", times[first], times[(first + step) % 5]),
            )
        });
        text.post(format!("bool_clause({}, [])", list(ways)));
    }
    text.minimise(&times[0])
}

/// Only what Pumpkin's checker knows, once the two globals have its names.
fn project(seed: u64) -> Model {
    let mut text = Text::new(seed);
    let starts = Vec::from_iter((0..6).map(|at| text.var(if at == 0 { "{0, 2, 3, 7, 9}" } else { "0..14" })));
    let [durations, usages] = [(); 2].map(|()| Vec::from_iter(starts.iter().map(|_| text.random.i64(1..=3))));
    text.post(format!("pumpkin_cumulative({}, {}, {}, 4)", list(&starts), list(&durations), list(usages)));
    text.post(format!("pumpkin_all_different({})", list(&starts)));
    let (end, total) = (text.var(if seed.is_multiple_of(4) { "0..5" } else { "0..20" }), text.random.i64(4..12));
    (starts.iter().zip(durations))
        .for_each(|(start, length)| text.post(format!("int_lin_le([1, -1], [{start}, {end}], -{length})")));
    text.post(format!("int_lin_eq([1, 2, -1], {}, {total})", list(&starts[1..4])));
    text.minimise(&end)
}

#[test]
fn rows_cuts_and_definitions() {
    let flags = |seed: u64| ["--lp on", "--lp off", ""][seed as usize % 3];
    let used = BTreeSet::from_iter(
        seeds(45).flat_map(|seed| kinds(&proof(&programme(seed), seed, flags(seed))).collect::<Vec<_>>()),
    );
    assert_eq!(Vec::from_iter(used), ["/", "a", "c", "d", "i", "n", "r", "v"]);
}

#[test]
fn a_cycle_of_precedences_is_one_row() {
    let rows =
        seeds(20).map(|seed| kinds(&proof(&wide_orders(seed), seed, "--lp off")).filter(|kind| kind == "r").count());
    assert!(rows.sum::<usize>() > 0);
}

#[test]
fn routes_assignments_and_rosters() {
    for seed in seeds(1) {
        routes::IDIOMS.into_iter().for_each(|idiom| _ = proof(&routes::routes(idiom, seed), seed, ""));
        assignments::IDIOMS.into_iter().for_each(|idiom| _ = proof(&assignments::assignment(idiom, seed), seed, ""));
        proof(&assignments::roster(4, seed.is_multiple_of(2), seed), seed, "");
    }
}

#[test]
fn the_nogoods_of_each_filter_and_shortening() {
    for (seed, flags) in seeds(8).zip(PAPER.into_iter().cycle()) {
        for model in [ruler(6), queens(3, 3), programme(seed)] {
            proof(&model, seed, &format!("{flags} --restart geometric --restart-scale 1 --restart-base 1.05"));
        }
    }
}

/// `benches/proofs.py` has Pumpkin's own checker judge such proofs.
#[test]
fn a_proof_about_pumpkins_constraints_is_plain_drcp() {
    let mut labels = BTreeSet::new();
    for seed in seeds(40) {
        let model = project(seed);
        let text = as_flatzinc(&model).replace("pawl_", "pumpkin_").replace(", 1..0)", ")");
        let (text, (found, outcome)) = (text.replace(&format!("{}, ", list([true; 6])), ""), solve_whole(&model, "-f"));
        let flags = if seed.is_multiple_of(3) { "--nogoods full --restart luby --restart-scale 1" } else { "" };
        let proof =
            certified(&model, &text, Finding::of(&model, outcome.status, found.last()).unwrap(), flags).unwrap();
        let (mut reader, mut inferences) = (ProofReader::<_, i32>::new(proof.as_bytes()), BTreeSet::new());
        while let Some(step) = reader.next_step().unwrap() {
            match step {
                Step::Inference(inference) => {
                    inferences.insert(inference.constraint_id);
                    labels.insert(inference.label.expect("each inference has a label"));
                }
                Step::Deduction(nogood) => {
                    assert!(nogood.sequence.iter().all(|hint| inferences.contains(hint)), "{proof}");
                    inferences.clear();
                }
                Step::Conclusion(_) => {}
            }
        }
    }
    assert_eq!(list(labels), "[all_different,initial_domain,linear_bounds,nogood,time_table]");
}
