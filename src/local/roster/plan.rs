//! A pattern for each row, and the cover that they give together.

use std::collections::BTreeSet;
use std::hash::BuildHasher;

use fastrand::Rng;
use rustc_hash::{FxBuildHasher, FxHashMap};

use super::master::Hull;
use super::pricing::{Pattern, Pricing, Scratch};
use super::resource::Multipliers;
use crate::parameters::Parameters;
use crate::structure::assignment::Assignment;
use crate::structure::roster::Roster;
use crate::structure::sums::{Sum, hull};

/// The cost of a wide cover is sampled at so many totals.
const MOST_SAMPLES: i64 = 256;
/// Missing a cover's limits by one term costs this many times the most that any one choice can.
const PENALTY: f64 = 30.0;

struct Cover<'a> {
    sum: &'a Sum,
    /// For each unit of violation.
    penalty: f64,
}

impl Cover<'_> {
    /// While some rows are empty, the total may be out of the sum's range.
    fn cost(&self, total: i64) -> f64 {
        self.sum.cost(total.clamp(self.sum.range.0, self.sum.range.1)) as f64
            + self.penalty * self.sum.violation(total) as f64
    }

    fn hull(&self) -> Hull {
        let (low, high) = self.sum.range;
        let limits = self.sum.allowed.iter().flat_map(|allowed| allowed.bounds()).flat_map(|(low, high)| [low, high]);
        let samples = (low..=high).step_by(1 + ((high - low) / MOST_SAMPLES) as usize).chain(limits).chain([high]);
        Hull::of(BTreeSet::from_iter(samples).into_iter().map(|total| (total as f64, self.cost(total))))
    }
}

pub struct Plan<'a> {
    pub parameters: &'a Parameters,
    pub assignment: &'a Assignment,
    pub roster: Roster,
    /// Rows that are alike share a class.
    pub classes: Vec<Pricing>,
    pub multipliers: Vec<Multipliers>,
    by_hash: FxHashMap<u64, usize>,
    /// By row, as far as they have been added.
    pub class_of: Vec<usize>,
    pub patterns: Vec<Pattern>,
    covers: Vec<Cover<'a>>,
    /// By cover.
    totals: Vec<i64>,
    pub hulls: Vec<Hull>,
    pub scratch: Scratch,
}

impl<'a> Plan<'a> {
    pub fn new(assignment: &'a Assignment, roster: Roster, parameters: &'a Parameters) -> Self {
        let network = &assignment.network;
        let of_options = network.costs.iter().map(|costs| hull(costs.iter().copied())).map(|(low, high)| high - low);
        let of_sums = network.sums.iter().flat_map(|sum| {
            let (step, (low, high)) = (sum.mean_weight().ceil() as i64, sum.range);
            [(low, (low + step).min(high)), ((high - step).max(low), high)]
                .map(|(from, to)| (sum.cost(to) - sum.cost(from)).abs())
        });
        let penalty = PENALTY * of_options.chain(of_sums).fold(1, i64::max) as f64;
        let covers = roster.covers.iter().map(|&at| &network.sums[at as usize]);
        let covers = Vec::from_iter(covers.map(|sum| Cover { sum, penalty: penalty / sum.mean_weight() }));
        let (classes, multipliers, by_hash, class_of, patterns, scratch) = Default::default();
        let (totals, hulls) = (vec![0; covers.len()], covers.iter().map(Cover::hull).collect());
        Self {
            parameters,
            assignment,
            roster,
            classes,
            multipliers,
            by_hash,
            class_of,
            patterns,
            covers,
            totals,
            hulls,
            scratch,
        }
    }

    /// With the penalties, and without the model's constant.
    pub fn cost(&self) -> f64 {
        let covers = self.covers.iter().zip(&self.totals).map(|(cover, &total)| cover.cost(total));
        covers.sum::<f64>() + self.patterns.iter().map(|pattern| pattern.cost as f64).sum::<f64>()
    }

    pub fn is_complete(&self) -> bool {
        self.patterns.len() == self.roster.rows.len()
    }

    /// Fails if the next row has no filling that can be found. Where the beam dies out, a larger diagram may have one.
    pub fn add_row(&mut self) -> Option<()> {
        let (row, edges) = (self.patterns.len(), self.parameters.most_diagram_edges);
        let mut class = self.add_class(row, edges)?;
        let mut pattern = [1, 1, 30].into_iter().find_map(|effort| self.best_response(class, effort));
        if pattern.is_none() {
            class = self.add_class(row, 10 * edges)?;
            pattern = self.best_response(class, 30);
        }
        let pattern = pattern?;
        self.class_of.push(class);
        self.patterns.push(Pattern::default());
        self.replace(row, pattern);
        Some(())
    }

    /// Returns the row's class, which may be known already.
    fn add_class(&mut self, row: usize, most_edges: usize) -> Option<usize> {
        let pricing =
            Pricing::new(self.assignment, &self.roster, &self.roster.rows[row], most_edges, &mut self.scratch.work)?;
        Some(*self.by_hash.entry(FxBuildHasher.hash_one(&pricing)).or_insert_with(|| {
            self.classes.push(pricing);
            self.multipliers.push(Multipliers::default());
            self.classes.len() - 1
        }))
    }

    /// For a row of this class that is empty. The effort widens the beam.
    fn best_response(&mut self, class: usize, effort: usize) -> Option<Pattern> {
        let price = |cover: u32, share| {
            let (own, total) = (&self.covers[cover as usize], self.totals[cover as usize]);
            own.cost(total + share) - own.cost(total)
        };
        let effort = (self.parameters.pricing_passes, effort * self.parameters.pricing_beam);
        self.classes[class].cheapest(price, &[], &mut self.multipliers[class], effort, &mut self.scratch)
    }

    fn replace(&mut self, row: usize, pattern: Pattern) -> Pattern {
        pattern.shares.iter().for_each(|&(cover, share)| self.totals[cover as usize] += share);
        let old = std::mem::replace(&mut self.patterns[row], pattern);
        old.shares.iter().for_each(|&(cover, share)| self.totals[cover as usize] -= share);
        old
    }

    pub fn replace_all(&mut self, patterns: &[Pattern]) {
        patterns.iter().enumerate().for_each(|(row, pattern)| _ = self.replace(row, pattern.clone()));
    }

    /// Fills each row anew beside the others, and returns whether that gained.
    pub fn improve_rows(&mut self, random: &mut Rng) -> bool {
        let (before, mut rows) = (self.cost(), Vec::from_iter(0..self.patterns.len()));
        random.shuffle(&mut rows);
        for row in rows {
            let (cost, old) = (self.cost(), self.replace(row, Pattern::default()));
            let new = self.best_response(self.class_of[row], 1).unwrap_or_else(|| old.clone());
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
