//! `cumulative`, with optional tasks.

use super::disjunctive::post_machine;
use super::tasks::{self, pairs};
use crate::engine::{Conflict, IntView, Lit};
use crate::lower::{Call, Control, Lowering, Posted, Sum};
use crate::propagators::scheduling::{CapacityCheck, Demand, EnergyWindows, LARGEST, TimeTable};

pub fn post(cx: &mut Lowering, call: &Call) -> Posted {
    let [starts, durations, usages] = [0, 1, 2].map(|at| cx.ints(&call.args[at]));
    let (present, capacity) = (cx.lits(&call.args[3]), cx.int(&call.args[4]));
    if starts.is_empty() {
        return Ok(());
    }
    durations.iter().chain(&usages).chain([&capacity]).try_for_each(|view| cx.require(view.at_least(0)))?;
    if !tasks::can_be_native(cx, &[&starts, &durations, &usages])? {
        return decompose(cx, [&starts, &durations, &usages], &present, capacity);
    }
    let demands = demands(cx, [&starts, &durations, &usages], &present)?;
    for Demand { task, usage } in &demands {
        cx.precedes(Control::half(task.present), *usage, 0, capacity)?;
    }
    let is_machine = post_disjunctions(cx, &demands, capacity)?;
    if is_machine { Ok(()) } else { post_resource(cx, demands, capacity) }
}

/// The tasks that may take some of the resource for some time. All views are modest and only starts are negative.
pub fn demands(
    cx: &mut Lowering,
    [starts, durations, usages]: [&[IntView]; 3],
    present: &[Lit],
) -> Result<Vec<Demand>, Conflict> {
    let mut demands = Vec::new();
    for (at, &(mut usage)) in usages.iter().enumerate() {
        let mut present = present[at];
        if cx.domains().max(usage) == 0 || cx.domains().max(durations[at]) == 0 || cx.domains().is_false(present) {
            continue;
        } else if let Some(amount) = tasks::only_positive_value(cx, usage) {
            let uses = cx.literal(usage.at_least(1));
            (present, usage) = (cx.conjunction(&[present, uses])?, IntView::constant(amount));
        }
        demands.push(Demand { task: tasks::lasting_task(cx, starts[at], durations[at], present)?, usage });
    }
    Ok(demands)
}

/// Keeps apart the tasks that are too large to run together. Returns whether all are.
fn post_disjunctions(cx: &mut Lowering, demands: &[Demand], capacity: IntView) -> Result<bool, Conflict> {
    let capacity = cx.domains().max(capacity);
    let mut sized: Vec<_> = demands.iter().map(|demand| (cx.domains().min(demand.usage), demand.task)).collect();
    sized.sort_by_key(|&(usage, _)| -usage);
    let clash = |i: usize, j: usize| sized[i].0 + sized[j].0 > capacity;
    let large = (1..sized.len()).find(|&at| !clash(at - 1, at)).unwrap_or(sized.len());
    post_machine(cx, sized[..large].iter().map(|entry| entry.1).collect())?;
    if sized.len() <= 2 * cx.parameters().most_ordered_tasks {
        let clashes: Vec<_> = pairs(sized.len()).filter(|&(i, j)| j >= large && clash(i, j)).collect();
        if tasks::can_afford_orders(cx, clashes.len()) {
            clashes.into_iter().try_for_each(|(i, j)| tasks::order(cx, sized[i].1, sized[j].1).map(drop))?;
        }
    }
    Ok(large == sized.len())
}

pub fn post_resource(cx: &mut Lowering, mut demands: Vec<Demand>, capacity: IntView) -> Posted {
    demands.sort_unstable();
    let total_usage: i64 = demands.iter().map(|demand| cx.domains().max(demand.usage)).sum();
    if total_usage <= cx.domains().min(capacity) || !cx.schedule.resources.insert((demands.clone(), capacity)) {
        return Ok(());
    }
    let time_table = TimeTable::new(&demands, capacity, &mut cx.engine.domains);
    cx.post_filter(demands.len(), time_table)?;
    let reach = |Demand { task, .. }: &Demand| {
        let (earliest, latest) = cx.domains().bounds(task.start);
        earliest.abs().max(latest.abs()) + 2 * cx.domains().max(task.duration)
    };
    let horizon = 2 * demands.iter().map(reach).max().unwrap_or(0);
    if demands.len() > 2 && cx.parameters().use_energy_windows && horizon.saturating_mul(total_usage) <= LARGEST {
        let windows = EnergyWindows::new(&demands, capacity, total_usage, &mut cx.engine.domains);
        cx.post_filter(demands.len(), windows)?;
    }
    cx.post_fallback(demands.len(), |domains| CapacityCheck::new(demands, capacity, domains))
}

/// Limits the load at each start, with exact sums.
fn decompose(
    cx: &mut Lowering,
    [starts, durations, usages]: [&[IntView]; 3],
    present: &[Lit],
    capacity: IntView,
) -> Posted {
    for &time in starts {
        let mut load = Sum::of([(-1, capacity)]);
        for (at, &usage) in usages.iter().enumerate() {
            let started = tasks::ends_by(cx, starts[at], IntView::constant(0), time)?;
            let ended = tasks::ends_by(cx, starts[at], durations[at], time)?;
            let runs = cx.conjunction(&[present[at], started, !ended])?;
            if let Some(amount) = cx.domains().value(usage) {
                load.add(amount, runs.view());
            } else {
                let share = cx.new_int(0, cx.domains().max(usage))?;
                cx.equal(Control::half(runs), share, usage)?;
                cx.any_of(!runs, [share.at_most(0)])?;
                load.add(1, share);
            }
        }
        cx.at_most_zero(Control::ALWAYS, load)?;
    }
    Ok(())
}
