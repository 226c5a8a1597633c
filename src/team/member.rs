//! One thread's whole search: what is attached to it, and which portfolio it plays.

use std::convert::Infallible;
use std::sync::atomic::AtomicU64;

use super::cubes::{Climber, Tree};
use super::exchange::Exchange;
use super::mail::Mail;
use super::memory::{Gauge, Shedding};
use crate::checkpoint::{Diary, Keeper};
use crate::inspect::audit::{Audit, read_known};
use crate::inspect::profiler::Profiler;
use crate::model::{Restart, VarId};
use crate::portfolio::{directed, free};
use crate::search::{self, Counters, Halt, Search, Shared, Switch, VarOrder};
use crate::strategies::Seat;

/// What the threads have in common besides solutions.
pub struct Team {
    pub threads: usize,
    exchange: Exchange,
    tree: Option<Tree>,
    pub keeper: Option<Keeper>,
    pub memory: Option<Gauge>,
    /// How often the threads were asked to shed clauses and nogoods.
    pub sheds: AtomicU64,
    /// The values of `--check-learnt`.
    known: Option<Vec<(VarId, i64)>>,
}

impl Team {
    pub fn new(shared: &Shared) -> anyhow::Result<Self> {
        let (options, threads) = (shared.options, shared.options.thread_count()?);
        Ok(Self {
            threads,
            exchange: Exchange::new(threads),
            tree: (threads > 1 && has_one_tree(shared)).then(Tree::new),
            keeper: None,
            memory: Gauge::new(options)?,
            sheds: AtomicU64::new(0),
            known: options.check_learnt.as_deref().map(|path| read_known(path, shared.model)).transpose()?,
        })
    }

    pub fn search<'a>(&'a self, shared: &'a Shared<'a>, thread: usize) -> (Halt, Counters) {
        let seed = shared.options.seed.wrapping_add((thread as u64).wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mut search = match Search::new(shared, seed) {
            Ok(search) => search,
            Err(halt) => {
                if thread == 0 {
                    Profiler::report_no_search(shared.model, shared.options, halt);
                }
                return (halt, Counters { init_time: shared.started.elapsed(), ..Counters::default() });
            }
        };
        let Err(halt) = self.attach_observers(&mut search, thread).and_then(|()| self.play(&mut search, thread));
        (search.finish(halt), search.totals())
    }

    fn attach_observers<'a>(&'a self, search: &mut Search<'a>, thread: usize) -> Result<(), Halt> {
        let shared = search.shared;
        if thread == 0 {
            Profiler::connect(shared, &search.state.lowered).into_iter().for_each(|profiler| search.attach(profiler));
        }
        if let Some(known) = &self.known {
            Audit::begin(shared, known, &mut search.state)?.into_iter().for_each(|audit| search.attach(audit));
        }
        if self.memory.is_some() {
            search.attach(Shedding::new(&self.sheds));
        }
        if let Some(keeper) = &self.keeper {
            let diary = Diary::resume(keeper, thread, shared, &mut search.state)?;
            search.attach(diary);
        }
        if self.threads > 1 {
            search.attach(Mail::new(&self.exchange, thread, &shared.options.tuning, &search.state));
        }
        Ok(())
    }

    fn play<'a>(&'a self, search: &mut Search<'a>, thread: usize) -> Result<Infallible, Halt> {
        let (seat, head_start) = (Seat { thread, threads: self.threads }, self.head_start(search.shared));
        let mut climber = self.tree.as_ref().map(|tree| Climber::join(tree, &self.exchange, thread, search));
        if !self.searches_freely(search.shared, thread) {
            directed::run(search, head_start, |search, plan, learns| match &mut climber {
                Some(climber) => climber.run(search, plan, learns),
                None => search::run(search, plan, learns),
            })?;
            climber.iter_mut().for_each(|climber| climber.leave(&search.state));
            search.settle_at_root()?;
        }
        free::run(search, seat, |search, spent| {
            climber.as_mut().map_or(Ok(()), |climber| climber.visit(search, spent, head_start))
        })
    }

    /// The work after which a team turns from the annotation to free search, unless a flag says how to search.
    fn head_start(&self, shared: &Shared) -> u64 {
        let options = shared.options;
        let is_told = options.learning() != Switch::Auto
            || options.var_order != VarOrder::Model
            || options.restarts(None).is_some();
        if self.threads == 1 || is_told || shared.enumerates() { u64::MAX } else { options.tuning.head_start }
    }

    fn searches_freely(&self, shared: &Shared, thread: usize) -> bool {
        let names_search = !shared.options.may_learn() || shared.options.var_order != VarOrder::Model;
        let only_splits = self.tree.is_some() && names_search;
        !shared.enumerates() && (free::is_allowed(shared) || thread > 0 && !only_splits)
    }
}

/// Whether the first thread's search is one tree, which the threads can divide.
fn has_one_tree(shared: &Shared) -> bool {
    let (options, annotations) = (shared.options, &shared.model.search);
    let restarts = options
        .restarts(annotations.restart)
        .map_or(options.var_order == VarOrder::Activity, |restarts| restarts != Restart::None);
    shared.enumerates() || !free::is_allowed(shared) && !restarts
}
