//! The checkpoint of a whole team: reading it, collecting the threads' snapshots, and writing it.

use std::collections::BTreeMap;
use std::fmt::Write;
use std::path::{Path, PathBuf};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::{Arc, Condvar, Mutex, OnceLock, PoisonError};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};

use super::file;
use super::format::{self, Body, Progress, Provenance, Snapshot};
use crate::engine::IntView;
use crate::model::{Goal, Solution};
use crate::presolve::Presolved;
use crate::search::knowledge::Knowledge;
use crate::search::names::Name;
use crate::search::{Counters, Halt, Shared, fingerprint, lock};

/// How long a checkpoint waits for a busy thread. It then holds what that thread handed in before.
const PATIENCE: Duration = Duration::from_secs(2);
const HASH_DIGITS: usize = 32;

#[derive(Default)]
struct Snapshots {
    /// By thread: the request that it answered last, and its answer.
    latest: BTreeMap<usize, (u64, Arc<Snapshot>)>,
    has_ended: bool,
}

pub struct Writer {
    path: PathBuf,
    model: String,
    pub(super) presolve: String,
    /// The fingerprint of the lowering, and the names of its variables.
    pub(super) lowering: OnceLock<(String, Vec<(Name, IntView)>)>,
    pub(super) first_solution: Option<Solution>,
    /// What the run began with, until every thread has handed in something newer.
    pub(super) resumed: Mutex<Option<Arc<Progress>>>,
    threads: usize,
    requests: AtomicU64,
    snapshots: Mutex<Snapshots>,
    changed: Condvar,
    is_failing: AtomicBool,
}

/// [`Writer::open`] reports faults.
fn peek(path: &Path) -> Option<Body<Provenance>> {
    serde_json::from_slice(&file::read(path).ok()??).ok()
}

/// Whether the file is from a run that listed solutions. `None` if there is no checkpoint.
pub fn is_listing(path: &Path) -> Option<bool> {
    peek(path).map(|body| body.enumerating)
}

/// Whether the file holds a search that followed another presolve. Each may have dropped the solutions that the other
/// relies on, so only a presolve that keeps every variable and solution may go on from it.
pub fn is_foreign(path: &Path, presolved: &Presolved) -> bool {
    peek(path).is_some_and(|body| match body.progress {
        Some(progress) => progress.presolve != fingerprint::of_presolve(presolved),
        None => body.solution.is_some(),
    })
}

impl Writer {
    /// Reads the checkpoint, if there is one, and reports its solution. Gives a halt if that answers the question.
    pub fn open(path: &Path, shared: &Shared) -> anyhow::Result<Result<Self, Halt>> {
        let mut writer = Self {
            path: path.into(),
            model: fingerprint::of_model(shared.presolved.original),
            presolve: fingerprint::of_presolve(shared.presolved),
            lowering: OnceLock::new(),
            first_solution: None,
            resumed: Mutex::default(),
            threads: shared.options.thread_count()?,
            requests: AtomicU64::new(0),
            snapshots: Mutex::default(),
            changed: Condvar::new(),
            is_failing: AtomicBool::new(false),
        };
        let halt = writer.load(shared).with_context(|| format!("cannot use the checkpoint {}", path.display()))?;
        Ok(halt.map_or(Ok(writer), Err))
    }

    fn load(&mut self, shared: &Shared) -> anyhow::Result<Option<Halt>> {
        let bytes = file::read(&self.path)?;
        file::try_folder(&self.path)?;
        let Some(bytes) = bytes else { return Ok(None) };
        let body: Body<Progress> = serde_json::from_slice(&bytes).context("it is damaged")?;
        ensure!(body.model == self.model, "it belongs to another model, or to other data");
        ensure!(!body.enumerating || shared.enumerates(), "it is from a run that listed solutions: give -a again");
        ensure!(body.enumerating || !shared.enumerates(), "it is from a run that looked for one solution, without -a");
        let hash = |digits: &[u8]| u128::from_str_radix(str::from_utf8(digits).ok()?, 16).ok();
        let printed = body.printed.as_bytes().chunks(HASH_DIGITS).map(hash).collect::<Option<_>>();
        let printed = printed.context("it is damaged: its list of printed solutions cannot be read")?;
        self.first_solution = body.solution.map(format::load_solution);
        if let Some(solution) = &self.first_solution {
            shared.presolved.original.check(solution).map_err(|cause| anyhow!("its solution is wrong: {cause}"))?;
        }
        log::info!("resuming from {}", self.path.display());
        self.resumed = Mutex::new(body.progress.map(Arc::new));
        let statistics = || shared.statistics(Counters::default());
        shared.resume(self.first_solution.clone(), body.bound, printed, &statistics);
        let is_satisfied = shared.model.goal == Goal::Satisfy && self.first_solution.is_some();
        Ok(if is_satisfied { Some(Halt::Stopped) } else { body.finished.then_some(Halt::Exhausted) })
    }

    pub(super) fn requests(&self) -> u64 {
        self.requests.load(Relaxed)
    }

    pub(super) fn receive(&self, thread: usize, request: u64, snapshot: Snapshot) {
        let mut snapshots = lock(&self.snapshots);
        snapshots.latest.insert(thread, (request, Arc::new(snapshot)));
        if snapshots.latest.len() == self.threads {
            *lock(&self.resumed) = None;
        }
        self.changed.notify_all();
    }

    /// Runs until [`Writer::end`].
    pub fn save_periodically(&self, shared: &Shared) {
        while self.wait(shared.options.checkpoint_period(), |_| false) {
            let request = self.requests.fetch_add(1, Relaxed) + 1;
            let answers =
                |snapshots: &Snapshots| snapshots.latest.values().filter(|latest| latest.0 >= request).count();
            if self.wait(PATIENCE, |snapshots| answers(snapshots) == self.threads) {
                self.save(shared, false, &[]);
            }
        }
    }

    /// Waits at most this long for a condition. False if the search has ended.
    fn wait(&self, longest: Duration, condition: impl Fn(&Snapshots) -> bool) -> bool {
        let is_pending = |snapshots: &mut Snapshots| !snapshots.has_ended && !condition(snapshots);
        let waited = self.changed.wait_timeout_while(lock(&self.snapshots), longest, is_pending);
        !waited.unwrap_or_else(PoisonError::into_inner).0.has_ended
    }

    pub fn end(&self) {
        lock(&self.snapshots).has_ended = true;
        self.changed.notify_all();
    }

    /// A failure is only a warning, given once until a checkpoint gets through again. `unread` is imports that no
    /// thread has taken in.
    pub fn save(&self, shared: &Shared, finished: bool, unread: &[Arc<Knowledge>]) {
        let started = Instant::now();
        let progress = if finished { None } else { self.progress(unread) };
        let (solution, hashes) = shared.reported();
        let mut printed = String::with_capacity(hashes.len() * HASH_DIGITS);
        hashes.iter().for_each(|hash| _ = write!(printed, "{hash:0HASH_DIGITS$x}"));
        let body = Body {
            model: self.model.clone(),
            enumerating: shared.enumerates(),
            finished,
            solution: solution.as_ref().map(format::save_solution),
            bound: shared.integer_bound(),
            printed,
            progress: progress.as_deref(),
        };
        let bytes = serde_json::to_vec(&body).expect("a checkpoint has no maps");
        let written = file::write(&self.path, &bytes);
        let was_failing = self.is_failing.swap(written.is_err(), Relaxed);
        let path = self.path.display();
        match written {
            Ok(()) => log::info!("saved {} bytes to {path} in {:.3?}", bytes.len(), started.elapsed()),
            Err(_) if was_failing => {}
            Err(cause) => log::warn!("cannot save the checkpoint {path}, so any earlier one stays: {cause}"),
        }
    }

    /// One thread's snapshot is enough, since it has taken in all that the run began with.
    fn progress(&self, unread: &[Arc<Knowledge>]) -> Option<Arc<Progress>> {
        let resumed = lock(&self.resumed).clone();
        let snapshots: Vec<_> = lock(&self.snapshots).latest.values().map(|latest| Arc::clone(&latest.1)).collect();
        let Some((lowering, names)) = self.lowering.get().filter(|_| !snapshots.is_empty()) else { return resumed };
        let mut progress = Progress::merge(&snapshots.iter().map(Arc::as_ref).collect::<Vec<_>>(), unread, names);
        (progress.presolve, progress.lowering) = (self.presolve.clone(), lowering.clone());
        Some(Arc::new(progress))
    }
}
