//! Why some tasks cannot share a resource: by its time table, or by the energy in a window.

use crate::domains::{Domains, Var};
use crate::model::Task;

/// What is known of a task that is present. Its times and its usage are below 2^38.
#[derive(Clone, Copy)]
struct Placed {
    /// Of its start, as is `latest`. Only the time table reads it.
    earliest: i128,
    latest: i128,
    /// It runs at least so long, and at least until `until`.
    length: i128,
    until: i128,
    usage: i128,
}

pub fn is_overloaded(tasks: &[Task], capacity: Var, domains: &Domains) -> bool {
    let place = |task: &Task| {
        let bounds = |var| <[i64; 2]>::from(domains.bounds(var)).map(i128::from);
        let ([earliest, latest], length) = (bounds(task.start), bounds(task.duration)[0].max(1));
        let [until, deadline] = task.end.map_or([earliest + length, latest + length], bounds);
        let (until, latest) = (until.max(earliest + length), latest.min(deadline - length));
        Placed { earliest, latest, length: length.max(until - latest), until, usage: bounds(task.usage)[0].max(0) }
    };
    let tasks = Vec::from_iter(tasks.iter().filter(|task| domains.entails(task.present)).map(place));
    let mirror = |&task: &Placed| Placed { latest: -task.until, until: -task.latest, ..task };
    let capacity = domains.max(capacity).into();
    has_misfit(&tasks, capacity)
        || has_full_window(&tasks, capacity)
        || has_full_window(&Vec::from_iter(tasks.iter().map(mirror)), capacity)
}

/// The sum of some blocks `(from, to, height)`, as rising steps of the same form.
fn profile(blocks: impl Iterator<Item = (i128, i128, i128)>) -> Vec<(i128, i128, i128)> {
    let blocks = blocks.filter(|&(from, to, _)| from < to);
    let mut changes = Vec::from_iter(blocks.flat_map(|(from, to, height)| [(from, height), (to, -height)]));
    changes.sort_unstable();
    let steps = changes.windows(2).scan(0, |load, pair| {
        *load += pair[0].1;
        Some((pair[0].0, pair[1].0, *load))
    });
    steps.filter(|&(from, to, _)| from < to).collect()
}

/// Whether some task fits nowhere beside the compulsory parts of the others.
fn has_misfit(tasks: &[Placed], capacity: i128) -> bool {
    let profile = profile(tasks.iter().map(|task| (task.latest, task.until, task.usage)));
    tasks.iter().any(|task| {
        let start = profile.iter().fold(task.earliest, |start, &(from, to, load)| {
            let own = if task.latest <= from && to <= task.until { task.usage } else { 0 };
            let overlaps = from < task.until.max(start + task.length) && start < to;
            if overlaps && load - own + task.usage > capacity { to } else { start }
        });
        task.usage > capacity || start > task.latest
    })
}

/// Whether the tasks must spend more in some window than it has room for. It opens at a bound of one of them.
fn has_full_window(tasks: &[Placed], capacity: i128) -> bool {
    let mut openings = Vec::from_iter(tasks.iter().flat_map(|t| [t.until - t.length, t.latest, t.until]));
    openings.sort_unstable();
    openings.dedup();
    openings.into_iter().any(|opening| {
        // A task spends the least in a window if it starts as late as it can, with the part that cannot lie before it.
        let least = |task: &Placed| {
            let start = task.latest.max(opening);
            (start, start + task.length.min(task.until - opening), task.usage)
        };
        let mut energy = 0;
        profile(tasks.iter().map(least)).into_iter().any(|(from, to, load)| {
            energy += load * (to - from);
            energy > capacity * (to - opening)
        })
    })
}
