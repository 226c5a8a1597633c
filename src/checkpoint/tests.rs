//! Runs that are stopped and resumed must give the answer of one run.

use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;

use fastrand::Rng;

use crate::model::{Goal, Model, Solution, Value};
use crate::search::Status;
use crate::testing::searches::{assert_answer, options, queens, ruler, solve_whole};
use crate::testing::{ShowOnPanic, random_model, reducible_model, seeds, solutions, structured};

/// Resumes until there is a proof. Returns the solutions without the repeats that resuming prints, and the failures.
fn run_in_pieces(model: &Model, mut flags: impl FnMut(u64) -> String) -> (Vec<Solution>, Status, i64) {
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("saved");
    let (mut all, mut failures) = (Vec::new(), 0);
    for piece in 0..2000 {
        let (found, outcome) = solve_whole(model, &format!("-a --checkpoint {} {}", path.display(), flags(piece)));
        if model.goal != Goal::Satisfy && !all.is_empty() {
            assert_eq!(found.first(), all.pop().as_ref(), "the best solution comes first");
        }
        all.extend(found);
        failures += outcome.count("failures");
        if outcome.status != Status::Stopped {
            assert_answers_at_once(model, &path, all.last().filter(|_| model.goal != Goal::Satisfy), outcome.status);
            return (all, outcome.status, failures);
        }
    }
    panic!("resuming makes no progress");
}

fn assert_answers_at_once(model: &Model, path: &Path, best: Option<&Solution>, status: Status) {
    let (found, outcome) = solve_whole(model, &format!("-a --checkpoint {}", path.display()));
    assert_eq!((Vec::from_iter(&found), outcome.status, outcome.count("nodes")), (Vec::from_iter(best), status, 0));
}

fn random_flags(random: &mut Rng, limit: u64) -> String {
    let search = ["", "-f", "--learning off", "--learning on", "--nogoods none", "--shorten approx --restart-scale 2"];
    let stop = ["--fail-limit", "--node-limit", "-n"][random.usize(..3)];
    let (search, threads) = (search[random.usize(..search.len())], [1, 1, 2, 3][random.usize(..4)]);
    let presolve = ["auto", "auto", "on", "off"][random.usize(..4)];
    format!("{search} --presolve {presolve} -p {threads} -r {} {stop} {}", random.u32(..), random.u64(2..limit))
}

#[test]
fn random_models_stopped_at_random_points() {
    let mut resumptions = 0;
    for seed in seeds(300) {
        let (model, mut random) =
            ([random_model, reducible_model, structured][seed as usize % 3](seed), Rng::with_seed(seed));
        let _context = ShowOnPanic(&model, seed);
        let (found, status, _) = run_in_pieces(&model, |piece| {
            resumptions += piece.min(1);
            random_flags(&mut random, 4 + piece)
        });
        assert_answer(&model, &solutions(&model), &found, status, "resumed");
    }
    assert!(resumptions > 100, "only {resumptions} runs were resumed");
}

#[test]
fn larger_models_stopped_at_random_points() {
    for seed in seeds(3) {
        let mut random = Rng::with_seed(seed);
        for (printed, count) in [(9, 352), (2, 54)] {
            let (found, status, _) = run_in_pieces(&queens(9, printed), |_| random_flags(&mut random, 300));
            let rows = std::collections::BTreeSet::from_iter(found.iter().map(|s| format!("{:?}", &s.0[..printed])));
            assert_eq!((found.len(), rows.len(), status), (count, count, Status::Complete));
        }
        let (found, status, _) = run_in_pieces(&ruler(7), |_| random_flags(&mut random, 300));
        assert_eq!((&found.last().unwrap().0[6], status), (&Value::Int(25), Status::Complete));
    }
}

#[test]
fn a_proof_in_ten_pieces_takes_few_more_failures() {
    let model = ruler(8);
    for search in ["--learning off", "--learning on", "--nogoods none"] {
        let whole = solve_whole(&model, search).1.count("failures");
        let (_, _, pieces) = run_in_pieces(&model, |_| format!("{search} --fail-limit {}", whole / 10 + 1));
        assert!(2 * pieces <= 3 * whole, "{search}: {pieces} failures against {whole}");
    }
}

#[test]
fn a_search_in_the_models_order_goes_on_with_its_clause_limit() {
    let (folder, model) = (tempfile::tempdir().unwrap(), ruler(10));
    let path = folder.path().join("saved");
    let limit_after = |failures: u64| {
        solve_whole(&model, &format!("--learning on --lp off --fail-limit {failures} --checkpoint {}", path.display()));
        let body: serde_json::Value = serde_json::from_slice(&super::file::read(&path).unwrap().unwrap()).unwrap();
        body["progress"]["heuristics"][0]["clause_limit"].as_u64().unwrap()
    };
    let [first, unchanged, grown, resumed] = [0, 0, 5000, 0].map(limit_after);
    assert!(first == unchanged && first < grown && grown == resumed, "{first} {unchanged} {grown} {resumed}");
}

#[test]
fn a_run_that_is_stopped_in_presolve_reports_the_best_solution_and_loses_nothing() {
    let (folder, model) = (tempfile::tempdir().unwrap(), ruler(8));
    let path = folder.path().join("saved");
    let flags = format!("-f --fail-limit 200 --checkpoint {}", path.display());
    let (best, saved) = (solve_whole(&model, &flags).0.pop(), std::fs::read(&path).unwrap());
    let mut found = None;
    let outcome = crate::solve::solve(&model, &options(&flags), &Arc::new(true.into()), &mut |solution, _| {
        found = Some(solution);
        ControlFlow::Continue(())
    });
    assert!(outcome.unwrap().status == Status::Stopped && found.is_some() && found == best);
    assert!(std::fs::read(&path).unwrap() == saved);
}
