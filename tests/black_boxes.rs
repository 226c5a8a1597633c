//! Black-box propagators, as a program and as a library, against brute force.

mod common;

use std::ops::ControlFlow;
use std::process::Command;
use std::sync::LazyLock;

use common::{COMPLETE, MODES, Run, run_flatzinc, solutions};

const VARIABLES: &str = "var 0..4: a :: output_var; var 0..4: b :: output_var; var 0..4: c :: output_var;";

/// The annotation's name and the path, for the program and for the library.
static BUILT: LazyLock<[(&str, String); 2]> = LazyLock::new(|| {
    [("blackbox_exec", &[][..]), ("blackbox_dll", &["-shared", "-fPIC"][..])].map(|(name, flags)| {
        let path = format!("{}/{name}", env!("CARGO_TARGET_TMPDIR"));
        let source = concat!(env!("CARGO_MANIFEST_DIR"), "/tests/data/black_box.c");
        Run::of(Command::new("cc").args(flags).args([source, "-o", &path]), "").success();
        (name, path)
    })
});

fn annotations(argument: &str) -> [String; 2] {
    BUILT.each_ref().map(|(name, path)| format!(":: {name}({path:?}, [{argument:?}])"))
}

fn triples() -> impl Iterator<Item = [i64; 3]> {
    (0..125).map(|code| [code / 25, code / 5 % 5, code % 5])
}

fn mix([a, b, c]: [i64; 3]) -> i64 {
    (7 * a * a + 3 * b + a * c) % 11
}

fn assert_lists(model: &str, holds: impl Fn([i64; 3]) -> bool) {
    let shown = |[a, b, c]: [i64; 3]| format!("a = {a};\nb = {b};\nc = {c};\n");
    let expected = Vec::from_iter(triples().filter(|&triple| holds(triple)).map(shown));
    for mode in MODES.into_iter().chain([&["-p", "2"][..]]) {
        let run = run_flatzinc(model, &[mode, &["-a"]].concat());
        assert_eq!(run.stderr.matches("made").count(), run.stderr.matches("freed").count(), "{mode:?}");
        let stdout = run.success();
        let (mut found, status) = solutions(&stdout);
        found.sort_unstable();
        assert!(found == expected && status == COMPLETE, "{mode:?} {model}\n{stdout}");
    }
}

#[test]
fn a_value_propagator_checks_and_computes() {
    for annotation in annotations("mix") {
        let call = |results: &str| format!("constraint fzn_blackbox([a, b, c], [0.5], {results}) {annotation};");
        let checked = format!("{VARIABLES} var 0.0..1.2: g; {} solve satisfy;", call("[3], [g]"));
        assert_lists(&checked, |triple| mix(triple) == 3 && triple[0] <= 2);

        let model = format!(
            "{VARIABLES} var int: y; var float: g; var int: cost :: output_var; {}
             constraint int_lin_eq([9, -1, -1], [y, b, cost], 0); solve maximize cost;",
            call("[y], [g]")
        );
        let best = triples().map(|triple| 9 * mix(triple) - triple[1]).max().unwrap();
        for mode in MODES {
            let stdout = run_flatzinc(&model, mode).success();
            assert!(stdout.ends_with(&format!("cost = {best};\n----------\n{COMPLETE}")), "{mode:?}: {stdout}");
        }
    }
}

#[test]
fn a_float_input_is_sampled() {
    let model = format!(
        "var float: f :: output_var; var 30.0..90.0: g; var int: y;
         constraint fzn_blackbox([3, 0, 0], [f], [y], [g]) {}; solve satisfy;",
        annotations("mix")[1]
    );
    for mode in MODES {
        let stdout = run_flatzinc(&model, mode).success();
        let value: f64 = stdout.split(['=', ';']).nth(1).unwrap().trim().parse().unwrap();
        assert!((10.0..=30.0).contains(&value), "{stdout}");
    }
}

#[test]
fn a_bounds_propagator_prunes_with_its_reasons() {
    let reasons = "[1, 1,4,1, 2,2,1,3,2,  2, 0, 2,1,1,3,2,  3, 2,1,1,2,1, 0,  4, 0, 1,1,2]";
    for annotation in annotations("sum") {
        let model = format!(
            "{VARIABLES} var 0.5..9.0: f; constraint int_ne(a, b);
             constraint fzn_blackbox_bounds([a, b, c], [f], {reasons}) {annotation}; solve satisfy;"
        );
        assert_lists(&model, |[a, b, c]| a != b && a + b <= c && a >= 1);
    }
}

#[test]
fn a_black_box_that_fails_is_an_error_and_no_refutation() {
    let shell = |script: &str| format!(r#":: blackbox_exec("sh", ["-c", {script:?}])"#);
    for (annotation, cause) in [
        (r#":: blackbox_exec("/absent", [])"#.into(), "the black box /absent has failed: cannot start it"),
        (r#":: blackbox_dll("/absent", [])"#.into(), "cannot load it"),
        (shell("read line; echo '0;'"), "has given no line in answer"),
        (shell("while read line; do echo '1,1;'; done"), "is `1,1;`, and not 1 integers"),
        (String::new(), "this needs the annotation `blackbox_exec`"),
    ] {
        let model = format!("{VARIABLES} constraint fzn_blackbox([a, b, c], [], [1], []) {annotation}; solve satisfy;");
        for mode in MODES {
            let run = run_flatzinc(&model, mode);
            assert!(run.code == Some(1) && run.stderr.contains(cause) && run.stdout.is_empty(), "{run:?}");
        }
    }
}

#[test]
fn a_program_that_embeds_pawl_must_allow_black_boxes() {
    let text = format!(
        "{VARIABLES} var float: g; constraint fzn_blackbox([a, b, c], [1.0], [3], [g]) {}; solve satisfy;",
        annotations("mix")[0]
    );
    let solve = |flags: &[&str]| {
        let options = pawl::Options::from_flags(flags).unwrap();
        pawl::Model::parse(&text).unwrap().solve(&options, |_| ControlFlow::Continue(()))
    };
    assert!(solve(&[]).unwrap_err().to_string().contains("allow that with `--black-boxes on`"));
    assert!(solve(&["--black-boxes", "on"]).unwrap().assignment().is_some());
    assert_eq!(run_flatzinc(&text, &["--black-boxes", "off"]).code, Some(1));
}
