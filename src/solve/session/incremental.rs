//! Incremental solving under assumptions, as a SAT solver does it: one engine, which finds a solution or a core.
//!
//! The assumptions are its first decisions, and never facts. So all that it learns stays true.

use std::borrow::Cow;
use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashSet;

use super::assumption::Assumption;
use super::prepared::Prepared;
use crate::engine::Atom;
use crate::model::{Model, Restart, Solution};
use crate::search::branching::{Order, Style};
use crate::search::{Counters, End, Halt, Options, Plan, Schedule, Search, Shared, State, Statistics, learning};

const RESTART_SCALE: u64 = 100;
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
    /// The failures were used up.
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

pub struct Incremental<'m> {
    prepared: Prepared<'m>,
    /// `None` before the first question, and after an interruption.
    state: Option<State>,
    /// The model has no solution under any assumptions.
    is_refuted: bool,
    runs: usize,
    /// Of the last question.
    counters: Counters,
}

impl<'m> Incremental<'m> {
    /// The model must not direct its own restarts.
    pub fn new(model: Cow<'m, Model>, options: &Options, stop: &AtomicBool) -> Self {
        let prepared = Prepared::new(model, options, stop);
        let is_refuted = prepared.presolved().is_refuted;
        Self { prepared, state: None, is_refuted, runs: 0, counters: Counters::default() }
    }

    pub fn model(&self) -> &Model {
        self.prepared.model()
    }

    /// Whether it was stopped before presolve was done.
    pub fn lacks_presolve(&self) -> bool {
        self.prepared.presolved().is_stopped
    }

    /// Of the last question, without its time.
    pub fn statistics(&self) -> Statistics {
        Statistics::new(self.prepared.presolved(), self.counters.clone(), std::time::Instant::now())
    }

    /// Looks for any solution under the assumptions, for about this many failures.
    pub fn check(&mut self, assumptions: &[Assumption], failures: u64, options: &Options, stop: Stop) -> Verdict {
        self.counters = Counters::default();
        if self.is_refuted {
            return Verdict::Core(Vec::new());
        }
        let mut found = None;
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            found = Some(solution);
            ControlFlow::Break(())
        };
        let Options { seed, free, lp, fail_limit, node_limit, parameters, .. } = *options;
        let options = Options { seed, free, lp, fail_limit, node_limit, parameters, ..Options::default() };
        let shared = Shared::new(self.prepared.presolved(), &options, stop.at_node, &mut listener);
        let end = self.state.take().map_or_else(|| State::new(&shared, seed), Ok).and_then(|mut state| {
            state.begin_question(stop.at_once);
            let atom = |each: &Assumption| each.atom(self.prepared.view(&each.subject, state.variables()));
            let atoms = Vec::from_iter(assumptions.iter().map(atom));
            let mut search = Search::resume(&shared, state);
            let core = find_core(&mut search, &atoms, failures, &mut self.runs);
            self.counters = search.totals();
            self.state = search.suspend();
            core.map(|core| core.map(|core| places(&core, &atoms)))
        });
        self.is_refuted = end == Err(Halt::Exhausted);
        match (found, end) {
            (Some(solution), _) => Verdict::Solution(self.prepared.unscale(solution)),
            (_, Ok(Some(core))) => Verdict::Core(core),
            (_, Ok(None)) => Verdict::Undecided,
            (_, Err(Halt::Exhausted)) => Verdict::Core(Vec::new()),
            (_, Err(Halt::Stopped)) => Verdict::Stopped,
        }
    }
}

/// `None` if the failures are used up first. A solution stops the search.
fn find_core(
    search: &mut Search,
    assumptions: &[Atom],
    failures: u64,
    runs: &mut usize,
) -> Result<Option<Vec<Atom>>, Halt> {
    let styles = match search.shared.model.search.phases.is_empty() {
        true => &STYLES[1..],
        false if !search.shared.options.free => &STYLES[..1],
        false => &STYLES[..],
    };
    // A restart has to make all assumptions again.
    let mut restarts = Schedule::new(Restart::Luby(RESTART_SCALE + assumptions.len() as u64 / 16));
    loop {
        let left = failures.saturating_sub(search.state.counters.failures);
        let plan = Plan::new(styles[*runs % styles.len()], restarts.next_limit().min(left));
        let deadline = search.state.relaxation.next_visit();
        match learning::run(search, Plan { deadline, stop_at_solution: true, assumptions, ..plan })? {
            End::Refuted(core) => return Ok(Some(core)),
            End::Budget | End::Solution => *runs += 1,
        }
        if search.state.counters.failures >= failures {
            return Ok(None);
        }
    }
}

/// Where the atoms of a core first are among the assumptions.
fn places(core: &[Atom], assumptions: &[Atom]) -> Vec<usize> {
    let mut core: FxHashSet<&Atom> = core.iter().collect();
    (0..assumptions.len()).filter(|&at| core.remove(&assumptions[at])).collect()
}
