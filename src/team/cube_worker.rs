//! One thread's part in the shared tree: taking a cube, searching it, and halving it for another.

use std::cell::RefCell;
use std::rc::Rc;
use std::time::Duration;

use super::cubes::{Cube, Reach, Tree};
use super::exchange::Exchange;
use crate::engine::Atom;
use crate::model::Restart;
use crate::nogoods::Step;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::knowledge::{Knowledge, RootSizes};
use crate::search::{self, End, Halt, Observer, Plan, Schedule, Search, State, plain};

const CONQUERING: Style = Style { order: Order::Activity, guided: false };
const CONQUERING_RESTARTS: Restart = Restart::Luby(100);

/// During a run in a cube: the sequences that it has recorded.
type Recorded = Rc<RefCell<Option<Knowledge>>>;

/// Ends a run in a cube when another thread is idle.
struct StealRequest<'a> {
    tree: &'a Tree,
    recorded: Recorded,
}

impl Observer for StealRequest<'_> {
    fn calls(&mut self, _: &State) -> bool {
        self.recorded.borrow().is_some() && self.tree.is_wanted()
    }

    fn sequence(&mut self, steps: &[Step], state: &State) {
        if let Some(recorded) = self.recorded.borrow_mut().as_mut().filter(|_| self.tree.reach != Reach::Team) {
            recorded.add_sequence(state.export_sequence(steps));
        }
    }
}

pub struct CubeWorker<'a> {
    tree: &'a Tree,
    exchange: &'a Exchange,
    thread: usize,
    cube: Option<Cube>,
    recorded: Recorded,
    sent_sizes: RootSizes,
    /// The work of free search since the last visit.
    absence: u64,
    /// For [`CubeWorker::conquer`]: the work that is due, which a long run can overdraw, and its restarts.
    credit: i64,
    restarts: Schedule,
}

impl<'a> CubeWorker<'a> {
    pub fn join(tree: &'a Tree, exchange: &'a Exchange, thread: usize, search: &mut Search<'a>) -> Self {
        let recorded = Rc::default();
        search.attach(StealRequest { tree, recorded: Rc::clone(&recorded) });
        let sent_sizes = search.state.root_sizes();
        let restarts = Schedule::new(CONQUERING_RESTARTS);
        Self { tree, exchange, thread, cube: None, recorded, sent_sizes, absence: 0, credit: 0, restarts }
    }

    /// One run of a directed search, in this thread's part of the tree.
    pub fn run(&mut self, search: &mut Search, plan: Plan, learns: bool) -> Result<End, Halt> {
        self.tree.set_method((plan.style, learns));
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
        if self.absence < search.parameters().shortest_absence + started / 20 / lateness {
            return Ok(());
        }
        let deadline = started + std::mem::take(&mut self.absence);
        search.strategy = StrategyKind::Model;
        while search.work() < deadline {
            let Some((style, learns)) = self.tree.method() else { break };
            if self.run_in_cube(search, Plan { deadline, ..Plan::new(style, u64::MAX) }, learns)?.is_none() {
                break;
            }
        }
        search.state.counters.strategy(StrategyKind::Model).work += search.work() - started;
        self.leave(&search.state);
        Ok(())
    }

    /// Learns by activity in a cube for this much work, once activities say where to split. A thread that has little
    /// to give still splits a cube for one that wants it.
    pub fn conquer(&mut self, search: &mut Search, work: u64) -> Result<(), Halt> {
        let (options, started) = (search.shared.options, search.work());
        let is_wanted = work > 0 && options.may_learn() && options.parameters.use_cubes;
        if !is_wanted || started + search.delegated_work() < options.parameters.head_start / 2 {
            return Ok(());
        }
        self.credit = self.credit.saturating_add_unsigned(work);
        let deadline = started.saturating_add_signed(self.credit.max(self.tree.is_wanted().into()));
        search.strategy = StrategyKind::Cubes;
        while search.work() < deadline {
            if self.cube.is_none() {
                self.cube = self.tree.take(Duration::ZERO)?;
            }
            let plan = Plan { deadline, ..Plan::new(CONQUERING, self.restarts.next_limit()) };
            if self.cube.is_none() || self.run_in_cube(search, plan, true)?.is_none() {
                break;
            }
        }
        search.state.counters.strategy(StrategyKind::Cubes).work += search.work() - started;
        self.credit = self.credit.saturating_sub_unsigned(search.work() - started).min(0);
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
        let cube = if self.cube.is_some() { self.cube.take() } else { self.take(search)? };
        search.settle_at_root()?;
        let Some(mut cube) = cube else { return Ok(None) };
        if std::mem::take(&mut cube.is_foreign) {
            search.state.import(&cube.notes)?;
            search.settle_at_root()?;
        }
        search.prepare(plan.style);
        if self.tree.is_wanted() {
            self.split(search, &mut cube, plan.style)?;
        }
        self.recorded.replace(Some(Knowledge::default()));
        let end = search::run(search, Plan { assumptions: &atoms(&cube), ..plan }, learns)?;
        cube.note(self.recorded.take().unwrap_or_default().sequences);
        let End::Refuted(core) = end else {
            self.cube = Some(cube);
            return Ok(Some(end));
        };
        self.tree.close()?;
        self.rule_out(&core, &mut search.state)?;
        Ok(Some(End::Budget))
    }

    fn take(&self, search: &mut Search) -> Result<Option<Cube>, Halt> {
        let parameters = &search.shared.options.parameters;
        if self.tree.reach != Reach::Lockstep {
            return self.tree.take(Duration::from_millis(parameters.idle_milliseconds));
        }
        let cube = self.tree.take(Duration::ZERO)?;
        search.charge(if cube.is_none() { parameters.exchange_period / 2 } else { 0 });
        Ok(cube)
    }

    /// Keeps the left branch of the first decision below the cube, and gives the right one away.
    fn split(&mut self, search: &mut Search, cube: &mut Cube, style: Style) -> Result<(), Halt> {
        let domains = if cube.decisions.is_empty() { self.sent_sizes.update(search.domains()) } else { Vec::new() };
        search.set_learning(false);
        if plain::enter(search, &atoms(cube))?
            && let Some(decision) = search.choose(style)
            && let Some(decision) = search.state.export_atom(decision)
        {
            let facts = Knowledge { domains, ..Knowledge::default() };
            self.hand_over(cube.split(decision), true, facts, &search.state);
        }
        search.state.backtrack(0);
        Ok(())
    }

    /// Gives a cube to the others, after the learnt clauses that tell what is refuted along the current branch.
    fn hand_over(&self, mut cube: Cube, is_new: bool, mut knowledge: Knowledge, state: &State) {
        knowledge.clauses.extend(state.export_reasons());
        if self.tree.reach != Reach::Team {
            cube.notes.clauses.clone_from(&knowledge.clauses);
        }
        self.exchange.export(self.thread, knowledge);
        self.tree.put(cube, is_new);
    }

    /// Records for all threads, and for a checkpoint, that these decisions cannot all hold.
    fn rule_out(&self, decisions: &[Atom], state: &mut State) -> Result<(), Halt> {
        let (&last, others) = decisions.split_last().ok_or(Halt::Exhausted)?;
        let sequence: Vec<Step> = others.iter().copied().map(Step::Positive).chain([Step::Negative(!last)]).collect();
        let mut knowledge = Knowledge::default();
        knowledge.add_sequence(state.export_sequence(&sequence));
        self.exchange.export(self.thread, knowledge.clone());
        state.backtrack(0);
        state.import(&knowledge)
    }
}

fn atoms(cube: &Cube) -> Vec<Atom> {
    cube.decisions.iter().map(|decision| decision.get()).collect()
}
