//! `fzn-pawl explain` and `fzn-pawl replan`, which run MiniZinc themselves.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::install;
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
    fn common(&self) -> &Common {
        let (Self::Explain { common, .. } | Self::Replan { common, .. }) = self;
        common
    }

    pub fn is_verbose(&self) -> bool {
        self.common().verbose
    }

    pub fn run(&self, started: Instant) -> Result<()> {
        let clock = Clock::new(started, Some(Duration::from_millis(self.common().time_limit)));
        for signal in [SIGINT, SIGTERM] {
            // A second signal ends the process at once.
            signal_hook::flag::register_conditional_default(signal, Arc::clone(&clock.interrupted))
                .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&clock.interrupted)))
                .context("cannot catch signals")?;
        }
        std::thread::scope(|scope| spawn_search(scope, || self.work(&clock))())
    }

    fn work(&self, clock: &Clock) -> Result<()> {
        let folder = tempfile::Builder::new().prefix("pawl-").tempdir().context("cannot make a temporary folder")?;
        let (scratch, input) = (folder.path(), &self.common().input.expanded()?);
        install::install(Some(scratch))?;
        let configuration = &scratch.join(install::CONFIGURATION);
        let compiler = Compiler { input, source: &Source::default(), configuration, scratch };
        let source = &compiler.read_source(&clock.alarm(1.0))?;
        let (compiler, out) = (&Compiler { source, ..compiler }, &mut std::io::stdout());
        match self {
            Self::Explain { hard, thorough, json, .. } => {
                let request = Request { hard: Hard::named(source, hard)?, is_thorough: *thorough, as_json: *json };
                explain(compiler, &request, clock, out)
            }
            Self::Replan { request, .. } => replan(compiler, request, clock, out),
        }
    }
}
