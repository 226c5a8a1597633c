//! A pattern for each row, and the cover that they give together.

use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::master::Hull;
use super::pricing::{Pattern, Pricing, Scratch};
use crate::parameters::Parameters;
use crate::structure::assignment::Assignment;
use crate::structure::roster::Roster;
use crate::structure::sums::{Sum, hull};

/// The cost of a wide cover is sampled at so many totals.
const MOST_SAMPLES: i64 = 256;
/// Missing a cover's limits by one term costs this many times the most that any one choice can.
const PENALTY: f64 = 30.0;

pub struct Plan<'a> {
    pub parameters: &'a Parameters,
    pub assignment: &'a Assignment,
    pub roster: Roster,
    /// Rows that are alike share a class.
    pub classes: Vec<Pricing>,
    by_hash: FxHashMap<u64, usize>,
    /// By row, as far as they have been added.
    pub class_of: Vec<usize>,
    pub patterns: Vec<Pattern>,
    /// By cover: its sum, the cost of a unit of violation, and its total.
    covers: Vec<(&'a Sum, f64)>,
    totals: Vec<i64>,
    pub hulls: Vec<Hull>,
    pub scratch: Scratch,
}

impl<'a> Plan<'a> {
    pub fn new(assignment: &'a Assignment, roster: Roster, parameters: &'a Parameters) -> Self {
        let network = &assignment.network;
        let of_options = network.costs.iter().map(|costs| hull(costs.iter().copied())).map(|(low, high)| high - low);
        let of_sums = network.sums.iter().flat_map(|sum| {
            let (step, (low, high)) = (largest_weight(sum), sum.range);
            [(low, (low + step).min(high)), ((high - step).max(low), high)]
                .map(|(from, to)| (sum.cost(to) - sum.cost(from)).abs())
        });
        let penalty = PENALTY * of_options.chain(of_sums).fold(1, i64::max) as f64;
        let covers = roster.covers.iter().map(|&at| &network.sums[at as usize]);
        let covers = Vec::from_iter(covers.map(|sum| {
            (sum, penalty * sum.terms.len() as f64 / sum.terms.iter().map(|term| term.weight.abs() as f64).sum::<f64>())
        }));
        let (classes, by_hash, class_of, patterns, hulls, scratch) = Default::default();
        let totals = vec![0; covers.len()];
        let mut own = Self {
            parameters,
            assignment,
            roster,
            classes,
            by_hash,
            class_of,
            patterns,
            covers,
            totals,
            hulls,
            scratch,
        };
        own.hulls = (0..own.covers.len() as u32).map(|cover| own.hull(cover)).collect();
        own
    }

    fn hull(&self, cover: u32) -> Hull {
        let sum = self.covers[cover as usize].0;
        let (low, high) = sum.range;
        let limits = sum.allowed.iter().flat_map(|allowed| allowed.bounds()).flat_map(|(low, high)| [low, high]);
        let samples =
            (low..=high).step_by(1 + ((high - low) / MOST_SAMPLES) as usize).chain(limits).chain([high, high + 1]);
        Hull::of(
            std::collections::BTreeSet::from_iter(samples)
                .into_iter()
                .map(|total| (total as f64, self.cover_cost(cover, total))),
        )
    }

    /// With the penalty for its violation.
    fn cover_cost(&self, cover: u32, total: i64) -> f64 {
        let (sum, penalty) = self.covers[cover as usize];
        let inner = total.clamp(sum.range.0, sum.range.1);
        let onwards = (sum.cost(sum.range.1) - sum.cost(sum.range.1 - 1)) * (total - inner).max(0);
        (sum.cost(inner) + onwards) as f64 + penalty * sum.violation(total) as f64
    }

    /// With the penalties, and without the model's constant.
    pub fn cost(&self) -> f64 {
        let covers = (0..).zip(&self.totals).map(|(cover, &total)| self.cover_cost(cover, total));
        covers.sum::<f64>() + self.patterns.iter().map(|pattern| pattern.cost as f64).sum::<f64>()
    }

    pub fn is_complete(&self) -> bool {
        self.patterns.len() == self.roster.rows.len()
    }

    /// Fails if the next row has no filling that can be found.
    pub fn add_row(&mut self) -> Option<()> {
        let (row, most_edges) = (self.patterns.len(), self.parameters.most_diagram_edges);
        let pricing =
            Pricing::new(self.assignment, &self.roster, &self.roster.rows[row], most_edges, &mut self.scratch.work)?;
        self.class_of.push(*self.by_hash.entry(FxBuildHasher.hash_one(&pricing)).or_insert_with(|| {
            self.classes.push(pricing);
            self.classes.len() - 1
        }));
        self.patterns.push(Pattern::default());
        let pattern = self.best_response(row, 1).or_else(|| self.best_response(row, 100))?;
        self.replace(row, pattern);
        Some(())
    }

    /// For a row that is empty.
    fn best_response(&mut self, row: usize, effort: usize) -> Option<Pattern> {
        let mut scratch = std::mem::take(&mut self.scratch);
        let price = |cover: u32, share| {
            let total = self.totals[cover as usize];
            self.cover_cost(cover, total + share) - self.cover_cost(cover, total)
        };
        let found =
            self.classes[self.class_of[row]].cheapest(price, &[], effort * self.parameters.pricing_beam, &mut scratch);
        self.scratch = scratch;
        found.map(|found| found.0)
    }

    pub fn replace(&mut self, row: usize, pattern: Pattern) -> Pattern {
        pattern.shares.iter().for_each(|&(cover, share)| self.totals[cover as usize] += share);
        let old = std::mem::replace(&mut self.patterns[row], pattern);
        old.shares.iter().for_each(|&(cover, share)| self.totals[cover as usize] -= share);
        old
    }

    /// Fills each row anew beside the others, and returns whether that gained.
    pub fn improve_rows(&mut self, random: &mut Rng) -> bool {
        let (before, mut rows) = (self.cost(), Vec::from_iter(0..self.patterns.len()));
        random.shuffle(&mut rows);
        for row in rows {
            let (cost, old) = (self.cost(), self.replace(row, Pattern::default()));
            let new = self.best_response(row, 1).unwrap_or_else(|| old.clone());
            self.replace(row, new);
            if self.cost() > cost {
                self.replace(row, old);
            }
            self.scratch.work += 60 * (self.totals.len() + self.patterns.len()) as u64;
        }
        self.cost() < before
    }

    /// By choice.
    pub fn options(&self) -> Vec<u16> {
        let mut options = self.assignment.decisions.first_options();
        for (row, pattern) in self.roster.rows.iter().zip(&self.patterns) {
            row.choices.iter().zip(&pattern.options).for_each(|(&choice, &option)| options[choice as usize] = option);
        }
        options
    }

    pub fn start_at(&mut self, options: &[u16]) {
        for row in 0..self.patterns.len() {
            let own = self.roster.rows[row].choices.iter().map(|&choice| options[choice as usize]).collect();
            self.classes[self.class_of[row]].follow(own).map(|pattern| self.replace(row, pattern));
        }
    }
}

fn largest_weight(sum: &Sum) -> i64 {
    sum.terms.iter().map(|term| term.weight.abs()).fold(1, i64::max)
}
