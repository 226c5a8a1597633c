//! What literals were seen to imply, and the cuts from it: literals that exclude each other move a bound together.

use super::clique::Neighbours;
use super::implications::{Literal, end};
use super::point::{NEAR, is_binary};
use super::round::Round;
use crate::relaxation::ball::Ball;
use crate::relaxation::row::Column;

const MOST_IMPLICATIONS: usize = 2_000_000;
/// A literal that moves a bound further would only harm the simplex.
const LARGEST_DROP: f64 = 1e7;

#[derive(Default)]
pub struct Probes {
    /// By literal: some that cannot hold with it.
    exclusions: Vec<Vec<u32>>,
    /// By twice the column, plus one for an upper bound: literals, each with the limit that it puts on `sign * x`.
    limits: Vec<Vec<(Literal, f64)>>,
    count: usize,
}

impl Probes {
    pub fn is_empty(&self) -> bool {
        self.count == 0
    }

    pub fn is_full(&self) -> bool {
        self.count > MOST_IMPLICATIONS
    }

    /// The literal takes a column from its `own` bounds to these.
    pub fn note(&mut self, literal: Literal, column: usize, own: Column, (low, high): (f64, f64)) {
        let length = self.limits.len().max(2 * column.max(literal / 2) + 2);
        self.exclusions.resize(length, Vec::new());
        self.limits.resize(length, Vec::new());
        for (side, sign, limit) in [(2 * column, -1.0, -low), (2 * column + 1, 1.0, high)] {
            if limit >= end(own, sign) {
                continue;
            } else if is_binary(own) {
                self.exclusions[literal].push(side as u32);
                self.exclusions[side].push(literal as u32);
            } else {
                self.limits[side].push((literal, limit));
            }
            self.count += 1;
        }
    }

    pub fn excluded_by(&self, literal: Literal) -> &[u32] {
        self.exclusions.get(literal).map_or(&[], Vec::as_slice)
    }
}

impl Round<'_> {
    pub fn separate_probed_bounds(&mut self) {
        let (point, limits) = (self.point, &self.probes.limits);
        let mut sides: Vec<usize> = (0..limits.len()).filter(|&side| !limits[side].is_empty()).collect();
        self.random.shuffle(&mut sides);
        let mut neighbours = Neighbours::new(point.width);
        for side in sides {
            if self.has_time() {
                self.lower_together(side, &mut neighbours);
            }
        }
    }

    /// `sign * x <= end - Σ drop * literal`, over literals of which at most one holds.
    fn lower_together(&mut self, side: usize, neighbours: &mut Neighbours) {
        let (point, column, sign) = (self.point, side / 2, if side % 2 == 1 { 1.0 } else { -1.0 });
        let end = end(point.bounds[column], sign);
        let drops = self.probes.limits[side].iter().map(|&(literal, limit)| (literal, (Ball::from(end) - limit).low()));
        let mut drops: Vec<(Literal, f64)> = drops.filter(|drop| (0.5..LARGEST_DROP).contains(&drop.1)).collect();
        let gain = |&(literal, drop): &(Literal, f64)| drop * point.truth(literal);
        let mut lack = end - sign * point.values[column] + 1e-3;
        self.space.other_work += 20 * drops.len() as u64;
        if drops.iter().map(gain).sum::<f64>() <= lack {
            return;
        }
        drops.sort_by(|a, b| gain(a).total_cmp(&gain(b)).then(a.1.total_cmp(&b.1)));
        let mut chosen = Vec::new();
        while let Some(next) = drops.pop().filter(|next| lack < 0.0 || gain(next) > NEAR) {
            lack -= gain(&next);
            chosen.push(next);
            self.mark_neighbours(next.0, neighbours, |_| ());
            drops.retain(|other| neighbours.has(other.0) && chosen.len() + 1 < point.longest_cut());
        }
        if lack < 0.0 {
            self.space.cut.clear();
            self.space.cut.add(column, sign);
            self.space.cut.constant = Ball::from(-end);
            chosen.into_iter().for_each(|(literal, drop)| self.add_to_cut(literal, drop));
            self.keep_cut();
        }
    }
}
