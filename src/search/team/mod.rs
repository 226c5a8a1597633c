//! Several threads on one model, and the thread that watches over them.

mod exchange;
mod link;
#[cfg(test)]
mod tests;
mod tree;

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicBool, AtomicU64, Ordering::Relaxed};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::sync::{Mutex, MutexGuard, PoisonError};
use std::time::Duration;

use anyhow::{Context, anyhow};
use exchange::Exchange;
pub use link::Link;
use tree::Tree;

use super::checkpoint::Keeper;
use super::memory::{Gauge, Pressure};
use super::profiler::Profiler;
use super::shared::Shared;
use super::statistics::Counters;
use super::worker::{Halt, Worker};
use super::{Options, Switch, VarOrder, directed, free};
use crate::model::Restart;

/// How often the caller's request to stop and the memory are looked at.
const POLL: Duration = Duration::from_millis(4);
/// Address space only: pages are taken as they are touched.
pub const STACK_BYTES: usize = 64 << 20;

/// A panic elsewhere ends the run anyway, and the best solution must still get out.
pub fn lock<T>(mutex: &Mutex<T>) -> MutexGuard<'_, T> {
    mutex.lock().unwrap_or_else(PoisonError::into_inner)
}

/// What the workers have in common besides solutions. The default is for one worker that nothing watches over.
#[derive(Default)]
pub struct Team {
    threads: usize,
    exchange: Exchange,
    tree: Option<Tree>,
    pub keeper: Option<Keeper>,
    memory: Option<Gauge>,
    /// How often the workers were asked to shed clauses and nogoods.
    sheds: AtomicU64,
}

impl Team {
    /// Whether the options ask for nothing but one search, which then runs on the caller's thread.
    pub fn is_needless(options: &Options) -> anyhow::Result<bool> {
        Ok(options.thread_count()? == 1 && options.checkpoint.is_none() && Gauge::new(options)?.is_none())
    }

    pub fn new(shared: &Shared, keeper: Option<Keeper>) -> anyhow::Result<Self> {
        let threads = shared.options.thread_count()?;
        Ok(Self {
            threads,
            exchange: Exchange::new(threads),
            tree: (threads > 1 && has_one_tree(shared)).then(Tree::new),
            keeper,
            memory: Gauge::new(shared.options)?,
            sheds: AtomicU64::new(0),
        })
    }
}

/// Whether the first thread's search is one tree, which the threads can divide.
fn has_one_tree(shared: &Shared) -> bool {
    let (options, annotations) = (shared.options, &shared.model.search);
    let restarts = options
        .restarts(annotations.restart)
        .map_or(options.var_order == VarOrder::Activity, |restarts| restarts != Restart::None);
    shared.enumerates() || !super::is_free(shared) && !restarts
}

/// Whether a thread runs the free portfolio.
fn searches_freely(shared: &Shared, thread: usize) -> bool {
    let options = shared.options;
    let names_search = options.learning() == Switch::Off || options.var_order != VarOrder::Model;
    let only_splits = shared.team.tree.is_some() && (shared.enumerates() || names_search);
    super::is_free(shared) || thread > 0 && !only_splits
}

/// One thread's whole search.
pub fn search(shared: &Shared, thread: usize) -> (Halt, Counters) {
    let seed = shared.options.seed.wrapping_add((thread as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
    let mut worker = match Worker::new(shared, seed) {
        Ok(worker) => worker,
        Err(halt) => return (halt, Counters { init_time: shared.started.elapsed(), ..Counters::default() }),
    };
    if thread == 0 {
        worker.profiler = Profiler::connect(shared, &worker.lowered).map(Box::new);
    }
    let joined = worker.begin_audit().and_then(|()| if shared.team.threads > 0 { worker.join(thread) } else { Ok(()) });
    let search = if searches_freely(shared, thread) { free::search } else { directed::search };
    let Err(halt) = joined.and_then(|()| search(&mut worker));
    let halt = if worker.lowered.engine.was_interrupted() { Halt::Stopped } else { halt };
    if shared.team.threads > 0 {
        shared.stop.store(true, Relaxed);
    }
    if halt == Halt::Stopped {
        worker.deposit();
    }
    (halt, worker.totals())
}

/// Runs the team until one of its threads halts or `stop` is set. `shared.stop` must be the team's own flag.
pub fn run(shared: &Shared, stop: &AtomicBool) -> anyhow::Result<(Halt, Counters)> {
    let team = &shared.team;
    let (mut halt, mut counters, mut error) = (Halt::Stopped, Counters::default(), None);
    std::thread::scope(|scope| {
        let (sender, ended) = mpsc::channel();
        for thread in 0..team.threads {
            let sender = sender.clone();
            let builder = std::thread::Builder::new().name(format!("search {thread}")).stack_size(STACK_BYTES);
            let work = move || _ = sender.send(catch_unwind(AssertUnwindSafe(|| search(shared, thread))));
            if let Err(cause) = builder.spawn_scoped(scope, work).context("cannot start a search thread") {
                shared.stop.store(true, Relaxed);
                error = Some(cause);
                break;
            }
        }
        drop(sender);
        if let Some(keeper) = &team.keeper {
            let saver = std::thread::Builder::new().spawn_scoped(scope, || keeper.save_periodically(shared));
            error = error.take().or(saver.context("cannot start the checkpoint thread").err());
        }
        loop {
            if stop.load(Relaxed) || error.is_some() || !team.relieve_memory() {
                shared.stop.store(true, Relaxed);
            }
            match ended.recv_timeout(POLL) {
                Ok(Ok((own_halt, own_counters))) => {
                    halt = if own_halt == Halt::Exhausted { own_halt } else { halt };
                    counters.absorb(&own_counters);
                    shared.stop.store(true, Relaxed);
                }
                Ok(Err(_)) => error = Some(anyhow!("internal error: a search thread ended abnormally")),
                Err(RecvTimeoutError::Timeout) => {}
                Err(RecvTimeoutError::Disconnected) => break,
            }
        }
        team.keeper.iter().for_each(Keeper::end);
    });
    if let Some(keeper) = &team.keeper {
        keeper.save(shared, halt == Halt::Exhausted && error.is_none());
    }
    error.map_or(Ok((halt, counters)), Err)
}

impl Team {
    /// Has the workers shed what they can if memory is short. False if the search must stop.
    fn relieve_memory(&self) -> bool {
        let Some(gauge) = &self.memory else { return true };
        let Pressure::Level(level) = gauge.read() else { return false };
        if self.sheds.fetch_max(level, Relaxed) < level {
            log::info!("memory is short: shedding learnt clauses and nogoods");
        }
        true
    }
}
