//! Repairs a warm start: follows its hints, and gives up more and more of those that lead to conflicts.

use super::strategy::{Entry, Next, Strategy, Turn, Worker, take_turn};
use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::branching::{Order, Style};
use crate::search::{Halt, Plan, Search, learning};

struct WarmStart;

/// Goes on until there is a solution, no hint is left, or the search has done the work `until`.
pub fn repair(search: &mut Search, until: u64) -> Result<(), Halt> {
    while WarmStart.is_ready(search) && search.work() < until {
        take_turn(&mut WarmStart, search, 1)?;
    }
    Ok(())
}

pub fn entry<'a>(search: &mut Search<'a>, _: Worker) -> Entry<'a> {
    WarmStart.is_ready(search).then(|| Box::new(WarmStart) as _)
}

impl Strategy<'_> for WarmStart {
    fn kind(&self) -> StrategyKind {
        StrategyKind::WarmStart
    }

    fn share(&self, _: &Parameters) -> f64 {
        0.0
    }

    fn quota(&self, search: &Search) -> f64 {
        search.parameters().warm_start_quota
    }

    fn is_ready(&self, search: &Search) -> bool {
        let shared = search.shared;
        let is_wanted = search.parameters().use_warm_start
            && shared.options.may_learn()
            && !shared.enumerates()
            && !shared.has_solution();
        is_wanted && !search.state.branching.hints.is_empty()
    }

    fn play(&mut self, search: &mut Search, _: Turn) -> Result<Next, Halt> {
        // The first run follows the annotation, as a search without repair would.
        let order = if search.state.counters.failures == 0 { Order::Model } else { Order::Activity };
        let plan = Plan::new(Style { order, guided: false }, search.parameters().warm_start_failures);
        learning::run(search, Plan { stop_at_solution: true, ..plan })?;
        search.state.backtrack(0);
        search.loosen_hints();
        Ok(if self.is_ready(search) { Next::Again } else { Next::Pass })
    }
}
