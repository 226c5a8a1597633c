//! `fzn-pawl explain`, whose answers are confirmed by plain solving.
//!
//! Each model in `tests/unsatisfiable` has one constraint item to a line, and `% expect:` lines with text of the answer.
//! A `% needs:` line gives the first MiniZinc that has its syntax.

mod common;

use std::fs;
use std::io::Write;
use std::path::Path;

use common::{Run, SOLUTION_END, UNSATISFIABLE, folder_of, minizinc, pawl, run_flatzinc, run_minizinc};

fn explain(folder: &Path, words: &[&str]) -> Run {
    Run::of(pawl().current_dir(folder).arg("explain").args(words), "")
}

/// Explains `model.mzn` among these files.
fn explain_files(files: &[(&str, &str)], words: &[&str]) -> Run {
    explain(folder_of(files).path(), &[&["model.mzn"], words].concat())
}

/// A piece of a model that an answer lists.
struct Entry {
    /// From 0.
    line: usize,
    text: String,
    labels: Vec<String>,
}

/// The list under the heading of a paragraph. Each place must hold its text.
fn entries(paragraph: &str, model: &str) -> Vec<Entry> {
    let read = |entry: &str| {
        let mut parts = entry.split('\t');
        let (place, text) = parts.next().unwrap().split_once(": ").unwrap();
        let text = text.split_once("\": ").map_or(text, |(_name, text)| text);
        let line = place.rsplit_once(':').unwrap().1.parse::<usize>().unwrap() - 1;
        assert!(model.lines().nth(line).unwrap().contains(text), "{entry}");
        Entry { line, text: text.into(), labels: parts.map(String::from).collect() }
    };
    paragraph.replace("\n      for ", "\t").lines().skip(1).map(read).collect()
}

/// Each instance in the first paragraph of an answer as a constraint item.
fn members(answer: &str, model: &str) -> Vec<String> {
    let mut members = Vec::new();
    for Entry { text, labels, .. } in entries(answer.split("\n\n").next().unwrap(), model) {
        let looped = |label: &String| {
            format!("constraint forall({}])({text});\n", label.replace(" = ", " in [").replace(", ", "], "))
        };
        members.extend(labels.iter().map(looped));
        members.extend(labels.is_empty().then(|| format!("constraint {text};\n")));
    }
    members
}

/// The model without the constraints that the answer says to drop.
fn repaired(answer: &str, model: &str) -> Option<String> {
    let paragraph = answer.split("\n\n").find(|paragraph| paragraph.starts_with("It is enough to drop"))?;
    let mut lines = Vec::from_iter(model.lines().map(String::from));
    for Entry { line, text, labels } in entries(paragraph, model) {
        let is_dropped = if labels.is_empty() { "true".into() } else { labels.join(" \\/ ").replace(", ", " /\\ ") };
        lines[line] = lines[line].replacen(&text, &format!("if {is_dropped} then true else {text} endif"), 1);
    }
    Some(lines.join("\n"))
}

fn is_minizinc_older_than(needed: &str) -> bool {
    let numbers = |version: &str| Vec::from_iter(version.split('.').map(|number| number.parse::<u32>().unwrap()));
    let banner = Run::of(minizinc().arg("--version"), "").success();
    let version = banner.split_once("version ").unwrap().1.split([',', '\r', '\n']).next().unwrap();
    numbers(version) < numbers(needed)
}

fn confirm(name: &str) {
    let (folder, file) = (Path::new("tests/unsatisfiable"), format!("{name}.mzn"));
    let (model, run) = (fs::read_to_string(folder.join(&file)).unwrap(), explain(folder, &[&file]));
    if let Some(needed) = model.lines().find_map(|line| line.strip_prefix("% needs: "))
        && is_minizinc_older_than(needed)
    {
        // Unlike `eprintln!`, this is not captured.
        let mut uncaptured = std::io::stderr();
        writeln!(uncaptured, "{file} is only checked to be refused: set MINIZINC to {needed} or later").unwrap();
        return assert!(run.code == Some(1) && run.stderr.contains(&format!("{file}:")), "{run:?}");
    }
    let answer = run.success();
    let expected = Vec::from_iter(model.lines().filter_map(|line| line.strip_prefix("% expect: ")));
    assert!(!expected.is_empty() && expected.iter().all(|text| answer.contains(text)), "{answer}");
    assert!(!answer.contains("may not be minimal") && !answer.contains("not confirmed"), "{answer}");

    let is_declaration = |line: &&str| !line.starts_with("constraint") && !line.starts_with("solve");
    let declarations = Vec::from_iter(model.lines().filter(is_declaration)).join("\n");
    let solve = |items: &[String]| run_minizinc(&format!("{declarations}\n{}", items.concat()), &[]).success();
    let members = members(&answer, &model);
    assert!(solve(&members).ends_with(UNSATISFIABLE), "{answer}");
    for at in 0..members.len() {
        let others = [&members[..at], &members[at + 1..]].concat();
        assert!(solve(&others).ends_with(SOLUTION_END), "{} is needless in\n{answer}", members[at]);
    }
    let is_solved = |model: String| run_minizinc(&model, &[]).success().contains(SOLUTION_END);
    assert_eq!(repaired(&answer, &model).map(is_solved), (!members.is_empty()).then_some(true), "{answer}");
}

macro_rules! confirmed {
    ($($name:ident),+) => { $(#[test] fn $name() { confirm(stringify!($name)) })+ };
}

confirmed! { automaton, cardinality, colouring, deadlines, defined_variable, domain_with_gaps, empty_domain, false_in_the_data, float_budget, index_out_of_range, machine, matching, mistyped_domain, needs_root_context, nonlinear, optional, packing, pigeons, resource, roster, sets, table, tour, two_conflicts }

// What holds outside the pieces of an item, or in spite of their guards.
confirmed! { alias_in_a_let, division_in_a_generator, domain_in_a_let, escaped_guard, false_promise, optional_booleans, partial_generator, undefined_range }

// Ways to write a loop, and a domain.
confirmed! { indexed_comprehension, matrix_literal, unicode, domain_behind_a_predicate, list_of, nested_aliases, nested_arrays, records, tuples }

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
    let limits = "It is enough to move one of these limits:\n  model.mzn:4: x[i] <= most + i
      the limit most + i must rise by 1 for i = 2 (cap 2)\n  parts/rules.mzn:4: x[2] > 4\n      the limit 4 must fall by 1\n";
    let whole = |dropped, holds| {
        let repair = format!("It is enough to drop this constraint:\n{dropped}");
        format!("{conflict}\n{limits}\n{repair}\nThat allows this solution:\n  last {holds}\n")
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

/// Without guards the first item fixes the variable before the loop meets it.
#[test]
fn the_instances_of_a_loop_over_variables_are_numbered() {
    for source in ["x", "[x[i] + 1 | i in 1..3]"] {
        let model =
            format!("array [1..3] of var 1..9: x; constraint x[2] = 7; constraint forall(each in {source})(each < 5);");
        let answer = explain_files(&[("model.mzn", &model)], &[]).success();
        assert!(
            answer.contains("each < 5\n      for instance 2 of 3\n") && !answer.contains("not confirmed"),
            "{answer}"
        );
    }
}

#[cfg(unix)]
#[test]
fn an_answer_says_so_if_the_time_ran_out_before_it_was_confirmed() {
    use std::os::unix::fs::PermissionsExt;

    // Only the first compilation ends.
    let script = "#!/bin/sh\ncase \" $* \" in *' -c '*) mkdir compiled || exec sleep 60;; esac
        exec \"${MINIZINC:-minizinc}\" \"$@\"";
    for (limit, start) in [(3, "This constraint cannot hold"), (2, "The model has a solution")] {
        let folder = folder_of(&[("model.mzn", &format!("var 1..3: x; constraint x > {limit};")), ("slow", script)]);
        fs::set_permissions(folder.path().join("slow"), fs::Permissions::from_mode(0o755)).unwrap();
        let answer = explain(folder.path(), &["model.mzn", "--minizinc", "./slow", "-t", "6000"]).success();
        let first_paragraph = answer.split("\n\n").next().unwrap();
        assert!(answer.starts_with(start) && first_paragraph.contains("\nThis is not confirmed"), "{answer}");
    }
}

#[test]
fn a_file_that_the_library_hides_is_not_read() {
    let model = "include \"circuit.mzn\"; var 1..5: x; constraint x > 7;";
    let answer = explain_files(&[("model.mzn", model), ("circuit.mzn", "var 1..3: x;")], &[]).success();
    assert!(answer.contains("take part:\n  model.mzn:1: x <= 5\n\n"), "{answer}");
}

#[test]
fn an_objective_that_may_be_undefined_is_named() {
    let model = "array [1..2] of int: cost = [4, 7]; var 0..2: plan;\nconstraint plan < 1;\nsolve minimize cost[plan];
        output [\"\\(_objective)\"];";
    let answer = explain_files(&[("model.mzn", model)], &[]).success();
    assert!(answer.contains("not defined for all values:\n  model.mzn:3: solve minimize cost[plan]\n"), "{answer}");
    let answer = explain_files(&[("model.mzn", &model.replace("< 1", "> 2"))], &[]).success();
    assert!(answer.contains("plan <= 2") && !answer.contains("solve item"), "{answer}");
}

#[test]
fn random_data_is_the_same_in_each_compilation() {
    let model = "int: first = uniform(1, 1000000); var 0..2000000: x;
        constraint forall(i in first..first + 2)(x > i); constraint x <= first + 2;";
    let answer = explain_files(&[("model.mzn", model)], &[]).success();
    assert!(answer.starts_with("These 2 constraints") && answer.contains(": x > i\n      for i = "), "{answer}");
}

#[test]
fn a_parameter_file_gives_its_model_and_data_but_not_its_solver() {
    let folder = folder_of(&[
        ("run/all.mpc", r#"{"solver": "gecode", "--c-d": 4, "model": ["../m.mzn"], "param-file": "data.mpc"}"#),
        ("run/data.mpc", r#"{"data": "n.dzn", "-D": "most = 2", "search-dir": "../parts", "output-mode": "json"}"#),
        ("run/n.dzn", "n = 3;"),
        ("m.mzn", "include \"cap.mzn\"; int: n; var 0..9: x; constraint forall(i in 1..n)(x >= i);"),
        ("parts/cap.mzn", "int: most; constraint x <= most /\\ x != 7;"),
    ]);
    let answer = explain(folder.path(), &["run/all.mpc"]).success();
    let expected = ["m.mzn:1: x >= i\n      for i = 3\n", "cap.mzn:1: x <= most\n", "\"x\" : "];
    assert!(answer.starts_with("These 2") && expected.iter().all(|text| answer.contains(text)), "{answer}");
}

#[cfg(unix)]
#[test]
fn a_linked_file_includes_from_its_own_folder() {
    let folder = folder_of(&[
        ("model.mzn", "include \"link.mzn\"; var 0..9: x; constraint x > 5;"),
        ("real/rules.mzn", "include \"cap.mzn\";"),
        ("real/cap.mzn", "constraint x > 0 /\\ x < 3;"),
    ]);
    std::os::unix::fs::symlink("real/rules.mzn", folder.path().join("link.mzn")).unwrap();
    let answer = explain(folder.path(), &["model.mzn"]).success();
    assert!(answer.starts_with("These 2") && answer.contains("cap.mzn:1: x < 3\n"), "{answer}");
}

#[test]
fn a_model_with_a_solution_has_nothing_to_explain() {
    let answer = explain_files(&[("model.mzn", "var 1..3: x; constraint x > 2;")], &[]).success();
    assert_eq!(answer, "The model has a solution, so there is nothing to explain:\n  x = 3;\n");
}

#[test]
fn a_solution_is_shown_with_the_names_of_its_enums() {
    let model = r#"enum E = {A, B}; array [E] of var E: x; constraint x[A] > x[B];
        constraint x[B] = B; function string: named(E: e) = "(\(e))";
        output ["\(x) \"\(string_length("\(x[B])"))\" "] ++ [named(e) | e in E];"#;
    let answer = explain_files(&[("model.mzn", model)], &["--hard", "1"]).success();
    assert!(answer.ends_with("  [B, A] \"1\" (A)(B)\n"), "{answer}");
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
    for (parameters, message) in [
        ("{\n\"data\": }", "run.mpc: expected value at line 2"),
        (r#"{"data": true}"#, "run.mpc: \"data\" cannot be true"),
        (r#"{"param-file": "run.mpc"}"#, "run.mpc names itself"),
    ] {
        let run = explain_files(&[("model.mzn", "var 1..3: x;"), ("run.mpc", parameters)], &["run.mpc"]);
        assert!(run.code == Some(1) && run.stderr.contains(message), "{run:?}");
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
