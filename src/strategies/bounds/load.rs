//! A destructive lower bound from the load of one resource, at any size.
//!
//! A bound on the objective is probed, and refuted if the tasks of a resource then do not fit between their windows.
//! The propagators would see that too, but on a large resource they are rationed.

use crate::engine::{Domains, IntView};
use crate::model::Arg;
use crate::search::{Halt, Search};
use crate::structure::resources::Resource;

/// Smaller resources are left to their propagators and to objective probing.
const FEWEST_TASKS: usize = 30;

/// A task's start, duration, usage and presence.
type Task = [IntView; 4];

pub fn raise(search: &mut Search) -> Result<(), Halt> {
    if search.objective().is_none() {
        return Ok(());
    }
    let view = |arg: &Arg| search.state.int_view(arg);
    let views = |resource: &Resource| {
        let tasks = resource.tasks.iter().filter_map(|task| {
            Some([view(&task.start)?, view(&task.duration)?, view(&task.usage)?, view(&task.present)?])
        });
        Some((Vec::from_iter(tasks), view(&resource.capacity)?))
    };
    let large = search.shared.structure.resources().iter().filter(|resource| resource.tasks.len() >= FEWEST_TASKS);
    let resources = Vec::from_iter(large.filter_map(views));
    if resources.is_empty() {
        return Ok(());
    }
    let mut probes = 0;
    // Ends move with a makespan, so the excess says where the next bound is.
    let raised = super::raise(search, |domains| {
        probes += 1;
        resources.iter().map(|(tasks, capacity)| excess(tasks, *capacity, domains)).max().unwrap_or(0)
    });
    search.charge(resources.iter().map(|resource| 50 * probes * resource.0.len() as u64).sum());
    raised
}

/// The most time by which the tasks that start late, or those that end early, overrun their window.
fn excess(tasks: &[Task], capacity: IntView, domains: &Domains) -> i64 {
    let [min, max] = [Domains::min, Domains::max].map(|bound| move |view| i128::from(bound(domains, view)));
    let sure =
        tasks.iter().filter(|&&[_, duration, usage, present]| min(duration).min(min(usage)).min(min(present)) > 0);
    // At its least duration a task is within this window, whatever its real one is.
    let windows =
        sure.map(|&[start, duration, usage, _]| (min(start), max(start) + min(duration), min(duration) * min(usage)));
    let one_way = |mut windows: Vec<(i128, i128, i128)>| {
        windows.sort_unstable();
        let (mut end, mut energy) = (i128::MIN, 0i128);
        let overruns = windows.into_iter().rev().map(|(from, to, own)| {
            (end, energy) = (end.max(to), energy.saturating_add(own));
            (energy - 1) / max(capacity).max(1) - (end - from) + 1
        });
        overruns.max().unwrap_or(0)
    };
    let mirrored = windows.clone().map(|(from, to, energy)| (-to, -from, energy)).collect();
    one_way(windows.collect()).max(one_way(mirrored)).clamp(0, i64::MAX.into()) as i64
}
