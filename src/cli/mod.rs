//! The `fzn-pawl` executable.

mod aims;
mod allocator;
mod certify;
mod files;
mod handover;
mod install;
mod jobs;
mod launch;
mod manual;
mod msc;
mod printer;
mod progress;
mod proof_file;
mod ranks;
mod report;
mod run;
mod solution_file;
mod watch;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

pub use allocator::Allocator;
use clap::{CommandFactory, Parser};

use crate::formats::linear::Format;
use crate::search::{Options, solution_count};

const SETUP_HEADING: &str = "Set-up";

const EXAMPLES: &str = "Examples:
  minizinc --solver pawl model.mzn data.dzn    Solve a MiniZinc model
  fzn-pawl -f -p 0 -t 60000 -v model.fzn       Search freely on all cores for a minute, and watch
  fzn-pawl -a model.fzn                        List all solutions
  fzn-pawl model.mps --solution-file out.sol   Solve a linear programme
  fzn-pawl explain model.mzn data.dzn          Say why there is no solution
  fzn-pawl replan model.mzn --from plan.dzn    Plan again, with the fewest changes
  fzn-pawl certify model.mzn data.dzn          Solve, and check a proof of the verdict
  fzn-pawl --install                           Register Pawl with MiniZinc";

const EXIT_CODES: &str = "Exit codes:
  0  Any answer, including unsatisfiable and unknown
  1  An invalid or unreadable file, contradictory flags, no memory, or an internal error
  2  An unknown flag or a bad value
  3  certify ended without a certificate";

/// Pawl, a FlatZinc solver. To solve a MiniZinc model, run `minizinc --solver pawl model.mzn`.
#[derive(Parser, Debug)]
#[command(name = "fzn-pawl", version, args_override_self = true, after_help = [EXAMPLES, EXIT_CODES].join("\n\n"))]
#[command(args_conflicts_with_subcommands = true, subcommand_negates_reqs = true, disable_help_subcommand = true)]
struct Cli {
    #[command(subcommand)]
    job: Option<jobs::Job>,

    /// FlatZinc as text or JSON, or a linear programme in FILE.mps or FILE.lp, perhaps gzipped; `-` reads standard input
    #[arg(value_name = "FILE", required_unless_present = "setup", value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// Print each improving solution of an optimisation
    #[arg(short = 'i', long = "intermediate")]
    intermediate: bool,

    /// Once the optimum is proved, print this many optimal solutions; 0 means all
    ///
    /// MiniZinc's -n-o N and -a-o work too.
    #[arg(long, value_name = "N", value_parser = solution_count, allow_negative_numbers = true)]
    optimal_solutions: Option<u64>,

    #[command(flatten)]
    aims: aims::Aims,

    /// Write a page about the run: its progress, its use of time and the model's structure
    #[arg(long, value_name = "FILE.html", value_hint = clap::ValueHint::FilePath)]
    report: Option<PathBuf>,

    /// Write the last solution of an MPS or LP file in the format of HiGHS
    #[arg(long, value_name = "FILE.sol", value_hint = clap::ValueHint::FilePath)]
    solution_file: Option<PathBuf>,

    /// Write a proof of the verdict, which pawl-checker can check against the FlatZinc
    #[arg(long, value_name = "FILE.drcp", value_hint = clap::ValueHint::FilePath)]
    #[arg(conflicts_with_all = ["diverse", "pareto", "ranks"])]
    proof: Option<PathBuf>,

    /// Print statistics
    #[arg(short = 's', long)]
    statistics: bool,

    /// Stop after this many milliseconds, reading included
    #[arg(short = 't', long, value_name = "MS", allow_negative_numbers = true)]
    time_limit: Option<i64>,

    /// Log progress to standard error
    #[arg(short = 'v', long)]
    verbose: bool,

    /// Search on this many MPI ranks, each with the threads of -p, through mpirun or in a SLURM job through srun
    #[arg(long, value_name = "N", value_parser = clap::value_parser!(u32).range(1..))]
    ranks: Option<u32>,

    /// This process is a rank that --ranks has started
    #[arg(long, hide = true)]
    launched: bool,

    #[command(flatten)]
    search: Options,

    #[command(flatten, next_help_heading = SETUP_HEADING)]
    setup: Setup,
}

impl Cli {
    fn names_programme(&self) -> bool {
        self.file.as_ref().is_some_and(|path| Format::of(&path.to_string_lossy()).is_some())
    }
}

/// Jobs other than solving.
#[derive(clap::Args, Debug)]
#[group(id = "setup", multiple = false, conflicts_with = "file")]
struct Setup {
    /// Register this executable with MiniZinc, in DIR or else in the user's solver folder
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    install: Option<Option<PathBuf>>,

    /// Remove what --install wrote
    #[arg(long, value_name = "DIR", value_hint = clap::ValueHint::DirPath)]
    uninstall: Option<Option<PathBuf>>,

    /// Print a completion script for this shell
    #[arg(long, value_name = "SHELL")]
    completions: Option<clap_complete::Shell>,

    /// Print the manual page, in roff
    #[arg(long)]
    man: bool,

    /// Print the solver configuration of a source checkout
    #[arg(long)]
    print_msc: bool,
}

pub fn main() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse_from(msc::without_unset_flags(msc::respelt(std::env::args_os())));
    watch::start(cli.verbose, cli.job.as_ref().is_some_and(jobs::Job::is_verbose), started);
    let result = match &cli.job {
        Some(job) => job.run(started),
        None if cli.file.is_some() => ranks::solve(cli, started).map(|()| ExitCode::SUCCESS),
        None => set_up(&cli.setup).map(|()| ExitCode::SUCCESS),
    };
    watch::end();
    match result {
        Ok(code) => code,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // Nothing is left to try if standard error is closed too.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn set_up(setup: &Setup) -> anyhow::Result<()> {
    let mut text = Vec::new();
    if let Some(folder) = &setup.install {
        text = install::install(folder.as_deref())?.into();
    } else if let Some(folder) = &setup.uninstall {
        text = install::uninstall(folder.as_deref())?.into();
    } else if let Some(shell) = setup.completions {
        clap_complete::generate(shell, &mut Cli::command(), "fzn-pawl", &mut text);
    } else if setup.man {
        text = manual::page(Cli::command(), &[EXAMPLES, EXIT_CODES])?;
    } else if setup.print_msc {
        text = msc::for_checkout().into();
    }
    Ok(std::io::stdout().write_all(&text)?)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
}
