//! The non-dominated points so far, and the zones in which others may lie. All goals are costs here.
//!
//! A point that no known one dominates or equals is below some local upper bound in each cost. So the front is complete
//! when each such zone is known to be empty.

use std::cmp::Reverse;

/// Of a zone that does not limit a cost.
pub const UNLIMITED: i64 = i64::MAX;

pub struct Zone {
    /// The local upper bound.
    pub below: Vec<i64>,
    pub state: State,
    /// Its longest side, in thousandths of the front's extent.
    size: i64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum State {
    /// After so many searches that found nothing in their time.
    Open(u32),
    Empty,
    /// More time would not decide it.
    Abandoned,
}

pub struct Front<T> {
    /// In lexicographic order.
    pub points: Vec<(Vec<i64>, T)>,
    pub zones: Vec<Zone>,
}

fn is_at_most(one: &[i64], other: &[i64]) -> bool {
    one.iter().zip(other).all(|(one, other)| one <= other)
}

pub fn is_below(costs: &[i64], bound: &[i64]) -> bool {
    costs.iter().zip(bound).all(|(cost, bound)| cost < bound || *bound == UNLIMITED)
}

impl<T> Front<T> {
    pub fn new(goals: usize) -> Self {
        Self { points: Vec::new(), zones: vec![Zone { below: vec![UNLIMITED; goals], state: State::Open(0), size: 0 }] }
    }

    pub fn is_complete(&self) -> bool {
        self.zones.iter().all(|zone| zone.state == State::Empty)
    }

    /// The place of the largest among the open zones that were tried least, and how often that was.
    pub fn next_zone(&self) -> Option<(usize, u32)> {
        let open = self.zones.iter().enumerate().filter_map(|(at, zone)| match zone.state {
            State::Open(tries) => Some((tries, Reverse(zone.size), at)),
            State::Empty | State::Abandoned => None,
        });
        open.min().map(|(tries, _, at)| (at, tries))
    }

    /// How far the points are apart in one cost, and at least 1.
    pub fn extent(&self, goal: usize) -> f64 {
        let costs = || self.points.iter().map(|(costs, _)| costs[goal]);
        costs().max().zip(costs().min()).map_or(0, |(most, least)| most.abs_diff(least)).max(1) as f64
    }

    /// Adds a point unless it is dominated or known, and splits the zones that hold it.
    pub fn insert(&mut self, costs: Vec<i64>, witness: T) {
        if self.points.iter().any(|(known, _)| is_at_most(known, &costs)) {
            return;
        }
        self.points.retain(|(known, _)| !is_at_most(&costs, known));
        let split = Vec::from_iter(self.zones.extract_if(.., |zone| is_below(&costs, &zone.below)));
        let mut parts = Vec::new();
        for (zone, goal) in split.iter().flat_map(|zone| (0..costs.len()).map(move |goal| (zone, goal))) {
            let mut below = zone.below.clone();
            below[goal] = costs[goal];
            parts.push(below);
        }
        let at = self.points.partition_point(|(known, _)| *known < costs);
        self.points.insert(at, (costs, witness));
        // A zone comes after those that hold it.
        parts.sort_by(|one, other| other.cmp(one));
        for below in parts {
            if !self.zones.iter().any(|zone| is_at_most(&below, &zone.below)) {
                self.zones.push(Zone { size: self.size(&below), below, state: State::Open(0) });
            }
        }
    }

    /// A side reaches down to the points that bound the zone in the other costs.
    fn size(&self, below: &[i64]) -> i64 {
        let side = |goal: usize| {
            let costs = || self.points.iter().map(|(costs, _)| costs);
            let top = costs().map(|costs| costs[goal]).max()?.min(below[goal]);
            let bottom = costs().filter(|costs| is_at_most(costs, below)).map(|costs| costs[goal]).min()?;
            Some((1000.0 * top.abs_diff(bottom) as f64 / self.extent(goal)) as i64)
        };
        (0..below.len()).filter_map(side).max().unwrap_or(0)
    }
}
