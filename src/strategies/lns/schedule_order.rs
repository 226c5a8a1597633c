//! A partial-order schedule as a neighbourhood: most activities keep their order on each resource, and may slide in time.

use rustc_hash::FxHashSet;

use super::choice::Choice;
use super::shapes::Activity;
use crate::engine::SignedVar;
use crate::search::{Assumed, Halt};

pub fn keep(choice: &mut Choice, scope: &mut Assumed) -> Result<(), Halt> {
    let resources = &choice.shapes.resources;
    let mut starts: Vec<_> = resources.iter().flatten().map(|activity| activity.start).collect();
    starts.sort_unstable();
    starts.dedup_by_key(|start| start.var);
    let count = ((choice.size * starts.len() as f64).ceil() as usize).min(starts.len());
    let all: FxHashSet<SignedVar> = starts.iter().map(|start| start.var.positive()).collect();
    choice.random.shuffle(&mut starts);
    let mut from = 0;
    if choice.random.bool() {
        starts.sort_by_key(|&start| choice.value(start));
        from = choice.random.usize(..starts.len() + count).saturating_sub(count).min(starts.len() - count);
    }
    let freed: FxHashSet<SignedVar> = starts[from..from + count].iter().map(|start| start.var.positive()).collect();

    for resource in resources {
        let times = |activity: &Activity| (choice.value(activity.start), choice.value(activity.duration));
        let mut kept: Vec<&Activity> = resource
            .iter()
            .filter(|activity| !freed.contains(&activity.start.var.positive()) && times(activity).1 > 0)
            .filter(|activity| choice.value(activity.present) == 1)
            .collect();
        kept.sort_by_key(|activity| times(activity));
        // The last activity of each chain. An activity joins the chain that ended last before it.
        let mut chains: Vec<&Activity> = Vec::new();
        for activity in kept {
            let end = |last: &Activity| times(last).0.saturating_add(times(last).1);
            let fitting = chains.iter_mut().filter(|last| end(last) <= times(activity).0).max_by_key(|last| end(last));
            match fitting.map(|last| std::mem::replace(last, activity)) {
                Some(last) => scope.require_precedence(last.start, times(last).1, activity.start)?,
                None => chains.push(activity),
            }
        }
    }
    // Other decisions, such as modes and machines, are kept in about half of these neighbourhoods.
    if choice.random.bool() {
        for &view in choice.pool.views.iter().filter(|view| !all.contains(&view.var.positive())) {
            let is_small = scope.domains().size(view) <= 16 && !scope.domains().is_boolean(view.var);
            if is_small && choice.random.f64() > choice.size && scope.domains().contains(view, choice.value(view)) {
                scope.require(view.equals(choice.value(view)))?;
            }
        }
    }
    Ok(())
}
