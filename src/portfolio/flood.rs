//! Aggressive objective steps for a directed search whose solutions improve by so little that there is a flood of them.
//!
//! Each solution is checked, printed and read by MiniZinc, which takes far longer than finding the next one.

use std::cell::Cell;
use std::rc::Rc;

use crate::backoff::Backoff;
use crate::engine::Domains;
use crate::search::branching::Style;
use crate::search::{End, Halt, Leaf, ObjectiveStep, Observer, Plan, Search, State};

/// The fewest easy solutions in a row that make a flood.
const FEWEST: u64 = 8;
/// A solution costs its reader as much as this many more values would.
const OVERHEAD: u64 = 100;

#[derive(Clone, Copy, Default)]
struct Tally {
    solutions: u64,
    /// Since the last solution.
    failures: u64,
    /// Easy solutions in a row.
    streak: u64,
    /// A flood needs this many solutions in all.
    due: u64,
}

impl Tally {
    fn is_flood(self) -> bool {
        self.streak >= FEWEST && self.solutions >= self.due
    }
}

/// Ends a run in a flood, once.
struct Detector {
    tally: Rc<Cell<Tally>>,
    called_for: Option<u64>,
}

impl Observer for Detector {
    fn leaf(&mut self, leaf: Leaf, domains: &Domains) {
        self.tally.update(|tally| match leaf {
            Leaf::Failed => Tally { failures: tally.failures + 1, ..tally },
            Leaf::Solved => {
                let streak = if tally.failures <= domains.parameters().easy_failures { tally.streak + 1 } else { 0 };
                Tally { solutions: tally.solutions + 1, failures: 0, streak, ..tally }
            }
        });
    }

    fn calls(&mut self, _: &State) -> bool {
        let tally = self.tally.get();
        tally.is_flood() && self.called_for.replace(tally.due) != Some(tally.due)
    }
}

pub struct FloodControl {
    tally: Rc<Cell<Tally>>,
    backoff: Backoff,
}

impl FloodControl {
    /// `None` without an objective, or without the learning that a step needs.
    pub fn watch(search: &mut Search) -> Option<Self> {
        let options = search.shared.options;
        search.objective().filter(|_| options.may_learn() && options.parameters.use_flood_control)?;
        let due = options.parameters.flood / (OVERHEAD + search.state.outputs().len() as u64);
        let tally = Rc::new(Cell::new(Tally { due, ..Tally::default() }));
        search.attach(Detector { tally: Rc::clone(&tally), called_for: None });
        Some(Self { tally, backoff: Backoff::new(1, u32::MAX) })
    }

    /// Between two runs: in a flood, asks for ever larger improvements while they come easily.
    pub fn take(&mut self, search: &mut Search, style: Style) -> Result<(), Halt> {
        if !self.tally.get().is_flood() {
            return Ok(());
        }
        let (mut step, mut solutions) = (ObjectiveStep(1), 0);
        while step.0 > 0 {
            solutions +=
                u64::from(step.run(search, Plan::new(style, 2 * search.parameters().easy_failures))? == End::Solution);
        }
        self.backoff.note(solutions > 2);
        let pause = FEWEST * (1 + u64::from(self.backoff.pause()));
        self.tally.update(|tally| Tally { due: tally.solutions.saturating_add(pause), ..tally });
        Ok(())
    }
}
