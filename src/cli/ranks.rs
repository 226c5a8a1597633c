//! Which part this process has in an MPI job: none, its launcher, the rank that prints, or one that helps.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::{Duration, Instant};

use anyhow::{Context, Result, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Cli, launch, run};
use crate::team::{NO_MPI, Rank};

/// How long the other ranks have to answer at the end.
const PATIENCE: Duration = Duration::from_secs(10);

pub fn solve(cli: Cli, started: Instant) -> Result<()> {
    let is_rank = cli.launched || cli.ranks != Some(1) && is_started_as_rank();
    if !is_rank && cli.ranks.is_none_or(|ranks| ranks == 1) {
        return run::solve(cli, started);
    }
    ensure!(cfg!(feature = "mpi"), NO_MPI);
    ensure!(!cli.search.repeatable, "--repeatable is for threads, and cannot be given with several ranks");
    cli.search.validate()?;
    if !is_rank {
        return launch::launch(&cli, started);
    }
    let rank = Rank::join()?;
    ensure!(
        cli.ranks.is_none_or(|ranks| ranks as usize == rank.ranks()),
        "--ranks is {}, but MPI has {}. Under SLURM, set SLURM_MPI_TYPE to what your MPI needs, such as pmix",
        cli.ranks.unwrap_or_default(),
        rank.ranks()
    );
    let outcome = if rank.number() == 0 {
        warn_if_bound(&cli)?;
        run::solve(cli, started)
    } else {
        let stop = Arc::<AtomicBool>::default();
        for signal in [SIGINT, SIGTERM] {
            signal_hook::flag::register(signal, Arc::clone(&stop)).context("cannot catch signals")?;
        }
        // Ending without a word to MPI has the launcher end the job with an error.
        Ok(rank.serve(&stop).with_context(|| format!("rank {}", rank.number()))?)
    };
    let has_left = rank.leave(PATIENCE);
    outcome?;
    ensure!(has_left, "a rank did not answer at the end of the job");
    Ok(())
}

/// Whether `mpirun` or `srun` has started several of this process. A solver that MiniZinc starts may only have
/// inherited their variables, from a program that runs a model on each rank.
fn is_started_as_rank() -> bool {
    let is_several = |name| std::env::var(name).is_ok_and(|size| size.parse::<u32>().is_ok_and(|size| size > 1));
    let has_peers = is_several("OMPI_COMM_WORLD_SIZE")
        || is_several("PMI_SIZE")
        || std::env::var_os("PMIX_RANK").is_some() && is_several("SLURM_STEP_NUM_TASKS");
    has_peers && parent_name().is_none_or(|name| name.trim() != "minizinc")
}

/// Known only where there is a `/proc`.
fn parent_name() -> Option<String> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let parent = status.lines().find_map(|line| line.strip_prefix("PPid:"))?.trim();
    std::fs::read_to_string(format!("/proc/{parent}/comm")).ok()
}

/// Open MPI binds each rank to one core unless it is told otherwise.
fn warn_if_bound(cli: &Cli) -> Result<()> {
    let (threads, cores) = (cli.search.thread_count()?, std::thread::available_parallelism().map_or(1, usize::from));
    if threads > cores && !cli.launched {
        log::warn!(
            "{threads} threads of a rank share {cores} cores: give mpirun `--bind-to none`, or srun `-c {threads}`"
        );
    }
    Ok(())
}
