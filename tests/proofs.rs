//! `--proof` and `certify`, as a user runs them.

mod common;

use std::fs;
use std::path::Path;

use common::{COMPLETE, Process, Run, UNSATISFIABLE, folder_of, pawl, run_flatzinc, run_minizinc};
use pawl_checker::{Model, check};

const KNAPSACK: &str = "array[1..4] of var 0..3: take; set of int: Item = 1..4;
    constraint sum(i in Item)([3, 5, 7, 4][i] * take[i]) <= 17;
    solve maximize sum(i in Item)([4, 8, 11, 5][i] * take[i]);";
const PIGEONS: &str = "include \"globals.mzn\"; array[1..5] of var 1..4: hole; constraint all_different(hole);";
/// Pawl adds the equations up modulo two, which a proof cannot.
fn hard_parities() -> String {
    let (mut random, count) = (fastrand::Rng::with_seed(0), 300);
    let mut text = String::from_iter((0..count).map(|at| format!("var bool: b{at};")));
    let mut uses = Vec::from_iter((0..2 * count).map(|at| format!("b{}", at / 2)));
    random.shuffle(&mut uses);
    // Each Boolean is in two sums, so an odd number of them cannot be odd.
    text.extend(uses.chunks(8).map(|sum| format!("constraint array_bool_xor([{}]);", sum.join(", "))));
    text + "solve satisfy;"
}

fn verdict(model: &str, proof: &Path) -> String {
    check(&Model::read(model.as_bytes()).unwrap(), &fs::read(proof).unwrap()[..]).unwrap().to_string()
}

/// The checker's sentence about a run with `--proof`.
fn prove(model: &str, flags: &[&str]) -> String {
    let folder = folder_of(&[]);
    let proof = folder.path().join("proof.drcp");
    let with = run_flatzinc(model, &[flags, &["--proof", proof.to_str().unwrap()]].concat()).success();
    assert_eq!(with, run_flatzinc(model, flags).success());
    assert_eq!(fs::read_dir(&folder).unwrap().count(), 1);
    verdict(model, &proof)
}

fn certify(model: &str, flags: &[&str]) -> Run {
    let folder = folder_of(&[("model.mzn", model)]);
    Run::of(pawl().arg("certify").arg(folder.path().join("model.mzn")).args(flags), "")
}

#[test]
fn each_verdict_gets_its_proof() {
    let model = |constraint: &str, goal: &str| {
        format!(
            "var 1..9: x :: output_var; var 1..9: y; constraint int_lin_eq([2, 3], [x, y], {constraint}); solve {goal};"
        )
    };
    assert_eq!(
        prove(&model("19", "maximize x"), &[]),
        "Certified: a solution has the objective 8, and none is better."
    );
    assert_eq!(
        prove(&model("19", "minimize 7"), &["-f"]),
        "Certified: a solution has the objective 7, and none is better."
    );
    assert_eq!(prove(&model("19", "satisfy"), &["-a"]), "Certified: the model has a solution.");
    assert_eq!(prove(&model("6", "minimize x"), &["-p", "2"]), "Certified: the model has no solution.");
    assert_eq!(prove("var 2..1: x; solve satisfy;", &[]), "Certified: the model has no solution.");
    assert_eq!(prove("solve satisfy;", &[]), "Certified: the model has a solution.");
}

#[test]
fn a_variable_without_bounds_limits_the_claim() {
    let model = "var int: x; var int: y; constraint int_lt(x, y); constraint int_lt(y, x); solve satisfy;";
    assert_eq!(prove(model, &[]), "Certified: the model has no solution among 64-bit integers.");
}

#[test]
fn names_that_drcp_cannot_spell_are_numbered() {
    let model = "var 1..3: 'a b'; var 1..3: _1; var 2..5: z = _1; constraint int_lt(_1, 'a b'); solve minimize 'a b';";
    assert_eq!(prove(model, &[]), "Certified: a solution has the objective 3, and none is better.");
}

#[test]
fn certify_prints_one_sentence() {
    let optimal = "Certified: a solution has the objective 27, and none is better.\n";
    assert_eq!(certify(KNAPSACK, &[]).success(), optimal);
    for flags in [&[][..], &["-G", "std"], &["--shorten", "minimal", "--restart", "luby", "--restart-scale", "1"]] {
        assert_eq!(certify(PIGEONS, flags).success(), "Certified: the model has no solution.\n");
    }
    let sets =
        "array[1..3] of var set of 1..4: s; constraint forall(i, j in 1..3 where i < j)(card(s[i] intersect s[j]) <= 1
        /\\ s[i] < s[j]); solve maximize sum(i in 1..3)(card(s[i]));";
    assert_eq!(
        certify(sets, &["-G", "std"]).success(),
        "Certified: a solution has the objective 7, and none is better.\n"
    );
}

#[test]
fn certify_keeps_what_the_checker_needs() {
    let folder = folder_of(&[]);
    let kept = folder.path().join("certificate");
    let sentence = certify(KNAPSACK, &["--keep", kept.to_str().unwrap()]).success();
    assert_eq!(
        verdict(&fs::read_to_string(kept.join("model.fzn")).unwrap(), &kept.join("proof.drcp")) + "\n",
        sentence
    );
}

#[test]
fn minizinc_passes_the_flag_on() {
    let folder = folder_of(&[]);
    let [flat, proof] = ["model.fzn", "proof.drcp"].map(|name| folder.path().join(name).to_str().unwrap().to_owned());
    assert!(run_minizinc(KNAPSACK, &["--proof", &proof, "--fzn", &flat]).success().ends_with(COMPLETE));
    assert!(verdict(&fs::read_to_string(flat).unwrap(), proof.as_ref()).contains("objective 27"));
}

#[test]
fn floats_that_scale_integers_are_exact() {
    let model =
        "var 0..9: x; var 0..9: y; var 1..3: i; var float: cost = max(0.1 * x, y / 3) + [0.5, 0.25, 0.7][i] * x;
        constraint 0.3 * x + 0.2 * y >= 1.5; constraint abs(cost - 1.0) > 0.25; solve minimize cost;";
    assert_eq!(
        certify(model, &[]).success(),
        "Certified: a solution has the objective 1.6666666666666667, and none is better.\n"
    );
}

#[test]
fn what_no_proof_can_be_about_is_refused_before_the_search() {
    let folder = folder_of(&[("old.drcp", "kept"), ("model.lp", "min\n x\nst\n x >= 1\nend\n")]);
    let proof = folder.path().join("old.drcp");
    let flags = ["--proof", proof.to_str().unwrap()];
    for (model, cause) in [
        (
            "var 0..1: x;\nvar 0.0..1.0: f :: output_var; solve satisfy;",
            "line 2: `f`: this float is not an integer times",
        ),
        (
            "var 1..5: x; constraint fzn_on_restart_status(x); solve satisfy;",
            "`fzn_on_restart_status`: no proof can be",
        ),
        ("var 1..5: x; solve :: goal_hierarchy([int_min_goal(x), int_max_goal(x)]) satisfy;", "ranked goals"),
        (r#"{"variables": {}, "arrays": {}, "constraints": [], "output": [], "solve": {"method": "satisfy"}}"#, "JSON"),
    ] {
        let run = run_flatzinc(model, &flags);
        assert!(run.code == Some(1) && run.stdout.is_empty() && run.stderr.contains(cause), "{run:?}");
    }
    let run = Run::of(pawl().args(flags).arg(folder.path().join("model.lp")), "");
    assert!(run.code == Some(1) && run.stderr.contains("not MPS or LP"), "{run:?}");
    assert_eq!(fs::read_to_string(proof).unwrap(), "kept");
    for (path, cause) in [("model.fzn", "would overwrite a model"), ("missing/proof.drcp", "cannot write the proof")] {
        let run = run_flatzinc("solve satisfy;", &["--proof", folder.path().join(path).to_str().unwrap()]);
        assert!(run.code == Some(1) && run.stderr.contains(cause), "{run:?}");
    }
    let run = certify("var 0.0..1.0: f; constraint f * f = 0.5;", &[]);
    assert!(run.code == Some(1) && run.stderr.contains("this float is not an integer times"), "{run:?}");
}

#[test]
fn a_run_that_is_stopped_keeps_its_verdict_and_leaves_no_file() {
    let folder = folder_of(&[]);
    let mut command = pawl();
    let process = Process::start(command.args(["-f", "-", "--proof"]).arg(folder.path().join("proof.drcp")))
        .fed(&hard_parities());
    let _deadline = common::Deadline::start();
    while fs::read_dir(&folder).unwrap().all(|file| !file.unwrap().file_name().to_string_lossy().starts_with(".pawl-"))
    {
        std::thread::yield_now();
    }
    process.signal("INT");
    let run = process.finish();
    assert!(run.stderr.contains("The verdict stands, but it has no certificate"), "{run:?}");
    assert_eq!((run.success(), fs::read_dir(&folder).unwrap().count()), (UNSATISFIABLE.into(), 0));
}

#[test]
fn a_search_without_a_verdict_has_no_proof() {
    let folder = folder_of(&[]);
    let proof = folder.path().join("proof.drcp");
    let run = run_flatzinc(&common::endless_proof(), &["--fail-limit", "50", "--proof", proof.to_str().unwrap()]);
    assert!(run.code == Some(0) && run.stderr.contains("ended without a verdict") && !proof.exists(), "{run:?}");
    let run = certify("var int: x; solve maximize x;", &[]);
    assert!(
        run.code == Some(3) && run.stdout.starts_with("Not certified: Pawl finds the objective unbounded"),
        "{run:?}"
    );
}
