//! `--repeatable` must give the right answer, and the same run whatever the threads' timing.

use crate::model::Value;
use crate::search::{Outcome, Status};
use crate::testing::searches::{assert_answer, queens, ruler, run};
use crate::testing::{ShowOnPanic, random_model, seeds, solutions};

const VARIANTS: [&str; 5] = ["-p 2", "-p 5 -f", "-p 7 --learning off", "-p 2 --learning on", "-p 4 --restart luby"];

fn counts(outcome: &Outcome) -> [i64; 3] {
    ["nodes", "failures", "propagations"].map(|name| outcome.count(name))
}

#[test]
fn random_models_get_the_answer_of_brute_force() {
    for seed in seeds(200) {
        let (model, flags) = (random_model(seed), VARIANTS[seed as usize % VARIANTS.len()]);
        let _context = ShowOnPanic(&model, seed);
        let (found, outcome) = run(&model, &format!("-a --repeatable -r {seed} {flags}"));
        assert_answer(&model, &solutions(&model), &found, outcome.status, flags);
    }
}

#[test]
fn one_seed_gives_one_run() {
    for flags in VARIANTS {
        for (model, task) in
            [(queens(8, 8), "-a"), (queens(10, 10), "-n 30"), (ruler(6), ""), (ruler(10), "--fail-limit 400")]
        {
            let flags = format!("--repeatable {flags} {task}");
            let runs =
                [(); 3].map(|()| run(&model, &flags)).map(|(found, outcome)| (found, outcome.status, counts(&outcome)));
            assert!(runs[0] == runs[1] && runs[0] == runs[2] && !runs[0].0.is_empty(), "{flags}");
        }
    }
}

#[test]
fn the_threads_divide_the_work() {
    let (model, failures) = (queens(9, 9), |outcome: Outcome| outcome.count("failures"));
    let (alone, (found, together)) = (run(&model, "-a"), run(&model, "-a -p 3 --repeatable"));
    assert!(found.len() == 352 && found != alone.0 && together.status == Status::Complete);
    assert!(4 * failures(together) < 5 * failures(alone.1));
}

#[test]
fn a_checkpoint_resumes() {
    let (folder, model) = (tempfile::tempdir().unwrap(), ruler(7));
    let flags = format!("-p 3 --repeatable --checkpoint {}", folder.path().join("saved").display());
    assert_eq!(run(&model, &format!("{flags} --fail-limit 30")).1.status, Status::Stopped);
    for _ in 0..2 {
        let (found, outcome) = run(&model, &flags);
        assert_eq!((&found.last().unwrap().0[6], outcome.status), (&Value::Int(25), Status::Complete));
    }
}
