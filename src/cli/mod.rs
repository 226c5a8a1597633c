//! The `fzn-pawl` executable.

mod msc;
mod printer;
mod run;

use std::io::Write;
use std::path::PathBuf;
use std::process::ExitCode;
use std::time::Instant;

use clap::Parser;

use crate::search::Options;

/// Pawl, a FlatZinc solver. To solve a MiniZinc model, run `minizinc --solver pawl model.mzn`.
#[derive(Parser, Debug)]
#[command(name = "fzn-pawl", version, args_override_self = true)]
struct Cli {
    /// FlatZinc as text or JSON; `-` reads standard input
    #[arg(value_name = "FILE", required_unless_present = "setup", value_hint = clap::ValueHint::FilePath)]
    file: Option<PathBuf>,

    /// Print each improving solution of an optimisation
    #[arg(short = 'i', long = "intermediate")]
    intermediate: bool,

    /// Print statistics
    #[arg(short = 's', long)]
    statistics: bool,

    /// Stop after this many milliseconds, reading included
    #[arg(short = 't', long, value_name = "MS", allow_negative_numbers = true)]
    time_limit: Option<i64>,

    /// Log progress to standard error
    #[arg(short = 'v', long)]
    verbose: bool,

    #[command(flatten)]
    search: Options,

    #[command(flatten, next_help_heading = "Set-up")]
    setup: Setup,
}

/// Jobs other than solving.
#[derive(clap::Args, Debug)]
#[group(id = "setup", multiple = false, conflicts_with = "file")]
struct Setup {
    /// Print the solver configuration of a source checkout
    #[arg(long)]
    print_msc: bool,
}

pub fn main() -> ExitCode {
    let started = Instant::now();
    let cli = Cli::parse();
    start_logging(cli.verbose);
    let result = if cli.file.is_some() { run::solve(cli, started) } else { set_up(&cli.setup) };
    match result {
        Ok(()) => ExitCode::SUCCESS,
        Err(error) if is_closed_pipe(&error) => ExitCode::SUCCESS,
        Err(error) => {
            // Nothing is left to try if standard error is closed too.
            let _ = writeln!(std::io::stderr(), "error: {error:#}");
            ExitCode::FAILURE
        }
    }
}

fn set_up(_: &Setup) -> anyhow::Result<()> {
    Ok(std::io::stdout().write_all(msc::for_checkout().as_bytes())?)
}

fn is_closed_pipe(error: &anyhow::Error) -> bool {
    error.downcast_ref::<std::io::Error>().is_some_and(|error| error.kind() == std::io::ErrorKind::BrokenPipe)
}

fn start_logging(verbose: bool) {
    env_logger::Builder::new()
        .filter_level(if verbose { log::LevelFilter::Info } else { log::LevelFilter::Warn })
        .parse_env("PAWL_LOG")
        .format(|out, record| match record.level() {
            log::Level::Error => writeln!(out, "error: {}", record.args()),
            log::Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "% {}", record.args()),
        })
        .init();
}
