//! The routes of all vehicles and the stops that are on none, with changes that can be taken back.

use super::route::Route;
use crate::structure::fleet::Fleet;

const NOWHERE: u32 = u32::MAX;
/// For each node and dimension of a route that is worked out anew, in the units of `Engine::work`.
const REFRESH_WORK: u64 = 5;

pub struct Plan<'a> {
    pub fleet: &'a Fleet,
    /// More than any insertion costs. A stop that is missing costs this, and so does a broken route.
    pub penalty: f64,
    pub routes: Vec<Route>,
    pub left_out: Vec<u32>,
    /// By stop.
    vehicles: Vec<u32>,
    /// As they were at the last commit: the routes that have changed since, and the stops that were left out.
    changed: Vec<usize>,
    saved: Vec<Route>,
    saved_left_out: Vec<u32>,
    pub work: u64,
}

impl<'a> Plan<'a> {
    /// With these stops for each vehicle.
    pub fn new(fleet: &'a Fleet, stops: &[Vec<u32>], penalty: f64) -> Self {
        let mut vehicles = vec![NOWHERE; fleet.stops];
        let route = |(vehicle, stops): (usize, &Vec<u32>)| {
            stops.iter().for_each(|&stop| vehicles[stop as usize] = vehicle as u32);
            let mut route = Route {
                nodes: [&[fleet.start(vehicle)], &stops[..], &[fleet.start(vehicle) + 1]].concat(),
                ..Route::default()
            };
            route.refresh(fleet, penalty);
            route
        };
        let routes = Vec::from_iter(stops.iter().enumerate().map(route));
        let left_out = Vec::from_iter((0..fleet.stops as u32).filter(|&stop| vehicles[stop as usize] == NOWHERE));
        let (saved, saved_left_out) = (routes.clone(), left_out.clone());
        Self { fleet, penalty, routes, left_out, vehicles, changed: Vec::new(), saved, saved_left_out, work: 0 }
    }

    #[inline]
    pub fn vehicle(&self, stop: u32) -> Option<usize> {
        Some(self.vehicles[stop as usize]).filter(|&vehicle| vehicle != NOWHERE).map(|vehicle| vehicle as usize)
    }

    pub fn skipping_cost(&self, stop: u32) -> f64 {
        self.fleet.costs[self.fleet.arc(stop, stop)].min(self.penalty)
    }

    /// With the penalties.
    pub fn cost(&self) -> f64 {
        let skipped = self.left_out.iter().map(|&stop| self.skipping_cost(stop));
        self.fleet.constant + self.routes.iter().map(|route| route.cost).chain(skipped).sum::<f64>()
    }

    /// The stops that are missing, and the routes that are broken.
    pub fn faults(&self) -> usize {
        let missing = self.left_out.iter().filter(|&&stop| self.skipping_cost(stop) == self.penalty);
        missing.count() + self.routes.iter().filter(|route| route.is_broken).count()
    }

    /// Changes a vehicle's nodes.
    pub fn edit(&mut self, vehicle: usize, change: impl FnOnce(&mut Vec<u32>)) {
        let (route, saved) = (&mut self.routes[vehicle], &mut self.saved[vehicle]);
        if !self.changed.contains(&vehicle) {
            self.changed.push(vehicle);
            std::mem::swap(route, saved);
            route.nodes.clone_from(&saved.nodes);
        }
        route.stops().iter().for_each(|&stop| self.vehicles[stop as usize] = NOWHERE);
        change(&mut route.nodes);
        route.stops().iter().for_each(|&stop| self.vehicles[stop as usize] = vehicle as u32);
        route.refresh(self.fleet, self.penalty);
        self.work += 60 + REFRESH_WORK * (route.nodes.len() * (1 + route.profiles.len())) as u64;
    }

    pub fn commit(&mut self) {
        self.changed.clear();
        self.saved_left_out.clone_from(&self.left_out);
    }

    pub fn revert(&mut self) {
        for vehicle in self.changed.drain(..) {
            std::mem::swap(&mut self.routes[vehicle], &mut self.saved[vehicle]);
            self.routes[vehicle].stops().iter().for_each(|&stop| self.vehicles[stop as usize] = vehicle as u32);
        }
        self.left_out.clone_from(&self.saved_left_out);
        self.left_out.iter().for_each(|&stop| self.vehicles[stop as usize] = NOWHERE);
    }

    /// By vehicle.
    pub fn stops(&self) -> Vec<Vec<u32>> {
        self.routes.iter().map(|route| route.stops().into()).collect()
    }

    pub fn options(&self) -> Vec<u16> {
        self.fleet.options(self.routes.iter().map(|route| &route.nodes[..]), &self.left_out)
    }
}
