//! A partial-order schedule as a neighbourhood: most activities keep their machines and their order on each resource, and
//! may slide in time. The free ones are drawn at random, from a window of time, or from a window on one resource.

use rustc_hash::FxHashSet;

use super::choice::Choice;
use super::shapes::Activity;
use crate::engine::{IntView, SignedVar};
use crate::search::{Assumed, Halt};

impl Activity {
    fn runs(&self, choice: &Choice) -> bool {
        [self.duration, self.usage, self.present].into_iter().all(|view| choice.value(view) > 0)
    }
}

/// The starts of the activities that are set free.
fn free_starts(choice: &mut Choice) -> FxHashSet<SignedVar> {
    let resources = &choice.shapes.resources;
    let running = |activities: &mut dyn Iterator<Item = &Activity>, choice: &Choice| {
        let mut starts =
            Vec::from_iter(activities.filter(|activity| activity.runs(choice)).map(|activity| activity.start));
        starts.sort_unstable();
        starts.dedup_by_key(|start| start.var);
        starts
    };
    let all = running(&mut resources.iter().flatten(), choice);
    let (count, kind) = ((choice.size * all.len() as f64).ceil() as usize, choice.random.u32(..5));
    let mut freed = FxHashSet::default();
    for _ in 0..if kind == 0 { resources.len() } else { 1 } {
        let resource = &resources[choice.random.usize(..resources.len())];
        let mut starts = if kind == 0 { running(&mut resource.iter(), choice) } else { all.clone() };
        choice.random.shuffle(&mut starts);
        if kind < 3 {
            starts.sort_by_key(|&start| choice.value(start));
        }
        let count = count.saturating_sub(freed.len()).min(starts.len());
        let from = choice.random.usize(..=starts.len() + count).saturating_sub(count).min(starts.len() - count);
        freed.extend(starts[from..from + count].iter().map(|start| start.var.positive()));
    }
    freed
}

pub fn keep(choice: &mut Choice, scope: &mut Assumed) -> Result<(), Halt> {
    let (freed, keeps_modes) = (free_starts(choice), choice.random.u32(..4) > 0);
    for resource in &choice.shapes.resources {
        let times = |activity: &Activity| (choice.value(activity.start), choice.value(activity.duration));
        let is_kept = |activity: &&Activity| !freed.contains(&activity.start.var.positive()) && activity.runs(choice);
        let mut kept = Vec::from_iter(resource.iter().filter(is_kept));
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
            for view in [activity.present, activity.usage, activity.duration].into_iter().filter(|_| keeps_modes) {
                scope.require(view.equals(choice.value(view)))?;
            }
        }
    }
    Ok(())
}

/// A region of a packing: the boxes nearest to one of them are free. The others keep their sizes, and stay where they are
/// but for moving towards the origin along one axis.
pub fn keep_packing(choice: &mut Choice, scope: &mut Assumed) -> Result<(), Halt> {
    let boxes = &choice.shapes.packings[choice.random.usize(..choice.shapes.packings.len())];
    let (seed, loose_axis) = (&boxes[choice.random.usize(..boxes.len())], choice.random.usize(..boxes[0].len()));
    // Unequal scales give bands as well as squares.
    let scales = Vec::from_iter(seed.iter().map(|_| choice.random.f64().powi(2)));
    let centre = |[position, size]: [IntView; 2]| choice.value(position) as f64 + choice.value(size) as f64 / 2.0;
    let distance = |spans: &[[IntView; 2]]| {
        let apart = spans
            .iter()
            .zip(seed)
            .zip(&scales)
            .map(|((&own, &other), scale)| scale * (centre(own) - centre(other)).abs());
        apart.fold(0.0, f64::max)
    };
    let mut nearest = Vec::from_iter(boxes);
    nearest.sort_by(|a, b| distance(a).total_cmp(&distance(b)));
    for spans in nearest.into_iter().skip((choice.size * boxes.len() as f64).ceil() as usize) {
        for (axis, &[position, size]) in spans.iter().enumerate() {
            let value = choice.value(position);
            scope.require(if axis == loose_axis { position.at_most(value) } else { position.equals(value) })?;
            scope.require(size.equals(choice.value(size)))?;
        }
    }
    Ok(())
}
