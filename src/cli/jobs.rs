//! `fzn-pawl explain`, `replan` and `certify`, which run MiniZinc themselves.

use std::process::ExitCode;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{certify, install};
use crate::explain::{Hard, Request, explain};
use crate::minizinc::compiler::Compiler;
use crate::minizinc::input::Input;
use crate::minizinc::source::Source;
use crate::replan::{self, replan};
use crate::solve::clock::Clock;
use crate::team::spawn_search;

#[derive(clap::Subcommand, Debug)]
pub enum Job {
    /// Say why a MiniZinc model has no solution
    ///
    /// Prints the rules that cannot hold together, the declared bounds that take part, by how much each limit falls
    /// short, and a smallest set of constraints to drop, with the solution that this allows.
    #[command(after_help = "Example:\n  fzn-pawl explain roster.mzn week12.dzn --hard \"rest after a night\"")]
    Explain {
        #[command(flatten)]
        common: Common,

        /// A rule that no repair may touch: a constraint's name or FILE:LINE, or a variable for its bounds
        #[arg(long, value_name = "NAME")]
        hard: Vec<String>,

        /// Narrow a large conflict down, and prove each shortfall, for as long as the time limit allows
        #[arg(long)]
        thorough: bool,

        /// Print the answer as one JSON object
        #[arg(long)]
        json: bool,
    },

    /// Solve a MiniZinc model again, with the fewest changes to an earlier solution
    ///
    /// Among the plans with the fewest changes it finds the one with the best objective, and lists the changes.
    #[command(
        after_help = "Example:\n  fzn-pawl replan roster.mzn week12.dzn --from plan.dzn --keep \"work[.., Mon]\""
    )]
    Replan {
        #[command(flatten)]
        common: Common,

        #[command(flatten)]
        request: replan::Request,
    },

    /// Solve a MiniZinc model, and check a proof of the verdict
    ///
    /// Prints one sentence: that the model has no solution, has one, or has a certain optimum. What stays trusted is
    /// the MiniZinc compiler, the library of global constraints and the checker.
    #[command(after_help = "Example:\n  fzn-pawl certify roster.mzn week12.dzn --keep certificate")]
    Certify(Box<certify::Request>),
}

#[derive(clap::Args, Debug)]
pub struct Common {
    #[command(flatten)]
    input: Input,

    /// Stop after this many milliseconds, and print the best answer so far
    #[arg(short = 't', long, value_name = "MS", default_value_t = 60_000)]
    time_limit: u64,

    /// Log progress to standard error
    #[arg(short = 'v', long)]
    verbose: bool,
}

impl Job {
    pub fn is_verbose(&self) -> bool {
        match self {
            Self::Explain { common, .. } | Self::Replan { common, .. } => common.verbose,
            Self::Certify(request) => request.verbose,
        }
    }

    pub fn run(&self, started: Instant) -> Result<ExitCode> {
        let (mut input, time_limit) = match self {
            Self::Explain { common, .. } | Self::Replan { common, .. } => {
                (common.input.expanded()?, Some(common.time_limit))
            }
            Self::Certify(request) => (request.input.expanded()?, request.time_limit),
        };
        if let Self::Certify(request) = self {
            input.flags.extend(request.globals.iter().flat_map(|library| ["-G".into(), library.into()]));
        }
        let clock = Clock::new(started, time_limit.map(Duration::from_millis));
        for signal in [SIGINT, SIGTERM] {
            // A second signal ends the process at once.
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&clock.interrupted))
                .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&clock.interrupted)))
                .context("cannot catch signals")?;
        }
        std::thread::scope(|scope| spawn_search(scope, || self.work(&input, &clock))())
    }

    fn work(&self, input: &Input, clock: &Clock) -> Result<ExitCode> {
        let folder = tempfile::Builder::new().prefix("pawl-").tempdir().context("cannot make a temporary folder")?;
        let scratch = folder.path();
        install::install(Some(scratch))?;
        let configuration = &scratch.join(install::CONFIGURATION);
        let (compiler, out) =
            (Compiler { input, source: &Source::default(), configuration, scratch }, &mut std::io::stdout());
        let read_source = || compiler.read_source(&clock.alarm(1.0));
        match self {
            Self::Explain { hard, thorough, json, .. } => {
                let source = &read_source()?;
                let request = Request { hard: Hard::named(source, hard)?, is_thorough: *thorough, as_json: *json };
                explain(&Compiler { source, ..compiler }, &request, clock, out)?;
            }
            Self::Replan { request, .. } => {
                replan(&Compiler { source: &read_source()?, ..compiler }, request, clock, out)?
            }
            Self::Certify(request) => return request.run(&compiler, clock),
        }
        Ok(ExitCode::SUCCESS)
    }
}
