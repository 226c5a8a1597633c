//! A complete search with restarts. While solutions come easily it asks for them in growing steps.

use crate::engine::{Atom, IntView};
use crate::search::branching::Style;
use crate::search::restarts::Schedule;
use crate::search::worker::{End, Halt, Plan, Worker};

/// Keeps the first dive after a restart to a small part of the run, however large the model.
const PATIENCE: u64 = if cfg!(test) { 0 } else { 4 };
/// A solution that took at most this many failures came easily.
const EASY: u64 = 30;

pub struct Tree {
    pub style: Style,
    learns: bool,
    restarts: Schedule,
    /// How far below the best solution the next run looks, beyond the one step that every run takes.
    stride: u64,
    /// Terms of the objective, which each run first tries at their least.
    hopes: Vec<IntView>,
}

impl Tree {
    pub fn new(style: Style, learns: bool, restarts: Schedule) -> Self {
        Self { style, learns, restarts, stride: 0, hopes: Vec::new() }
    }

    pub fn hoping_for(self, hopes: Vec<IntView>) -> Self {
        Self { hopes, ..self }
    }

    pub fn run(&mut self, worker: &mut Worker, deadline: u64) -> Result<(), Halt> {
        let plan = Plan { deadline, ..Plan::new(self.style, self.restarts.next_limit()) };
        if !self.learns {
            return worker.run_plain(plan).map(drop);
        }
        worker.settle_at_root()?;
        let domains = &mut worker.lowered.engine.domains;
        self.hopes.iter().for_each(|&term| domains.set_last_value(term, domains.min(term)));
        worker.branching.work += self.hopes.len() as u64;
        let bold: Option<Atom> = worker.lowered.objective.filter(|_| self.stride > 0).map(|objective| {
            let (min, max) = domains.bounds(objective);
            objective.at_most(max.saturating_sub_unsigned(self.stride.min(max.abs_diff(min) / 2)))
        });
        let plan = match bold {
            Some(_) => Plan { failures: 2 * EASY, assumptions: bold.as_slice(), ..plan },
            None => Plan { patience: PATIENCE, ..plan },
        };
        let (best, failures) = (worker.shared.best(), worker.counters.failures);
        let end = worker.run_learning(Plan { stop_at_solution: true, ..plan })?;
        let gain = best.zip(worker.shared.best()).map_or(0, |(old, new)| old.abs_diff(new));
        self.stride = match end {
            End::Solution if worker.counters.failures - failures <= EASY => gain.saturating_mul(2),
            End::Solution => self.stride / 2,
            _ => self.stride / 8,
        };
        Ok(())
    }
}
