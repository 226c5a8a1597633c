//! `fzn-pawl explain`.

use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, anyhow};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::install;
use crate::explain::{Clock, Input, explain};
use crate::team::STACK_BYTES;

/// Say why a MiniZinc model has no solution
///
/// Prints a minimal set of the model's constraints that cannot hold together, the declared bounds that take part, and
/// a smallest set of constraints to drop, with the solution that this allows.
#[derive(clap::Args, Debug)]
#[command(after_help = "Example:\n  fzn-pawl explain roster.mzn week12.dzn")]
pub struct Explain {
    #[command(flatten)]
    input: Input,

    /// Stop after this many milliseconds, and print the smallest conflict so far
    #[arg(short = 't', long, value_name = "MS", default_value_t = 60_000)]
    time_limit: u64,

    /// Log progress to standard error
    #[arg(short = 'v', long)]
    pub verbose: bool,
}

pub fn run(job: &Explain, started: Instant) -> Result<()> {
    let clock = Clock { started, limit: Duration::from_millis(job.time_limit), interrupted: Arc::default() };
    for signal in [SIGINT, SIGTERM] {
        // A second signal ends the process at once.
        signal_hook::flag::register_conditional_default(signal, Arc::clone(&clock.interrupted))
            .and_then(|_| signal_hook::flag::register(signal, Arc::clone(&clock.interrupted)))
            .context("cannot catch signals")?;
    }
    let scratch = tempfile::Builder::new().prefix("pawl-").tempdir().context("cannot make a temporary folder")?;
    install::install(Some(scratch.path()))?;
    let configuration = scratch.path().join(install::CONFIGURATION);
    let work = || explain(&job.input, &configuration, scratch.path(), &clock, &mut std::io::stdout());
    std::thread::scope(|scope| {
        let worker = std::thread::Builder::new().stack_size(STACK_BYTES).spawn_scoped(scope, work);
        let ended = worker.context("cannot start the search thread")?.join();
        ended.unwrap_or_else(|_| Err(anyhow!("internal error: the search ended abnormally")))
    })
}
