//! Work stealing: one search tree, cut into cubes that the threads hand to each other.
//!
//! A cube is a list of decisions. The open cubes are disjoint and cover all that is not refuted, so the search is
//! complete when none is left. An idle thread raises a flag, and a busy one halves its cube at its first decision.

use std::cell::Cell;
use std::rc::Rc;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};
use std::sync::{Condvar, Mutex, PoisonError};
use std::time::Duration;

use super::exchange::Exchange;
use crate::engine::Atom;
use crate::nogoods::Step;
use crate::search::branching::Style;
use crate::search::knowledge::{Clause, Knowledge, RootSizes, common};
use crate::search::{self, End, Halt, Observer, Plan, Search, State, lock, plain};

struct Cubes {
    /// Those that no thread holds.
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

    fn is_wanted(&self) -> bool {
        self.wanted.load(Relaxed)
    }

    /// Waits a moment for a cube.
    fn take(&self, patience: Duration) -> Result<Option<Vec<Atom>>, Halt> {
        let mut cubes = lock(&self.cubes);
        if cubes.waiting.is_empty() && cubes.open > 0 {
            self.wanted.store(true, Relaxed);
            cubes = self.changed.wait_timeout(cubes, patience).unwrap_or_else(PoisonError::into_inner).0;
        }
        if cubes.open == 0 { Err(Halt::Exhausted) } else { Ok(cubes.waiting.pop()) }
    }

    /// Takes a cube that was split off, or one that a thread held.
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

/// Ends a run in a cube when another thread is idle.
struct Summons<'a> {
    tree: &'a Tree,
    is_in_cube: Rc<Cell<bool>>,
}

impl Observer for Summons<'_> {
    fn calls(&mut self, _: &State) -> bool {
        self.is_in_cube.get() && self.tree.is_wanted()
    }
}

/// One thread's part in the tree.
pub struct Climber<'a> {
    tree: &'a Tree,
    exchange: &'a Exchange,
    thread: usize,
    cube: Option<Vec<Atom>>,
    is_in_cube: Rc<Cell<bool>>,
    sent_sizes: RootSizes,
    /// The work of free search since the last visit.
    absence: u64,
}

impl<'a> Climber<'a> {
    pub fn join(tree: &'a Tree, exchange: &'a Exchange, thread: usize, search: &mut Search<'a>) -> Self {
        let is_in_cube = Rc::default();
        search.attach(Summons { tree, is_in_cube: Rc::clone(&is_in_cube) });
        let sent_sizes = RootSizes::of(&search.state.lowered);
        Self { tree, exchange, thread, cube: None, is_in_cube, sent_sizes, absence: 0 }
    }

    /// One run of a directed search, in this thread's part of the tree.
    pub fn run(&mut self, search: &mut Search, plan: Plan, learns: bool) -> Result<End, Halt> {
        lock(&self.tree.cubes).method = Some((plan.style, learns));
        loop {
            if let Some(end) = self.run_in_cube(search, plan, learns)? {
                return Ok(end);
            }
        }
    }

    /// After free search has done this much more work: helps with the annotation's tree, if that is due.
    /// Past the head start, the tree's share of the time falls as the run gets longer.
    pub fn visit(&mut self, search: &mut Search, spent: u64, head_start: u64) -> Result<(), Halt> {
        let started = search.work();
        let lateness = ((started + search.delegated_work()) / head_start).max(1).saturating_pow(2);
        self.absence += spent / lateness;
        if self.absence < search.shared.options.tuning.shortest_absence + started / 20 / lateness {
            return Ok(());
        }
        let deadline = started + std::mem::take(&mut self.absence);
        search.strategy = "model";
        while search.work() < deadline {
            let Some((style, learns)) = lock(&self.tree.cubes).method else { break };
            if self.run_in_cube(search, Plan { deadline, ..Plan::new(style, u64::MAX) }, learns)?.is_none() {
                break;
            }
        }
        search.state.counters.strategy("model").work += search.work() - started;
        self.leave(&search.state);
        Ok(())
    }

    /// Gives this thread's cube back.
    pub fn leave(&mut self, state: &State) {
        if let Some(cube) = self.cube.take() {
            self.hand_over(cube, false, Knowledge::default(), state);
        }
    }

    /// `None` if no cube is to be had just now.
    fn run_in_cube(&mut self, search: &mut Search, plan: Plan, learns: bool) -> Result<Option<End>, Halt> {
        search.check_limits()?;
        let patience = Duration::from_millis(search.shared.options.tuning.idle_milliseconds);
        let cube = if self.cube.is_some() { self.cube.take() } else { self.tree.take(patience)? };
        search.settle_at_root()?;
        let Some(mut cube) = cube else { return Ok(None) };
        search.prepare(plan.style);
        if self.tree.is_wanted() {
            self.split(search, &mut cube, plan.style)?;
        }
        self.is_in_cube.set(true);
        let end = search::run(search, Plan { assumptions: &cube, ..plan }, learns)?;
        self.is_in_cube.set(false);
        let End::Refuted(core) = end else {
            self.cube = Some(cube);
            return Ok(Some(end));
        };
        self.tree.close()?;
        self.rule_out(&core, &mut search.state)?;
        Ok(Some(End::Budget))
    }

    /// Keeps the left branch of the first decision below the cube, and gives the right one away.
    fn split(&mut self, search: &mut Search, cube: &mut Vec<Atom>, style: Style) -> Result<(), Halt> {
        let domains = if cube.is_empty() { self.sent_sizes.update(search.domains()) } else { Vec::new() };
        search.state.lowered.engine.set_explaining(false);
        if plain::enter(search, cube)?
            && let Some(decision) = search.choose(style)
            && let Some(decision) = common(decision, &search.state.lowered)
        {
            let facts = Knowledge { domains, ..Knowledge::default() };
            self.hand_over([&cube[..], &[!decision]].concat(), true, facts, &search.state);
            cube.push(decision);
        }
        search.state.backtrack(0);
        Ok(())
    }

    /// Gives a cube to the others, after the learnt clauses that tell what is refuted along the current branch.
    fn hand_over(&self, cube: Vec<Atom>, is_new: bool, mut news: Knowledge, state: &State) {
        let reasons = state.lowered.engine.learnt_reasons();
        news.clauses.extend(reasons.filter_map(|(literals, glue)| Clause::common(literals, glue, &state.lowered)));
        self.exchange.post(self.thread, news);
        self.tree.put(cube, is_new);
    }

    /// Records for all threads, and for a checkpoint, that these decisions cannot all hold.
    fn rule_out(&self, decisions: &[Atom], state: &mut State) -> Result<(), Halt> {
        let (&last, others) = decisions.split_last().ok_or(Halt::Exhausted)?;
        let sequence: Vec<Step> = others.iter().copied().map(Step::Positive).chain([Step::Negative(!last)]).collect();
        let mut news = Knowledge::default();
        news.add_sequence(&sequence, &state.lowered);
        self.exchange.post(self.thread, news);
        state.backtrack(0);
        Knowledge { sequences: vec![sequence], ..Knowledge::default() }.teach(state)
    }
}
