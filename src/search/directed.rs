//! Search in one given order: the model's annotation, or the order that a flag names.

use super::branching::{Order, Style};
use super::free::{self, Lns};
use super::restarts::Schedule;
use super::worker::{End, Halt, Plan, Worker};
use super::{Switch, VarOrder, mode};
use crate::model::Restart;

/// A search that never restarts still returns to the root this often, to free memory and take in news.
const LONGEST_RUN: u64 = 4_000_000_000;
const ACTIVITY_RESTARTS: Restart = Restart::Luby(100);

/// Runs until the search halts.
pub fn search(worker: &mut Worker) -> Result<std::convert::Infallible, Halt> {
    let (model, options) = (worker.shared.model, worker.shared.options);
    if model.has_restart_functions() {
        return super::on_restart::search(worker);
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
    let mut mode = mode::Mode::new(match options.learning() {
        _ if order == Order::Activity => Switch::On,
        Switch::Auto if worker.shared.enumerates() => Switch::Off,
        switch => switch,
    });
    let wants_lns = options.lns == Switch::On || options.lns == Switch::Auto && model.search.relaxation.is_some();
    let mut lns =
        (wants_lns && worker.lowered.objective.is_some()).then(|| Lns::new(worker.shared, vec![style], options.seed));
    let mut failures_left = 0;
    loop {
        if failures_left == 0 {
            failures_left = schedule.next_limit();
        }
        let (work, failures) = (worker.work(), worker.counters.failures);
        let learns = mode.choose(worker);
        let longest = if lns.is_some() {
            free::turn(work)
        } else if learns {
            LONGEST_RUN
        } else {
            u64::MAX
        };
        let plan = Plan {
            deadline: work.saturating_add(longest.min(mode.slice(work))),
            stop_at_solution: worker.lowered.objective.is_some() && restarts != Restart::None,
            ..Plan::new(style, failures_left)
        };
        worker.strategy = name;
        let end = worker.run_directed(plan, learns);
        let spent = worker.work() - work;
        worker.counters.strategy(name).work += spent;
        failures_left = failures_left.saturating_sub(worker.counters.failures - failures);
        if end? == End::Solution && plan.stop_at_solution {
            failures_left = 0;
        }
        if let Some(lns) = &mut lns {
            lns.improve_for(worker, 3 * spent)?;
        }
    }
}
