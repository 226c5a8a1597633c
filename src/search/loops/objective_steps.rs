//! Aggressive objective steps: while better solutions come easily, ask for much better ones.

use super::learning;
use super::plan::{End, Plan};
use crate::engine::{Atom, IntView};
use crate::search::driver::Search;
use crate::search::halt::Halt;

/// How much further than the cutoff the next demand on the objective goes.
#[derive(Clone, Copy, Default)]
pub struct ObjectiveStep(pub u64);

impl ObjectiveStep {
    /// The demand below `max`, which takes at most half of what is left down to `min`.
    pub fn demand(self, objective: IntView, (min, max): (i64, i64)) -> Atom {
        objective.at_most(max.saturating_sub_unsigned(self.0.min(max.abs_diff(min) / 2)))
    }

    /// After a solution that gained so much.
    pub fn note_gain(&mut self, gain: u64, was_easy: bool) {
        self.0 = if was_easy { gain.saturating_mul(2) } else { self.0 / 2 };
    }

    /// One run with learning to the next solution, under this step if it is not zero. Adapts the step.
    pub fn run(&mut self, search: &mut Search, plan: Plan) -> Result<End, Halt> {
        search.settle_at_root()?;
        let objective = search.objective().filter(|_| self.0 > 0);
        let demand = objective.map(|objective| self.demand(objective, search.domains().bounds(objective)));
        let (best, failures) = (search.shared.best(), search.state.counters.failures);
        let end = learning::run(search, Plan { stop_at_solution: true, assumptions: demand.as_slice(), ..plan })?;
        if end == End::Solution {
            let gain = best.zip(search.shared.best()).map_or(0, |(old, new)| old.abs_diff(new));
            self.note_gain(gain, search.state.counters.failures - failures <= search.parameters().easy_failures);
        } else {
            self.0 /= 8;
        }
        Ok(end)
    }
}
