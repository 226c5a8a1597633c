//! What `fzn-pawl explain` says of limits, and its flags `--hard` and `--json`.

mod common;

use common::{Run, folder_of, pawl};
use serde_json::{Value, json};

fn explain(model: &str, words: &[&str]) -> Run {
    Run::of(
        pawl().current_dir(folder_of(&[("model.mzn", model)]).path()).args(["explain", "model.mzn"]).args(words),
        "",
    )
}

fn answer(model: &str, words: &[&str]) -> Value {
    serde_json::from_str(&explain(model, &[words, &["--json"]].concat()).success()).unwrap()
}

/// Five jobs for two people. The rules conflict, since the work that is needed outweighs both caps.
#[test]
fn shortfalls_are_those_of_brute_force() {
    for seed in 0..4 {
        let mut random = fastrand::Rng::with_seed(seed);
        let (hours, caps) = ([(); 5].map(|()| random.i64(3..12)), [(); 2].map(|()| random.i64(4..12)));
        let need = hours.iter().sum::<i64>().max(caps[0] + caps[1] + 4) - random.i64(0..3);
        let model = format!(
            "array [1..5] of int: hours = {hours:?}; array [1..2] of int: cap = {caps:?}; array [1..5] of var 0..2: by;
            constraint :: \"cap\" forall(p in 1..2)(sum(j in 1..5)(hours[j] * (by[j] = p)) <= cap[p]);
            constraint :: \"need\" sum(j in 1..5)(hours[j] * (by[j] > 0)) >= {need};"
        );
        let load =
            |code: u32, person| (0..5).filter(|&j| code / 3u32.pow(j) % 3 == person).map(|j| hours[j as usize]).sum();
        let loads = (0..3u32.pow(5)).map(|code| -> [i64; 2] { [load(code, 1), load(code, 2)] });
        let excess = |loads: [i64; 2]| [0, 1].map(|person| (loads[person] - caps[person]).max(0));
        let covering = loads.clone().filter(|[one, other]| one + other >= need).map(excess);
        let each = covering.clone().map(|[one, other]| one.max(other)).min();
        let in_all = covering.map(|[one, other]| one + other).min();
        let lack = loads.filter(|&loads| excess(loads) == [0, 0]).map(|[one, other]| need - one - other).min();

        let answer = answer(&model, &["--thorough"]);
        let of = |name: &str| answer["shortfalls"].as_array().unwrap().iter().find(|each| each["name"] == name);
        let found = [
            of("cap").map(|cap| &cap["by"]),
            of("cap").map(|cap| &cap["total"]["by"]),
            of("need").map(|need| &need["by"]),
        ];
        assert_eq!(found.map(|by| by.and_then(Value::as_i64)), [each, in_all, lack], "{model}\n{answer:#}");
    }
}

const MACHINE: &str = "include \"cumulative.mzn\"; array [1..3] of var 0..20: start;
constraint :: \"capacity\" cumulative(start, [3, 3, 3], [1, 1, 1], 1);
constraint :: \"deadline\" max(start) + 3 <= 6;";

#[test]
fn a_hard_rule_is_neither_moved_nor_dropped() {
    for name in ["capacity", "model.mzn:2"] {
        let answer = answer(MACHINE, &["--hard", name]);
        let (shortfalls, dropped) = (&answer["shortfalls"], &answer["repair"]["drop"]);
        assert_eq!(answer["conflict"]["constraints"].as_array().unwrap().len(), 2, "{answer:#}");
        assert_eq!(
            [&shortfalls[0]["name"], &shortfalls[0]["by"], &shortfalls[1], &dropped[0]["name"], &dropped[1]],
            [&json!("deadline"), &json!(3), &Value::Null, &json!("deadline"), &Value::Null],
        );
    }
    let text = explain(MACHINE, &["--hard", "capacity", "--hard", "deadline"]).success();
    assert!(text.contains("Nothing can be dropped"), "{text}");
    let run = explain(MACHINE, &["--hard", "dead"]);
    assert!(run.code == Some(1) && run.stderr.contains("\"capacity\", \"deadline\""), "{run:?}");
}

#[test]
fn a_declared_bound_can_be_the_limit() {
    let model = "int: horizon = 7; array [1..3] of var 0..horizon: day;
        constraint forall(j in 1..2)(day[j] + 5 <= day[j + 1]);";
    let text = explain(model, &[]).success();
    assert!(text.contains("the limit horizon must rise by 3 for day[3]\n"), "{text}");
    assert_eq!(answer(model, &["--hard", "day"])["shortfalls"], json!([]));
}

#[test]
fn a_large_conflict_is_summarised_by_rule_and_range() {
    let model = "array [1..30, 1..30] of var 0..1: x;
        constraint :: \"cover\" forall(d in 1..30)(sum(x[.., d]) >= 11);
        constraint :: \"cap\" forall(i in 1..30)(sum(x[i, ..]) <= 10);";
    let text = explain(model, &[]).success();
    let expected =
        ["for all 30 instances, with i in 1..30\n", "the limit 10 must rise by 1 for each instance, or by 30 in all"];
    assert!(expected.iter().all(|line| text.contains(line)) && text.lines().count() < 60, "{text}");
}
