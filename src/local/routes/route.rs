//! One vehicle's route. Each position knows the least and the most of each dimension that the nodes before and after it
//! allow, so an insertion is checked in constant time.

use crate::structure::fleet::{Dimension, Fleet};

#[derive(Clone, Default)]
pub struct Route {
    /// With the start and the end.
    pub nodes: Vec<u32>,
    /// By position: the cost of the arc that leaves it. The penalty stands for one that does not exist.
    pub arcs: Vec<f64>,
    /// By dimension.
    pub profiles: Vec<Profile>,
    pub cost: f64,
    /// Whether it lacks an arc or misses a window.
    pub is_broken: bool,
}

#[derive(Clone, Default)]
pub struct Profile {
    /// By position.
    pub earliest: Vec<i64>,
    latest: Vec<i64>,
    /// The most that lies between the two at any stop.
    pub slack: i64,
}

/// The least value at a node, after this value at the one before.
#[inline]
pub fn arrival(fleet: &Fleet, dimension: &Dimension, value: i64, from: u32, to: u32) -> i64 {
    (value + dimension.transits[fleet.arc(from, to)]).max(dimension.windows[to as usize].0)
}

impl Route {
    pub fn stops(&self) -> &[u32] {
        &self.nodes[1..self.nodes.len() - 1]
    }

    /// After a change to the nodes.
    pub fn refresh(&mut self, fleet: &Fleet, penalty: f64) {
        let nodes = &self.nodes[..];
        self.arcs.clear();
        self.arcs.extend(nodes.windows(2).map(|pair| fleet.costs[fleet.arc(pair[0], pair[1])].min(penalty)));
        (self.cost, self.is_broken) = (self.arcs.iter().sum(), self.arcs.contains(&penalty));
        self.profiles.resize_with(fleet.dimensions.len(), Profile::default);
        for (dimension, Profile { earliest, latest, slack }) in fleet.dimensions.iter().zip(&mut self.profiles) {
            let (window, last) = (|at: usize| dimension.windows[nodes[at] as usize], nodes.len() - 1);
            earliest.resize(nodes.len(), 0);
            latest.resize(nodes.len(), 0);
            (earliest[0], latest[last], *slack) = (window(0).0, window(last).1, if last > 1 { 0 } else { i64::MAX });
            (1..=last)
                .for_each(|at| earliest[at] = arrival(fleet, dimension, earliest[at - 1], nodes[at - 1], nodes[at]));
            for at in (0..last).rev() {
                latest[at] = window(at).1.min(latest[at + 1] - dimension.transits[fleet.arc(nodes[at], nodes[at + 1])]);
            }
            *slack = (1..last).map(|at| latest[at] - earliest[at]).fold(*slack, i64::max);
            if earliest.iter().zip(&*latest).any(|(earliest, latest)| earliest > latest) {
                (self.cost, self.is_broken) = (self.cost + penalty, true);
            }
        }
    }

    /// Whether a stop fits between a node with these values and the node at `position`.
    #[inline]
    pub fn fits(
        &self,
        fleet: &Fleet,
        from: u32,
        values: impl Iterator<Item = i64>,
        stop: u32,
        position: usize,
    ) -> bool {
        fleet.dimensions.iter().zip(&self.profiles).zip(values).all(|((dimension, profile), value)| {
            let at_stop = arrival(fleet, dimension, value, from, stop);
            let at_next = arrival(fleet, dimension, at_stop, stop, self.nodes[position]);
            at_stop <= dimension.windows[stop as usize].1 && at_next <= profile.latest[position]
        })
    }

    /// By dimension.
    #[inline]
    pub fn earliest(&self, position: usize) -> impl Iterator<Item = i64> {
        self.profiles.iter().map(move |profile| profile.earliest[position])
    }
}
