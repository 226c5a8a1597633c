//! Scheduling and packing.

use crate::model::{Arg, Solution};

fn wide(array: &Arg, solution: &Solution) -> Vec<i128> {
    array.array().iter().map(|item| solution.int(item).into()).collect()
}

pub(super) fn cumulative(args: &[Arg], solution: &Solution) -> bool {
    let [starts, durations, usages, present] = [0, 1, 2, 3].map(|at| wide(&args[at], solution));
    let capacity = i128::from(solution.int(&args[4]));
    let running = (0..starts.len()).filter(|&at| present[at] != 0 && durations[at] > 0);
    let mut changes: Vec<_> =
        running.flat_map(|at| [(starts[at], usages[at]), (starts[at] + durations[at], -usages[at])]).collect();
    changes.sort_unstable();
    let mut load = 0;
    let fits = changes.iter().all(|&(_, change)| {
        load += change;
        load <= capacity
    });
    fits && durations.iter().chain(&usages).all(|&value| value >= 0) && (starts.is_empty() || capacity >= 0)
}

pub(super) fn disjunctive(args: &[Arg], solution: &Solution) -> bool {
    let [starts, durations, present] = [0, 1, 2].map(|at| wide(&args[at], solution));
    let counted = (0..starts.len()).filter(|&at| present[at] != 0 && (durations[at] != 0 || solution.bool(&args[3])));
    let mut spans: Vec<_> = counted.map(|at| (starts[at], starts[at] + durations[at])).collect();
    spans.sort_unstable();
    durations.iter().all(|&duration| duration >= 0) && spans.windows(2).all(|pair| pair[0].1 <= pair[1].0)
}

pub(super) fn diffn(args: &[Arg], solution: &Solution) -> bool {
    let (positions, sizes, axes) = (wide(&args[0], solution), wide(&args[1], solution), args[2].int() as usize);
    let all = positions.chunks(axes).zip(sizes.chunks(axes));
    let boxes: Vec<_> = all.filter(|(_, size)| solution.bool(&args[3]) || !size.contains(&0)).collect();
    boxes.iter().enumerate().all(|(at, (a, a_size))| {
        boxes[..at].iter().all(|(b, b_size)| (0..axes).any(|k| a[k] + a_size[k] <= b[k] || b[k] + b_size[k] <= a[k]))
    })
}

pub(super) fn same_lengths(arrays: &[Arg]) -> Result<(), String> {
    let lengths: Vec<usize> = arrays.iter().map(|array| array.array().len()).collect();
    if lengths.iter().all(|&length| length == lengths[0]) {
        return Ok(());
    }
    Err(format!("the arrays differ in length: {lengths:?}"))
}

pub(super) fn whole_boxes(args: &[Arg]) -> Result<(), String> {
    same_lengths(&args[..2])?;
    let (length, axes) = (args[0].array().len(), args[2].int());
    if axes < 1 {
        return Err(format!("the number of dimensions must be positive, not {axes}"));
    } else if length as i64 % axes != 0 {
        return Err(format!("{length} coordinates do not make whole boxes of {axes} dimensions"));
    }
    Ok(())
}
