//! Threads and memory, and running out of either.

mod common;

use common::{COMPLETE, ENDLESS_DESCENT, Process, Run, UNKNOWN, pawl, run_flatzinc};

const BEST: &str = "top = 0;\n----------\n";

#[test]
fn the_environment_gives_the_number_of_threads() {
    let run = |cpus| Run::of(pawl().args(["-p", "0", "tests/data/ruler.fzn"]).env("NUM_CPUS", cpus), "");
    for cpus in ["3", ""] {
        let stdout = run(cpus).success();
        assert!(stdout.contains("m6 = 25;") && stdout.ends_with(COMPLETE), "{stdout}");
    }
    for (cpus, message) in [("5000", "asks for 5000 threads"), ("many", "NUM_CPUS must be a whole number")] {
        let run = run(cpus);
        assert!(run.code == Some(1) && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn the_memory_limit_stops_with_the_best_solution() {
    let by_flag = run_flatzinc(ENDLESS_DESCENT, &["--memory-limit", "0.09765625G"]);
    let by_environment = Run::of(pawl().arg("-").env("MEMORY_LIMIT", "100M"), ENDLESS_DESCENT);
    for run in [by_flag, by_environment] {
        assert_eq!(run.stderr, "warning: stopping at the memory limit of 100 MB\n");
        assert_eq!(run.success(), BEST);
    }
}

#[test]
fn fewer_threads_start_where_all_would_not_fit() {
    let count = 20_000;
    let variables = String::from_iter((0..=count).map(|i| format!("var 0..9: x{i};")));
    let sums = String::from_iter((2..=count).map(|i| format!("constraint int_times(x{}, x{}, x{i});", i - 2, i - 1)));
    let model = format!("{variables} {sums} solve satisfy;");
    let run = |flags: &str| run_flatzinc(&model, &Vec::from_iter(flags.split(' ')));
    let (tight, roomy) = (run("-p 64 --presolve off --memory-limit 200"), run("-p 2 --memory-limit 4G"));
    assert!(tight.stderr.starts_with("warning: starting ") && tight.stderr.contains(" of 64 threads"), "{tight:?}");
    assert_eq!((tight.stderr.lines().count(), &*roomy.stderr), (1, ""));
    assert_eq!([tight.success(), roomy.success()], ["----------\n"; 2]);
}

#[test]
fn the_memory_limit_holds_while_reading() {
    assert_eq!(Process::start(pawl().args(["--memory-limit", "1", "-"])).finish().success(), UNKNOWN);
}

#[cfg(target_os = "linux")]
#[test]
fn a_failed_allocation_gives_the_best_solution_and_an_error() {
    for threads in ["1", "2"] {
        let mut limited = std::process::Command::new("sh");
        limited.args(["-c", "ulimit -v 900000; exec \"$@\"", "sh"]).arg(pawl().get_program());
        let run = Run::of(limited.args(["--learning", "off", "-p", threads, "-"]), ENDLESS_DESCENT);
        assert_eq!((run.code, &*run.stdout, &*run.stderr), (Some(1), BEST, "error: out of memory\n"));
    }
}
