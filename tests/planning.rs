//! Diverse solutions, Pareto fronts, the flags that stop a run early, the log and the report.

mod common;

use std::fs;

use common::{COMPLETE, Run, SOLUTION_END, endless_proof, run_flatzinc, run_minizinc, solutions};

fn numbers(solution: &str) -> Vec<i64> {
    let line = solution.lines().find(|line| !line.starts_with('%')).unwrap();
    line.split(|symbol: char| !symbol.is_ascii_digit()).filter_map(|word| word.parse().ok()).collect()
}

fn listed(model: &str, flags: &[&str]) -> (Vec<Vec<i64>>, String) {
    let stdout = run_minizinc(model, flags).success();
    (solutions(&stdout).0.into_iter().map(numbers).collect(), stdout)
}

#[test]
fn diverse_solutions_are_good_and_far_apart() {
    let model = "array [1..6] of var 0..9: x; solve maximize sum(x); output [show(x)];";
    let (found, stdout) = listed(model, &["--diverse", "3", "--within", "12"]);
    assert!(found.len() == 3 && found[2] == [9; 6] && stdout.ends_with(COMPLETE), "{stdout}");
    assert!(found.iter().all(|x| x.iter().sum::<i64>() >= 42), "{stdout}");
    assert!((0..6).all(|at| found[0][at] != found[1][at] && found[0][at].max(found[1][at]) < 9), "{stdout}");
    let (found, stdout) = listed(model, &["--diverse", "3", "--within", "0%"]);
    assert!(found.len() == 1 && stdout.contains("No other solution qualifies"), "{stdout}");
}

#[test]
fn the_diversity_annotations_are_obeyed() {
    let model = "include \"diversity.mzn\"; array [1..2] of var 0..9: x; output [show(x)];
        solve :: diversity_incremental(2, 50.0) :: diverse_pairwise([x[2]], \"manhattan_distance\") maximize sum(x);";
    assert_eq!(listed(model, &[]).0, [[9, 0], [9, 9]]);
}

#[test]
fn the_front_of_the_example_is_complete() {
    let (found, stdout) = listed(include_str!("../examples/rostering.mzn"), &["--pareto"]);
    assert_eq!(found, [[4, 0], [5, 1], [6, 2], [7, 3], [8, 4]], "{stdout}");
    assert!(stdout.contains("The Pareto front is complete") && stdout.ends_with(COMPLETE), "{stdout}");
}

#[test]
fn a_stall_or_a_target_ends_a_run_without_a_claim() {
    for flags in [["--stall-limit", "0.2"], ["--target", "40"]] {
        let stdout = run_flatzinc(&endless_proof(), &flags).success();
        assert_eq!(stdout, format!("top = 40;\n{SOLUTION_END}"), "{flags:?}");
    }
}

#[test]
fn flags_that_do_not_fit_the_model_are_refused() {
    for (flags, cause) in
        [(&["--pareto"][..], "goal_hierarchy"), (&["--target", "1"], "objective"), (&["--within", "1"], "--diverse")]
    {
        let run = run_flatzinc("var 1..3: x :: output_var; solve satisfy;", flags);
        assert!(run.code == Some(1) && run.stderr.contains(cause), "{run:?}");
    }
}

#[test]
fn the_log_has_each_improvement_once_and_suggests_free_search() {
    let Run { stderr, .. } = run_flatzinc(&endless_proof(), &["-v", "--stall-limit", "4"]);
    assert_eq!(["solution 1 after", "may do better: -f"].map(|line| stderr.matches(line).count()), [1, 1], "{stderr}");
    assert!(stderr.contains("searching after"), "{stderr}");
}

#[test]
fn an_unsatisfiable_run_has_no_bound() {
    let model = "var 1..2: x; var 1..2: y; var 1..2: z; constraint int_ne(x, y); constraint int_ne(y, z);
        constraint int_ne(x, z); solve minimize x;";
    let run = run_flatzinc(model, &["-v", "-s"]);
    assert!(run.stdout.contains("UNSATISFIABLE") && !run.stdout.contains("objectiveBound"), "{run:?}");
    assert!(!run.stderr.contains("bound="), "{run:?}");
}

#[test]
fn the_report_needs_no_other_file_and_shows_names_as_text() {
    let model = r#"{"variables": {"<b>&x": {"type": "int", "domain": [[1, 5]]}}, "arrays": {}, "constraints": [],
        "output": ["<b>&x"], "solve": {"method": "maximize", "objective": "<b>&x"}}"#;
    let folder = tempfile::tempdir().unwrap();
    let path = folder.path().join("run.html");
    run_flatzinc(model, &["--report", path.to_str().unwrap()]).success();
    let page = fs::read_to_string(path).unwrap();
    assert!(["&lt;b&gt;&amp;x, maximised", "<svg", "Where the time went"].iter().all(|text| page.contains(text)));
    assert!(!["<b>&x", "src=", "href=", "<script", "NaN"].iter().any(|text| page.contains(text)), "{page}");

    let run = run_flatzinc(model, &["--report", folder.path().join("absent/run.html").to_str().unwrap()]);
    assert!(run.code == Some(1) && run.stderr.contains("cannot write the report") && run.stdout.is_empty(), "{run:?}");
}
