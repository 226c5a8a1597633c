//! Real MPI jobs, on this machine. `PAWL_TEST_SCALE` multiplies the random cases.

mod common;

use common::Run;

#[cfg(not(feature = "mpi"))]
#[test]
fn a_build_without_mpi_says_how_to_get_one() {
    let by_flag = common::run_flatzinc("solve satisfy;", &["--ranks", "2"]);
    let by_launcher = Run::of(common::pawl().arg("-").env("OMPI_COMM_WORLD_SIZE", "2"), "solve satisfy;");
    for run in [by_flag, by_launcher] {
        assert!(run.code == Some(1) && run.stderr.contains("cargo install --locked --features mpi"), "{run:?}");
    }
}

#[test]
fn one_rank_needs_no_launcher() {
    let mut command = common::pawl();
    command.args(["--ranks", "1", "tests/data/ruler.fzn"]).env("OMPI_COMM_WORLD_SIZE", "2").env("PATH", "");
    assert!(Run::of(&mut command, "").success().ends_with(common::COMPLETE));
}

#[cfg(all(feature = "mpi", target_os = "linux"))]
mod jobs {
    use std::collections::BTreeSet;
    use std::fs;
    use std::io::{BufRead, BufReader, Read};
    use std::os::unix::fs::PermissionsExt;
    use std::path::PathBuf;
    use std::process::Command;
    use std::time::Duration;

    use fastrand::Rng;
    use tempfile::TempDir;

    use super::common::process::signal;
    use super::common::{
        COMPLETE, Deadline, Process, Run, SOLUTION_END, UNSATISFIABLE, endless_proof, minizinc, pawl, solutions,
    };

    /// Open MPI asks root to confirm, and tests may run as root. Its ranks talk through shared memory only.
    const ENVIRONMENT: [(&str, &str); 5] = [
        ("OMPI_ALLOW_RUN_AS_ROOT", "1"),
        ("OMPI_ALLOW_RUN_AS_ROOT_CONFIRM", "1"),
        ("OMPI_MCA_pml", "ob1"),
        ("OMPI_MCA_btl", "self,vader"),
        ("PAWL_LAUNCHER", "mpirun"),
    ];

    fn cases(count: u64) -> std::ops::Range<u64> {
        0..count * std::env::var("PAWL_TEST_SCALE").map_or(1, |text| text.parse().unwrap())
    }

    /// A model in a folder of its own, by whose name its processes are known.
    struct Job(TempDir);

    impl Job {
        fn new(model: &str) -> Self {
            let job = Self(tempfile::tempdir().unwrap());
            fs::write(job.path("model.fzn"), model).unwrap();
            job
        }

        fn path(&self, name: &str) -> PathBuf {
            self.0.path().join(name)
        }

        fn script(&self, name: &str, body: &str) -> PathBuf {
            fs::write(self.path(name), format!("#!/bin/sh\n{body}\n")).unwrap();
            fs::set_permissions(self.path(name), fs::Permissions::from_mode(0o755)).unwrap();
            self.path(name)
        }

        /// Open MPI's jobs race to make their folder for temporary files, so each has its own.
        fn prepare<'c>(&self, command: &'c mut Command) -> &'c mut Command {
            command.envs(ENVIRONMENT).env("TMPDIR", self.0.path()).current_dir(self.0.path())
        }

        fn command(&self, flags: &str) -> Command {
            let mut command = pawl();
            self.prepare(&mut command).args(flags.split_whitespace()).arg(self.path("model.fzn"));
            command
        }

        fn run(&self, flags: &str) -> Run {
            Run::of(&mut self.command(flags), "")
        }

        fn start(&self, flags: &str) -> Process {
            Process::start(&mut self.command(flags))
        }

        /// The live processes that have this job's model among their arguments, and whether each is a rank.
        fn processes(&self) -> Vec<(u32, bool)> {
            let model = self.path("model.fzn").display().to_string();
            let of_job = |entry: fs::DirEntry| {
                let line =
                    fs::read_to_string(entry.path().join("cmdline")).ok().filter(|line| line.contains(&model))?;
                Some((entry.file_name().to_str()?.parse().ok()?, line.split('\0').nth(1) == Some("--launched")))
            };
            fs::read_dir("/proc").unwrap().filter_map(|entry| of_job(entry.ok()?)).collect()
        }

        #[track_caller]
        fn assert_gone(&self) {
            let is_gone = |_| {
                std::thread::sleep(Duration::from_millis(20));
                self.processes().is_empty()
            };
            assert!((0..1500).any(is_gone), "{:?} are left", self.processes());
        }
    }

    /// Reads up to the end of the first solution, lets `act` do its part, and then reads the rest.
    fn after_first_solution(mut child: Process, act: impl FnOnce(&Process)) -> Run {
        let (mut output, mut stdout) = (BufReader::new(child.stdout.take().unwrap()), String::new());
        while !stdout.ends_with(SOLUTION_END) && output.read_line(&mut stdout).unwrap() > 0 {}
        let rest = std::thread::spawn(move || output.read_to_string(&mut stdout).map(|_| stdout).unwrap());
        act(&child);
        let (_deadline, run) = (Deadline::start(), child.finish());
        Run { stdout: rest.join().unwrap(), ..run }
    }

    /// Queens with a random cost for each square, of which some are forbidden.
    struct Board(Vec<Vec<i64>>);

    impl Board {
        const FORBIDDEN: i64 = 0;

        fn new(size: usize, random: &mut Rng) -> Self {
            Self((0..size).map(|_| (0..size).map(|_| random.i64(0..25)).collect()).collect())
        }

        fn flatzinc(&self, optimises: bool) -> String {
            let list = |name: &str| Vec::from_iter((0..self.0.len()).map(|row| format!("{name}{row}"))).join(",");
            let (size, mut text) = (self.0.len(), String::from("var 0..9999: cost :: output_var;"));
            for (row, costs) in self.0.iter().enumerate() {
                text += &format!("var 1..{size}: q{row} :: output_var; var {}..99: c{row};", Self::FORBIDDEN + 1);
                text += &format!("constraint array_int_element(q{row}, {costs:?}, c{row});");
                for (other, gap) in
                    (0..row).flat_map(|other| [-1, 0, 1].map(|sign| (other, sign * (row - other) as i64)))
                {
                    text += &format!("constraint int_lin_ne([1, -1], [q{row}, q{other}], {gap});");
                }
            }
            text += &format!("constraint int_lin_eq([{}-1], [{}, cost], 0);", "1,".repeat(size), list("c"));
            let goal = if optimises { "minimize cost" } else { "satisfy" };
            text + &format!("solve :: int_search([{}], input_order, indomain_min, complete) {goal};", list("q"))
        }

        /// Each solution as it is printed, with its cost.
        fn brute_force(&self, columns: &mut Vec<usize>, all: &mut BTreeSet<(i64, String)>) {
            let row = columns.len();
            let Some(costs) = self.0.get(row) else {
                let cost: i64 = columns.iter().zip(&self.0).map(|(&column, costs)| costs[column]).sum();
                let lines = columns.iter().enumerate().map(|(row, column)| format!("q{row} = {};\n", column + 1));
                all.insert((cost, format!("cost = {cost};\n{}", String::from_iter(lines))));
                return;
            };
            for column in (0..costs.len()).filter(|&column| costs[column] != Self::FORBIDDEN) {
                if columns.iter().enumerate().all(|(other, &at)| ![0, row - other].contains(&at.abs_diff(column))) {
                    columns.push(column);
                    self.brute_force(columns, all);
                    columns.pop();
                }
            }
        }

        /// Checks the solutions of one or more runs, and the end of the last. Gives the number of repeated solutions.
        #[track_caller]
        fn assert_answer(&self, optimises: bool, found: &[&str], end: &str) -> usize {
            let mut all = BTreeSet::new();
            self.brute_force(&mut Vec::new(), &mut all);
            assert_eq!(end, if all.is_empty() { UNSATISFIABLE } else { COMPLETE });
            let (distinct, expected) =
                (BTreeSet::from_iter(found.iter().copied()), all.iter().map(|one| &*one.1).collect());
            if optimises {
                let cost = |text: &str| text.lines().next().map(String::from);
                assert!(distinct.is_subset(&expected));
                assert_eq!(found.last().and_then(|last| cost(last)), all.first().and_then(|best| cost(&best.1)));
            } else {
                assert!(distinct == expected, "{} solutions of {}", distinct.len(), expected.len());
            }
            found.len() - distinct.len()
        }
    }

    #[test]
    fn random_models_get_the_answer_of_brute_force() {
        for seed in cases(4) {
            let (mut random, optimises) = (Rng::with_seed(seed), seed % 2 == 1);
            let (board, ranks) = (Board::new(11, &mut random), 2 + (3 * seed) % 7);
            let flags = ["", "-f", "--learning off", "-p 2"][random.usize(..4)];
            let stdout = Job::new(&board.flatzinc(optimises)).run(&format!("-a --ranks {ranks} {flags}")).success();
            let (found, end) = solutions(&stdout);
            assert_eq!(board.assert_answer(optimises, &found, end), 0, "seed {seed}");
        }
    }

    #[test]
    fn a_job_with_a_dead_rank_fails_and_resumes() {
        for seed in cases(2) {
            let (mut random, optimises) = (Rng::with_seed(seed), seed % 2 == 1);
            let board = Board::new(if optimises { 13 } else { 12 }, &mut random);
            let (job, flags) = (Job::new(&board.flatzinc(optimises)), "-a --checkpoint saved --checkpoint-every 0.02");
            let mut is_killed = false;
            let first = after_first_solution(job.start(&format!("{flags} --ranks {}", random.u32(2..=6))), |_| {
                std::thread::sleep(Duration::from_millis(random.u64(..200)));
                let ranks = Vec::from_iter(job.processes().into_iter().filter(|process| process.1));
                is_killed = random.choice(ranks).is_some_and(|(rank, _)| signal("KILL", rank));
            });
            job.assert_gone();
            let (before, end) = solutions(&first.stdout);
            println!("seed {seed}: killed {is_killed}, {} solutions, {:?}, ended {end:?}", before.len(), first.code);
            // On a fast machine the search may be over by then.
            if end == COMPLETE {
                board.assert_answer(optimises, &before, end);
            } else {
                assert!(is_killed && first.code == Some(1) && first.stderr.contains("the job has failed"), "{first:?}");
                assert!(!end.contains(UNSATISFIABLE));
            }
            let second = job.run(&format!("{flags} --ranks {}", random.u32(1..=4))).success();
            let (after, end) = solutions(&second);
            board.assert_answer(optimises, &[before, after].concat(), end);
            job.assert_gone();
        }
    }

    #[test]
    fn a_time_limit_or_a_signal_ends_every_rank() {
        let job = Job::new(&endless_proof());
        let timed = job.run("--ranks 3 -t 1500").success();
        assert!(timed.ends_with(SOLUTION_END) || timed == super::common::UNKNOWN, "{timed}");
        job.assert_gone();
        for (name, code) in [("TERM", Some(0)), ("KILL", None)] {
            let run = after_first_solution(job.start("--ranks 3 -i"), |child| child.signal(name));
            assert!(run.code == code && run.stdout.ends_with(SOLUTION_END), "{run:?}");
            job.assert_gone();
        }
    }

    #[test]
    fn mpirun_and_minizinc_start_a_job() {
        let job = Job::new(&fs::read_to_string("tests/data/ruler.fzn").unwrap());
        let mut mpirun = Command::new("mpirun");
        job.prepare(&mut mpirun)
            .envs([
                ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
                ("PRTE_MCA_rmaps_default_mapping_policy", ":oversubscribe"),
            ])
            .args(["-n", "3"])
            .arg(pawl().get_program())
            .args(["-s", "model.fzn"]);
        let stdout = Run::of(&mut mpirun, "").success();
        assert!(
            stdout.matches("m6 = 25;").count() == 1 && stdout.contains(COMPLETE) && stdout.contains("ranks=3"),
            "{stdout}"
        );

        Run::of(pawl().arg("--install").arg(job.0.path()), "").success();
        let mut driver = minizinc();
        job.prepare(&mut driver).args([
            "--solver",
            "./pawl.msc",
            "--ranks",
            "2",
            "-p",
            "2",
            "-s",
            "--input-from-stdin",
        ]);
        let stdout =
            Run::of(&mut driver, "var 1..9: x; var 1..9: y; constraint x * y = 12; solve maximize x;").success();
        assert!(stdout.contains("x = 6;") && stdout.contains(COMPLETE) && stdout.contains("ranks=2"), "{stdout}");
    }

    #[test]
    fn a_slurm_job_starts_through_srun() {
        let job = Job::new("var 1..3: x :: output_var; solve maximize x;");
        job.script("srun", "echo \"$@\" > asked; shift 3; exec mpirun \"$@\"");
        let path = format!("{}:{}", job.0.path().display(), std::env::var("PATH").unwrap());
        let mut command = job.command("--ranks 2 -p 3");
        command.env_remove("PAWL_LAUNCHER").env("SLURM_JOB_ID", "1").env("PATH", path);
        assert_eq!(Run::of(&mut command, "").success(), format!("x = 3;\n{SOLUTION_END}{COMPLETE}"));
        assert!(fs::read_to_string(job.path("asked")).unwrap().contains("--cpus-per-task=3 -n 2"));
    }

    /// Far more than a pipe holds, and its answer depends on each line.
    fn long_model() -> (String, String) {
        let lines = String::from_iter((1..100_000).map(|value| format!("constraint int_ne(x, {value});\n")));
        (
            format!("var 1..100000: x :: output_var;\n{lines}solve minimize x;"),
            format!("x = 100000;\n{SOLUTION_END}{COMPLETE}"),
        )
    }

    #[test]
    fn a_long_model_reaches_the_first_rank_with_or_without_its_file() {
        let (model, answer) = long_model();
        let job = Job::new(&model);
        assert_eq!(job.run("--ranks 2").success(), answer);
        for path in ["-", "/dev/stdin"] {
            assert_eq!(Run::of(job.prepare(&mut pawl()).args(["--ranks", "2", path]), &model).success(), answer);
        }
        // As on another machine, where the path names another file.
        let elsewhere = job.script("elsewhere", "sed -i s/99999/99998/ model.fzn; exec mpirun \"$@\"");
        assert_eq!(Run::of(job.command("--ranks 2").env("PAWL_LAUNCHER", elsewhere), "").success(), answer);
    }

    #[test]
    fn each_rank_may_use_all_cores() {
        let job = Job::new(&endless_proof());
        let cores = |process: u32| {
            let status = fs::read_to_string(format!("/proc/{process}/status")).unwrap();
            status.lines().find(|line| line.starts_with("Cpus_allowed_list")).unwrap().to_owned()
        };
        // Open MPI would bind each of two ranks to a core.
        let run = after_first_solution(job.start("--ranks 2 -i"), |child| {
            let ranks = job.processes().into_iter().filter(|process| process.1);
            assert_eq!(Vec::from_iter(ranks.map(|rank| cores(rank.0))), [cores(child.id()), cores(child.id())]);
            child.signal("TERM");
        });
        run.success();
    }

    #[test]
    fn an_mpi_without_threads_is_refused() {
        let job = Job::new("solve satisfy;");
        let wrapper = "#include <mpi.h>
            int MPI_Init_thread(int *count, char ***words, int required, int *provided) {
                return PMPI_Init_thread(count, words, MPI_THREAD_SINGLE, provided);
            }";
        let mut compiler = Command::new("mpicc");
        Run::of(job.prepare(&mut compiler).args(["-shared", "-fPIC", "-o", "single.so", "-x", "c", "-"]), wrapper)
            .success();
        let launcher = job.script("single", "shift 2; exec mpirun -n 2 env LD_PRELOAD=./single.so \"$@\"");
        let run = Run::of(job.command("--ranks 2").env("PAWL_LAUNCHER", launcher), "");
        assert!(run.code == Some(1) && run.stderr.contains("Pawl needs MPI_THREAD_FUNNELED"), "{run:?}");
        job.assert_gone();
    }

    #[test]
    fn mistakes_get_one_clear_error() {
        let job = Job::new("var 1..3: x; constraint int_le(y, x); solve satisfy;");
        for (run, message) in [
            (job.run("--ranks 3"), "model.fzn:1:32: `y` is not declared"),
            (job.run("--ranks 2 --repeatable"), "--repeatable is for threads"),
            (
                Run::of(job.command("--ranks 2").env("PAWL_LAUNCHER", "no-such-launcher"), ""),
                "cannot run no-such-launcher",
            ),
            (Run::of(pawl().args(["--ranks", "2", "missing.fzn"]), ""), "cannot read missing.fzn"),
        ] {
            assert!(
                run.code == Some(1) && run.stdout.is_empty() && run.stderr.matches(message).count() == 1,
                "{run:?}"
            );
        }
        job.assert_gone();
    }
}
