//! One thread's whole search: what is attached to it, and which portfolio it plays.

use std::convert::Infallible;
use std::sync::Arc;
use std::sync::atomic::AtomicU64;

use super::cluster::{Link, Pacing, Place, Site};
use super::cube_worker::CubeWorker;
use super::cubes::{Reach, Tree};
use super::exchange::Exchange;
use super::memory::{MemoryLimit, Shedding};
use super::sharing::Sharing;
use crate::checkpoint::{Client, Writer};
use crate::inspect::audit::{Audit, read_known};
use crate::inspect::profiler::Profiler;
use crate::model::{Restart, VarId};
use crate::portfolio::{directed, free};
use crate::search::knowledge::Knowledge;
use crate::search::{self, Counters, Halt, Search, Shared, State, Switch, VarOrder};
use crate::strategies::Worker;

/// Teams differ in size, so each has room for this many seeds.
const SEEDS_PER_TEAM: usize = 1024;

/// What the threads have in common besides solutions.
pub struct Team {
    pub threads: usize,
    exchange: Exchange,
    tree: Option<Tree>,
    /// The tie to other teams on the same search, and this one's place among them.
    pub link: Option<Link>,
    place: Place,
    pub writer: Option<Writer>,
    pub memory: Option<MemoryLimit>,
    /// How often the threads were asked to shed clauses and nogoods.
    pub sheds: AtomicU64,
    /// The values of `--check-learnt`.
    known: Option<Vec<(VarId, i64)>>,
}

impl Team {
    pub fn new(shared: &Shared, link: Option<Link>) -> anyhow::Result<Self> {
        let (options, threads) = (shared.options, shared.options.thread_count()?);
        let place = link.as_ref().map_or(Place::ALONE, Link::place);
        if place.rank > 0 {
            shared.relay_solutions();
        }
        let reach = match &link {
            None => Reach::Team,
            Some(link) if link.is_in_lockstep() => Reach::Lockstep,
            Some(_) => Reach::Ranks,
        };
        Ok(Self {
            threads,
            exchange: Exchange::new(threads + usize::from(link.is_some())),
            tree: (threads * place.ranks > 1 && has_cubes(shared)).then(|| Tree::new(reach, place.rank == 0)),
            link,
            place,
            writer: None,
            memory: MemoryLimit::new(options)?,
            sheds: AtomicU64::new(0),
            known: options.check_learnt.as_deref().map(|path| read_known(path, shared.presolved)).transpose()?,
        })
    }

    pub fn site<'s, 'a>(&'s self, shared: &'s Shared<'a>) -> Site<'s, 'a> {
        Site { shared, exchange: &self.exchange, inbox: self.threads, tree: self.tree.as_ref() }
    }

    /// What came for the first thread after its last look.
    pub fn unread_imports(&self) -> Vec<Arc<Knowledge>> {
        self.exchange.collect(0)
    }

    /// A thread's place among those of all teams.
    fn worker(&self, thread: usize) -> Worker {
        Worker { thread: self.place.rank * self.threads + thread, threads: self.place.ranks * self.threads }
    }

    pub fn search<'a>(&'a self, shared: &'a Shared<'a>, thread: usize) -> (Halt, Counters) {
        let number = (self.place.rank * SEEDS_PER_TEAM + thread) as u64;
        let seed = shared.options.seed.wrapping_add(number.wrapping_mul(0x9e37_79b9_7f4a_7c15));
        let mut search = match State::new(shared, seed) {
            Ok(state) => Search::resume(shared, state.counted_live(shared)),
            Err(halt) => {
                if thread == 0 {
                    Profiler::report_no_search(shared.model, shared.options, halt);
                }
                return (halt, Counters { init_time: shared.started.elapsed(), ..Counters::default() });
            }
        };
        let Err(halt) = self.attach_observers(&mut search, thread).and_then(|()| self.play(&mut search, thread));
        search.finish(halt);
        (halt, search.totals())
    }

    fn attach_observers<'a>(&'a self, search: &mut Search<'a>, thread: usize) -> Result<(), Halt> {
        let shared = search.shared;
        self.link.iter().try_for_each(|link| link.compare(&search.state))?;
        if thread == 0 {
            Profiler::connect(shared, &search.state).into_iter().for_each(|profiler| search.attach(profiler));
        }
        if let Some(known) = &self.known {
            Audit::begin(known, search)?.into_iter().for_each(|audit| search.attach(audit));
        }
        if self.memory.is_some() {
            search.attach(Shedding::new(&self.sheds));
        }
        let client = self.writer.as_ref().map(|writer| Client::resume(writer, thread, search));
        let mut client = client.transpose()?;
        if let Some(link) = &self.link {
            if self.worker(thread).is_first() {
                link.begin(client.as_mut().map(|client| client.knowledge(&search.state)).unwrap_or_default());
            }
            search.attach(Pacing::new(link, self.site(shared)));
        }
        client.into_iter().for_each(|client| search.attach(client));
        if let threads @ 2.. = self.worker(thread).threads {
            search.attach(Sharing::new(&self.exchange, thread, threads, &shared.options.parameters, &search.state));
        }
        Ok(())
    }

    fn play<'a>(&'a self, search: &mut Search<'a>, thread: usize) -> Result<Infallible, Halt> {
        let (worker, head_start) = (self.worker(thread), self.head_start(search.shared));
        let mut cubes = self.tree.as_ref().map(|tree| CubeWorker::join(tree, &self.exchange, thread, search));
        if !self.searches_freely(search.shared, worker) {
            directed::run(search, head_start, |search, plan, learns| match &mut cubes {
                Some(cubes) => cubes.run(search, plan, learns),
                None => search::run(search, plan, learns),
            })?;
            cubes.iter_mut().for_each(|cubes| cubes.leave(&search.state));
            search.settle_at_root()?;
        }
        free::run(search, worker, |search, played| {
            let Some(cubes) = &mut cubes else { return Ok(()) };
            cubes.visit(search, played.work, head_start)?;
            cubes.conquer(search, played.due_in_cubes)
        })
    }

    /// The work after which a team turns from the annotation to free search, unless a flag says how to search.
    fn head_start(&self, shared: &Shared) -> u64 {
        let options = shared.options;
        let is_told = options.learning() != Switch::Auto
            || options.var_order != VarOrder::Model
            || options.restarts(None).is_some();
        if self.worker(0).threads == 1 || is_told || shared.enumerates() {
            u64::MAX
        } else {
            options.parameters.head_start
        }
    }

    fn searches_freely(&self, shared: &Shared, worker: Worker) -> bool {
        let names_search = !shared.options.may_learn() || shared.options.var_order != VarOrder::Model;
        let only_splits = self.tree.is_some() && names_search;
        !shared.enumerates() && (free::is_allowed(shared) || !worker.is_first() && !only_splits)
    }
}

/// Whether there is a tree to divide: the first thread's, if it does not restart, or one of free search.
fn has_cubes(shared: &Shared) -> bool {
    let (options, annotations) = (shared.options, &shared.model.search);
    let restarts = options
        .restarts(annotations.restart)
        .map_or(options.var_order == VarOrder::Activity, |restarts| restarts != Restart::None);
    shared.enumerates() || free::is_allowed(shared) || !restarts
}
