//! `fzn-pawl replan`, on solutions that MiniZinc printed.

mod common;

use common::{COMPLETE, Run, UNSATISFIABLE, folder_of, pawl, run_minizinc};

const MODEL: &str = "enum Nurse; enum Day = {Mon, Tue, Wed}; enum Shift = {Early, 'Late shift', Off};
    array [Nurse, Day] of var Shift: work; set of Nurse: away;
    constraint :: \"cover\" forall(d in Day, s in {Early, 'Late shift'})(count(n in Nurse)(work[n, d] = s) = 1);
    constraint :: \"leave\" forall(n in away)(work[n, Tue] = Off);
    var int: cost = sum(n in Nurse, d in Day)((work[n, d] != Off) * n * (2 + (work[n, d] = Early)));
    solve minimize cost;";
/// Ann works early and Bo late in its one optimum.
const BEFORE: &str = "Nurse = {Ann, Bo, Cy, Di}; away = {};";
const ANN_AWAY: &str = "Nurse = {Ann, Bo, Cy, Di}; away = {Ann};";

fn printed(flags: &[&str]) -> String {
    run_minizinc(&format!("{MODEL}{BEFORE}"), flags).success()
}

fn replan_model(model: &str, earlier: &[u8], words: &[&str]) -> Run {
    let folder = folder_of(&[("model.mzn", model)]);
    std::fs::write(folder.path().join("plan"), earlier).unwrap();
    Run::of(pawl().current_dir(folder.path()).args(["replan", "model.mzn", "--from", "plan"]).args(words), "")
}

fn replan(data: &str, earlier: &str, words: &[&str]) -> Run {
    replan_model(MODEL, earlier.as_bytes(), &[&["-D", data], words].concat())
}

fn comments(answer: &str) -> &str {
    answer.split_once(COMPLETE).unwrap_or_else(|| panic!("{answer}")).1
}

const FEWEST: &str = "% 2 changes, proved to be the fewest. The objective is 27, the best with so few changes.
%   work[Ann,Tue]: Early -> Off
%   work[Cy,Tue]: Off -> Early
";

#[test]
fn each_way_to_print_a_solution_gives_the_fewest_changes() {
    let modes: [&[&str]; 3] =
        [&["-i", "-s", "--output-objective"], &["--output-mode", "json"], &["--json-stream", "--output-mode", "json"]];
    for flags in modes {
        assert_eq!(comments(&replan(ANN_AWAY, &printed(flags), &[]).success()), FEWEST, "{flags:?}");
    }
}

#[test]
fn a_plan_can_be_the_next_start() {
    let plan = replan(ANN_AWAY, &printed(&[]), &[]).success();
    assert!(comments(&replan(BEFORE, &plan, &[]).success()).starts_with("% 0 changes"), "{plan}");
}

#[test]
fn a_file_is_read_as_editors_save_it() {
    let windows = format!("\u{feff}{}", printed(&[]).replace('\n', "\r\n"));
    for bytes in [windows.encode_utf16().flat_map(u16::to_le_bytes).collect(), windows.into_bytes()] {
        assert_eq!(comments(&replan_model(MODEL, &bytes, &["-D", ANN_AWAY]).success()), FEWEST);
    }
}

#[test]
fn a_cheap_change_is_made_if_it_pays() {
    let earlier = printed(&[]);
    for (price, summary) in [("0.5", "% 3 changes. The objective is 26,"), ("2", "% 2 changes. The objective is 27,")] {
        let answer = replan(ANN_AWAY, &earlier, &["--change-cost", price]).success();
        assert!(comments(&answer).starts_with(summary), "{answer}");
    }
}

#[test]
fn parts_are_kept_by_slice_and_by_constraint() {
    let earlier = printed(&[]);
    for keep in ["work[Cy, ..]", "work[{Bo, Cy}, Mon..Tue]", "work[Cy, Tue] = Off"] {
        let answer = replan(ANN_AWAY, &earlier, &["--keep", keep]).success();
        assert!(
            comments(&answer).ends_with("work[Ann,Tue]: Early -> Off\n%   work[Di,Tue]: Off -> Early\n"),
            "{answer}"
        );
    }
}

#[test]
fn pins_that_cannot_hold_are_explained() {
    let answer = replan("Nurse = {Ann, Bo, Cy, Di}; away = {Bo};", &printed(&[]), &["--keep", "work"]).success();
    let dropped = answer.split_once("It is enough to drop").unwrap_or_else(|| panic!("{answer}")).1;
    assert!(answer.starts_with(UNSATISFIABLE) && !dropped.contains("model.mzn"), "{answer}");
    assert!(dropped.contains("--keep: work[Bo,Tue] = 'Late shift'"), "{answer}");
}

#[test]
fn entries_that_no_longer_exist_are_skipped_with_a_note() {
    let answer = replan("Nurse = {Bo, Ed, Ann, Di}; away = {};", &printed(&[]), &[]).success();
    let notes =
        "% Skipped, since the model no longer has them: work[Cy]\n% New, and so not counted as changes: work[Ed]\n";
    assert!(comments(&answer).starts_with("% 0 changes") && answer.ends_with(notes), "{answer}");
}

#[test]
fn sets_floats_and_optional_values_are_compared() {
    let model = "var set of 1..4: s; var 0.0..9.0: f; array [0..1] of var opt 1..3: o; var bool: b;
        constraint 2 in s /\\ f >= 2.5 /\\ f <= 2.5 /\\ absent(o[0]);";
    let answer = replan_model(model, b"s = {1, 3}; f = 1.5; o = [0: 2, 1: <>]; b = true;", &[]).success();
    let changes = "%   s: {1, 3} -> {1, 2, 3}\n%   f: 1.5 -> 2.5\n%   o[0]: 2 -> <>\n";
    assert!(comments(&answer).starts_with("% 3 changes") && answer.ends_with(changes), "{answer}");
}

#[test]
fn bad_input_is_an_error_that_names_the_cause() {
    let whole = printed(&[]);
    for (earlier, words, cause) in [
        (&whole[..whole.len() / 2], &[][..], "cut short"),
        ("", &[], "has no solution"),
        (UNSATISFIABLE, &[], "only =====UNSATISFIABLE====="),
        ("x = 3;\n----------\n", &[], "another model"),
        ("work = [1, 2];\n----------\n", &[], "too few dimensions"),
        ("Ann works early\n----------\n", &[], "--output-mode dzn"),
        (&whole, &["--keep", "wrok"], "no variable `wrok`"),
        (&whole, &["--keep", "work[Ann]"], "has 2 dimensions"),
        (&whole, &["--keep", "work[Zoe, ..]"], "Zoe"),
    ] {
        let run = replan(BEFORE, earlier, words);
        assert!(run.code == Some(1) && run.stderr.contains(cause) && run.stdout.is_empty(), "{cause}: {run:?}");
    }
}
