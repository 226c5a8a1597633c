//! Routes as lists, by ruin and recreate under simulated annealing. Loads and times are computed, and no insertion
//! misses a window. Other constraints of the model are penalties.

mod insertion;
mod plan;
mod route;
mod ruin;
#[cfg(test)]
mod tests;

use fastrand::Rng;
use insertion::Inserter;
use plan::Plan;
use ruin::Ruin;

use super::Metaheuristic;
use super::cooling::{Cooling, epoch_length};
use super::penalties::Penalties;
use crate::model::{Model, VarId};
use crate::parameters::Parameters;
use crate::structure::fleet::{Fleet, Quantity};

const BATCH: usize = 8;
/// In one of so many iterations optional stops are inserted whatever they cost, since a few may pay where one does not.
const EAGER: u32 = 10;

pub struct RouteSearch<'a> {
    parameters: &'a Parameters,
    plan: Plan<'a>,
    ruin: Ruin,
    inserter: Inserter<'a>,
    /// With a value for each variable.
    penalties: Option<(Penalties<'a>, Vec<i64>)>,
    /// The plan's cost, and the violation of the other constraints.
    current: (f64, f64),
    /// `None` between epochs.
    cooling: Option<Cooling>,
    best: Option<Best>,
    own_work: u64,
    random: Rng,
}

struct Best {
    cost: f64,
    /// By vehicle.
    stops: Vec<Vec<u32>>,
}

impl<'a> RouteSearch<'a> {
    pub fn new(model: &'a Model, fleet: &'a Fleet, parameters: &'a Parameters, random: Rng) -> Option<Self> {
        let mut penalties = None;
        if let Some(rest) = &fleet.rest {
            let mut is_decided = vec![false; model.variables.len()];
            let decided = fleet.decisions.amounts.iter().map(|own| own.0).chain(rest.variables.iter().map(|own| own.0));
            decided.for_each(|id| is_decided[id.index()] = true);
            penalties = Some((
                Penalties::new(model, &rest.is_explained, &is_decided, rest.has_objective)?,
                vec![0; is_decided.len()],
            ));
        }
        let dearest = fleet.costs.iter().filter(|cost| cost.is_finite()).fold(1.0, |most, cost| cost.abs().max(most));
        let plan = Plan::new(fleet, &vec![Vec::new(); fleet.vehicles], 8.0 * dearest);
        let (ruin, inserter, own_work) = (Ruin::new(fleet), Inserter::new(fleet), 300 * fleet.costs.len() as u64);
        let mut own = Self {
            parameters,
            plan,
            ruin,
            inserter,
            penalties,
            current: (0.0, 0.0),
            cooling: None,
            best: None,
            own_work,
            random,
        };
        own.ruin.apply(&mut own.plan, 1.0, &mut own.random);
        own.recreate();
        own.plan.commit();
        own.current = own.measure();
        Some(own)
    }

    fn start_at(&mut self, stops: &[Vec<u32>]) {
        self.own_work += self.plan.work + 200 * self.size() as u64;
        self.plan = Plan::new(self.plan.fleet, stops, self.plan.penalty);
        self.current = self.measure();
    }

    fn begin_epoch(&mut self) -> Cooling {
        if let Some(stops) = self.best.as_ref().map(|best| best.stops.clone()) {
            self.start_at(&stops);
        }
        let (fleet, arcs) = (
            self.plan.fleet,
            self.plan.routes.iter().filter(|route| route.nodes.len() > 2).flat_map(|route| &route.arcs),
        );
        let arcs = Vec::from_iter(arcs.map(|cost| cost.abs()).filter(|&cost| cost < self.plan.penalty));
        let mut grains = vec![arcs.iter().sum::<f64>() / arcs.len().max(1) as f64];
        if fleet.rest.as_ref().is_some_and(|rest| rest.has_objective) {
            grains = (0..30).map(|_| (self.try_change().0 - self.current.0, self.plan.revert()).0.abs()).collect();
        }
        let length = epoch_length(self.parameters, self.size(), self.work());
        Cooling::new(grains, self.parameters.route_heat, self.work(), length)
    }

    fn try_change(&mut self) -> (f64, f64) {
        self.ruin.apply(&mut self.plan, self.parameters.ruined_stops, &mut self.random);
        self.recreate();
        self.measure()
    }

    /// Inserts the requests at random, or those first that are heaviest, farthest from the depot or nearest to it.
    fn recreate(&mut self) {
        let (fleet, removed) = (self.plan.fleet, &mut self.ruin.removed);
        let stop = |request: u32| fleet.requests[request as usize].stops[0];
        let distance = |request: &u32| fleet.costs[fleet.arc(fleet.start(0), stop(*request))];
        self.random.shuffle(removed);
        match (self.random.u32(..11), self.inserter.loads.last()) {
            (0..4, Some((_, loads))) => removed.sort_by_key(|&request| -loads[stop(request) as usize]),
            (4..6, _) => removed.sort_by(|a, b| distance(b).total_cmp(&distance(a))),
            (6, _) => removed.sort_by(|a, b| distance(a).total_cmp(&distance(b))),
            _ => {}
        }
        let is_eager = self.random.u32(..EAGER) == 0;
        removed.iter().for_each(|&request| {
            self.inserter.insert(&mut self.plan, &fleet.requests[request as usize], is_eager, &mut self.random)
        });
        self.own_work += 400 + 40 * removed.len() as u64;
    }

    /// The plan's cost and the violation of the rest. It is noted if it is the best.
    fn measure(&mut self) -> (f64, f64) {
        let (fleet, mut cost, mut violation) = (self.plan.fleet, self.plan.cost(), 0.0);
        if let Some((penalties, values)) = &mut self.penalties {
            variables(&self.plan).into_iter().for_each(|(id, value)| values[id.index()] = value);
            (0..penalties.inputs.len())
                .for_each(|at| penalties.set(penalties.inputs[at], values[penalties.inputs[at].index()] as f64));
            let objective;
            (objective, violation) = penalties.settle();
            if fleet.rest.as_ref().is_some_and(|rest| rest.has_objective) {
                cost = objective + self.plan.faults() as f64 * self.plan.penalty.max(objective.abs());
            }
            self.own_work += 8 * (fleet.decisions.amounts.len() + fleet.nodes() * (2 + fleet.dimensions.len())) as u64;
        }
        if violation == 0.0
            && self.best.as_ref().is_none_or(|best| cost < best.cost - 1e-9 * best.cost.abs())
            && self.plan.faults() == 0
        {
            self.best = Some(Best { cost, stops: self.plan.stops() });
        }
        (cost, violation)
    }
}

/// The values that a plan gives the model's variables. Loads and times are among them only where penalties read them.
fn variables(plan: &Plan) -> Vec<(VarId, i64)> {
    let (fleet, mut places) = (plan.fleet, vec![None; plan.fleet.nodes()]);
    let mut values = Vec::from_iter(fleet.decisions.values(&plan.options()));
    let Some(rest) = &fleet.rest else { return values };
    for (vehicle, route) in plan.routes.iter().enumerate() {
        route.nodes.iter().enumerate().for_each(|(position, &node)| places[node as usize] = Some((vehicle, position)));
    }
    values.extend(rest.variables.iter().filter_map(|&(id, node, quantity)| {
        let value = match (quantity, places[node as usize]) {
            (Quantity::Level(at, sign), Some((vehicle, position))) => {
                sign * plan.routes[vehicle].profiles[at].earliest[position]
            }
            (Quantity::Level(at, sign), None) => sign * fleet.dimensions[at].windows[node as usize].0,
            (Quantity::Vehicle, place) => rest.vehicle_names[place?.0],
        };
        Some((id, value))
    }));
    values
}

impl Metaheuristic for RouteSearch<'_> {
    fn step(&mut self) {
        let mut cooling = self.cooling.take().unwrap_or_else(|| self.begin_epoch());
        for _ in 0..BATCH {
            let (cost, violation) = self.try_change();
            if cooling.accepts(cost - self.current.0, violation - self.current.1, &mut self.random) {
                self.plan.commit();
                self.current = (cost, violation);
            } else {
                self.plan.revert();
            }
        }
        self.cooling = (!cooling.follow(self.work(), self.current.1 == 0.0)).then_some(cooling);
    }

    fn size(&self) -> usize {
        self.plan.fleet.stops
    }

    fn work(&self) -> u64 {
        self.own_work + self.plan.work + self.inserter.work + self.penalties.as_ref().map_or(0, |own| own.0.work())
    }

    fn moves(&self) -> u64 {
        self.inserter.moves
    }

    fn best_cost(&self) -> Option<f64> {
        self.best.as_ref().map(|best| best.cost)
    }

    fn best_values(&self) -> Vec<(VarId, i64)> {
        self.best
            .as_ref()
            .map_or(Vec::new(), |best| variables(&Plan::new(self.plan.fleet, &best.stops, self.plan.penalty)))
    }

    fn import(&mut self, values: &[f64]) {
        let (fleet, own) = (self.plan.fleet, self.plan.stops());
        self.penalties.iter_mut().for_each(|(penalties, _)| penalties.import(values));
        self.start_at(&fleet.routes(&fleet.decisions.options_of(values)));
        self.own_work += 10 * fleet.costs.len() as u64;
        self.start_at(&own);
    }
}
