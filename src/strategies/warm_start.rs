//! Repairs a warm start: follows its hints, and gives up more and more of those that lead to conflicts.

use super::strategy::{Entry, Next, Seat, Strategy, Turn, take_turn};
use crate::search::branching::{Order, Style};
use crate::search::{Halt, Plan, Search, learning};

/// The failures between two loosenings.
const FAILURES: u64 = 60;

struct WarmStart;

/// Goes on until there is a solution, no hint is left, or the search has done the work `until`.
pub fn repair(search: &mut Search, until: u64) -> Result<(), Halt> {
    while WarmStart.is_ready(search) && search.work() < until {
        take_turn(&mut WarmStart, search, 1)?;
    }
    Ok(())
}

pub fn entry<'a>(search: &mut Search<'a>, _: Seat) -> Entry<'a> {
    WarmStart.is_ready(search).then(|| Box::new(WarmStart) as _)
}

impl Strategy<'_> for WarmStart {
    fn name(&self) -> &'static str {
        "warmStart"
    }

    fn share(&self, _: Seat) -> f64 {
        0.0
    }

    fn quota(&self, _: &Search) -> f64 {
        4.0
    }

    fn is_ready(&self, search: &Search) -> bool {
        let shared = search.shared;
        let is_wanted = shared.options.may_learn() && !shared.enumerates() && !shared.has_solution();
        is_wanted && !search.state.branching.hints.is_empty()
    }

    fn play(&mut self, search: &mut Search, _: Turn) -> Result<Next, Halt> {
        // The first run follows the annotation, as a search without repair would.
        let order = if search.state.counters.failures == 0 { Order::Model } else { Order::Activity };
        let plan = Plan::new(Style { order, guided: false }, FAILURES);
        learning::run(search, Plan { stop_at_solution: true, ..plan })?;
        search.state.backtrack(0);
        let branching = &mut search.state.branching;
        branching.hints.loosen(&mut search.state.lowered.engine.domains, &mut branching.random);
        Ok(if self.is_ready(search) { Next::Again } else { Next::Pass })
    }
}
