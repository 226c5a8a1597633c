//! One round of separation: what the families share, and the cuts that they have found.

use super::cover::Covers;
use super::implications::{Implications, Literal};
use super::knapsack::{Knapsack, Nearest, is_fluid, nearest_bounds};
use super::point::{NEAR, Point};
use super::pool::efficacy;
use super::probes::Probes;
use super::rounding::{Rounding, round};
use crate::relaxation::row::Row;
use crate::relaxation::sum::Sum;

/// Longer rows are not combined with others.
pub const LONGEST_ROW: usize = 1000;
/// About the nanoseconds that it takes to add a term with its error.
const TERM_WORK: u64 = 12;

/// Space that is kept from round to round.
#[derive(Default)]
pub struct Workspace {
    /// A sum of rows, which is zero.
    pub base: Sum,
    pub cut: Sum,
    knapsack: Knapsack,
    rounding: Rounding,
    covers: Covers,
    pub other_work: u64,
}

impl Workspace {
    pub fn work(&self) -> u64 {
        let terms = self.base.additions + self.cut.additions + 3 * self.knapsack.plain.additions;
        TERM_WORK * terms + self.rounding.work + self.covers.work + self.other_work
    }
}

pub struct Round<'a> {
    pub point: &'a Point<'a>,
    pub implications: &'a Implications,
    pub probes: &'a Probes,
    pub nearest: Vec<[Nearest; 2]>,
    /// For each fluid column that is at none of its bounds, the tight rows that can eliminate it and its weight there.
    pub eliminators: Vec<Vec<(usize, f64)>>,
    pub space: &'a mut Workspace,
    pub random: fastrand::Rng,
    /// The work at which the present family stops.
    pub deadline: u64,
    pub found: Vec<Row>,
}

impl<'a> Round<'a> {
    pub fn new(
        point: &'a Point<'a>,
        implications: &'a Implications,
        probes: &'a Probes,
        space: &'a mut Workspace,
        seed: u64,
    ) -> Self {
        let (nearest, random) = (nearest_bounds(point, implications), fastrand::Rng::with_seed(seed));
        let mut eliminators = vec![Vec::new(); point.width];
        for row in (0..point.rows.len()).filter(|&row| is_usable(point, row)) {
            for &(column, weight) in &point.rows[row].terms {
                if is_fluid(point.bounds[column]) && point.room(column) > NEAR {
                    eliminators[column].push((row, weight));
                }
            }
        }
        Round {
            point,
            implications,
            probes,
            nearest,
            eliminators,
            space,
            random,
            deadline: u64::MAX,
            found: Vec::new(),
        }
    }

    pub fn has_time(&self) -> bool {
        self.space.work() < self.deadline
    }

    /// The tight rows in a random order, so that a round that runs out of time does not always miss the same ones.
    pub fn tight_rows(&mut self) -> Vec<usize> {
        let mut rows: Vec<usize> = (0..self.point.rows.len()).filter(|&row| is_usable(self.point, row)).collect();
        self.random.shuffle(&mut rows);
        rows
    }

    pub fn add_to_cut(&mut self, literal: Literal, weight: f64) {
        self.space.cut.add(literal / 2, if literal % 2 == 1 { weight } else { -weight });
        self.space.cut.constant += weight * (1 - literal % 2) as f64;
    }

    /// Keeps the inequality in `space.cut` if it is a cut.
    pub fn keep_cut(&mut self) -> bool {
        self.space.cut.finish(self.point).map(|row| self.found.push(row)).is_some()
    }

    /// Keeps the deepest of the roundings and lifted covers of `sign * space.base`, for each of the signs.
    /// Covers seldom pay in the dense sums of many rows.
    pub fn cut_from_base(&mut self, signs: &[f64], tries_covers: bool) -> bool {
        let (space, point) = (&mut *self.space, self.point);
        let mut cuts = Vec::new();
        for &sign in signs {
            if !space.knapsack.restate(&space.base, sign, point, &self.nearest) {
                continue;
            }
            if tries_covers && space.covers.separate(&space.knapsack, point, &mut space.cut) {
                cuts.extend(space.cut.finish(point));
            }
            if let Some((divisor, _)) = space.rounding.search(&mut space.knapsack) {
                round(&space.knapsack, divisor, point, &mut space.cut);
                cuts.extend(space.cut.finish(point));
            }
        }
        let depth = |row: &Row| efficacy(row, &point.bounds, &point.values);
        let deepest = cuts.into_iter().reduce(|best, row| if depth(&row) > 1.001 * depth(&best) { row } else { best });
        deepest.map(|row| self.found.push(row)).is_some()
    }
}

fn is_usable(point: &Point, row: usize) -> bool {
    point.slack(row) < NEAR && point.rows[row].terms.len() <= LONGEST_ROW
}
