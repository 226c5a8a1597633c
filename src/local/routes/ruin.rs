//! Removes strings of stops from neighbouring routes, after Christiaens and Vanden Berghe's slack induction.

use fastrand::Rng;

use super::plan::Plan;
use crate::structure::fleet::Fleet;
use crate::structure::routes::nearest_stops;

const NEIGHBOURS: usize = 128;
const LONGEST_STRING: f64 = 10.0;
/// The chance that the kept middle of a split string grows no further.
const SPLIT_END: f64 = 0.01;

pub struct Ruin {
    /// By stop.
    nearest: Vec<Vec<u32>>,
    request_of: Vec<u32>,
    /// The requests that are to be inserted.
    pub removed: Vec<u32>,
    is_removed: Vec<bool>,
    ruined: Vec<usize>,
}

impl Ruin {
    pub fn new(fleet: &Fleet) -> Self {
        let costs = Vec::from_iter(fleet.costs.iter().map(|&cost| cost as f32));
        let mut request_of = vec![0; fleet.stops];
        (0..)
            .zip(&fleet.requests)
            .for_each(|(at, request)| request.stops.iter().for_each(|&stop| request_of[stop as usize] = at));
        let nearest = nearest_stops(&costs, fleet.nodes(), NEIGHBOURS, |node| node < fleet.stops);
        Self {
            nearest,
            request_of,
            removed: Vec::new(),
            is_removed: vec![false; fleet.requests.len()],
            ruined: Vec::new(),
        }
    }

    /// About `mean` stops leave their routes, each with its request. Missing stops join them, and optional ones nearby.
    pub fn apply(&mut self, plan: &mut Plan, mean: f64, random: &mut Rng) {
        let fleet = plan.fleet;
        self.removed.drain(..).for_each(|request| self.is_removed[request as usize] = false);
        self.ruined.clear();
        let used = plan.routes.iter().filter(|route| route.nodes.len() > 2).count().max(1);
        let longest = LONGEST_STRING.min((fleet.stops - plan.left_out.len()) as f64 / used as f64).max(1.0);
        let mut strings = (1.0 + random.f64() * (4.0 * mean / (1.0 + longest) - 1.0).max(0.0)) as usize;
        let (seed, may_repeat) = (random.u32(..fleet.stops as u32), used < strings);
        for at in 0..=self.nearest[seed as usize].len() {
            let stop = if at == 0 { seed } else { self.nearest[seed as usize][at - 1] };
            match plan.vehicle(stop) {
                None => self.remove(stop),
                _ if strings == 0 => break,
                Some(vehicle)
                    if self.ruined.contains(&vehicle)
                        && (!may_repeat || self.is_removed[self.request_of[stop as usize] as usize]) => {}
                Some(vehicle) => {
                    self.cut_string(plan.routes[vehicle].stops(), stop, longest, random);
                    self.ruined.push(vehicle);
                    strings -= 1;
                }
            }
            plan.work += 8;
        }
        plan.left_out
            .iter()
            .filter(|&&stop| plan.skipping_cost(stop) == plan.penalty)
            .for_each(|&stop| self.remove(stop));
        let stays =
            |&node: &u32| self.request_of.get(node as usize).is_none_or(|&request| !self.is_removed[request as usize]);
        plan.left_out.retain(stays);
        for &stop in self.removed.iter().flat_map(|&request| &fleet.requests[request as usize].stops) {
            plan.vehicle(stop).inspect(|&vehicle| plan.edit(vehicle, |nodes| nodes.retain(stays)));
        }
    }

    fn remove(&mut self, stop: u32) {
        let request = self.request_of[stop as usize];
        if !std::mem::replace(&mut self.is_removed[request as usize], true) {
            self.removed.push(request);
        }
    }

    /// A string through the stop. Half the time a stretch in its middle stays.
    fn cut_string(&mut self, stops: &[u32], stop: u32, longest: f64, random: &mut Rng) {
        let length = ((1.0 + random.f64() * longest.min(stops.len() as f64)) as usize).min(stops.len());
        let kept = match length > 1 && random.bool() {
            true => (1 + (random.f64().ln() / (1.0 - SPLIT_END).ln()).min(stops.len() as f64) as usize)
                .min(stops.len() - length),
            false => 0,
        };
        let (span, place) = (length + kept, stops.iter().position(|&other| other == stop).unwrap_or(0));
        let first = random.usize((place + 1).saturating_sub(span)..=place.min(stops.len() - span));
        let split = first + random.usize(1..length.max(2));
        stops[first..split].iter().chain(&stops[split + kept..first + span]).for_each(|&stop| self.remove(stop));
    }
}
