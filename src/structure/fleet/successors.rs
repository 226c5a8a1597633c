//! From arcs and their links to a fleet: dimensions, depots, vehicles and requests.

use rustc_hash::FxHashMap;

use super::arcs::{Arcs, MOST_NODES, Shape};
use super::capacities::Capacities;
use super::carried::{Carried, carried};
use super::costs::ArcCosts;
use super::links::{Links, MOST_TERMS};
use super::{Dimension, Encoding, Fleet, Quantity, Request, Rest, UNLINKED};
use crate::lists::Lists;
use crate::model::{Comparison, Constraint, Model, Predicate, Reification, VarId};
use crate::structure::Structure;
use crate::structure::choices::{Choices, LARGEST};

struct Finder<'a> {
    model: &'a Model,
    arcs: &'a Arcs,
    is_allowed: Vec<bool>,
    carried: Vec<Carried>,
    /// The model's node for each of the fleet's.
    nodes: Vec<u32>,
    stops: usize,
    is_explained: Vec<bool>,
}

pub(super) fn find(structure: &Structure) -> Option<Fleet> {
    let model = structure.model;
    // The moves of the general local search suit a plain tour better.
    let may_link = |constraint: &Constraint| {
        let looks_up = constraint.element().is_some_and(|element| element.2.iter().any(|item| item.var().is_some()));
        looks_up
            || constraint.predicate == Predicate::Subcircuit
            || constraint.linear().is_some_and(|sum| sum.terms().nth(MOST_TERMS).is_none())
    };
    model.constraints.iter().any(may_link).then_some(())?;
    let mut choices = Choices::new(model, structure.aliases());
    choices.most_options = MOST_NODES;
    let arcs = Arcs::find(structure, &mut choices)?;
    let Links { list, forbidden, is_explained, .. } = Links::read(model, &choices, &arcs)?;
    let (decisions, count) = (choices.decisions()?, arcs.nodes);
    let mut picks = Vec::new();
    let mut is_allowed = vec![false; count * count];
    let at = |(from, to): (u32, u32)| from as usize * count + to as usize;
    arcs.fixed.iter().for_each(|&arc| is_allowed[at(arc)] = true);
    for (choice, options) in (0..).zip(&decisions.options) {
        picks.extend(
            options.iter().filter_map(|&option| Some((at(arcs.at(choice, option.into())?) as u32, (choice, option)))),
        );
    }
    picks.iter().for_each(|pick| is_allowed[pick.0 as usize] = true);
    forbidden.into_iter().for_each(|arc| is_allowed[at(arc)] = false);
    (0..count).filter(|_| arcs.shape == Shape::Circuit).for_each(|node| is_allowed[node * count + node] = false);

    let carried = carried(model, count, list)?;
    let mut finder = Finder { model, arcs: &arcs, is_allowed, carried, nodes: Vec::new(), stops: 0, is_explained };
    let costs = ArcCosts::read(model, &choices, &arcs, &mut finder.is_explained);
    (!finder.carried.is_empty() || arcs.shape == Shape::Subcircuit).then_some(())?;
    finder.lay_out(&choices)?;

    let (picks, mut own_picks) = (Lists::grouped(count * count, picks), Lists::default());
    finder.pairs().for_each(|(_, arc)| own_picks.push(picks.of(arc as u32).iter().copied()));
    let mut idle = decisions.first_options();
    for (choice, options) in (0..).zip(&decisions.options) {
        let is_idle = |&&option: &&u16| arcs.at(choice, option.into()).is_none_or(|arc| arcs.fixed.contains(&arc));
        options.iter().find(is_idle).inspect(|&&option| idle[choice as usize] = option);
    }
    let (requests, vehicle_names) = (finder.requests(), finder.vehicle_names());
    let capacities = finder.capacities(&vehicle_names);
    let has_rest = !costs.is_whole || finder.is_explained.contains(&false);
    let (mut dimensions, variables) = finder.dimensions(has_rest);
    dimensions.extend(capacities.dimensions());
    let is_guided = costs.is_whole || costs.matrix.iter().any(|&cost| cost != 0.0);
    let matrix = if is_guided { costs.matrix } else { finder.lengths() };
    let cost = |(is_open, arc): (bool, usize)| if is_open { matrix[arc] } else { f64::INFINITY };
    Some(Fleet {
        stops: finder.stops,
        vehicles: (finder.nodes.len() - finder.stops) / 2,
        costs: finder.pairs().map(cost).collect(),
        constant: costs.constant,
        dimensions,
        may_serve: finder.may_serve(&vehicle_names),
        requests,
        decisions,
        encoding: Encoding::Arcs { idle, picks: own_picks },
        rest: has_rest.then_some(Rest {
            is_explained: finder.is_explained,
            has_objective: !costs.is_whole,
            variables,
            vehicle_names,
        }),
    })
}

impl Finder<'_> {
    fn allows(&self, from: u32, to: u32) -> bool {
        self.is_allowed[from as usize * self.arcs.nodes + to as usize]
    }

    /// A depot carries nothing from the arcs that reach it to those that leave it.
    fn depots(&self) -> Vec<u32> {
        let all = 0..self.arcs.nodes as u32;
        let has = |side: usize, node: u32| self.carried.iter().any(|own| own.ends[side][node as usize].is_some());
        let is_passed = Vec::from_iter(all.clone().map(|node| {
            self.carried
                .iter()
                .any(|own| own.ends[0][node as usize].is_some_and(|id| own.ends[1][node as usize] == Some(id)))
        }));
        let is_depot = |&node: &u32| {
            let is_tied =
                self.arcs.fixed.iter().any(|&(from, to)| {
                    [from, to].contains(&node) && !is_passed[from as usize] && !is_passed[to as usize]
                });
            let mut passed = all.clone().filter(|&other| is_passed[other as usize]);
            let is_unlinked =
                |other| !has(0, node) && self.allows(node, other) || !has(1, node) && self.allows(other, node);
            !is_passed[node as usize] && (is_tied || has(0, node) == has(1, node) || passed.any(is_unlinked))
        };
        match self.arcs.shape {
            Shape::Star => vec![all.end - 1],
            _ if self.carried.is_empty() => Vec::from_iter(all.clone().find(|&node| !self.allows(node, node))),
            _ => all.clone().filter(is_depot).collect(),
        }
    }

    /// Finds the stops, and the start and the end of each vehicle.
    fn lay_out(&mut self, choices: &Choices) -> Option<()> {
        let depots = self.depots();
        self.nodes = (0..self.arcs.nodes as u32).filter(|node| !depots.contains(node)).collect();
        self.stops = Some(self.nodes.len()).filter(|&stops| stops > 1 && !depots.is_empty())?;
        if self.arcs.shape == Shape::Star {
            let vehicles = self.depot_degree(choices, depots[0]);
            self.nodes.extend(std::iter::repeat_n(depots[0], 2 * vehicles));
            return Some(());
        }
        let ties = Vec::from_iter(
            self.arcs.fixed.iter().copied().filter(|(from, to)| depots.contains(from) && depots.contains(to)),
        );
        let starts = Vec::from_iter(depots.iter().copied().filter(|&depot| ties.iter().all(|tie| tie.0 != depot)));
        let before = |&node: &u32| ties.iter().find(|tie| tie.1 == node).map(|tie| tie.0);
        let mut ends: Vec<u32> = starts
            .iter()
            .map(|&start| std::iter::successors(Some(start), before).take(depots.len()).last())
            .collect::<Option<_>>()?;
        ends.rotate_left(usize::from(self.arcs.shape != Shape::Permutation && !starts.is_empty()));
        let namesake = |&start: &u32| {
            self.name(0, start).and_then(|name| ends.iter().copied().find(|&end| self.name(1, end) == Some(name)))
        };
        let ends = starts.iter().map(namesake).collect::<Option<_>>().unwrap_or(ends);
        self.nodes.extend(starts.into_iter().zip(ends).flat_map(|(start, end)| [start, end]));
        Some(()).filter(|()| self.nodes.len() > self.stops)
    }

    /// The most routes that the limits on the depot's arcs allow. Those limits are then explained, but for a least number.
    fn depot_degree(&mut self, choices: &Choices, depot: u32) -> usize {
        let mut most = self.stops;
        for (at, constraint) in
            self.model.constraints.iter().enumerate().filter(|(_, row)| row.reification == Reification::None)
        {
            let Some(sum) = constraint.linear().filter(|sum| !sum.is_float && !self.is_explained[at]) else { continue };
            let (fixed, open): (Vec<_>, Vec<_>) = sum.int_terms().partition(|term| term.1.var().is_none());
            let counts_depot = |&(weight, arg): &(i64, _)| {
                let amount = choices.known(arg).filter(|_| weight == 1);
                let is_at_depot =
                    |choice, option| self.arcs.at(choice, option).is_some_and(|arc| arc.0 == depot || arc.1 == depot);
                amount.is_some_and(|amount| {
                    amount
                        .values()
                        .iter()
                        .enumerate()
                        .all(|(option, &value)| value == i64::from(is_at_depot(amount.choice, option)))
                })
            };
            if open.len() == self.stops && open.iter().all(counts_depot) {
                let limit =
                    fixed.iter().map(|(weight, arg)| weight.saturating_mul(arg.int())).fold(0, i64::saturating_sub);
                most = most.min(limit.max(1) as usize);
                self.is_explained[at] = sum.comparison == Comparison::AtMost;
            }
        }
        most
    }

    /// The name of the vehicle that starts (side 0) or ends (side 1) at a depot.
    fn name(&self, side: usize, depot: u32) -> Option<i64> {
        let (own, count) = (self.carried.iter().find(|own| own.is_name)?, self.arcs.nodes);
        let arcs = (0..count)
            .map(|other| if side == 0 { depot as usize * count + other } else { other * count + depot as usize });
        let transit = arcs.map(|arc| own.transits[0][arc]).find(|&transit| transit != UNLINKED);
        transit
            .filter(|_| own.ends[side][depot as usize].is_none())
            .map(|transit| if side == 0 { transit } else { -transit })
    }

    /// Empty if the vehicles have none.
    fn vehicle_names(&self) -> Vec<i64> {
        self.nodes[self.stops..]
            .iter()
            .step_by(2)
            .map(|&start| self.name(0, start))
            .collect::<Option<_>>()
            .unwrap_or_default()
    }

    /// For each pair of the fleet's nodes: whether it is an arc, and its place in the model's matrices.
    fn pairs(&self) -> impl Iterator<Item = (bool, usize)> {
        let all = || self.nodes.iter().enumerate();
        all().flat_map(move |from| all().map(move |to| (from, to))).map(|((from, &tail), (to, &head))| {
            let [leaves, enters] =
                [(from, 0), (to, 1)].map(|(node, side)| node < self.stops || (node - self.stops) % 2 == side);
            let is_idle = from >= self.stops && to >= self.stops;
            let is_allowed = self.allows(tail, head) || is_idle && self.arcs.shape == Shape::Star;
            (
                leaves && enters && is_allowed && (!is_idle || to == from + 1),
                tail as usize * self.arcs.nodes + head as usize,
            )
        })
    }

    /// The variable at one of the fleet's nodes.
    fn variable(&self, carried: &Carried, node: usize) -> Option<VarId> {
        let [tail, head] = carried.ends.each_ref().map(|ends| ends[self.nodes[node] as usize]);
        node.checked_sub(self.stops).map_or(tail.or(head), |depot| if depot % 2 == 0 { tail } else { head })
    }

    /// Those that cannot rule out a route are dropped, unless the rest of the model may read them.
    fn dimensions(&self, has_rest: bool) -> (Vec<Dimension>, Vec<(VarId, u32, Quantity)>) {
        let (mut dimensions, mut variables, count) = (Vec::new(), Vec::new(), self.nodes.len());
        for carried in &self.carried {
            let ids = Vec::from_iter((0..count).map(|node| self.variable(carried, node)));
            let mut quantity = (carried.is_name && !self.vehicle_names().is_empty()).then_some(Quantity::Vehicle);
            for (transits, sign) in carried.transits.iter().zip([1, -1]).filter(|_| !carried.is_name) {
                let bounds =
                    |id: VarId| self.model.variables[id.index()].domain.bounds().unwrap_or((-LARGEST, LARGEST));
                let windows = ids
                    .iter()
                    .map(|id| id.map_or((0, 0), bounds))
                    .map(|(low, high)| (low.max(-LARGEST), high.min(LARGEST)));
                let windows =
                    Vec::from_iter(windows.map(|(low, high)| if sign > 0 { (low, high) } else { (-high, -low) }));
                let transits =
                    Vec::from_iter(self.pairs().map(|(is_open, arc)| if is_open { transits[arc] } else { UNLINKED }));
                let arcs = || {
                    transits
                        .iter()
                        .enumerate()
                        .map(|(arc, transit)| (windows[arc / count], transit, windows[arc % count]))
                };
                let pushes = arcs().any(|(from, transit, to)| from.0 + transit > to.0);
                if pushes
                    && (has_rest && quantity.is_none() || arcs().any(|(from, transit, to)| from.1 + transit > to.1))
                {
                    quantity.get_or_insert(Quantity::Level(dimensions.len(), sign));
                    dimensions.push(Dimension { transits, windows });
                }
            }
            variables.extend((0..).zip(ids).filter_map(|(node, id)| Some((id?, node, quantity?))));
        }
        (dimensions, variables)
    }

    /// What guides insertion where arcs cost nothing themselves: the transits that vary most.
    fn lengths(&self) -> Vec<f64> {
        let variety = |transits: &&Vec<i64>| {
            transits.windows(2).filter(|pair| pair[0] != pair[1] && pair[0].min(pair[1]) >= 0).count()
        };
        let transits = self.carried.iter().filter(|own| !own.is_name).flat_map(|own| &own.transits).max_by_key(variety);
        (0..self.is_allowed.len()).map(|arc| transits.map_or(0, |transits| transits[arc].max(0)) as f64).collect()
    }

    fn capacities(&mut self, names: &[i64]) -> Capacities {
        let Some(carried) = self.carried.iter().find(|own| own.is_name && !names.is_empty()) else {
            return Capacities::new(0);
        };
        let stops = (0..self.stops).filter_map(|stop| Some((self.variable(carried, stop)?, stop))).collect();
        Capacities::read(self.model, &stops, self.stops, names, &mut self.is_explained)
    }

    fn may_serve(&self, names: &[i64]) -> Vec<bool> {
        let carried = self.carried.iter().find(|own| own.is_name);
        let stops = (0..self.stops).map(|stop| {
            carried.and_then(|own| self.model.variables[self.variable(own, stop)?.index()].domain.values())
        });
        let vehicles = 0..(self.nodes.len() - self.stops) / 2;
        stops
            .flat_map(|values| {
                vehicles.clone().map(move |vehicle| {
                    values.as_ref().zip(names.get(vehicle)).is_none_or(|(values, &name)| values.contains(name))
                })
            })
            .collect()
    }

    /// Presolve has given the stops that share a vehicle one variable for it.
    fn requests(&mut self) -> Vec<Request> {
        let (mut requests, mut numbers, mut request_of) = (Vec::new(), FxHashMap::default(), Vec::new());
        for stop in 0..self.stops {
            let name = self.carried.iter().find(|own| own.is_name).and_then(|own| self.variable(own, stop));
            request_of.push(name.map_or(requests.len(), |id| *numbers.entry(id).or_insert(requests.len())));
            match requests.get_mut(request_of[stop]) {
                Some(Request { stops, .. }) => stops.push(stop as u32),
                None => requests.push(Request::single(stop)),
            }
        }
        // By variable: its stop, and whether it grows along a route.
        let mut places = FxHashMap::default();
        for own in self.carried.iter().filter(|own| !own.is_name) {
            let is_between_stops = |arc: &usize| {
                [arc / self.arcs.nodes, arc % self.arcs.nodes]
                    .iter()
                    .all(|&node| own.ends[0][node].is_some() && own.ends[0][node] == own.ends[1][node])
            };
            let steps = |side: usize| {
                (0..own.transits[side].len())
                    .filter(is_between_stops)
                    .map(move |arc| own.transits[side][arc])
                    .filter(|&transit| transit != UNLINKED)
            };
            if let Some(side) = (0..2).find(|&side| steps(side).min().is_some_and(|least| least >= 0)) {
                places.extend((0..self.stops).filter_map(|stop| Some((self.variable(own, stop)?, (stop, side == 0)))));
            }
        }
        for (constraint, is_explained) in
            self.model.constraints.iter().zip(&mut self.is_explained).filter(|own| !*own.1)
        {
            let Some([(low, grows), (high, _)]) =
                order(constraint).and_then(|ids| Some([*places.get(&ids[0])?, *places.get(&ids[1])?]))
            else {
                continue;
            };
            let request = &mut requests[request_of[low]];
            if request_of[low] == request_of[high] && request.stops.len() == 2 && low != high {
                let stops = if grows { [low, high] } else { [high, low] }.map(|stop| stop as u32).into();
                (*request, *is_explained) = (Request { stops, is_ordered: true }, true);
            }
        }
        requests
    }
}

/// The two variables of `x <= y` or `x < y`.
fn order(constraint: &Constraint) -> Option<[VarId; 2]> {
    let sum = constraint.linear().filter(|sum| !sum.is_float && constraint.reification == Reification::None)?;
    let mut open = sum.int_terms().filter_map(|(weight, arg)| Some((weight, arg.var()?)));
    let constant = sum
        .int_terms()
        .filter(|term| term.1.var().is_none())
        .map(|(weight, arg)| weight.saturating_mul(arg.int()))
        .fold(0, i64::saturating_add);
    matches!((sum.comparison, constant), (Comparison::AtMost, 0 | 1) | (Comparison::Below, 0)).then_some(())?;
    match (open.next()?, open.next()?, open.next()) {
        ((1, low), (-1, high), None) | ((-1, high), (1, low), None) => Some([low, high]),
        _ => None,
    }
}
