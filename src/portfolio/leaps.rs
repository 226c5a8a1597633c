//! Larger steps for a directed search whose solutions improve by so little that there is a flood of them.
//!
//! Each solution is checked, printed and read by MiniZinc, which takes far longer than finding the next one.

use std::cell::Cell;
use std::rc::Rc;

use crate::engine::{Engine, IntView};
use crate::search::branching::Style;
use crate::search::{End, Halt, Leaf, Observer, Plan, Search, State, learning};

/// A solution that took at most this many failures came easily.
const EASY: u64 = 30;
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
struct Lookout {
    tally: Rc<Cell<Tally>>,
    called_for: Option<u64>,
}

impl Observer for Lookout {
    fn leaf(&mut self, leaf: Leaf, _: &Engine) {
        self.tally.update(|tally| match leaf {
            Leaf::Failed => Tally { failures: tally.failures + 1, ..tally },
            Leaf::Solved => {
                let streak = if tally.failures <= EASY { tally.streak + 1 } else { 0 };
                Tally { solutions: tally.solutions + 1, failures: 0, streak, ..tally }
            }
        });
    }

    fn calls(&mut self, _: &State) -> bool {
        let tally = self.tally.get();
        tally.is_flood() && self.called_for.replace(tally.due) != Some(tally.due)
    }
}

pub struct Leaps {
    objective: IntView,
    tally: Rc<Cell<Tally>>,
    /// The solutions to wait for after an attempt.
    pause: u64,
}

impl Leaps {
    /// `None` without an objective, or without the learning that a leap needs.
    pub fn watch(search: &mut Search) -> Option<Self> {
        let options = search.shared.options;
        let objective = search.objective().filter(|_| options.may_learn())?;
        let due = options.tuning.flood / (OVERHEAD + search.state.lowered.outputs.len() as u64);
        let tally = Rc::new(Cell::new(Tally { due, ..Tally::default() }));
        search.attach(Lookout { tally: Rc::clone(&tally), called_for: None });
        Some(Self { objective, tally, pause: FEWEST })
    }

    /// Between two runs: in a flood, asks for ever larger improvements while they come easily.
    pub fn take(&mut self, search: &mut Search, style: Style) -> Result<(), Halt> {
        if !self.tally.get().is_flood() {
            return Ok(());
        }
        let (mut stride, mut leaps) = (1, 0);
        while stride > 0 {
            search.settle_at_root()?;
            let ((min, max), best) = (search.domains().bounds(self.objective), search.shared.best());
            stride = stride.min(max.abs_diff(min) / 2);
            let bold = [self.objective.at_most(max.saturating_sub_unsigned(stride))];
            let plan = Plan { assumptions: &bold, stop_at_solution: true, ..Plan::new(style, 2 * EASY) };
            let end = learning::run(search, plan)?;
            let gain = best.zip(search.shared.best()).map_or(0, |(old, new)| old.abs_diff(new));
            leaps += u64::from(end == End::Solution);
            stride = if end == End::Solution { gain.saturating_mul(2) } else { stride / 8 };
        }
        self.pause = if leaps > 2 { FEWEST } else { self.pause.saturating_mul(2) };
        self.tally.update(|tally| Tally { due: tally.solutions.saturating_add(self.pause), ..tally });
        Ok(())
    }
}
