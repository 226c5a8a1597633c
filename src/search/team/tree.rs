//! Work stealing: one search tree, cut into cubes that the workers hand to each other.
//!
//! A cube is a list of decisions. The open cubes are disjoint and cover all that is not refuted, so the search is
//! complete when none is left. An idle worker raises a flag, and a busy one halves its cube at its first decision.

use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::lock;
use crate::engine::Atom;
use crate::nogoods::Step;
use crate::search::branching::Style;
use crate::search::knowledge::{Knowledge, common};
use crate::search::worker::{End, Halt, Plan, Worker};

/// How often an idle worker looks at the limits and the mail.
const IDLE_PERIOD: Duration = Duration::from_millis(if cfg!(test) { 1 } else { 5 });
/// The least work of free search between two visits to the tree.
const SHORTEST_ABSENCE: u64 = if cfg!(test) { 300 } else { 20_000_000 };

struct Cubes {
    /// Those that no worker holds.
    waiting: Vec<Vec<Atom>>,
    /// How many are waiting or held.
    open: usize,
    /// How the first thread searches, and whether it learns.
    method: Option<(Style, bool)>,
}

pub struct Tree {
    cubes: Mutex<Cubes>,
    changed: Condvar,
    wanted: AtomicBool,
}

impl Tree {
    pub fn new() -> Self {
        let cubes = Mutex::new(Cubes { waiting: vec![Vec::new()], open: 1, method: None });
        Self { cubes, changed: Condvar::new(), wanted: AtomicBool::new(false) }
    }

    pub fn is_wanted(&self) -> bool {
        self.wanted.load(Relaxed)
    }

    /// Waits a moment for a cube.
    fn take(&self) -> Result<Option<Vec<Atom>>, Halt> {
        let mut cubes = lock(&self.cubes);
        if cubes.waiting.is_empty() && cubes.open > 0 {
            self.wanted.store(true, Relaxed);
            cubes = self.changed.wait_timeout(cubes, IDLE_PERIOD).unwrap_or_else(PoisonError::into_inner).0;
        }
        if cubes.open == 0 { Err(Halt::Exhausted) } else { Ok(cubes.waiting.pop()) }
    }

    /// Takes a cube that was split off, or one that a worker held.
    fn put(&self, cube: Vec<Atom>, is_new: bool) {
        let mut cubes = lock(&self.cubes);
        cubes.waiting.push(cube);
        cubes.open += usize::from(is_new);
        self.wanted.store(false, Relaxed);
        self.changed.notify_all();
    }

    fn close(&self) -> Result<(), Halt> {
        let mut cubes = lock(&self.cubes);
        cubes.open -= 1;
        if cubes.open > 0 {
            return Ok(());
        }
        self.changed.notify_all();
        Err(Halt::Exhausted)
    }
}

/// How a thread of free search has divided its work.
#[derive(Default)]
pub struct Visits {
    since_last: u64,
}

impl Worker<'_, '_> {
    /// One run of a directed search, in this worker's part of the tree if the threads share one.
    pub fn run_directed(&mut self, plan: Plan, learns: bool) -> Result<End, Halt> {
        let Some(tree) = &self.shared.team.tree else {
            return if learns { self.run_learning(plan) } else { self.run_plain(plan) };
        };
        lock(&tree.cubes).method = Some((plan.style, learns));
        loop {
            if let Some(end) = self.run_in(tree, plan, learns)? {
                return Ok(end);
            }
        }
    }

    /// After free search has done this much more work: helps with the annotation's tree, if that is due.
    pub fn visit_tree(&mut self, spent: u64) -> Result<(), Halt> {
        let started = self.work();
        let (Some(tree), Some(link)) = (&self.shared.team.tree, &mut self.link) else { return Ok(()) };
        link.visits.since_last += spent;
        if link.visits.since_last < SHORTEST_ABSENCE + started / 20 {
            return Ok(());
        }
        let deadline = started + std::mem::take(&mut link.visits.since_last);
        self.strategy = "model";
        while self.work() < deadline {
            let Some((style, learns)) = lock(&tree.cubes).method else { break };
            if self.run_in(tree, Plan { deadline, ..Plan::new(style, u64::MAX) }, learns)?.is_none() {
                break;
            }
        }
        self.counters.strategy("model").work += self.work() - started;
        if let Some(cube) = self.link.as_mut().and_then(|link| link.cube.take()) {
            self.share_reasons();
            self.send();
            tree.put(cube, false);
        }
        Ok(())
    }

    /// One run in a cube, or `None` if there is none to be had just now.
    fn run_in(&mut self, tree: &Tree, plan: Plan, learns: bool) -> Result<Option<End>, Halt> {
        self.check_limits()?;
        let held = self.link.as_mut().and_then(|link| link.cube.take());
        let cube = if held.is_some() { held } else { tree.take()? };
        self.settle_at_root()?;
        let Some(mut cube) = cube else { return Ok(None) };
        self.branching.prepare(plan.style.order, self.shared.model, &self.lowered);
        if tree.is_wanted() {
            self.split(tree, &mut cube, plan.style)?;
        }
        self.hold(Some(cube.clone()));
        let plan = Plan { assumptions: &cube, ..plan };
        let end = if learns { self.run_learning(plan) } else { self.run_plain(plan) }?;
        let End::Refuted(core) = end else { return Ok(Some(end)) };
        self.hold(None);
        tree.close()?;
        self.rule_out(&core)?;
        Ok(Some(End::Budget))
    }

    fn hold(&mut self, cube: Option<Vec<Atom>>) {
        if let Some(link) = &mut self.link {
            link.cube = cube;
        }
    }

    /// Keeps the left branch of the first decision below the cube, and gives the right one away.
    fn split(&mut self, tree: &Tree, cube: &mut Vec<Atom>, style: Style) -> Result<(), Halt> {
        if cube.is_empty() {
            self.share_root_facts();
        }
        self.lowered.engine.set_explaining(false);
        if self.enter(cube)?
            && let Some(decision) = self.branching.decide(style, &mut self.lowered.engine.domains)
            && let Some(decision) = common(decision, &self.lowered)
        {
            self.share_reasons();
            self.send();
            tree.put([&cube[..], &[!decision]].concat(), true);
            cube.push(decision);
        }
        self.backtrack(0);
        Ok(())
    }

    /// Records for all threads, and for a checkpoint, that these decisions cannot all hold.
    fn rule_out(&mut self, decisions: &[Atom]) -> Result<(), Halt> {
        let (&last, others) = decisions.split_last().ok_or(Halt::Exhausted)?;
        let sequence: Vec<Step> = others.iter().copied().map(Step::Positive).chain([Step::Negative(!last)]).collect();
        self.share_sequence(&sequence);
        self.backtrack(0);
        self.take_in(&Knowledge { sequences: vec![sequence], ..Knowledge::default() })
    }
}
