//! The cheapest place for a request that keeps all windows. Now and then a place is overlooked, for variety.

use fastrand::Rng;

use super::plan::Plan;
use super::route::{Route, arrival};
use crate::structure::fleet::{Dimension, Fleet, Request, UNLINKED};

/// One place in so many is overlooked.
const BLINK: u32 = 100;

#[derive(Clone, Copy)]
struct Place {
    cost: f64,
    vehicle: usize,
    /// Each with the position that it comes before, in the route as it is.
    stops: [Option<(u32, usize)>; 2],
}

pub struct Inserter<'a> {
    fleet: &'a Fleet,
    /// The costs by `to * nodes + from`.
    incoming: Vec<f64>,
    /// The dimensions to which a stop adds the same wherever it is, each with that load by stop.
    pub loads: Vec<(usize, Vec<i64>)>,
    best: Place,
    values: Vec<i64>,
    pub moves: u64,
    pub work: u64,
}

impl<'a> Inserter<'a> {
    pub fn new(fleet: &'a Fleet) -> Self {
        let nodes = 0..fleet.nodes() as u32;
        let incoming =
            nodes.clone().flat_map(|to| nodes.clone().map(move |from| fleet.costs[fleet.arc(from, to)])).collect();
        let loads = fleet
            .dimensions
            .iter()
            .enumerate()
            .filter_map(|(at, dimension)| Some((at, loads(fleet, dimension)?)))
            .collect();
        let best = Place { cost: 0.0, vehicle: 0, stops: [None; 2] };
        Self { fleet, incoming, loads, best, values: Vec::new(), moves: 0, work: 0 }
    }

    /// The stops stay out if that costs less, unless `is_eager`.
    pub fn insert(&mut self, plan: &mut Plan, request: &Request, is_eager: bool, random: &mut Rng) {
        let (fleet, size) = (self.fleet, if request.stops.len() == 2 { 2 } else { 1 });
        let may_serve = |vehicle: &usize| {
            request.stops.iter().all(|&stop| fleet.may_serve[stop as usize * fleet.vehicles + vehicle])
        };
        let mut vehicles = 0..fleet.vehicles;
        for stops in request.stops.chunks(size) {
            let ceiling =
                if is_eager { plan.penalty } else { stops.iter().map(|&stop| plan.skipping_cost(stop)).sum() };
            self.best = Place { cost: ceiling, vehicle: 0, stops: [None; 2] };
            for vehicle in vehicles.clone().filter(may_serve) {
                let route = &plan.routes[vehicle];
                match *stops {
                    [first, second] => {
                        self.try_pair(route, vehicle, [first, second], random);
                        (!request.is_ordered).then(|| self.try_pair(route, vehicle, [second, first], random));
                    }
                    _ if size == request.stops.len()
                        && self
                            .loads
                            .iter()
                            .any(|(at, loads)| loads[stops[0] as usize] > route.profiles[*at].slack) => {}
                    _ => self.try_single(route, vehicle, stops[0], random),
                }
            }
            self.work += 40 + 7 * vehicles.len() as u64;
            let Place { vehicle, stops: places, .. } = self.best;
            if places[0].is_none() {
                plan.left_out.extend(stops);
                continue;
            }
            plan.edit(vehicle, |nodes| {
                places.into_iter().flatten().rev().for_each(|(stop, position)| nodes.insert(position, stop))
            });
            vehicles = vehicle..vehicle + 1;
        }
    }

    /// The costs of the arcs into a stop, and of those out of it.
    fn costs_at(&self, stop: u32) -> (&[f64], &[f64]) {
        let row = self.fleet.arc(stop, 0)..self.fleet.arc(stop + 1, 0);
        (&self.incoming[row.clone()], &self.fleet.costs[row])
    }

    fn try_single(&mut self, route: &Route, vehicle: usize, stop: u32, random: &mut Rng) {
        let ((into, out_of), mut best, mut checks) = (self.costs_at(stop), self.best, 0);
        for (at, (pair, arc)) in route.nodes.windows(2).zip(&route.arcs).enumerate() {
            let cost = into[pair[0] as usize] + out_of[pair[1] as usize] - arc;
            if cost < best.cost {
                checks += 1;
                if route.fits(self.fleet, pair[0], route.earliest(at), stop, at + 1) && random.u32(..BLINK) > 0 {
                    best = Place { cost, vehicle, stops: [Some((stop, at + 1)), None] };
                }
            }
        }
        self.best = best;
        self.moves += route.arcs.len() as u64;
        self.work += 15 + 2 * route.arcs.len() as u64 + 18 * checks;
    }

    /// For each place of the first stop, follows its effect along the route to each place of the second.
    fn try_pair(&mut self, route: &Route, vehicle: usize, [first, second]: [u32; 2], random: &mut Rng) {
        let (fleet, nodes, mut values) = (self.fleet, &route.nodes, std::mem::take(&mut self.values));
        let (cost, mut places) = (|from, to| fleet.costs[fleet.arc(from, to)], 0);
        let advance = |values: &mut [i64], from, to: u32| {
            fleet.dimensions.iter().zip(values).all(|(dimension, value)| {
                *value = arrival(fleet, dimension, *value, from, to);
                *value <= dimension.windows[to as usize].1
            })
        };
        for at in 1..nodes.len() {
            // The rise in cost up to the node before the second stop.
            let (mut from, mut rise) = (first, cost(nodes[at - 1], first) - route.arcs[at - 1]);
            values.splice(.., route.earliest(at - 1));
            if !(rise.is_finite() && advance(&mut values, nodes[at - 1], first)) {
                continue;
            }
            for (next, &node) in nodes.iter().enumerate().skip(at) {
                let total = rise + cost(from, second) + cost(second, node);
                if total < self.best.cost
                    && route.fits(fleet, from, values.iter().copied(), second, next)
                    && random.u32(..BLINK) > 0
                {
                    self.best = Place { cost: total, vehicle, stops: [Some((first, at)), Some((second, next))] };
                }
                let Some(arc) = route.arcs.get(next) else { break };
                if rise + cost(from, node) >= self.best.cost || !advance(&mut values, from, node) {
                    break;
                }
                (from, rise, places) = (node, rise + cost(from, node) - arc, places + 1);
            }
        }
        self.values = values;
        self.moves += nodes.len() as u64 + places;
        self.work += 20 * nodes.len() as u64 + 25 * places;
    }
}

/// By stop: the transit of all its arcs to other stops, or of all from them, if there is one that is not negative.
fn loads(fleet: &Fleet, dimension: &Dimension) -> Option<Vec<i64>> {
    let stops = 0..fleet.stops as u32;
    [false, true].into_iter().find_map(|is_incoming| {
        let load = |stop| {
            let arcs =
                stops.clone().map(|other| if is_incoming { fleet.arc(other, stop) } else { fleet.arc(stop, other) });
            let mut transits = arcs.map(|arc| dimension.transits[arc]).filter(|&transit| transit != UNLINKED);
            let first = transits.next().unwrap_or(0);
            (first >= 0 && transits.all(|transit| transit == first)).then_some(first)
        };
        stops.clone().map(load).collect()
    })
}
