//! `fzn-pawl explain`, whose answers are confirmed by plain solving.
//!
//! Each model in `tests/unsatisfiable` has one constraint item to a line, and `% expect:` lines with text of the answer.

mod common;

use std::fs;
use std::path::Path;

use common::{Run, SOLUTION_END, UNSATISFIABLE, pawl, run_flatzinc, run_minizinc};

fn explain(folder: &Path, words: &[&str]) -> Run {
    Run::of(pawl().current_dir(folder).arg("explain").args(words), "")
}

/// Explains `model.mzn` among these files.
fn explain_files(files: &[(&str, &str)], words: &[&str]) -> Run {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    explain(folder.path(), &[&["model.mzn"], words].concat())
}

/// Each instance in the first paragraph of an answer as a constraint item. Its place must hold its text.
fn members(answer: &str, model: &str) -> Vec<String> {
    let mut members = Vec::new();
    for entry in answer.split("\n\n").next().unwrap().replace("\n      for ", "\t").lines().skip(1) {
        let mut parts = entry.split('\t');
        let (place, text) = parts.next().unwrap().split_once(": ").unwrap();
        let text = text.split_once("\": ").map_or(text, |(_name, text)| text);
        let line: usize = place.rsplit_once(':').unwrap().1.parse().unwrap();
        assert!(model.lines().nth(line - 1).unwrap().contains(text), "{entry}");
        let looped = |label: &str| {
            format!("constraint forall({}])({text});\n", label.replace(" = ", " in [").replace(", ", "], "))
        };
        let instances = Vec::from_iter(parts.map(looped));
        members.extend(if instances.is_empty() { vec![format!("constraint {text};\n")] } else { instances });
    }
    members
}

fn confirm(name: &str) {
    let (folder, file) = (Path::new("tests/unsatisfiable"), format!("{name}.mzn"));
    let (model, answer) = (fs::read_to_string(folder.join(&file)).unwrap(), explain(folder, &[&file]).success());
    let expected = Vec::from_iter(model.lines().filter_map(|line| line.strip_prefix("% expect: ")));
    assert!(!expected.is_empty() && expected.iter().all(|text| answer.contains(text)), "{answer}");
    assert!(!answer.contains("may not be minimal"), "{answer}");

    let is_declaration = |line: &&str| !line.starts_with("constraint") && !line.starts_with("solve");
    let declarations = Vec::from_iter(model.lines().filter(is_declaration)).join("\n");
    let solve = |items: &[String]| run_minizinc(&format!("{declarations}\n{}", items.concat()), &[]).success();
    let members = members(&answer, &model);
    assert!(solve(&members).ends_with(UNSATISFIABLE), "{answer}");
    for at in 0..members.len() {
        let others = [&members[..at], &members[at + 1..]].concat();
        assert!(solve(&others).ends_with(SOLUTION_END), "{} is needless in\n{answer}", members[at]);
    }
    assert_eq!(answer.contains("That allows this solution"), !members.is_empty(), "{answer}");
}

macro_rules! confirmed {
    ($($name:ident),+) => { $(#[test] fn $name() { confirm(stringify!($name)) })+ };
}

confirmed! { automaton, cardinality, colouring, deadlines, defined_variable, domain_with_gaps, empty_domain, false_in_the_data, float_budget, index_out_of_range, machine, matching, mistyped_domain, needs_root_context, nonlinear, optional, packing, pigeons, resource, roster, sets, table, tour, two_conflicts }

#[test]
fn the_whole_answer_for_a_model_with_data_and_an_included_file() {
    let model = "include \"parts/rules.mzn\";\nint: n; int: most;\narray [1..n] of var 1..9: x;
        constraint forall(i in 1..n)((x[i] <= most + i) :: \"cap \\(i)\");\noutput [\"last \\(x[n] > 4)\"];";
    let rules = "% Rules.\nconstraint sum(x) > 1;\nconstraint\n  x[2] > 4;";
    let files = [("model.mzn", model), ("parts/rules.mzn", rules), ("size.dzn", "n = 2;")];
    let answer = explain_files(&files, &["size.dzn", "-D", "most = 2"]).success();
    let (cap, rule) = ("  model.mzn:4: x[i] <= most + i\n      for i = 2 (cap 2)\n", "  parts/rules.mzn:4: x[2] > 4\n");
    let conflict =
        format!("These 2 constraints cannot hold together, and without any one of them they can:\n{cap}{rule}");
    let whole = |dropped, holds| {
        format!(
            "{conflict}\nIt is enough to drop this constraint:\n{dropped}\nThat allows this solution:\n  last {holds}\n"
        )
    };
    assert!([whole(cap, true), whole(rule, false)].contains(&answer.replace("parts\\", "parts/")), "{answer}");
}

/// The conflict is plain. Whether the first item holds by itself is a pigeonhole argument that no search finishes.
#[test]
fn a_time_limit_gives_the_conflict_so_far() {
    let model = "array [1..20] of var 1..19: p; var bool: b;
        predicate crowded() = b /\\ forall(i, j in 1..20 where i < j)(p[i] * p[i] != p[j] * p[j] + 1000 * (not b));
        constraint crowded();
        constraint not b;";
    let answer = explain_files(&[("model.mzn", model)], &["-t", "4000"]).success();
    assert!(
        answer.starts_with("These 2 constraints cannot hold together. The conflict may not be minimal"),
        "{answer}"
    );
    let answer = explain_files(&[("model.mzn", model)], &["-t", "0"]).success();
    assert!(answer.starts_with("Neither a solution nor a conflict"), "{answer}");
}

#[test]
fn the_instances_of_a_loop_over_variables_are_numbered() {
    let model = "array [1..3] of var 1..9: x; constraint forall(each in x)(each < 5); constraint x[2] > 6;";
    let answer = explain_files(&[("model.mzn", model)], &[]).success();
    assert!(answer.contains("each < 5\n      for instance 2 of 3\n"), "{answer}");
}

#[test]
fn a_model_with_a_solution_has_nothing_to_explain() {
    let answer = explain_files(&[("model.mzn", "var 1..3: x; constraint x > 2;")], &[]).success();
    assert_eq!(answer, "The model has a solution, so there is nothing to explain:\n  x = 3;\n");
}

#[test]
fn bad_input_is_an_error_that_names_the_place() {
    for (model, words, message) in [
        ("var 1..3: x;\nconstraint x > y;", &[][..], "model.mzn:2"),
        ("var 1..3: x;\nconstraint forall(i in (1..2)(x > i;", &[], "model.mzn:2"),
        ("var 1..3: x;", &["absent.mzn"], "cannot read absent.mzn"),
        ("var 1..3: x;", &["absent.dzn"], "absent.dzn"),
        ("var 1..3: x;", &["--minizinc", "./absent"], "cannot run ./absent"),
    ] {
        let run = explain_files(&[("model.mzn", model)], words);
        assert!(run.code == Some(1) && run.stderr.contains(message) && !run.stderr.contains("copies"), "{run:?}");
    }
    let run = explain(Path::new("examples"), &["knapsack.fzn"]);
    assert!(run.code == Some(1) && run.stderr.contains("needs a MiniZinc model"), "{run:?}");
}

#[test]
fn an_unsatisfiable_run_says_how_to_ask() {
    let run = run_flatzinc("var 1..3: x; constraint int_lt(x, x); solve satisfy;", &[]);
    assert!(run.stderr.lines().count() == 1 && run.stderr.contains("fzn-pawl explain"), "{run:?}");
    assert_eq!(run.success(), UNSATISFIABLE);
}
