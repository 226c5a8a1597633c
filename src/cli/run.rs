//! One run: a worker reads and solves, while the main thread watches the clock and the signals.
//!
//! The main thread has the last word, so a run ends on time even if the worker does not come back.

use std::io::Write;
use std::ops::ControlFlow;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, Receiver, RecvTimeoutError};
use std::sync::{Arc, Mutex, MutexGuard, OnceLock, TryLockError};
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow, ensure};
use signal_hook::consts::{SIGINT, SIGTERM};

use super::aims::Aim;
use super::printer::Printer;
use super::progress::{History, Progress};
use super::proof_file::{self, ProofFile};
use super::report::Report;
use super::{Cli, allocator, files, launch, solution_file, watch};
use crate::formats::Input;
use crate::formats::linear::Programme;
use crate::model::{BlackBox, Goal, Model, Solution};
use crate::proof::{Finding, Prover};
use crate::search::{Listener, LiveStatistics, Outcome, Statistic, Status, VarOrder, lock};
use crate::solve::clock::Clock;
use crate::solve::stages::Publisher;
use crate::solve::{assumed, diverse, optima, pareto};
use crate::team::{self, MemoryLimit, Pressure};

/// How often the main thread looks for a signal.
const POLL: Duration = Duration::from_millis(10);
/// How long a stopped search has to come back. After that the run ends with its live statistics.
const GRACE: Duration = Duration::from_millis(40);
/// How much longer it has if it must write a checkpoint.
const CHECKPOINT_GRACE: Duration = Duration::from_secs(10);
/// Or if the statistics of other ranks are to come.
const RANKS_GRACE: Duration = Duration::from_millis(700);
const RESCUE_ATTEMPTS: u32 = 300;

/// What is done with each new solution that the printer holds.
type Print = fn(&mut Printer) -> anyhow::Result<()>;

struct Run {
    cli: Cli,
    clock: Clock,
    printer: Mutex<Printer>,
    progress: Mutex<Progress>,
    /// Once the model is read.
    task: OnceLock<(&'static Model, Aim)>,
    /// If a solution file is wanted.
    programme: OnceLock<Programme>,
    proof: Option<ProofFile>,
    /// The stall limit is for the search alone.
    is_proving: AtomicBool,
}

pub fn solve(mut cli: Cli, started: Instant) -> anyhow::Result<()> {
    cli.search.validate()?;
    let live = cli.search.live.insert(LiveStatistics::default()).clone();
    let further_grace = match cli.search.checkpoint {
        Some(_) => Some(CHECKPOINT_GRACE),
        None => (cli.statistics && team::has_ranks()).then_some(RANKS_GRACE),
    };
    let report = cli.report.as_deref().map(|path| Report::open(path, cli.file.as_deref(), &live)).transpose()?;
    solution_file::check(&cli)?;
    let proof = cli.proof.as_deref().map(|path| ProofFile::new(path, cli.file.as_deref())).transpose()?;
    let printer = Mutex::new(Printer::new(started, cli.statistics));
    let progress = Mutex::new(Progress::new(started, live.clone(), report.as_ref().map(|_| History::default())));
    let limit = cli.time_limit.map(|ms| Duration::from_millis(ms.max(0).unsigned_abs()));
    let clock = Clock::new(started, limit).with_stall_limit(cli.aims.stall_limit);
    // Leaked, like the model: the process ends without spending time on destructors.
    let (task, programme, is_proving) = Default::default();
    let run: &'static Run =
        Box::leak(Box::new(Run { cli, clock, printer, progress, task, programme, proof, is_proving }));
    allocator::guard_other_threads();
    let signalled = Arc::<AtomicBool>::default();
    for signal in [SIGINT, SIGTERM] {
        signal_hook::flag::register(signal, Arc::clone(&signalled)).context("cannot catch signals")?;
    }
    let (sender, receiver) = mpsc::channel();
    let worker = std::thread::Builder::new().name("search".into()).stack_size(team::STACK_BYTES);
    worker.spawn(move || _ = sender.send(run.work())).context("cannot start the search thread")?;
    let outcome = run.wait(&receiver, &signalled, further_grace);
    let is_proof_missing = run.proof.as_ref().is_some_and(|proof| !proof.end());
    let ending = match outcome {
        Ok(Some(outcome)) => run.printer().finish(outcome.status, Some(outcome.statistics))?,
        Ok(None) => run.printer().finish(Status::Stopped, live.read())?,
        // A solution found before the error still counts.
        Err(error) => return run.rescue().and(Err(error)),
    };
    watch::end();
    let mut progress = lock(&run.progress);
    progress.end(&ending);
    run.task.get().inspect(|(model, _)| model.black_boxes().for_each(BlackBox::close));
    if let Some(path) = &run.cli.solution_file {
        solution_file::write(path, run.programme.get(), &ending, &run.clock)?;
    }
    if let Some(path) = run.cli.proof.as_ref().filter(|_| is_proof_missing) {
        let finding = run.task.get().and_then(|task| Finding::of(task.0, ending.status, ending.last.as_deref()));
        proof_file::regret(path, finding.is_some());
    }
    if ending.status == Status::Unsatisfiable && !run.cli.names_programme() {
        // Not on standard output, which programs read.
        let hint = "To see why there is no solution, run: fzn-pawl explain MODEL.mzn [DATA.dzn]";
        let _ = writeln!(std::io::stderr(), "% {hint}");
    }
    let Some((report, history)) = report.zip(progress.history.take()) else { return Ok(()) };
    report.write(run.task.get(), &ending, &history, started.elapsed())
}

impl Run {
    fn printer(&self) -> MutexGuard<'_, Printer> {
        lock(&self.printer)
    }

    /// Prints the held solution after an error. A thread that ran out of memory may hold the printer for good.
    fn rescue(&self) -> anyhow::Result<()> {
        self.clock.interrupted.store(true, Ordering::Relaxed);
        for _ in 0..RESCUE_ATTEMPTS {
            match self.printer.try_lock() {
                Ok(mut printer) => return printer.close(),
                Err(TryLockError::Poisoned(printer)) => return printer.into_inner().close(),
                Err(TryLockError::WouldBlock) => std::thread::sleep(POLL),
            }
        }
        Ok(())
    }

    /// The worker's outcome, or `None` if it was told to stop and did not come back in time.
    fn wait(
        &'static self,
        worker: &Receiver<anyhow::Result<Outcome>>,
        signalled: &AtomicBool,
        further_grace: Option<Duration>,
    ) -> anyhow::Result<Option<Outcome>> {
        let receive = |timeout| match worker.recv_timeout(timeout) {
            Ok(outcome) => outcome.map(Some),
            Err(RecvTimeoutError::Timeout) if allocator::has_failed() => Err(anyhow!("out of memory")),
            Err(RecvTimeoutError::Timeout) => Ok(None),
            Err(RecvTimeoutError::Disconnected) => Err(anyhow!("internal error: the search ended abnormally")),
        };
        // The search watches its memory too, but reading and lowering cannot stop by themselves.
        let memory = MemoryLimit::new(&self.cli.search)?;
        let is_full = || memory.as_ref().is_some_and(|memory| memory.read() == Pressure::Full);
        // Each search for a listing heeds the stall limit itself.
        let is_searching =
            || matches!(self.task.get(), Some((_, Aim::Plain))) && !self.is_proving.load(Ordering::Relaxed);
        let has_stalled = || is_searching() && self.clock.has_stalled(self.clock.started);
        let mut has_follower = false;
        while !signalled.load(Ordering::Relaxed) && !self.clock.is_over() && !has_stalled() && !is_full() {
            if !has_follower && self.clock.started.elapsed() > POLL {
                has_follower = self.follow()?;
            }
            watch::tick();
            self.printer.try_lock().map_or(Ok(()), |mut printer| printer.catch_up())?;
            if let Some(outcome) = receive(self.clock.share(1.0).map_or(POLL, |left| left.min(POLL)))? {
                return Ok(Some(outcome));
            }
        }
        let stopped = Instant::now();
        self.clock.interrupted.store(true, Ordering::Relaxed);
        self.printer().prepare()?;
        let outcome = receive(GRACE.saturating_sub(stopped.elapsed()))?;
        let Some(grace) = further_grace.filter(|_| outcome.is_none() && self.printer().read_time.is_some()) else {
            return Ok(outcome);
        };
        // Whoever sent the signal may not wait so long.
        self.printer().print_held()?;
        receive(grace)
    }

    /// Gives the progress a thread if it needs one, since a full standard error must not hold up this one.
    fn follow(&'static self) -> anyhow::Result<bool> {
        if !self.progress.try_lock().is_ok_and(|progress| progress.is_followed()) {
            return Ok(false);
        }
        let follower = std::thread::Builder::new().name("progress".into()).spawn(|| {
            loop {
                lock(&self.progress).tick();
                std::thread::sleep(2 * POLL);
            }
        });
        follower.map(|_| true).context("cannot start a thread")
    }

    /// With its text, if a proof is wanted.
    fn read(&self) -> anyhow::Result<(Model, Option<Vec<u8>>)> {
        let path = self.cli.file.as_deref().context("no file was given")?;
        ensure!(self.proof.is_none() || !self.cli.names_programme(), "--proof needs FlatZinc, not MPS or LP");
        let text = (!self.cli.launched).then(|| files::read_bytes(path)).transpose()?;
        let Input { model, programme } =
            text.as_ref().map_or_else(|| launch::receive(path), |text| files::parse(text, path))?;
        if let Some(programme) = programme.filter(|_| self.cli.solution_file.is_some()) {
            self.programme.get_or_init(|| programme);
        }
        Ok((model, text.filter(|_| self.proof.is_some())))
    }

    fn work(&self) -> anyhow::Result<Outcome> {
        let (model, text) = self.read()?;
        let model: &'static Model = Box::leak(Box::new(model));
        let prover =
            text.map(|text| Prover::new(model, &text).context("--proof cannot certify this model")).transpose()?;
        let read_time = self.clock.started.elapsed();
        self.printer().read_time = Some(read_time);
        log::info!(
            "read {} variables and {} constraints in {read_time:.3?}",
            model.variables.len(),
            model.constraints.len()
        );
        let (options, clock) = (&self.cli.search, &self.clock);
        options.admit(model, false)?;
        let aim = self.cli.aims.for_model(model, options, self.cli.optimal_solutions.is_some() || prover.is_some())?;
        match self.task.get_or_init(|| (model, aim)).1 {
            Aim::Plain => self.solve(model, prover.as_ref()),
            Aim::Diverse(count, within) => {
                diverse::solve(model, (count, within), options, clock, &mut *self.publisher(model))
            }
            Aim::Pareto => pareto::solve(model, options, clock, &mut *self.publisher(model)),
        }
    }

    fn publisher(&self, model: &'static Model) -> Box<Publisher<'_>> {
        Box::new(move |listing| {
            let objective = listing.solutions.last().and_then(|best| Statistic::objective(&model.goal, best));
            let remark = listing.remark.clone();
            self.printer().hold_listing(model, listing);
            lock(&self.progress).note_listing(objective, remark);
        })
    }

    fn solve(&self, model: &'static Model, prover: Option<&Prover>) -> anyhow::Result<Outcome> {
        let (options, stop) = (&self.cli.search, &self.clock.interrupted);
        let follows_annotation = !options.free && options.var_order == VarOrder::Model && !options.follows_paper();
        if follows_annotation && !model.search.phases.is_empty() && options.thread_count()? == 1 {
            lock(&self.progress).fruitless_since = Some(Instant::now());
        }
        // Free search promises no particular solutions on its way, so it need not wait for a slow reader.
        let may_skip = options.free && !options.repeatable && options.solution_limit.is_none();
        let print: Print = match self.cli.intermediate {
            _ if model.goal == Goal::Satisfy || options.all_solutions => Printer::print_held,
            true if may_skip => Printer::print_unless_behind,
            true => Printer::print_held,
            false => |_| Ok(()),
        };
        let further = self.cli.optimal_solutions.map_or(0, |count| count.checked_sub(1).unwrap_or(u64::MAX));
        let needs_best = model.goal != Goal::Satisfy && (further > 0 || !model.assumed.is_empty()) || prover.is_some();
        let mut best = None;
        let outcome = self.printing(model, print, |listener| {
            crate::solve::solve(model, options, stop, &mut |solution, statistics| {
                best = needs_best.then(|| solution.clone());
                let is_on_target = self.cli.aims.is_on_target(&model.goal, &solution);
                listener(solution, statistics)?;
                if is_on_target { ControlFlow::Break(()) } else { ControlFlow::Continue(()) }
            })
        })?;
        let finding = Finding::of(model, outcome.status, best.as_ref());
        let best = best.as_ref().filter(|_| model.goal != Goal::Satisfy);
        let outcome = match best.filter(|_| outcome.status == Status::Complete && further > 0) {
            Some(best) => {
                self.printer().print_held()?;
                self.printing(model, Printer::print_held, |listener| {
                    optima::list(model, (best, outcome), further, options, stop, listener)
                })?
            }
            None => outcome,
        };
        self.print_core(model, best, &outcome)?;
        if let Some(((file, prover), finding)) = self.proof.as_ref().zip(prover).zip(finding) {
            self.printer().print_held()?;
            self.printer().proved = Some(outcome.clone());
            self.is_proving.store(true, Ordering::Relaxed);
            file.write(prover, finding, options, stop)?;
        }
        Ok(outcome)
    }

    /// Gives a search a listener that hands its solutions to the printer.
    fn printing(
        &self,
        model: &'static Model,
        print: Print,
        search: impl FnOnce(&mut Listener) -> anyhow::Result<Outcome>,
    ) -> anyhow::Result<Outcome> {
        let mut printed = Ok(());
        let outcome = search(&mut |solution, statistics| {
            let objective = Statistic::objective(&model.goal, &solution);
            self.printer().hold(model, solution, statistics);
            lock(&self.progress).note_solution(objective, statistics);
            if printed.is_ok() {
                printed = print(&mut self.printer());
            }
            self.clock.note_improvement();
            if printed.is_ok() { ControlFlow::Continue(()) } else { ControlFlow::Break(()) }
        });
        printed.and(outcome)
    }

    fn print_core(&self, model: &Model, best: Option<&Solution>, outcome: &Outcome) -> anyhow::Result<()> {
        let is_proved = outcome.status == Status::Unsatisfiable || outcome.status == Status::Complete && best.is_some();
        if model.assumed.is_empty() || !is_proved {
            return Ok(());
        }
        self.printer().proved = Some(outcome.clone());
        let core = assumed::core(model, best, outcome, &self.cli.search, &self.clock.interrupted)?;
        core.map_or(Ok(()), |entries| self.printer().print_core(&entries))
    }
}
