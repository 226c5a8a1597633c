//! `disjunctive`, strict or not, with optional tasks.

use super::tasks::{self, pairs};
use crate::engine::Lit;
use crate::lower::{Call, Lowering, Posted};
use crate::propagators::scheduling::{Disjunctive, Task};

/// A machine with more tasks gets no order literals. Tests take both paths on a handful of tasks.
pub const MOST_ORDERED_TASKS: usize = if cfg!(test) { 4 } else { 100 };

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
    tasks::hint_resource(cx, &machine);
    post_machine(cx, machine)
}

pub fn post_machine(cx: &mut Lowering, mut machine: Vec<Task>) -> Posted {
    machine.sort_unstable();
    let count = machine.len();
    if count < 2 || !cx.schedule.machines.insert(machine.clone()) {
        return Ok(());
    } else if count > MOST_ORDERED_TASKS || !tasks::can_afford_orders(cx, count * (count - 1) / 2) {
        return cx.post(Disjunctive::new(&machine));
    }
    let mut before = vec![Lit::FALSE; count * count];
    for (i, j) in pairs(count) {
        [before[i * count + j], before[j * count + i]] = tasks::order(cx, machine[i], machine[j])?;
    }
    if count > 2 { cx.post(Disjunctive::with_orders(&machine, |i, j| before[i * count + j])) } else { Ok(()) }
}
