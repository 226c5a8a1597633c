//! Runs `fzn-pawl`, alone or through the real `minizinc`, which `MINIZINC` may name.
#![allow(dead_code, reason = "each test binary uses its own part")]

#[path = "../../src/testing/deadline.rs"]
mod deadline;
pub mod process;

use std::fs;
use std::path::PathBuf;
use std::process::Command;
use std::sync::LazyLock;

pub use deadline::Deadline;
pub use process::Process;

pub const SOLUTION_END: &str = "----------\n";
pub const COMPLETE: &str = "==========\n";
pub const UNSATISFIABLE: &str = "=====UNSATISFIABLE=====\n";
pub const UNKNOWN: &str = "=====UNKNOWN=====\n";

/// The ways of searching that must all give one answer.
pub const MODES: [&[&str]; 3] = [&[], &["-f"], &["--learning", "off", "--restart", "luby", "--restart-scale", "1"]];

/// Has a solution at once. The way to the next one is a branch that outgrows any memory.
pub const ENDLESS_DESCENT: &str = "var 0..1: top :: output_var; var 0..1000000000000: x;
    constraint int_lin_le([1, -1000000000000], [x, top], 0);
    solve :: seq_search([int_search([top], input_order, indomain_min, complete),
        int_search([x], input_order, outdomain_min, complete)]) maximize top;";

/// Easy to satisfy, but the optimum's proof is a pigeonhole argument that no search finishes.
pub fn endless_proof() -> String {
    const PIGEONS: usize = 40;
    let mut text = format!("var 1..{PIGEONS}: top :: output_var;");
    for i in 0..PIGEONS {
        text += &format!("var 1..{PIGEONS}: p{i}; constraint int_le(p{i}, top);");
        // Written with an absolute value so that it does not look like an all-different.
        for j in 0..i {
            text += &format!(
                "var -99..99: d{i}_{j}; var 1..99: a{i}_{j}; constraint int_abs(d{i}_{j}, a{i}_{j});
                 constraint int_lin_eq([1,-1,-1], [p{i},p{j},d{i}_{j}], 0);"
            );
        }
    }
    let pigeons: Vec<_> = (0..PIGEONS).map(|i| format!("p{i}")).collect();
    text + &format!("solve :: int_search([{}], input_order, indomain_min, complete) minimize top;", pigeons.join(","))
}

#[derive(Debug)]
pub struct Run {
    pub code: Option<i32>,
    pub stdout: String,
    pub stderr: String,
}

impl Run {
    /// Runs `command` with `input` on its standard input.
    pub fn of(command: &mut Command, input: &str) -> Self {
        Process::start(command).fed(input).finish()
    }

    /// The standard output of a run that must have succeeded.
    #[track_caller]
    pub fn success(self) -> String {
        assert_eq!(self.code, Some(0), "{self:?}");
        self.stdout
    }
}

pub fn folder_of(files: &[(&str, &str)]) -> tempfile::TempDir {
    let folder = tempfile::tempdir().unwrap();
    for (name, text) in files {
        fs::create_dir_all(folder.path().join(name).parent().unwrap()).unwrap();
        fs::write(folder.path().join(name), text).unwrap();
    }
    folder
}

pub fn pawl() -> Command {
    Command::new(env!("CARGO_BIN_EXE_fzn-pawl"))
}

pub fn minizinc() -> Command {
    Command::new(std::env::var_os("MINIZINC").unwrap_or_else(|| "minizinc".into()))
}

pub fn run_flatzinc(model: &str, flags: &[&str]) -> Run {
    Run::of(pawl().args(flags).arg("-"), model)
}

/// Solves a MiniZinc model with the executable under test.
pub fn run_minizinc(model: &str, flags: &[&str]) -> Run {
    static CONFIGURATION: LazyLock<PathBuf> = LazyLock::new(|| {
        let folder = PathBuf::from(env!("CARGO_TARGET_TMPDIR")).join(env!("CARGO_CRATE_NAME"));
        Run::of(pawl().arg("--install").arg(&folder), "").success();
        folder.join("pawl.msc")
    });
    Run::of(minizinc().arg("--solver").arg(&*CONFIGURATION).args(flags).arg("--input-from-stdin"), model)
}

/// The text of each solution, and what follows the last.
pub fn solutions(stdout: &str) -> (Vec<&str>, &str) {
    let mut parts: Vec<_> = stdout.split(SOLUTION_END).collect();
    let status = parts.pop().unwrap();
    (parts, status)
}

/// Asserts that a satisfaction model has `count` solutions in every mode, none of them printed twice.
#[track_caller]
pub fn assert_count(model: &str, count: usize) {
    for mode in MODES {
        let stdout = run_minizinc(model, &[mode, &["-a", "--non-unique"]].concat()).success();
        let (found, status) = solutions(&stdout);
        assert_eq!(
            (found.len(), status),
            (count, if count == 0 { UNSATISFIABLE } else { COMPLETE }),
            "{mode:?}\n{stdout}"
        );
    }
}

/// Asserts that every mode proves this optimum.
#[track_caller]
pub fn assert_optimum(model: &str, optimum: i64) {
    for mode in MODES {
        let stdout = run_minizinc(model, &[mode, &["--output-mode", "dzn", "--output-objective"]].concat()).success();
        assert!(
            stdout.contains(&format!("_objective = {optimum};")) && stdout.ends_with(COMPLETE),
            "{mode:?}\n{stdout}"
        );
    }
}
