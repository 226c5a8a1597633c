//! The executable's contract with MiniZinc's driver and with its users.

mod common;

use std::io::{BufRead, BufReader, Read};
use std::time::Duration;

use common::{COMPLETE, Process, Run, UNKNOWN, UNSATISFIABLE, endless_proof, pawl, run_flatzinc, solutions};

const THREE: &str = "var 1..3: x :: output_var; var bool: hidden;
    solve :: int_search([x], input_order, indomain_min, complete) satisfy;";
const CLIMB: &str =
    "var 1..3: x :: output_var; solve :: int_search([x], input_order, indomain_min, complete) maximize x;";

fn start(flags: &[&str]) -> Process {
    Process::start(pawl().args(flags).arg("-"))
}

#[cfg(unix)]
#[test]
#[should_panic = "has passed its deadline"]
fn a_run_that_never_ends_fails_its_test() {
    Process::within(Duration::from_millis(50), pawl().arg("-")).finish();
}

#[test]
fn a_gap_stops_the_run_and_claims_no_optimum() {
    let model =
        "var 100..109: x :: output_var; solve :: int_search([x], input_order, indomain_max, complete) minimize x;";
    let last = |flags: &[&str]| run_flatzinc(model, flags).success();
    assert_eq!(last(&["--absolute-gap", "3"]), "x = 103;\n----------\n");
    assert_eq!(last(&["--relGap", "0.05"]), "x = 105;\n----------\n");
    assert_eq!(last(&["--relative-gap", "0"]), "x = 100;\n----------\n==========\n");
}

#[test]
fn satisfaction_prints_as_many_solutions_as_asked() {
    for (flags, count, end) in
        [(&[][..], 1, ""), (&["-n", "2"], 2, ""), (&["-a"], 3, COMPLETE), (&["-n", "0"], 3, COMPLETE)]
    {
        let stdout = run_flatzinc(THREE, flags).success();
        assert_eq!(solutions(&stdout), (["x = 1;\n", "x = 2;\n", "x = 3;\n"][..count].to_vec(), end), "{flags:?}");
    }
    assert_eq!(run_flatzinc("constraint bool_eq(false, true); solve satisfy;", &[]).success(), UNSATISFIABLE);
}

#[test]
fn a_negative_number_of_solutions_means_all() {
    let tied = "var 1..3: x :: output_var; var 1..3: y; solve maximize y;";
    for (model, flag) in [(THREE, "-n"), (tied, "-n-o")] {
        let stdout = run_flatzinc(model, &[flag, "-1"]).success();
        assert!(solutions(&stdout).0.len() == 3 && stdout.ends_with(COMPLETE), "{stdout}");
    }
    let stdout = common::run_minizinc("var 1..3: x;", &["-n", "-1"]).success();
    assert!(solutions(&stdout).0.len() == 3 && stdout.ends_with(COMPLETE), "{stdout}");
}

#[test]
fn optimisation_prints_only_its_last_solution_unless_asked() {
    assert_eq!(solutions(&run_flatzinc(CLIMB, &[]).success()), (vec!["x = 3;\n"], COMPLETE));
    for flag in ["-a", "-i"] {
        let stdout = run_flatzinc(CLIMB, &[flag]).success();
        let (found, status) = solutions(&stdout);
        assert_eq!((found[0], found[found.len() - 1], status), ("x = 1;\n", "x = 3;\n", COMPLETE));
    }
}

#[test]
fn each_improving_solution_is_printed_and_a_flood_takes_larger_steps() {
    let count = |top: u64, flags: &[&str]| {
        let stdout = run_flatzinc(&CLIMB.replace("1..3", &format!("1..{top}")), flags).success();
        let (found, status) = solutions(&stdout);
        assert!(found[found.len() - 1].starts_with(&format!("x = {top};")) && status.starts_with(COMPLETE));
        assert!(status.contains(&format!("nSolutions={}\n", found.len())), "{status}");
        found.len()
    };
    assert_eq!(count(5000, &["-s", "-i", "--learning", "off"]), 5000);
    assert!(count(1_000_000_000_000, &["-s", "-i"]) < 20_000);
    assert!(count(1_000_000_000_000, &["-s", "-i", "--learning", "on"]) < 20_000);
}

#[test]
fn check_learnt_reads_every_kind_of_value_that_was_printed() {
    // `quarter` is searched as an integer, and `real` as a float.
    let model = "var 1..7: n :: output_var; var bool: b :: output_var; var set of 1..3: s :: output_var;
        var 0.0..9.0: whole; var 0.0..9.0: quarter :: output_var; var 0.5..1.5: real :: output_var;
        array [1..3] of var float: mixed :: output_array([1..3]) = [real, 2.5, quarter];
        constraint int2float(n, whole); constraint float_lin_eq([0.25, -1.0], [whole, quarter], 0.0);
        constraint int_le_reif(n, 3, b); constraint set_card(s, 2); solve maximize quarter;";
    let (file, printed) = (tempfile::NamedTempFile::new().unwrap(), run_flatzinc(model, &["-a", "-s"]).success());
    for presolve in ["on", "off"] {
        let warnings = |known: &str| {
            std::fs::write(&file, known).unwrap();
            let run = run_flatzinc(model, &["--presolve", presolve, "--check-learnt", file.path().to_str().unwrap()]);
            assert!(run.code == Some(0) && run.stdout.contains("quarter = 1.75;"), "{run:?}");
            run.stderr
        };
        assert_eq!(warnings(&printed), "");
        assert!(warnings(&printed.replace("1.75", "1.5")).contains("do not extend to a solution"));
    }
}

#[test]
fn text_and_json_files_give_the_same_answer() {
    for file in ["tests/data/sample.fzn", "tests/data/sample.fzn.json"] {
        let stdout = Run::of(pawl().arg(file), "").success();
        assert!(stdout.starts_with("x = 4;\ntotal = 11;\nalias = 3;\n") && stdout.ends_with(COMPLETE), "{stdout}");
    }
}

#[test]
fn statistics_come_in_closed_blocks() {
    let stdout = run_flatzinc(CLIMB, &["-s"]).success();
    let (found, end) = solutions(&stdout);
    for block in [found[0], end] {
        for name in ["objective=3", "nodes=", "failures=", "initTime=", "solveTime="] {
            assert_eq!(block.matches(&format!("%%%mzn-stat: {name}")).count(), 1, "{name} in {block}");
        }
        assert!(block.ends_with("%%%mzn-stat-end\n"));
    }
}

#[test]
fn logs_and_warnings_stay_off_standard_output() {
    let model = "var 1..1: x :: output_var; solve :: dive(x) :: dive(x) satisfy;";
    let (quiet, verbose) = (run_flatzinc(model, &[]), run_flatzinc(model, &["-v"]));
    assert_eq!(quiet.stderr, "warning: unknown search annotation `dive`: ignoring it\n");
    assert!(verbose.stderr.contains("read 1 variables"));
    assert_eq!(quiet.success(), verbose.success());
}

#[test]
fn one_seed_gives_one_run() {
    let model = "var 1..30: x :: output_var; solve :: int_search([x], input_order, indomain_random, complete) satisfy;";
    let run = |seed| run_flatzinc(model, &["-a", "-r", seed]).success();
    assert_eq!(run("18446744073709551611"), run("18446744073709551611"));
    assert_ne!(run("1"), run("2"));
}

#[test]
fn a_search_limit_prints_the_best_solution_and_claims_nothing() {
    for flag in ["--fail-limit", "--node-limit"] {
        assert_eq!(solutions(&run_flatzinc(&endless_proof(), &[flag, "2000"]).success()), (vec!["top = 40;\n"], ""));
    }
}

#[test]
fn the_time_limit_holds_while_the_input_never_ends() {
    for limit in ["-5", "0", "30"] {
        assert_eq!(start(&["-t", limit]).finish().success(), UNKNOWN);
    }
}

#[cfg(unix)]
#[test]
fn a_signal_prints_the_best_solution() {
    for signal in ["INT", "TERM"] {
        let mut child = start(&["-v"]).fed(&endless_proof());
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines();
        assert!(log.any(|line| line.unwrap().starts_with("% solution 1 ")));
        child.signal(signal);
        assert_eq!(child.finish().success(), "top = 40;\n----------\n");
    }
}

#[test]
fn a_closed_pipe_ends_the_run_quietly() {
    let mut child = start(&["-a"]).fed("var 1..1000000000000: x :: output_var; solve satisfy;");
    child.stdout.take().unwrap().read_exact(&mut [0; 4]).unwrap();
    let run = child.finish();
    assert_eq!((run.code, &*run.stderr), (Some(0), ""));
}

#[test]
fn each_mistake_gives_one_message_and_a_failure() {
    for (args, input, message) in [
        ("missing.fzn", "", "cannot read missing.fzn"),
        ("examples/golomb.mzn", "", "minizinc --solver pawl examples/golomb.mzn"),
        ("-", "var 1..3 x;", "<stdin>:1:10: expected `:`, found `x`"),
        ("-", "constraint frob(1); solve satisfy;", "unknown constraint `frob`"),
        ("-", "constraint int_le(1, true); solve satisfy;", "must be var int"),
        ("--restart often -", THREE, "invalid value 'often'"),
        ("--restart-scale 0 -", THREE, "invalid value '0'"),
        ("--shorten minimal --nogoods light -", THREE, "needs --nogoods watched"),
        ("--checkpoint-every 5 -", THREE, "--checkpoint <FILE>"),
        ("--checkpoint-every 0 -", THREE, "expected a positive number"),
        ("--cp-profiler 6565 -", THREE, "an execution number and a port"),
        ("-a", "", "FILE"),
    ] {
        let run = Run::of(pawl().args(args.split(' ')), input);
        assert!(matches!(run.code, Some(1 | 2)) && run.stdout.is_empty(), "{run:?}");
        assert!(run.stderr.contains(message) && run.stderr.matches("error:").count() == 1, "{run:?}");
    }
}

#[test]
fn install_and_uninstall_touch_only_their_own_files() {
    let folder = tempfile::tempdir().unwrap();
    let at = |name: &str| folder.path().join(name);
    let run = |flag| Run::of(pawl().arg(flag).arg(folder.path()), "");
    std::fs::write(at("pawl.msc"), "{}").unwrap();
    assert_eq!([run("--install").code, run("--uninstall").code], [Some(1); 2]);
    std::fs::rename(at("pawl.msc"), at("other.msc")).unwrap();

    run("--install").success();
    std::fs::write(at("org.pawl.pawl.mznlib/stale.mzn"), "").unwrap();
    run("--install").success();
    assert!(at("org.pawl.pawl.mznlib/redefinitions.mzn").exists() && !at("org.pawl.pawl.mznlib/stale.mzn").exists());
    run("--uninstall").success();
    let left: Vec<_> = folder.path().read_dir().unwrap().map(|entry| entry.unwrap().file_name()).collect();
    assert_eq!(left, ["other.msc"]);
}

#[test]
fn the_manuals_and_the_completions_know_every_flag() {
    let print = |args: &[&str]| Run::of(pawl().args(args), "").success();
    let help = print(&["-h"]);
    let (options, _) = help.split_once("Options:").unwrap().1.split_once("Examples:").unwrap();
    let flags: Vec<_> = options.split_whitespace().filter_map(|word| word.strip_prefix("--")).collect();
    assert!(flags.contains(&"restart-scale"));
    let page = print(&["--man"]);
    assert!(["EXAMPLES", "EXIT CODES", "EXPLAIN"].iter().all(|heading| page.contains(&format!(".SH \"{heading}\""))));
    let manual = std::fs::read_to_string("docs/flags.md").unwrap();
    for (name, text) in [
        ("the man page", page.replace("\\-", "-")),
        ("the completions", print(&["--completions", "bash"])),
        ("docs/flags.md", manual),
    ] {
        for flag in flags.iter().map(|flag| flag.trim_end_matches(|c: char| !c.is_alphanumeric())) {
            assert!(text.contains(&format!("--{flag}")), "--{flag} is missing from {name}");
        }
    }
}

#[test]
fn free_search_does_not_wait_for_a_slow_reader() {
    // One solution is longer than a pipe holds.
    let model = format!(
        "var 1..1000: x :: output_var; var 0..0: zero; array [1..40000] of var int: a :: output_array([1..40000]) = [{}];
        var 1..1000000: y; constraint int_times(x, x, y);
        solve :: int_search([x], input_order, indomain_min, complete) maximize y;",
        ["zero"; 40000].join(",")
    );
    let printed = |flag| {
        let mut child = start(&["-f", "-s", flag]).fed(&model);
        let (mut reader, mut stdout) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        reader.fill_buf().unwrap();
        std::thread::sleep(Duration::from_secs(1));
        reader.read_to_string(&mut stdout).unwrap();
        assert!(child.finish().code == Some(0) && stdout.contains(COMPLETE) && stdout.contains("x = 1000;"));
        let count = stdout.matches("----------").count();
        assert_eq!(
            stdout.lines().rfind(|line| line.contains("nSolutions")).unwrap(),
            format!("%%%mzn-stat: nSolutions={count}")
        );
        count
    };
    assert!(printed("-i") < printed("-a"));
}
