//! Rosters, and other models of rows joined by cover, by column generation.
//!
//! Each row is first filled in the best way beside the others, until none gains. Then dives fill some rows anew
//! together: all of them at first, and later a random few, as in large neighbourhood search.

mod diagram;
mod dive;
mod master;
mod plan;
mod pricing;
mod resource;
mod rules;
#[cfg(test)]
mod tests;

use dive::{Dive, Progress};
use fastrand::Rng;
use plan::Plan;
use pricing::Pattern;

use super::Metaheuristic;
use crate::model::VarId;
use crate::parameters::Parameters;
use crate::structure::assignment::Assignment;
use crate::structure::roster::Roster;

/// In steps of a dive.
const ROUNDING_PERIOD: u32 = 5;

pub struct RosterSearch<'a> {
    plan: Plan<'a>,
    /// Without one, rows are improved one by one.
    dive: Option<Dive>,
    dives: u32,
    /// The share of the rows that the next dive fills anew.
    share: f64,
    best: Option<(Vec<u16>, i64)>,
    is_spent: bool,
    random: Rng,
}

impl<'a> RosterSearch<'a> {
    pub fn new(assignment: &'a Assignment, roster: Roster, parameters: &'a Parameters, random: Rng) -> Self {
        let plan = Plan::new(assignment, roster, parameters);
        Self { plan, dive: None, dives: 0, share: parameters.first_dive_share, best: None, is_spent: false, random }
    }

    fn begin_dive(&mut self) -> Dive {
        let mut rows = Vec::from_iter(0..self.plan.patterns.len());
        self.random.shuffle(&mut rows);
        let is_first = self.dives == 0;
        rows.truncate(if is_first { rows.len() } else { 2 + (self.share * rows.len() as f64) as usize });
        self.dives += 1;
        self.plan.scratch.work +=
            300 * self.plan.patterns.iter().map(|pattern| 1 + pattern.shares.len() as u64).sum::<u64>();
        Dive::new(&self.plan, &rows, self.plan.cost() + 1e-4)
    }

    fn advance(&mut self, mut dive: Dive) {
        let (before, depth) = (self.plan.cost(), dive.depth);
        let progress = dive.step(&mut self.plan, &mut self.random);
        // The first dive is long, so its mixture is rounded on the way.
        let rounds = self.dives == 1 && dive.depth > depth && depth.is_multiple_of(ROUNDING_PERIOD);
        if progress == Progress::Filled || rounds {
            self.try_patterns(&dive.patterns, rounds);
        }
        if progress == Progress::Going {
            self.dive = Some(dive);
        } else if self.plan.cost() >= before {
            // A dive that could not gain had too few rows, and one that went astray too many.
            let has_strayed = progress == Progress::Failed && dive.depth > 0;
            self.share = (self.share * if has_strayed { 0.93 } else { 1.1 }).min(1.0);
        }
    }

    /// Keeps them unless they cost more.
    fn try_patterns(&mut self, patterns: &[Pattern], is_rough: bool) {
        let (before, kept) = (self.plan.cost(), self.plan.patterns.clone());
        self.plan.replace_all(patterns);
        while is_rough && self.plan.improve_rows(&mut self.random) {}
        if self.plan.cost() > before {
            self.plan.replace_all(&kept);
        }
        self.offer(self.plan.options());
    }

    fn offer(&mut self, options: Vec<u16>) -> bool {
        let network = &self.plan.assignment.network;
        let (cost, violation) = network.evaluate(&options);
        self.plan.scratch.work += network.sums.iter().map(|sum| 30 + 3 * sum.terms.len() as u64).sum::<u64>();
        let is_better = violation == 0 && self.best.as_ref().is_none_or(|best| cost < best.1);
        is_better.then(|| self.best = Some((options, cost))).is_some()
    }
}

impl Metaheuristic for RosterSearch<'_> {
    fn step(&mut self) {
        if !self.plan.is_complete() {
            self.is_spent = self.plan.add_row().is_none();
        } else if let Some(dive) = self.dive.take() {
            self.advance(dive);
        } else {
            let has_gained = self.plan.improve_rows(&mut self.random);
            self.offer(self.plan.options());
            self.dive = (!has_gained).then(|| self.begin_dive());
        }
    }

    fn is_preparing(&self) -> bool {
        self.dives == 0 || self.dives == 1 && self.dive.is_some()
    }

    fn is_spent(&self) -> bool {
        self.is_spent
    }

    fn size(&self) -> usize {
        self.plan.assignment.decisions.options.len()
    }

    fn work(&self) -> u64 {
        self.plan.scratch.work
    }

    fn moves(&self) -> u64 {
        self.plan.scratch.searches
    }

    fn best_cost(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.1 as f64)
    }

    fn best_values(&self) -> Vec<(VarId, i64)> {
        self.best.as_ref().map_or(Vec::new(), |(options, cost)| self.plan.assignment.values(options, *cost))
    }

    fn import(&mut self, values: &[f64]) {
        let options = self.plan.assignment.decisions.options_of(values);
        if self.plan.is_complete() && self.offer(options.clone()) {
            self.plan.start_at(&options);
        }
    }
}
