//! Finds the times that follow several tasks of one machine, such as a makespan or an assembly, or that precede them.

use std::collections::BTreeMap;

use super::tasks::is_modest;
use crate::engine::IntView;
use crate::lower::{Lowering, Posted};
use crate::model::{Arg, Model, Relation};
use crate::propagators::scheduling::{LARGEST, Successor, Task};
use crate::structure::disjunctions::difference;

/// A task is in no more of these propagators for one machine and direction.
const MOST_SUCCESSORS: usize = 4;

pub fn collect_precedences(cx: &mut Lowering, model: &Model) {
    for constraint in &model.constraints {
        match (constraint.required(), difference(constraint)) {
            (Some(Relation::ArrayIntMaximum(result, items)), _) => {
                items.array().iter().for_each(|item| note(cx, item, 0, result))
            }
            (Some(_), Some((before, gap, after))) => note(cx, before, gap, after),
            _ => {}
        }
    }
}

fn note(cx: &mut Lowering, before: &Arg, gap: i64, after: &Arg) {
    let has_view = |arg: &Arg| arg.var().is_some();
    if has_view(before) && has_view(after) && gap.unsigned_abs() <= LARGEST as u64 / 4 {
        let (before, after) = (cx.int(before), cx.int(after));
        for (from, to) in [(before, after), (-after, -before)]
            .into_iter()
            .filter(|_| is_modest(cx, &[before, after]))
            .collect::<Vec<_>>()
        {
            cx.schedule.successors.entry(from.var).or_default().push(to + (-gap - from.offset));
        }
    }
}

/// The tasks are distinct, and do not overlap.
pub fn post(cx: &mut Lowering, machine: &[Task]) -> Posted {
    for tasks in [machine.to_vec(), machine.iter().map(|task| task.mirrored()).collect()] {
        // By time: the tasks before it, and the least offset from it by which they all end.
        let mut before = BTreeMap::<_, (Vec<Task>, i64)>::new();
        for task in tasks {
            for limit in cx.schedule.successors.get(&task.end.var).into_iter().flatten().take(MOST_SUCCESSORS) {
                let (known, offset) = before.entry(limit.var).or_insert((Vec::new(), i64::MIN));
                *offset = (*offset).max(limit.offset + task.end.offset);
                known.extend((known.last() != Some(&task)).then_some(task));
            }
        }
        for (var, (tasks, offset)) in before {
            if tasks.len() >= cx.parameters().fewest_preceding_tasks {
                cx.post_filter(tasks.len(), Successor::new(tasks, IntView { var, offset }))?;
            }
        }
    }
    Ok(())
}
