//! A first schedule by a dispatching rule: the activity that is ready first, and then the one with the longest tail.
//! Each takes the options under which it ends soonest.

use std::cmp::Reverse;
use std::collections::BinaryHeap;

use fastrand::Rng;

use super::evaluator::{Candidate, Evaluator};
use super::instance::{DAWN, Instance};
use super::serial::FORWARD;

/// The time for which an activity holds a resource.
pub fn span(instance: &Instance, activity: u32) -> i64 {
    let task = instance.task(activity);
    let operations = task.operations.iter().map(|own| own.offset + own.duration);
    operations.chain(task.loads.iter().map(|own| own.offset + own.duration)).max().unwrap_or(0)
}

/// By activity: the longest path from its start to the objective, or past its deadline.
fn tails(evaluator: &mut Evaluator, order: &mut Vec<u32>) -> Vec<i64> {
    let (mut tails, instance) = (evaluator.piece_offsets(), &evaluator.instance);
    evaluator.lister.sort(instance, order, |_| 0);
    for &activity in order.iter().rev() {
        let onward = instance.successors.of(activity).iter().map(|link| link.lag + tails[link.activity as usize]);
        tails[activity as usize] = onward.fold(tails[activity as usize].max(-instance.task(activity).latest), i64::max);
    }
    tails
}

/// `noise`, from 0 to 1, blurs the priorities.
pub fn dispatch(evaluator: &mut Evaluator, noise: f64, random: &mut Rng) -> Candidate {
    let count = evaluator.instance.tasks.len();
    let mut candidate =
        Candidate { order: (0..count as u32).collect(), starts: vec![0; count], ..Candidate::default() };
    let mut priorities = tails(evaluator, &mut candidate.order);
    let Evaluator { instance, serial, .. } = evaluator;
    for rectangle in &instance.schedule.rectangles {
        priorities[rectangle.corner[1] as usize] = rectangle.sizes.iter().map(|size| size.at(&instance.options)).sum();
    }
    let known = priorities.iter().copied().filter(|&priority| priority > DAWN / 2);
    let spread = noise * (known.clone().max().unwrap_or(0) - known.min().unwrap_or(0) + 1) as f64;
    priorities.iter_mut().for_each(|priority| *priority += (spread * random.f64()) as i64);
    // Profiles let a later activity fill a gap, so there the priority alone counts.
    let has_sequences = instance.has_sequences();
    let entry = |instance: &Instance, activity: u32, starts: &[i64]| {
        let (task, priority) = (instance.task(activity), priorities[activity as usize]);
        let time =
            if has_sequences { instance.release(activity, starts) } else { i64::from(task.earliest < task.latest) };
        (Reverse(time), priority, Reverse(activity))
    };
    let Candidate { order, starts, .. } = &mut candidate;
    let mut missing = Vec::from_iter((0..count as u32).map(|activity| instance.predecessors.of(activity).len()));
    let sources = order.drain(..).filter(|&activity| missing[activity as usize] == 0);
    let mut ready = BinaryHeap::from_iter(sources.map(|activity| entry(instance, activity, starts)));
    let mut is_chosen = vec![false; instance.options.len()];
    serial.clear();
    while let Some((_, _, Reverse(activity))) = ready.pop() {
        for at in 0..instance.choices.of(activity).len() {
            let (choice, schedule) = (instance.choices.of(activity)[at], instance.schedule);
            if std::mem::replace(&mut is_chosen[choice as usize], true) {
                continue;
            }
            let end = |&option: &u16| {
                instance.set_option(choice, option);
                let start = serial.fit::<FORWARD>(instance, activity, instance.release(activity, starts));
                serial.work += 100;
                (start + ((2.0 + noise * random.f64()) * span(instance, activity) as f64) as i64, option)
            };
            let best = schedule.decisions.options[choice as usize].iter().map(end).min();
            best.into_iter().for_each(|best| instance.set_option(choice, best.1));
        }
        starts[activity as usize] = serial.append::<FORWARD>(instance, activity, instance.release(activity, starts));
        order.push(activity);
        for link in instance.successors.of(activity) {
            missing[link.activity as usize] -= 1;
            ready.extend((missing[link.activity as usize] == 0).then(|| entry(instance, link.activity, starts)));
        }
    }
    evaluator.own_work += 100 * count as u64;
    evaluator.evaluate(&mut candidate, 0);
    candidate
}
