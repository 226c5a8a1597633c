//! A model as vehicle routing: stops on routes, with costs on the arcs, and loads or times that grow along them.
//!
//! It is read from successors, predecessors or 0/1 arcs (`arcs`, `links`, `successors`), or from the stop at each
//! position (`positions`). Only heuristics read the result, so it may err.

mod arcs;
mod capacities;
mod carried;
mod costs;
mod links;
mod positions;
mod successors;

use super::Structure;
use super::choices::{Amount, Decisions, LARGEST};
use super::sums::Range;
use crate::lists::Lists;
use crate::model::VarId;

/// The transit of an arc along which a dimension starts afresh.
pub const UNLINKED: i64 = -4 * LARGEST;

/// The nodes are the stops, and then a start and an end for each vehicle. Matrices are by `from * nodes + to`.
pub struct Fleet {
    pub stops: usize,
    pub vehicles: usize,
    /// Infinite where there is no arc. A stop's arc to itself leaves it out.
    pub costs: Vec<f64>,
    pub constant: f64,
    pub dimensions: Vec<Dimension>,
    /// By `stop * vehicles + vehicle`.
    pub may_serve: Vec<bool>,
    /// Each stop is in one.
    pub requests: Vec<Request>,
    pub decisions: Decisions,
    pub encoding: Encoding,
    pub rest: Option<Rest>,
}

/// A load or a time: at each node at least what it was at the node before, plus the transit.
pub struct Dimension {
    pub transits: Vec<i64>,
    /// By node.
    pub windows: Vec<Range>,
}

/// Stops that share a vehicle, such as a pickup and its delivery.
pub struct Request {
    pub stops: Vec<u32>,
    /// For two stops: whether they must come in this order.
    pub is_ordered: bool,
}

/// How routes become options.
pub enum Encoding {
    /// The options that each arc takes, beside those of no routes.
    Arcs { idle: Vec<u16>, picks: Lists<(u32, u16)> },
    /// By vehicle: the name at each position. By stop: its name. The filler stands where a route has ended.
    Positions { rows: Vec<Vec<Amount>>, names: Vec<i64>, filler: Option<i64> },
}

/// What the fields above do not explain, which is left to be measured as a penalty.
pub struct Rest {
    /// By constraint.
    pub is_explained: Vec<bool>,
    /// Whether the costs of the arcs are not the whole objective.
    pub has_objective: bool,
    /// The variables that follow from the routes, each with its node.
    pub variables: Vec<(VarId, u32, Quantity)>,
    pub vehicle_names: Vec<i64>,
}

#[derive(Clone, Copy)]
pub enum Quantity {
    /// The least value of this dimension, times a sign.
    Level(usize, i64),
    /// The name of the node's vehicle.
    Vehicle,
}

impl Fleet {
    pub(super) fn find(structure: &Structure) -> Option<Self> {
        successors::find(structure).or_else(|| positions::find(structure))
    }

    pub fn nodes(&self) -> usize {
        self.stops + 2 * self.vehicles
    }

    pub fn start(&self, vehicle: usize) -> u32 {
        (self.stops + 2 * vehicle) as u32
    }

    #[inline]
    pub fn arc(&self, from: u32, to: u32) -> usize {
        from as usize * self.nodes() + to as usize
    }

    /// By choice. Each route has its start and its end.
    pub fn options<'r>(&self, routes: impl Iterator<Item = &'r [u32]>, left_out: &[u32]) -> Vec<u16> {
        match &self.encoding {
            Encoding::Arcs { idle, picks } => {
                let arcs = routes.flat_map(|route| route.windows(2)).map(|pair| self.arc(pair[0], pair[1]));
                let (arcs, mut options) = (arcs.chain(left_out.iter().map(|&stop| self.arc(stop, stop))), idle.clone());
                arcs.flat_map(|arc| picks.of(arc as u32))
                    .for_each(|&(choice, option)| options[choice as usize] = option);
                options
            }
            Encoding::Positions { rows, names, filler } => {
                let mut options = self.decisions.first_options();
                for (row, route) in rows.iter().zip(routes) {
                    let visits = route.iter().filter_map(|&node| names.get(node as usize).copied());
                    for (position, name) in row.iter().zip(visits.chain(filler.iter().copied().cycle())) {
                        options[position.choice as usize] = position.values().binary_search(&name).unwrap_or(0) as u16;
                    }
                }
                options
            }
        }
    }

    /// By vehicle: the stops that it serves under these options, as far as they make routes.
    pub fn routes(&self, options: &[u16]) -> Vec<Vec<u32>> {
        let mut is_served = vec![false; self.stops];
        let route = |vehicle: usize| match &self.encoding {
            Encoding::Arcs { picks, .. } => {
                let mut from = self.start(vehicle);
                let next = || {
                    let is_taken = |&to: &u32| {
                        let picks = picks.of(self.arc(from, to) as u32);
                        !picks.is_empty() && picks.iter().all(|&(choice, option)| options[choice as usize] == option)
                    };
                    from = (0..self.stops as u32).filter(|&to| !is_served[to as usize]).find(is_taken)?;
                    is_served[from as usize] = true;
                    Some(from)
                };
                std::iter::from_fn(next).collect()
            }
            Encoding::Positions { rows, names, .. } => {
                let stops = rows[vehicle].iter().filter_map(|position| names.binary_search(&position.at(options)).ok());
                stops.filter(|&stop| !std::mem::replace(&mut is_served[stop], true)).map(|stop| stop as u32).collect()
            }
        };
        (0..self.vehicles).map(route).collect()
    }
}

impl Request {
    fn single(stop: usize) -> Self {
        Self { stops: vec![stop as u32], is_ordered: false }
    }
}
