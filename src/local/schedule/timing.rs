//! The best starts for a fixed order, where earliness costs too: isotonic regression on each machine, by the slope trick.
//!
//! It is exact for machines that no precedence joins. Otherwise it holds the other machines' times fixed.

use std::collections::BinaryHeap;

use super::instance::{DAWN, DUSK, Instance};
use crate::lists::Lists;
use crate::structure::choices::LARGEST;
use crate::structure::schedule::{Objective, Term};

/// The slope beyond a bound. Weights are scaled to whole numbers, of which the largest is `STEEPEST_COST`.
const WALL: u64 = 1 << 60;
const STEEPEST_COST: f64 = (1u64 << 30) as f64;

pub struct Timing<'s> {
    /// By activity: the terms that depend on it alone, each with its slope.
    terms: Lists<(&'s Term, u64)>,
    sequences: Vec<Vec<u32>>,
    /// The breakpoints of the cost so far, left of its minimum, each with the change of slope there.
    breakpoints: BinaryHeap<(i64, u64)>,
    /// By place in a sequence: its least distance from the first, and its best time less that distance.
    places: Vec<(i64, i64)>,
}

impl<'s> Timing<'s> {
    /// `None` if no activity gains from waiting.
    pub fn new(instance: &Instance, objective: &'s Objective) -> Option<Self> {
        let terms = objective.terms.iter().filter(|term| term.pieces.len() == 1);
        terms.clone().find(|term| term.pieces[0].sign < 0).filter(|_| instance.capacities.is_empty())?;
        let scale = STEEPEST_COST / terms.clone().map(|term| term.weight).fold(0.0, f64::max);
        let terms = terms.map(|term| (term.pieces[0].activity, (term, (term.weight * scale) as u64)));
        Some(Self {
            terms: Lists::grouped(instance.tasks.len(), terms.collect()),
            sequences: vec![Vec::new(); instance.schedule.resources.len()],
            breakpoints: BinaryHeap::new(),
            places: Vec::new(),
        })
    }

    /// Delays the activities of a schedule in which each starts as early as it can.
    pub fn delay(&mut self, instance: &Instance, order: &[u32], starts: &mut [i64]) {
        let mut sequences = std::mem::take(&mut self.sequences);
        sequences.iter_mut().for_each(Vec::clear);
        for &activity in order {
            instance.task(activity).operations.iter().for_each(|own| sequences[own.machine as usize].push(activity));
        }
        for _ in 0..if instance.schedule.precedences.is_empty() { 1 } else { 3 } {
            for activity in order.iter().rev().filter(|&&activity| instance.task(activity).operations.is_empty()) {
                self.time(instance, &[*activity], starts);
            }
            sequences.iter().rev().for_each(|sequence| self.time(instance, sequence, starts));
        }
        self.sequences = sequences;
    }

    fn time(&mut self, instance: &Instance, sequence: &[u32], starts: &mut [i64]) {
        self.breakpoints.clear();
        self.places.clear();
        let (mut distance, mut previous) = (0, None);
        for &activity in sequence {
            let (task, now) = (instance.task(activity), starts[activity as usize]);
            let operation = task.operations.first();
            distance += previous.zip(operation).map_or(0, |(before, after)| instance.gap(before, after));
            previous = operation;
            let before = instance.successors.of(activity).iter().map(|link| starts[link.activity as usize] - link.lag);
            let is_pinned = task.operations.len() > 1;
            let (least, most) = if is_pinned { (now, now) } else { (now, before.fold(task.latest, i64::min).max(now)) };
            self.breakpoints.push((least - distance, WALL));
            for at in 0..self.terms.of(activity).len() {
                let (term, slope) = self.terms.of(activity)[at];
                let (piece, floor) = (&term.pieces[0], if term.floor == -LARGEST { DAWN } else { term.floor });
                let corner = piece.sign * (floor - piece.offset.at(&instance.options)) - distance;
                self.breakpoints.push((corner, slope));
                self.rise(if piece.sign > 0 { slope } else { 0 });
            }
            self.cap(most.min(DUSK) - distance);
            self.places.push((distance, self.breakpoints.peek().map_or(now - distance, |top| top.0)));
        }
        let mut time = i64::MAX;
        for (&activity, &(distance, best)) in sequence.iter().zip(&self.places).rev() {
            time = time.min(best);
            starts[activity as usize] = (time + distance).max(starts[activity as usize]);
        }
    }

    /// Adds to the slope everywhere, which moves the minimum left.
    fn rise(&mut self, mut slope: u64) {
        while let Some(mut top) = self.breakpoints.peek_mut().filter(|_| slope > 0) {
            if top.1 > slope {
                top.1 -= slope;
                return;
            }
            slope -= std::collections::binary_heap::PeekMut::pop(top).1;
        }
    }

    /// Gathers the breakpoints beyond an upper bound at that bound.
    fn cap(&mut self, most: i64) {
        let mut slope = 0u64;
        while let Some(&(_, own)) = self.breakpoints.peek().filter(|top| top.0 > most) {
            slope = slope.saturating_add(own);
            self.breakpoints.pop();
        }
        self.breakpoints.extend((slope > 0).then_some((most, slope)));
    }
}
