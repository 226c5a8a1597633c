//! `--checkpoint` as its users meet it.

mod common;

use std::fs;
use std::io::{BufRead, BufReader};
use std::path::PathBuf;
use std::process::Command;

use common::{COMPLETE, ENDLESS_DESCENT, Process, Run, SOLUTION_END, pawl, run_flatzinc, run_minizinc, solutions};
use tempfile::TempDir;

const RULER: &str = "tests/data/ruler.fzn";
const RULER_CHECKPOINT: &str = "tests/data/ruler.v1.checkpoint";

/// A place for a checkpoint.
struct Slot(TempDir);

impl Slot {
    fn empty() -> Self {
        Self(tempfile::tempdir().unwrap())
    }

    fn holding(bytes: &[u8]) -> Self {
        let slot = Self::empty();
        fs::write(slot.path(), bytes).unwrap();
        slot
    }

    fn path(&self) -> PathBuf {
        self.0.path().join("saved")
    }

    fn run(&self, args: &str) -> Run {
        Run::of(pawl().args(args.split(' ')).arg("--checkpoint").arg(self.path()), "")
    }
}

fn failures(stdout: &str) -> u64 {
    stdout.lines().rev().find_map(|line| line.strip_prefix("%%%mzn-stat: failures=")).unwrap().parse().unwrap()
}

#[test]
fn a_version_1_optimisation_resumes() {
    let flags = format!("{RULER} -a -s --learning off");
    let resumed = Slot::holding(&fs::read(RULER_CHECKPOINT).unwrap()).run(&flags).success();
    let (found, end) = solutions(&resumed);
    assert!(found.len() == 1 && found[0].contains("m6 = 25;") && end.starts_with(COMPLETE), "{resumed}");
    assert!(2 * failures(&resumed) < failures(&Slot::empty().run(&flags).success()));
}

#[test]
fn a_version_1_listing_resumes() {
    let slot = Slot::holding(&fs::read("tests/data/digits.v1.checkpoint").unwrap());
    let stdout = slot.run("tests/data/digits.fzn -a").success();
    let (mut found, end) = solutions(&stdout);
    found.sort_unstable();
    assert_eq!((found, end), (vec!["x = 2;\ny = 4;\n", "x = 3;\ny = 4;\n"], COMPLETE));
    assert_eq!(slot.run("tests/data/digits.fzn -a").success(), COMPLETE);
}

/// The release that wrote these had none of the rules that remove variables or dominated options.
#[test]
fn version_1_nogoods_outlive_a_stronger_presolve() {
    let stored = |name: &str| Slot::holding(&fs::read(format!("tests/data/{name}.v1.checkpoint")).unwrap());
    let flags = "tests/data/options.fzn -s --learning off";
    let resumed = stored("options").run(flags).success();
    assert!(resumed.contains("cost = 224;") && resumed.contains(COMPLETE), "{resumed}");
    assert!(4 * failures(&resumed) < failures(&Slot::empty().run(flags).success()));

    let fresh = Slot::empty().run("tests/data/options.fzn -s -f").success();
    assert!(["presolveDominatedColumns", "presolveSingletons"].iter().all(|rule| fresh.contains(rule)), "{fresh}");
    for name in ["options", "options-free"] {
        let slot = stored(name);
        let stopped = slot.run("tests/data/options.fzn -s -f --fail-limit 5").success();
        let resumed = slot.run("tests/data/options.fzn -s -f").success();
        assert!(!stopped.contains("presolveDominatedColumns") && !resumed.contains("presolveDominatedColumns"));
        assert!(resumed.contains("cost = 224;") && resumed.contains(COMPLETE), "{resumed}");
    }

    let all = Slot::empty().run("tests/data/triples.fzn -a --presolve off").success();
    let rest = stored("triples").run("tests/data/triples.fzn -a").success();
    let ((all, _), (rest, end)) = (solutions(&all), solutions(&rest));
    assert!(all.len() == 12 && rest.len() == 5 && rest.iter().all(|found| all.contains(found)) && end == COMPLETE);
}

/// The release that wrote these lowered sets by itself, and did not presolve them.
#[test]
fn version_1_nogoods_on_sets_resume() {
    let stored = |name: &str| Slot::holding(&fs::read(format!("tests/data/{name}.v1.checkpoint")).unwrap());
    let flags = "tests/data/committees.fzn -s --learning off";
    let fresh = failures(&Slot::empty().run(flags).success());
    for name in ["committees", "committees-free"] {
        let resumed = stored(name).run(flags).success();
        assert!(resumed.contains("total = 9;") && resumed.contains(COMPLETE), "{resumed}");
        assert!(3 * failures(&resumed) < fresh, "{resumed}");
    }
    let rest = stored("pairs").run("tests/data/pairs.fzn -a").success();
    let (found, end) = solutions(&rest);
    assert!(found.len() == 2 && found.iter().all(|sets| sets.starts_with("s0 = 1..2;")) && end == COMPLETE, "{rest}");
}

/// The release that wrote this took 35802.468839 for 1822811096/50913, and proved that 28 is the most.
#[test]
fn a_version_1_proof_from_a_misread_decimal_is_made_again() {
    let slot = Slot::holding(&fs::read("tests/data/decimal.v1.checkpoint").unwrap());
    let run = slot.run("tests/data/decimal.fzn -a");
    assert!(run.stderr.contains("read a float constant differently"), "{run:?}");
    let stdout = run.success();
    let (found, end) = solutions(&stdout);
    assert_eq!((found.first(), found.last(), end), (Some(&"a = 28;\n"), Some(&"a = 29;\n"), COMPLETE));
    assert_eq!(slot.run("tests/data/decimal.fzn").stderr, "");
}

#[test]
fn a_file_that_does_not_fit_is_refused_and_left_alone() {
    let good = fs::read_to_string(RULER_CHECKPOINT).unwrap();
    let listing = fs::read_to_string("tests/data/digits.v1.checkpoint").unwrap();
    for (text, args, message) in [
        ("", RULER, "it is empty"),
        ("my notes", RULER, "not a Pawl checkpoint"),
        (&good[..18], RULER, "its first line is incomplete"),
        (&good[..good.len() - 9], RULER, "damaged: its body has"),
        (&good.replacen("false", "true ", 1), RULER, "damaged: its checksum does not match"),
        (&good.replacen(" 1 ", " 2 ", 1), RULER, "a newer Pawl wrote it"),
        (&good, "examples/knapsack.fzn", "another model"),
        (&listing, "tests/data/digits.fzn", "give -a again"),
    ] {
        let slot = Slot::holding(text.as_bytes());
        let run = slot.run(args);
        assert!(run.code == Some(1) && run.stdout.is_empty() && run.stderr.contains(message), "{message}: {run:?}");
        assert_eq!(fs::read_to_string(slot.path()).unwrap(), text);
    }
    let slot = Slot::empty();
    for (path, message) in [(slot.0.path().into(), "not a regular file"), (slot.path().join("x"), "does not exist")] {
        let run = Run::of(pawl().args([RULER, "--checkpoint"]).arg::<PathBuf>(path), "");
        assert!(run.code == Some(1) && run.stderr.contains(message), "{run:?}");
    }
}

#[test]
fn one_solution_is_printed_again_but_cannot_start_a_listing() {
    let slot = Slot::empty();
    let first = slot.run("tests/data/digits.fzn").success();
    assert!(first.ends_with(SOLUTION_END));
    assert_eq!(slot.run("tests/data/digits.fzn -f -p 2").success(), first);
    assert_eq!(slot.run("tests/data/digits.fzn -a -n 1").success(), first);
    assert!(slot.run("tests/data/digits.fzn -a").stderr.contains("looked for one solution"));
}

#[test]
fn a_listing_goes_on_by_one_solution_at_a_time() {
    let run = |slot: &Slot, flags| slot.run(&format!("tests/data/digits.fzn {flags}")).success();
    let (slot, whole) = (Slot::empty(), run(&Slot::empty(), "-a"));
    let steps = ["-a -n 1", "-a -n 1 -p 2", "-n 1"].map(|flags| run(&slot, flags));
    assert!(steps.iter().all(|step| solutions(step).0.len() == 1), "{steps:?}");
    let pieces = steps.concat() + &run(&slot, "-a");
    let sorted = |stdout| {
        let (mut found, end) = solutions(stdout);
        found.sort_unstable();
        (found, end)
    };
    assert_eq!(sorted(&pieces), sorted(&whole));
}

#[cfg(unix)]
#[test]
fn a_full_disk_gives_a_warning_and_the_old_checkpoint_stays() {
    let old = fs::read(RULER_CHECKPOINT).unwrap();
    let slot = Slot::holding(&old);
    let mut limited = Command::new("sh");
    limited.args(["-c", "trap '' XFSZ; ulimit -f 0; exec \"$@\"", "sh"]).arg(pawl().get_program());
    let run = Run::of(limited.args([RULER, "--checkpoint"]).arg(slot.path()), "");
    assert_eq!(run.stderr.matches("warning: cannot save the checkpoint").count(), 1, "{run:?}");
    assert!(run.success().ends_with(COMPLETE));
    assert_eq!((fs::read(slot.path()).unwrap(), slot.0.path().read_dir().unwrap().count()), (old, 1));
}

#[cfg(unix)]
#[test]
fn a_signal_saves_and_a_kill_keeps_what_was_saved() {
    for (signal, every) in [("TERM", "1000"), ("KILL", "0.01")] {
        let slot = Slot::empty();
        let model = slot.0.path().join("model.fzn");
        fs::write(&model, common::endless_proof()).unwrap();
        let mut command = pawl();
        command.arg(&model).args(["-v", "-p", "2", "--checkpoint-every", every, "--checkpoint"]).arg(slot.path());
        let mut child = Process::start(&mut command);
        let mut log = BufReader::new(child.stderr.take().unwrap()).lines().map(Result::unwrap);
        assert!(log.any(|line| line.starts_with("% solution 1 ")));
        assert!(signal == "TERM" || log.filter(|line| line.starts_with("% saved")).nth(1).is_some());
        child.signal(signal);
        child.finish();
        let resumed = slot.run(&format!("{} --node-limit 0", model.display()));
        assert_eq!(resumed.success(), "top = 40;\n----------\n", "{signal}");
    }
}

#[test]
fn the_memory_limit_saves_too() {
    let slot = Slot::empty();
    let path = slot.path().display().to_string();
    let run = |flags: &[&str]| run_flatzinc(ENDLESS_DESCENT, &[flags, &["--checkpoint", &path]].concat()).success();
    assert_eq!([run(&["--memory-limit", "100"]), run(&["--node-limit", "0"])], ["top = 0;\n----------\n"; 2]);
}

#[test]
fn minizinc_resumes_with_another_flat_file_and_other_threads() {
    let model = "include \"alldifferent.mzn\"; array[1..7] of var 0..49: m;
        constraint m[1] = 0 /\\ forall(i in 1..6)(m[i] < m[i + 1]);
        constraint alldifferent([m[j] - m[i] | i, j in 1..7 where i < j]);
        solve :: int_search(m, input_order, indomain_min) minimize m[7]; output [show(m[7]), \"\\n\"];";
    let slot = Slot::empty();
    let path = slot.path().display().to_string();
    let run = |flags: &[&str]| run_minizinc(model, &[flags, &["-i", "--checkpoint", &path]].concat()).success();
    let stopped = run(&["--fail-limit", "20"]);
    let (earlier, status) = solutions(&stopped);
    assert!(earlier.len() > 1 && status.is_empty(), "{stopped}");
    let resumed = run(&["-p", "2"]);
    let (later, status) = solutions(&resumed);
    assert_eq!((later.first(), later.last(), status), (earlier.last(), Some(&"25\n"), COMPLETE));
    assert_eq!(run(&["--node-limit", "0"]), format!("25\n{SOLUTION_END}{COMPLETE}"));
}

#[test]
fn a_folder_that_cannot_be_written_is_an_error_before_the_search() {
    for slot in [Slot::empty(), Slot::holding(&fs::read(RULER_CHECKPOINT).unwrap())] {
        // Unlike permissions, this also stops the superuser.
        fs::create_dir(slot.path().with_extension("partial")).unwrap();
        let run = slot.run(&format!("{RULER} -a"));
        assert!(run.stderr.contains("saved: its folder cannot be written"), "{run:?}");
        assert_eq!((run.code, &*run.stdout), (Some(1), ""));
    }
}
