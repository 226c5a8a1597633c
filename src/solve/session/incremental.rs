//! Incremental solving under assumptions, as a SAT solver does it: one engine, which finds a solution or a core.
//!
//! The assumptions are its first decisions, and never facts. So all that it learns stays true, also after the
//! model has grown.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;

use super::assumption::Assumption;
use super::growth::{Addition, Size};
use super::prepared::Prepared;
use crate::engine::{Atom, IntView};
use crate::lower::Representation;
use crate::model::{Arg, Model, Restart, Solution, VarId};
use crate::presolve::Presolved;
use crate::search::branching::{Order, Style};
use crate::search::{Counters, End, Halt, Options, Plan, Schedule, Search, Shared, State, Statistics, learning};

const RESTART_SCALE: u64 = 100;
/// It is worth presolving again once the model has doubled, and has grown by so many variables and constraints.
const LEAST_GROWTH: usize = 1000;
/// Free search takes these in turn.
const STYLES: [Style; 4] = [
    Style { order: Order::Model, guided: false },
    Style { order: Order::Activity, guided: true },
    Style { order: Order::Activity, guided: false },
    Style { order: Order::VariableActivity, guided: true },
];

#[derive(Clone, Debug, PartialEq)]
pub enum Verdict {
    Solution(Solution),
    /// The assumptions at these places cannot all hold, with numbers within 64 bits.
    Core(Vec<usize>),
    /// The budget was used up.
    Undecided,
    /// A limit of the options was reached, or someone asked to stop.
    Stopped,
}

/// Two requests to stop.
#[derive(Clone, Copy)]
pub struct Stop<'a> {
    pub at_node: &'a Arc<AtomicBool>,
    /// This also ends a long propagation, at the price of all that was learnt.
    pub at_once: &'a Arc<AtomicBool>,
}

impl<'a> From<&'a Arc<AtomicBool>> for Stop<'a> {
    fn from(flag: &'a Arc<AtomicBool>) -> Self {
        Self { at_node: flag, at_once: flag }
    }
}

/// About what one question may take.
#[derive(Clone, Copy, Debug)]
pub struct Budget {
    pub failures: u64,
    pub work: u64,
}

impl Budget {
    pub fn failures(failures: u64) -> Self {
        Self { failures, work: u64::MAX }
    }
}

pub struct Incremental {
    prepared: Prepared,
    /// Of the model as the engine has it now.
    size: Size,
    /// The variables that came after presolve.
    added: Vec<Representation>,
    /// `None` before the first question, and after an interruption.
    state: Option<State>,
    /// For the next question.
    hints: Option<Vec<(VarId, Arg)>>,
    /// The model has no solution under any assumptions.
    is_refuted: bool,
    runs: usize,
    /// Of the last question.
    counters: Counters,
}

impl Incremental {
    /// The model must not direct its own restarts.
    pub fn new(model: Model, options: &Options, stop: &AtomicBool) -> Self {
        let (size, prepared) = (Size::of(&model), Prepared::new(model, options, stop));
        let is_refuted = prepared.presolved().is_refuted;
        let counters = Counters::default();
        Self { prepared, size, added: Vec::new(), state: None, hints: None, is_refuted, runs: 0, counters }
    }

    /// As it was before it grew.
    pub fn model(&self) -> &Model {
        self.prepared.model()
    }

    /// The same engine for a model that may have grown. `None` if it is better, or necessary, to begin again.
    pub fn extended_to(mut self, grown: &Model) -> Option<Self> {
        let (first, size) = (Size::of(self.model()), Size::of(grown));
        if self.prepared.presolved().is_stopped {
            return None;
        } else if self.is_refuted || size == first || size == self.size && self.state.is_some() {
            return Some(self);
        } else if size.total() > 2 * first.total() + LEAST_GROWTH {
            return None;
        }
        let (state, Addition { model, shared }) = (self.state.take()?, Addition::since(self.size, grown));
        // Floats need rows in the relaxation, and integers without bounds a box.
        model.variables.iter().all(|variable| variable.domain.bounds().is_some()).then_some(())?;
        let new = size.variables - self.size.variables;
        let views = Views { prepared: &self.prepared, added: &self.added };
        let places = (new as u32..).map(VarId).zip(shared);
        let shared: Vec<_> =
            places.map(|(own, id)| Some((own, views.of(&Arg::Var(id), &state)?))).collect::<Option<_>>()?;
        match state.extend(&Presolved::unchanged(&model).model, &shared) {
            Ok((state, variables)) => {
                self.added.extend(variables.into_iter().take(new));
                (self.state, self.size) = (Some(state), size);
            }
            Err(Halt::Exhausted) => self.is_refuted = true,
            Err(Halt::Stopped) => return None,
        }
        Some(self)
    }

    /// The next question tries these values first.
    pub fn suggest(&mut self, hints: Vec<(VarId, Arg)>) {
        self.hints = Some(hints);
    }

    /// Of the last question, without its time.
    pub fn statistics(&self) -> Statistics {
        Statistics::new(self.prepared.presolved(), self.counters.clone(), std::time::Instant::now())
    }

    /// Looks for any solution under the assumptions.
    pub fn check(&mut self, assumptions: &[Assumption], budget: Budget, options: &Options, stop: Stop) -> Verdict {
        self.counters = Counters::default();
        if self.is_refuted {
            return Verdict::Core(Vec::new());
        }
        let (mut found, mut added) = (None, Vec::new());
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            found = Some(solution);
            ControlFlow::Break(())
        };
        let Options { seed, free, lp, fail_limit, node_limit, parameters, .. } = *options;
        let options = Options { seed, free, lp, fail_limit, node_limit, parameters, ..Options::default() };
        let shared = Shared::new(self.prepared.presolved(), &options, stop.at_node, &mut listener);
        let end = self.state.take().map_or_else(|| State::new(&shared, seed), Ok).and_then(|mut state| {
            state.begin_question(stop.at_once);
            state.relaxation.usage = options.relaxation();
            let views = Views { prepared: &self.prepared, added: &self.added };
            if let Some(hints) = self.hints.take() {
                let whole = |(id, value): (VarId, Arg)| Some((views.of(&Arg::Var(id), &state)?, value.int()));
                state.set_hints(hints.into_iter().filter_map(whole).collect());
            }
            let atoms = assumptions.iter().map(|each| Some(each.atom(views.of(&each.subject, &state)?)));
            let Some(atoms): Option<Vec<Atom>> = atoms.collect() else { return Ok(None) };
            let (before, mut search) = (state.counts(), Search::resume(&shared, state));
            let core = find_core(&mut search, &atoms, budget, &mut self.runs);
            let after = search.totals();
            let relaxation = after.relaxation.since(before.relaxation);
            self.counters = Counters { work: after.work - before.work, relaxation, ..after };
            // A solution ends the run, and stays in the engine.
            added.extend(self.added.iter().map(|variable| variable.value(search.domains())));
            self.state = search.suspend();
            core.map(|core| core.map(|core| places(&core, &atoms)))
        });
        self.is_refuted = end == Err(Halt::Exhausted);
        match (found, end) {
            (Some(solution), _) => Verdict::Solution(Solution([self.prepared.unscale(solution).0, added].concat())),
            (_, Ok(Some(core))) => Verdict::Core(core),
            (_, Ok(None)) => Verdict::Undecided,
            (_, Err(Halt::Exhausted)) => Verdict::Core(Vec::new()),
            (_, Err(Halt::Stopped)) => Verdict::Stopped,
        }
    }
}

/// Where the variables of a grown model are in the engine.
struct Views<'a> {
    prepared: &'a Prepared,
    added: &'a [Representation],
}

impl Views<'_> {
    fn of(&self, arg: &Arg, state: &State) -> Option<IntView> {
        let Some(id) = arg.var() else { return Some(IntView::constant(arg.int().max(-i64::MAX))) };
        match id.index().checked_sub(self.prepared.model().variables.len()) {
            Some(at) => self.added[at].views().first().copied(),
            None => self.prepared.view(id, state.variables()),
        }
    }
}

/// `None` if the budget is used up first. A solution stops the search.
fn find_core(
    search: &mut Search,
    assumptions: &[Atom],
    budget: Budget,
    runs: &mut usize,
) -> Result<Option<Vec<Atom>>, Halt> {
    let styles = match search.shared.model.search.phases.is_empty() {
        true => &STYLES[1..],
        false if !search.shared.options.free => &STYLES[..1],
        false => &STYLES[..],
    };
    // A restart has to make all assumptions again.
    let mut restarts = Schedule::new(Restart::Luby(RESTART_SCALE + assumptions.len() as u64 / 16));
    let last_work = search.work().saturating_add(budget.work);
    loop {
        let left = budget.failures.saturating_sub(search.state.counters.failures);
        let plan = Plan::new(styles[*runs % styles.len()], restarts.next_limit().min(left));
        let deadline = search.state.relaxation.next_visit().min(last_work);
        match learning::run(search, Plan { deadline, stop_at_solution: true, assumptions, ..plan })? {
            End::Refuted(core) => return Ok(Some(core)),
            End::Budget | End::Solution => *runs += 1,
        }
        if search.state.counters.failures >= budget.failures || search.work() >= last_work {
            return Ok(None);
        }
        search.state.backtrack(0);
        search.loosen_hints();
    }
}

/// Where the atoms of a core first are among the assumptions.
fn places(core: &[Atom], assumptions: &[Atom]) -> Vec<usize> {
    let mut core: FxHashSet<&Atom> = core.iter().collect();
    (0..assumptions.len()).filter(|&at| core.remove(&assumptions[at])).collect()
}
