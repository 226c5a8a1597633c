//! Search in one given order: the model's annotation, or the order that a flag names.

use super::leaps::Leaps;
use super::mode::Mode;
use crate::model::Restart;
use crate::search::branching::{Order, Style};
use crate::search::{End, Halt, Plan, Schedule, Search, Switch, VarOrder};
use crate::strategies::{Lns, take_turn, turn_length};

/// A search that never restarts still returns to the root this often, to free memory and take in news.
const LONGEST_RUN: u64 = 4_000_000_000;
const ACTIVITY_RESTARTS: Restart = Restart::Luby(100);

/// Runs until the search halts or has done the work `until`. `run_once` makes each run, with learning or without.
pub fn run(
    search: &mut Search,
    until: u64,
    mut run_once: impl FnMut(&mut Search, Plan, bool) -> Result<End, Halt>,
) -> Result<(), Halt> {
    let (model, options) = (search.shared.model, search.shared.options);
    if model.has_restart_functions() {
        match super::on_restart::run(search)? {}
    }
    let (order, name) = match options.var_order {
        VarOrder::Model if !options.free && !model.search.phases.is_empty() => (Order::Model, "model"),
        VarOrder::Model | VarOrder::DomWdeg => (Order::DomWdeg, "domWdeg"),
        VarOrder::DomDdeg => (Order::DomDdeg, "domDdeg"),
        VarOrder::Activity => (Order::Activity, "activity"),
    };
    let style = Style { order, guided: order == Order::Activity };
    let default = if order == Order::Activity { ACTIVITY_RESTARTS } else { Restart::None };
    let restarts = options.restarts(model.search.restart).unwrap_or(default);
    let mut schedule = Schedule::new(restarts);
    // Activity comes from conflict analysis.
    let mut mode = Mode::new(match options.learning() {
        _ if order == Order::Activity => Switch::On,
        Switch::Auto if search.shared.enumerates() => Switch::Off,
        switch => switch,
    });
    let wants_lns = options.lns == Switch::On || options.lns == Switch::Auto && model.search.relaxation.is_some();
    let mut lns = (wants_lns && search.objective().is_some()).then(|| Lns::new(vec![style], options.seed));
    let (mut failures_left, mut leaps) = (0, Leaps::watch(search));
    while search.work() < until {
        if failures_left == 0 {
            failures_left = schedule.next_limit();
        }
        let (work, failures) = (search.work(), search.state.counters.failures);
        let learns = mode.choose(search);
        let longest = if lns.is_some() {
            turn_length(search, work)
        } else if learns {
            LONGEST_RUN
        } else {
            u64::MAX
        };
        let visit = search.state.relaxation.next_visit();
        let plan = Plan {
            deadline: work.saturating_add(longest.min(mode.slice(search))).min(until).min(visit),
            stop_at_solution: search.objective().is_some() && restarts != Restart::None,
            ..Plan::new(style, failures_left)
        };
        search.strategy = name;
        let end = run_once(search, plan, learns);
        let spent = search.work() - work;
        search.state.counters.strategy(name).work += spent;
        failures_left = failures_left.saturating_sub(search.state.counters.failures - failures);
        if end? == End::Solution && plan.stop_at_solution {
            failures_left = 0;
        }
        leaps.iter_mut().try_for_each(|leaps| leaps.take(search, style))?;
        if let Some(lns) = &mut lns {
            take_turn(lns, search, 3 * spent)?;
        }
    }
    Ok(())
}
