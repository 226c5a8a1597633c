//! A team's tie to the others: when its courier runs, and on which thread.
//!
//! On a rank the supervisor runs it, by the clock. In a repeatable run the one search thread does, by its work.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Arc, Mutex, OnceLock};
use std::time::{Duration, Instant};

use anyhow::{Result, bail};

use super::courier::{Courier, Site, is_congested};
use super::job::Job;
use super::lockstep::Lockstep;
use super::message::{Message, Report};
use super::transport::{Place, Transport};
use super::wire::OTHER_BUILD;
use crate::search::knowledge::Knowledge;
use crate::search::{Halt, Observer, State, lock};

/// How long the root waits for farewells once it is told to stop. A rank may have died, and the launcher then leaves
/// about a second for the checkpoint.
const LAST_WAIT: Duration = Duration::from_millis(600);
const WORK_PER_MICROSECOND: u64 = 500;
/// In a repeatable run, imports are late by this many periods, and by this share of the work of free search. That is two
/// of its turns, in each of which a thread may not look at its imports.
const LAG_PERIODS: u64 = 4;
const LAG_SHARE: u64 = 50;

pub struct Link {
    transport: Arc<dyn Transport>,
    lockstep: Option<Arc<Lockstep>>,
    courier: Mutex<Courier>,
    /// The fingerprint of the root's engine.
    lowering: OnceLock<String>,
    /// Set once the root's first thread is ready to search.
    legacy: OnceLock<Arc<Knowledge>>,
    /// Whether the other teams know of this search. A short one is over before ranks are called in.
    is_engaged: AtomicBool,
    has_other_engine: AtomicBool,
    /// Why a search thread could not run the courier.
    loss: OnceLock<String>,
    started: Instant,
}

impl Link {
    /// How often the supervisor runs the courier.
    pub const POLL: Duration = Duration::from_millis(1);

    /// `lowering` is the job's, and `None` at the root.
    pub fn of_rank(transport: Arc<dyn Transport>, lowering: Option<String>) -> Self {
        Self {
            courier: Mutex::new(Courier::new(Arc::clone(&transport))),
            transport,
            lockstep: None,
            is_engaged: AtomicBool::new(lowering.is_some()),
            lowering: lowering.map_or_else(OnceLock::new, OnceLock::from),
            legacy: OnceLock::new(),
            has_other_engine: AtomicBool::new(false),
            loss: OnceLock::new(),
            started: Instant::now(),
        }
    }

    pub fn in_lockstep(lockstep: Lockstep) -> Self {
        let lockstep = Arc::new(lockstep);
        let link = Self::of_rank(Arc::clone(&lockstep) as _, None);
        Self { lockstep: Some(lockstep), is_engaged: AtomicBool::new(true), ..link }
    }

    pub fn place(&self) -> Place {
        self.transport.place()
    }

    pub fn is_in_lockstep(&self) -> bool {
        self.lockstep.is_some()
    }

    /// Stops a thread whose engine, fresh from lowering, is not like the root's.
    pub fn compare(&self, state: &State) -> Result<(), Halt> {
        let own = state.fingerprint("");
        if *self.lowering.get_or_init(|| own.clone()) == own {
            return Ok(());
        }
        self.has_other_engine.store(true, Relaxed);
        Err(Halt::Stopped)
    }

    /// The root's first thread is ready, and has this from a checkpoint.
    pub fn begin(&self, legacy: Knowledge) {
        let legacy = self.legacy.get_or_init(|| Arc::new(legacy));
        if self.is_in_lockstep() {
            lock(&self.courier).bequeath(legacy);
        }
    }

    /// The supervisor's call while the threads search.
    pub fn tend(&self, site: Site) -> Result<()> {
        let mut courier = lock(&self.courier);
        if !self.is_engaged.load(Relaxed) {
            let delay = Duration::from_millis(site.shared.options.parameters.recruiting_milliseconds);
            let is_due = self.started.elapsed() >= delay && !site.shared.is_over();
            let Some((lowering, legacy)) = self.lowering.get().zip(self.legacy.get()).filter(|_| is_due) else {
                return Ok(());
            };
            site.tree.inspect(|tree| tree.spread());
            let job = Job::encode(site.shared, lowering);
            log::info!("sending {} bytes of model to {} more ranks", job.len(), self.place().ranks - 1);
            self.place().children().for_each(|child| self.transport.send(child, Message::Job(Arc::clone(&job))));
            courier.bequeath(legacy);
            self.is_engaged.store(true, Relaxed);
        }
        courier.step(site, self.started.elapsed().as_micros() as u64)
    }

    /// After this team's threads have ended so: waits for the teams below, and gives the report of all.
    /// If the root is told to `stop` and some do not answer in time, it claims nothing.
    pub fn conclude(&self, site: Site, mut own: Report, stop: &AtomicBool) -> Result<Report> {
        if let Some(loss) = self.loss.get() {
            bail!("{loss}");
        }
        own.error = own.error.or(self.has_other_engine.load(Relaxed).then(|| OTHER_BUILD.into()));
        if let (Some(error), rank @ 1.., false) = (&mut own.error, self.place().rank, self.is_in_lockstep()) {
            *error = format!("rank {rank}: {error}");
        }
        if !self.is_engaged.load(Relaxed) {
            return Ok(own);
        }
        let (mut courier, mut stopped) = (lock(&self.courier), None);
        loop {
            let now = match &self.lockstep {
                Some(lockstep) => {
                    let clock = lockstep.clock() + site.shared.options.parameters.exchange_period;
                    lockstep.advance(clock, 0);
                    clock / WORK_PER_MICROSECOND
                }
                None => self.started.elapsed().as_micros() as u64,
            };
            if let Some(report) = courier.wind_up(site, now, &own)? {
                return Ok(report);
            } else if self.is_in_lockstep() {
                continue;
            }
            let is_pressed = self.place().rank == 0 && (stop.load(Relaxed) || own.error.is_some());
            if is_pressed && stopped.get_or_insert_with(Instant::now).elapsed() > LAST_WAIT {
                return Ok(Report { is_exhausted: false, ..own });
            }
            std::thread::sleep(Self::POLL);
        }
    }
}

/// Holds a search thread to the pace of the others.
pub struct Pacing<'a> {
    link: &'a Link,
    site: Site<'a, 'a>,
    /// In a repeatable run: the time that went by while solutions could not leave, and the clock at the next exchange.
    waited: u64,
    next_exchange: u64,
}

impl<'a> Pacing<'a> {
    pub fn new(link: &'a Link, site: Site<'a, 'a>) -> Self {
        Self { link, site, waited: 0, next_exchange: 0 }
    }

    fn keep_pace(&mut self, state: &State) {
        let (shared, is_root) = (self.site.shared, self.link.place().rank == 0);
        let is_held_up = || !is_root && is_congested(shared) && !shared.is_over();
        let Some(lockstep) = &self.link.lockstep else {
            while is_held_up() {
                std::thread::sleep(Link::POLL);
            }
            if is_root && shared.options.parameters.handicap_microseconds > 0 {
                std::thread::sleep(Duration::from_micros(shared.options.parameters.handicap_microseconds));
            }
            return;
        };
        let (work, period) = (state.work() + state.delegated_work, shared.options.parameters.exchange_period);
        while work + self.waited >= self.next_exchange {
            let clock = work + self.waited;
            self.next_exchange = clock + period;
            let turns = if state.turns.work > 0 { 2 * shared.options.parameters.shortest_turn } else { 0 };
            lockstep.advance(clock, LAG_PERIODS * period + turns + state.turns.work / LAG_SHARE);
            if let Err(cause) = lock(&self.link.courier).step(self.site, clock / WORK_PER_MICROSECOND) {
                self.link.loss.get_or_init(|| cause.to_string());
                shared.stop.store(true, Relaxed);
            }
            self.waited += if is_held_up() { period } else { 0 };
        }
    }
}

impl Observer for Pacing<'_> {
    fn arrive(&mut self, state: &mut State) -> Result<(), Halt> {
        self.keep_pace(state);
        Ok(())
    }

    fn calls(&mut self, state: &State) -> bool {
        self.keep_pace(state);
        false
    }
}
