//! `disjunctive`, strict or not, with optional tasks.

use super::tasks::{self, pairs};
use crate::engine::{IntView, Lit};
use crate::lower::{Call, Lowering, Posted};
use crate::propagators::scheduling::{CapacityCheck, Demand, Disjunctive, Task};

pub fn post(cx: &mut Lowering, call: &Call) -> Posted {
    let (starts, durations, present) = (cx.ints(&call.args[0]), cx.ints(&call.args[1]), cx.lits(&call.args[2]));
    let strict = call.args[3].int() != 0;
    durations.iter().try_for_each(|duration| cx.require(duration.at_least(0)))?;
    if !tasks::can_be_native(cx, &[&starts, &durations])? {
        return pairs(starts.len()).try_for_each(|(i, j)| {
            let mut ways = vec![!present[i], !present[j]];
            for (first, second) in [(i, j), (j, i)] {
                ways.push(tasks::ends_by(cx, starts[first], durations[first], starts[second])?);
                ways.extend((!strict).then(|| cx.literal(durations[first].at_most(0))));
            }
            cx.clause(ways)
        });
    }
    let make = if strict { tasks::strict_task } else { tasks::lasting_task };
    let machine = (0..starts.len()).map(|at| make(cx, starts[at], durations[at], present[at]));
    let mut machine = machine.collect::<Result<Vec<_>, _>>()?;
    machine.retain(|task| !cx.domains().is_false(task.present));
    post_machine(cx, machine)
}

pub fn post_machine(cx: &mut Lowering, mut machine: Vec<Task>) -> Posted {
    machine.sort_unstable();
    let count = machine.len();
    if count < 2 || !cx.schedule.machines.insert(machine.clone()) {
        return Ok(());
    }
    super::successors::post(cx, &machine)?;
    if count > cx.parameters().most_ordered_tasks || !tasks::can_afford_orders(cx, count * (count - 1) / 2) {
        return post_unordered(cx, &machine);
    }
    let mut before = vec![Lit::FALSE; count * count];
    for (i, j) in pairs(count) {
        [before[i * count + j], before[j * count + i]] = tasks::order(cx, machine[i], machine[j])?;
    }
    if count > 2 { cx.post(Disjunctive::with_orders(&machine, |i, j| before[i * count + j])) } else { Ok(()) }
}

fn post_unordered(cx: &mut Lowering, machine: &[Task]) -> Posted {
    // A task that takes no time adds no load, yet must not fall within another.
    if machine.iter().any(|task| task.shortest == 0) {
        return cx.post(Disjunctive::new(machine));
    }
    cx.post_filter(machine.len(), Disjunctive::new(machine))?;
    let one = IntView::constant(1);
    let demands = machine.iter().map(|&task| Demand { task, usage: one });
    cx.post_fallback(machine.len(), |domains| CapacityCheck::new(demands.collect(), one, domains))
}
