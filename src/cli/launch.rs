//! `--ranks`: starting the job through `mpirun` or `srun`, and the pipe to its first rank.
//!
//! The launchers take seconds to pass a signal on, and MiniZinc does not wait so long. So they are kept from signals,
//! and the first rank stops when its standard input closes, which also happens if this process is killed.

use std::ffi::OsString;
use std::io::{self, BufReader, Write};
use std::path::Path;
use std::process::{Child, ChildStdin, Command, Stdio};
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::{Context, Result, bail, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::{Cli, files, handover};
use crate::formats::Input;

const POLL: Duration = Duration::from_millis(5);
/// How long a job has to end once it is told to. That covers a checkpoint.
const PATIENCE: Duration = Duration::from_secs(25);

/// Unless the user has set them: spread the ranks over the machines, allow more of them than cores, leave each free
/// to use all cores of its machine, and leave error messages to Pawl. Other MPIs ignore these.
const OPEN_MPI_DEFAULTS: [(&str, &str); 7] = [
    // Version 4.
    ("OMPI_MCA_rmaps_base_mapping_policy", "node"),
    ("OMPI_MCA_rmaps_base_oversubscribe", "1"),
    ("OMPI_MCA_hwloc_base_binding_policy", "none"),
    ("OMPI_MCA_orte_execute_quiet", "1"),
    // Version 5.
    ("PRTE_MCA_rmaps_default_mapping_policy", "node:oversubscribe"),
    ("PRTE_MCA_hwloc_default_binding_policy", "none"),
    ("PRTE_MCA_prte_execute_quiet", "1"),
];

pub fn launch(cli: &Cli, started: Instant) -> Result<()> {
    let model = files::read_bytes(cli.file.as_deref().context("no file was given")?)?;
    let stop = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&stop)).context("cannot catch signals")?;
    }
    let words = launcher(|name| std::env::var(name).ok(), cli.search.threads.unwrap_or(1));
    let mut job = start(&words, cli.ranks.unwrap_or(1))?;
    let (input, output) = job.stdin.take().zip(job.stdout.take()).expect("both are piped");
    let (flag, header, (sender, pieces)) = (Arc::clone(&stop), handover::header(&model), mpsc::channel());
    std::thread::Builder::new().spawn(move || feed(input, &header, &pieces, &flag)).context("cannot start a thread")?;
    let flag = Arc::clone(&stop);
    let relay = std::thread::Builder::new().spawn(move || {
        let mut output = BufReader::new(output);
        let offered = handover::offer(model, &mut output, move |piece| _ = sender.send(piece.into()), io::stdout());
        let copied = offered.and_then(|()| io::copy(&mut output, &mut io::stdout()));
        let copied = copied.inspect_err(|_| flag.store(true, Relaxed));
        io::copy(&mut output, &mut io::sink()).and(copied)
    });
    let relay = relay.context("cannot start a thread")?;
    let limit = cli.time_limit.map_or(Duration::MAX, |ms| Duration::from_millis(ms.max(0).unsigned_abs()));
    let mut stopped = None;
    let status = loop {
        if let Some(status) = job.try_wait()? {
            break status;
        }
        let is_stopped = stop.fetch_or(started.elapsed() >= limit, Relaxed);
        if is_stopped && stopped.get_or_insert_with(Instant::now).elapsed() > PATIENCE {
            job.kill()?;
            bail!("{} did not end within {PATIENCE:?} of being told to, and was killed", words[0]);
        }
        std::thread::sleep(POLL);
    };
    relay.join().expect("copying does not panic").context("cannot write to standard output")?;
    ensure!(status.success(), "the job has failed, so nothing is proved: {} ended with {status}", words[0]);
    Ok(())
}

/// The command that takes `-n RANKS PROGRAM`.
fn launcher(variable: impl Fn(&str) -> Option<String>, threads: usize) -> Vec<String> {
    let chosen = variable("PAWL_LAUNCHER").filter(|text| !text.trim().is_empty());
    let text = chosen.unwrap_or_else(|| match variable("SLURM_JOB_ID") {
        None => "mpirun".into(),
        Some(_) => {
            let cores = Some(threads.to_string()).filter(|_| threads > 0).or_else(|| variable("SLURM_CPUS_PER_TASK"));
            let cores = cores.map(|cores| format!("--cpus-per-task={cores}")).unwrap_or_default();
            format!("srun --kill-on-bad-exit=1 --input=0 {cores}")
        }
    });
    text.split_whitespace().map(String::from).collect()
}

fn start(launcher: &[String], ranks: u32) -> Result<Child> {
    let mut command = Command::new(&launcher[0]);
    let program = std::env::current_exe().context("cannot find this executable")?;
    let flags: Vec<OsString> = std::env::args_os().skip(1).collect();
    command.args(&launcher[1..]).arg("-n").arg(ranks.to_string()).arg(program).arg("--launched").args(flags);
    command.envs(OPEN_MPI_DEFAULTS.into_iter().filter(|(name, _)| std::env::var_os(name).is_none()));
    #[cfg(unix)]
    std::os::unix::process::CommandExt::process_group(&mut command, 0);
    let started = command.stdin(Stdio::piped()).stdout(Stdio::piped()).spawn();
    started.with_context(|| format!("cannot run {}: put it on PATH, or name a launcher in PAWL_LAUNCHER", launcher[0]))
}

/// Sends the pieces of the model that are asked for, and holds the pipe open until the search is to stop.
fn feed(mut input: ChildStdin, header: &[u8], pieces: &Receiver<Vec<u8>>, stop: &AtomicBool) -> io::Result<()> {
    input.write_all(header)?;
    while !stop.load(Relaxed) {
        match pieces.recv_timeout(POLL) {
            Ok(piece) => input.write_all(&piece)?,
            Err(RecvTimeoutError::Timeout) => {}
            Err(RecvTimeoutError::Disconnected) => std::thread::sleep(POLL),
        }
    }
    Ok(())
}

/// The first rank's end of the pipe: gets the model that the launcher had from `path`, and turns the closing of the
/// pipe into a signal.
pub fn receive(path: &Path) -> Result<Input> {
    let fetched = handover::fetch(path, io::stdin(), io::stdout())?;
    let watch = || {
        let _ = io::copy(&mut io::stdin(), &mut io::sink());
        signal_hook::low_level::raise(SIGTERM)
    };
    std::thread::Builder::new().spawn(watch).context("cannot start a thread")?;
    let Some(bytes) = fetched else {
        // The run was stopped before all of the model had come, and the main thread ends it.
        loop {
            std::thread::park();
        }
    };
    files::parse(&bytes, path)
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn the_launcher_follows_the_environment() {
        let chosen = |set: &[(&str, &str)], threads| {
            launcher(|name| set.iter().find(|pair| pair.0 == name).map(|pair| pair.1.into()), threads).join(" ")
        };
        let slurm = [("SLURM_JOB_ID", "7"), ("SLURM_CPUS_PER_TASK", "16")];
        assert_eq!(chosen(&[("PAWL_LAUNCHER", " ")], 4), "mpirun");
        assert_eq!(chosen(&slurm, 4), "srun --kill-on-bad-exit=1 --input=0 --cpus-per-task=4");
        assert_eq!(chosen(&slurm, 0), "srun --kill-on-bad-exit=1 --input=0 --cpus-per-task=16");
        assert_eq!(chosen(&[slurm[0], ("PAWL_LAUNCHER", "mpiexec  -f hosts")], 1), "mpiexec -f hosts");
    }
}
