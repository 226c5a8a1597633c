//! A worker's side of the team: what it sends, what it takes in, and when it returns to the root to do so.

use std::sync::atomic::Ordering::Relaxed;

use super::tree::Visits;
use crate::engine::Atom;
use crate::nogoods::Step;
use crate::search::checkpoint::Diary;
use crate::search::knowledge::{Clause, Knowledge, RootSizes};
use crate::search::worker::{Halt, Worker};

/// The work between two looks at the team. Tests look at every failure.
const LOOK_PERIOD: u64 = if cfg!(test) { 0 } else { 100_000 };
/// Mail waits for this much work, and for a share of all work so far, before it ends a run.
const MAIL_PATIENCE: u64 = if cfg!(test) { 500 } else { 5_000_000 };
const MAIL_PATIENCE_SHARE: u64 = 200;
/// The work, for each variable, between two searches for root facts.
const SCAN_PERIOD: u64 = if cfg!(test) { 10 } else { 500 };
/// Clauses are shared up to this length,
const SHORT: usize = 8;
/// or up to this one if their glue is low.
const LONGEST_SHARED: usize = 40;
const LOW_GLUE: u32 = 3;
const LEAST_CLAUSE_LIMIT: usize = 500;

pub struct Link {
    outbox: Knowledge,
    sent_sizes: RootSizes,
    next_scan: u64,
    /// The work when the worker was last at the root.
    last_root: u64,
    sheds_done: u64,
    /// The part of the shared tree that this worker holds.
    pub(super) cube: Option<Vec<Atom>>,
    pub(super) visits: Visits,
    pub diary: Option<Diary>,
}

impl Worker<'_, '_> {
    /// Makes this the worker of a thread. Other workers, such as that of LNS, share nothing but solutions.
    pub(super) fn join(&mut self, thread: usize) -> Result<(), Halt> {
        let team = &self.shared.team;
        (self.thread, self.threads, self.next_look) = (thread, team.threads, 0);
        let diary = team.keeper.as_ref().map(|keeper| self.resume(keeper)).transpose()?;
        self.link = Some(Box::new(Link {
            outbox: Knowledge::default(),
            sent_sizes: RootSizes::of(&self.lowered),
            next_scan: 0,
            last_root: 0,
            sheds_done: 0,
            cube: None,
            visits: Visits::default(),
            diary,
        }));
        Ok(())
    }

    /// Whether the run should end here: at its deadline, or because the team needs the worker at the root.
    #[inline]
    pub fn is_due(&mut self, deadline: u64) -> bool {
        let work = self.work();
        work >= deadline || work >= self.next_look && self.is_called(work)
    }

    #[cold]
    fn is_called(&mut self, work: u64) -> bool {
        self.next_look = work + LOOK_PERIOD;
        self.send();
        let (team, Some(link)) = (&self.shared.team, &self.link) else { return false };
        let is_patient = work - link.last_root < MAIL_PATIENCE + work / MAIL_PATIENCE_SHARE;
        self.was_called = !is_patient && team.exchange.has_mail(self.thread)
            || link.cube.is_some() && team.tree.as_ref().is_some_and(|tree| tree.is_wanted())
            || link.sheds_done != team.sheds.load(Relaxed)
            || self.owes_deposit();
        self.was_called
    }

    /// At the root, before propagation.
    pub fn take_news(&mut self) -> Result<(), Halt> {
        let (team, Some(link)) = (&self.shared.team, &mut self.link) else { return Ok(()) };
        let sheds = team.sheds.load(Relaxed);
        if std::mem::replace(&mut link.sheds_done, sheds) != sheds {
            self.shed();
        }
        team.exchange.collect(self.thread).iter().try_for_each(|news| self.take_in(news))
    }

    /// At the root, after propagation.
    pub fn give_news(&mut self) {
        let work = self.work();
        let Some(link) = &mut self.link else { return };
        (link.last_root, self.next_look) = (work, work + LOOK_PERIOD);
        if work >= link.next_scan {
            self.share_root_facts();
        }
        self.send();
        if self.owes_deposit() {
            self.deposit();
        }
        // A search that learns nothing itself would only ever gain clauses.
        let engine = &mut self.lowered.engine;
        if engine.learnt_count() > 2 * self.clauses.limit {
            engine.reduce_clauses(self.clauses.limit / 2);
        }
    }

    /// Drops half of the learnt clauses and of the sequences.
    fn shed(&mut self) {
        let engine = &mut self.lowered.engine;
        self.clauses.limit = (self.clauses.limit.min(engine.learnt_count()) / 2).max(LEAST_CLAUSE_LIMIT);
        engine.reduce_clauses(engine.learnt_count() / 2);
        if let Some(nogoods) = &mut self.nogoods {
            nogoods.shed(engine);
        }
    }

    pub(super) fn send(&mut self) {
        if let Some(link) = self.link.as_mut().filter(|link| !link.outbox.is_empty()) {
            self.shared.team.exchange.post(self.thread, std::mem::take(&mut link.outbox));
        }
    }

    /// At the root.
    pub(super) fn share_root_facts(&mut self) {
        let next_scan = self.work() + SCAN_PERIOD * self.lowered.variable_count as u64;
        let Some(link) = self.link.as_mut().filter(|_| self.threads > 1) else { return };
        link.outbox.domains.extend(link.sent_sizes.update(&self.lowered.engine.domains));
        link.next_scan = next_scan;
    }

    /// After a clause was learnt.
    #[inline]
    pub fn share_lesson(&mut self, glue: u32) {
        let (Some(link), engine) = (&mut self.link, &self.lowered.engine) else { return };
        let literals = engine.learnt_clause();
        let is_good = literals.len() <= SHORT || glue <= LOW_GLUE && literals.len() <= LONGEST_SHARED;
        if engine.is_assuming() {
            return;
        }
        if is_good && self.threads > 1 {
            link.outbox.clauses.extend(Clause::common(literals, glue, &self.lowered));
        }
        if let Some(diary) = link.diary.as_mut().filter(|_| literals.len() == 2) {
            diary.binaries.extend(Clause::common(literals, glue, &self.lowered));
        }
    }

    /// Sends the learnt clauses that tell what is refuted along the current branch.
    pub(super) fn share_reasons(&mut self) {
        let Some(link) = &mut self.link else { return };
        let reasons = self.lowered.engine.learnt_reasons().filter(|(literals, _)| literals.len() > SHORT);
        link.outbox
            .clauses
            .extend(reasons.filter_map(|(literals, glue)| Clause::common(literals, glue, &self.lowered)));
    }

    pub fn share_sequence(&mut self, steps: &[Step]) {
        if let Some(link) = self.link.as_mut().filter(|_| self.threads > 1) {
            link.outbox.add_sequence(steps, &self.lowered);
        }
    }
}
