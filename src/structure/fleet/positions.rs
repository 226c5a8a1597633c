//! Routes as the stop at each position. The costs of pairs chain the positions into rows.
//!
//! All rows and positions are taken to be alike, so the first two tell what an arc costs and how long it takes.

use std::collections::{BTreeMap, BTreeSet};

use super::capacities::Capacities;
use super::{Dimension, Encoding, Fleet, Request, UNLINKED};
use crate::model::Relation::*;
use crate::model::{Comparison, Constraint, Model, Reification, VarId};
use crate::structure::Structure;
use crate::structure::choices::{Amount, Choices, LARGEST};
use crate::structure::sums::{Form, Network, Range, Reader, Term};

const SHORTEST_ROW: usize = 3;
const OPEN: Range = (-LARGEST, LARGEST);

/// `form + low <= high`, over times that have no form.
struct Row {
    low: Option<VarId>,
    high: Option<VarId>,
    form: Form,
    scope: Vec<u32>,
}

struct Finder<'a> {
    network: &'a Network,
    /// By sum.
    scopes: Vec<Vec<u32>>,
    rows: Vec<Vec<Amount>>,
    /// By stop.
    names: Vec<i64>,
    filler: Option<i64>,
    /// The name at both ends of a single tour that the model closes itself. It is no stop.
    home: Option<i64>,
    options: Vec<u16>,
}

pub(super) fn find(structure: &Structure) -> Option<Fleet> {
    let model = structure.model;
    let positions = positions(model)?;
    let mut choices = Choices::new(model, structure.aliases());
    positions.iter().try_for_each(|&id| choices.find(id).map(drop))?;
    let mut reader = Reader::new(model, choices, &positions);
    reader.network.labels.iter().skip(1).all(Option::is_some).then_some(())?;
    let times = time_rows(model, &mut reader)?;
    reader.read_objective()?;
    let (decisions, network) = (reader.choices.decisions()?, &reader.network);
    let scopes = Vec::from_iter(
        (0..network.sums.len() as u32)
            .map(|sum| if network.sums[sum as usize].is_felt() { network.scope(sum) } else { Vec::new() }),
    );
    let (rows, is_cycle) = chains(network, &scopes)?;
    let mut finder = Finder {
        network,
        scopes,
        rows,
        names: Vec::new(),
        filler: None,
        home: None,
        options: decisions.first_options(),
    };
    let is_optional = finder.name_stops(is_cycle)?;
    let (stops, vehicles) = (finder.names.len(), finder.rows.len());
    let mut dimensions = Vec::from_iter(finder.capacities().dimensions());
    dimensions.extend(finder.times(model, &times));
    let (costs, constant) = finder.costs(&is_optional);
    let (mut rows, mut decisions) = (finder.rows, decisions);
    if let Some(home) = finder.home {
        let first = rows[0].remove(0);
        decisions.options[first.choice as usize] = vec![first.values().binary_search(&home).ok()? as u16];
    }
    Some(Fleet {
        stops,
        vehicles,
        costs,
        constant,
        dimensions,
        may_serve: vec![true; stops * vehicles],
        requests: (0..stops).map(Request::single).collect(),
        decisions,
        encoding: Encoding::Positions { rows, names: finder.names, filler: finder.filler },
        rest: None,
    })
}

/// The items of the longest constraint that counts values.
fn positions(model: &Model) -> Option<Vec<VarId>> {
    let counted = model.constraints.iter().filter_map(|constraint| match constraint.required()? {
        AllDifferent(items, _) | CountEq(items, ..) | CountGeq(items, ..) => Some(items),
        GlobalCardinality(items, ..) | GlobalCardinalityLowUp(items, ..) => Some(items),
        _ => None,
    });
    let positions = Vec::from_iter(counted.max_by_key(|items| items.array().len())?.vars());
    let elements = model.constraints.iter().filter(|constraint| constraint.element().is_some()).count();
    (positions.len() / 2..20 * positions.len()).contains(&elements).then_some(positions)
}

/// Fails if a constraint that the reader has left is of another kind.
fn time_rows(model: &Model, reader: &mut Reader) -> Option<Vec<Row>> {
    let left = Vec::from_iter(model.constraints.iter().zip(&reader.is_read).filter(|own| !own.1).map(|own| own.0));
    let row = |constraint: &Constraint| {
        let sum = constraint.linear().filter(|sum| !sum.is_float && constraint.reification == Reification::None)?;
        let strictness = [Comparison::AtMost, Comparison::Below].iter().position(|&own| own == sum.comparison)?;
        let (mut sides, mut rest) = ([None; 2], vec![(strictness as i64, 1.into())]);
        for (weight, arg) in sum.int_terms() {
            match reader.form(arg) {
                Some(form) => rest.push((weight, form)),
                None => (weight.unsigned_abs() == 1 && sides[usize::from(weight < 0)].replace(arg.var()?).is_none())
                    .then_some(())?,
            }
        }
        let form = reader.linear(rest)?;
        let scope = match &form {
            Form::Amount(amount) => Vec::from_iter(Some(amount.choice).filter(|&choice| choice != 0)),
            Form::Of(sum, ..) => reader.network.scope(*sum),
        };
        Some(Row { low: sides[0], high: sides[1], form, scope })
    };
    left.into_iter().map(row).collect()
}

/// The paths that the costly pairs make of the positions, or their one cycle.
fn chains(network: &Network, scopes: &[Vec<u32>]) -> Option<(Vec<Vec<Amount>>, bool)> {
    let mut neighbours = vec![BTreeSet::new(); network.labels.len()];
    for (_, scope) in network.sums.iter().zip(scopes).filter(|(sum, _)| !sum.costs.is_empty()) {
        let &[a, b] = &scope[..] else { return None };
        neighbours[a as usize].insert(b);
        neighbours[b as usize].insert(a);
    }
    neighbours.iter().all(|own| own.len() <= 2).then_some(())?;
    let is_cycle = neighbours[1..].iter().all(|own| own.len() == 2);
    let (mut rows, mut is_placed) = (Vec::new(), vec![false; neighbours.len()]);
    for first in
        (1..neighbours.len() as u32).filter(|&first| neighbours[first as usize].len() < 2 || is_cycle && first == 1)
    {
        let (mut row, mut next) = (Vec::new(), Some(first).filter(|&first| !is_placed[first as usize]));
        while let Some(choice) = next {
            is_placed[choice as usize] = true;
            row.push(network.labels[choice as usize].clone()?);
            next = neighbours[choice as usize].iter().copied().find(|&other| !is_placed[other as usize]);
        }
        rows.extend((!row.is_empty()).then_some(row));
    }
    let is_whole =
        is_placed[1..].iter().all(|&is_placed| is_placed) && rows.iter().all(|row| row.len() >= SHORTEST_ROW);
    (is_whole && !rows.is_empty()).then_some((rows, is_cycle))
}

impl Finder<'_> {
    /// A stop is a name that at most one position may have. Returns by stop whether none need have it.
    fn name_stops(&mut self, is_cycle: bool) -> Option<Vec<bool>> {
        let mut places = BTreeMap::<i64, usize>::new();
        self.rows.iter().flatten().flat_map(Amount::values).for_each(|&name| *places.entry(name).or_default() += 1);
        let mut stops = BTreeMap::new();
        for (sum, scope) in self.network.sums.iter().zip(&self.scopes).filter(|(_, scope)| scope.len() > 2) {
            let name = |term: &Term| {
                self.network.labels[term.choice as usize].as_ref().map(|label| label.under(term.option.into()))
            };
            let own = sum
                .terms
                .first()
                .and_then(name)
                .filter(|&first| sum.terms.iter().all(|term| term.weight == 1 && name(term) == Some(first)));
            match (own, sum.allowed.as_ref().and_then(|allowed| allowed.bounds())) {
                (Some(name), Some((least, 1))) if sum.terms.len() == places[&name] => {
                    _ = stops.insert(name, least == 0)
                }
                _ => (sum.parts.is_empty()
                    && self
                        .rows
                        .iter()
                        .any(|row| scope.iter().all(|&choice| row.iter().any(|own| own.choice == choice))))
                .then_some(())?,
            }
        }
        let mut others = places.keys().copied().filter(|name| !stops.contains_key(name));
        self.filler = others.next();
        let is_full = self.filler.is_none() && stops.len() == self.rows.iter().flatten().count();
        (others.next().is_none() && stops.len() > 2 && (is_full || self.filler.is_some() && !is_cycle)).then_some(())?;
        self.home = is_cycle.then(|| stops.pop_first()).flatten().map(|home| home.0);
        self.names = stops.keys().copied().collect();
        Some(stops.values().map(|&is_optional| is_optional && !is_full).collect())
    }

    /// Fails if the position cannot have that name.
    fn set(&mut self, position: &Amount, name: i64) -> Option<()> {
        self.options[position.choice as usize] = position.values().binary_search(&name).ok()? as u16;
        Some(())
    }

    /// A position's own cost with this name, above that of the filler.
    fn own_cost(&self, position: &Amount, name: i64) -> Option<i64> {
        let cost = |name| {
            position
                .values()
                .binary_search(&name)
                .ok()
                .map(|option| self.network.costs[position.choice as usize][option])
        };
        Some(cost(name)? - self.filler.and_then(cost).unwrap_or(0))
    }

    /// By `from * nodes + to`. The arguments are the names at the two ends, or none at the depot.
    fn matrix<T>(
        &mut self,
        closed: T,
        mut entry: impl FnMut(&mut Self, Option<i64>, Option<i64>) -> Option<T>,
    ) -> Vec<T>
    where
        T: Copy,
    {
        let (stops, nodes) = (self.names.len(), self.names.len() + 2 * self.rows.len());
        let (mut matrix, mut names) =
            (vec![closed; nodes * nodes], Vec::from_iter(self.names.iter().copied().map(Some)));
        names.push(None);
        for (from, to) in (0..=stops)
            .flat_map(|from| (0..=stops).map(move |to| (from, to)))
            .filter(|&(from, to)| from != to || from == stops)
        {
            let Some(value) = entry(self, names[from], names[to]) else { continue };
            for vehicle in 0..if from.max(to) == stops { self.rows.len() } else { 1 } {
                let [from, to] = [(from, 0), (to, 1)]
                    .map(|(node, side)| if node == stops { stops + 2 * vehicle + side } else { node });
                matrix[from * nodes + to] = value;
            }
        }
        matrix
    }

    /// The matrix, and the constant that makes it the objective.
    fn costs(&mut self, is_optional: &[bool]) -> (Vec<f64>, f64) {
        let (row, network, home, filler) = (self.rows[0].clone(), self.network, self.home, self.filler);
        let pair = BTreeSet::from([row[0].choice, row[1].choice]);
        let sums = Vec::from_iter((0..).zip(&self.scopes).filter(|(_, scope)| scope.iter().eq(&pair)).map(|own| own.0));
        let between = |own: &mut Self, from, to| {
            own.set(&row[0], from).and(own.set(&row[1], to))?;
            let values = sums.iter().map(|&at: &u32| (&network.sums[at as usize], network.value(at, &own.options)));
            let cost: i64 =
                values.map(|(sum, value)| (sum.violation(value) == 0).then(|| sum.cost(value))).sum::<Option<_>>()?;
            Some(cost + own.own_cost(&row[1], to)?)
        };
        let mut costs = self.matrix(f64::INFINITY, |own, from, to| {
            let cost = match (from.or(home), to.or(home).or(filler)) {
                _ if from.is_none() && to.is_none() => {
                    filler.filter(|&filler| row[0].values().contains(&filler)).map(|_| 0)
                }
                (Some(from), Some(to)) => between(own, from, to),
                (None, to) => own.own_cost(&row[0], to?),
                (Some(from), None) => Some(own.own_cost(&row[row.len() - 1], from)? - own.own_cost(&row[1], from)?),
            };
            cost.map(|cost| cost as f64)
        });
        let nodes = self.names.len() + 2 * self.rows.len();
        (0..self.names.len()).filter(|&stop| is_optional[stop]).for_each(|stop| costs[stop * nodes + stop] = 0.0);

        // Any routes tell the constant: none at all, or the stops in their order.
        let (mut names, mut constant) = (home.into_iter().chain(self.names.clone()).filter(|_| filler.is_none()), 0.0);
        for (vehicle, row) in self.rows.clone().iter().enumerate() {
            let start = self.names.len() + 2 * vehicle;
            let mut route = vec![start];
            for (position, name) in row.iter().filter_map(|position| Some((position, names.next().or(filler)?))) {
                self.set(position, name);
                route.extend(self.names.binary_search(&name));
            }
            route.push(start + 1);
            constant -= route
                .windows(2)
                .map(|pair| costs[pair[0] * nodes + pair[1]])
                .filter(|cost| cost.is_finite())
                .sum::<f64>();
        }
        (costs, constant + network.evaluate(&self.options).0 as f64)
    }

    /// The number of stops on a route, and the sums over one row whose weights depend on the names alone.
    fn capacities(&self) -> Capacities {
        let mut capacities = Capacities::new(self.rows.len());
        for (vehicle, row) in self.rows.iter().enumerate() {
            if self.rows.len() > 1 || self.filler.is_some() {
                capacities.add(vec![1; self.names.len()], vehicle, row.len() as i64);
            }
            let is_whole =
                |scope: &Vec<u32>| row.len() == scope.len() && row.iter().all(|own| scope.contains(&own.choice));
            for (sum, _) in self.network.sums.iter().zip(&self.scopes).filter(|own| is_whole(own.1)) {
                let weight = |position: &Amount, name: i64| {
                    let mut terms = sum.terms.iter().filter(|term| term.choice == position.choice);
                    terms.find(|term| position.under(term.option.into()) == name).map_or(0, |term| term.weight)
                };
                let idle = |position| self.filler.map_or(0, |filler| weight(position, filler));
                let weights = Vec::from_iter(self.names.iter().map(|&name| weight(&row[1], name) - idle(&row[1])));
                // With one row, the count of each stop is such a sum too.
                let is_load = weights.iter().filter(|&&weight| weight != 0).count() > 1 || self.rows.len() > 1;
                let Some((least, most)) = sum.allowed.as_ref().and_then(|allowed| allowed.bounds()).filter(|_| is_load)
                else {
                    continue;
                };
                let empty: i64 = row.iter().map(idle).sum();
                capacities.add(weights.iter().map(|weight| -weight).collect(), vehicle, empty - least);
                capacities.add(weights, vehicle, most - empty);
            }
        }
        capacities
    }

    /// One for each pair of times of the first two positions.
    fn times(&mut self, model: &Model, rows: &[Row]) -> Vec<Dimension> {
        let (positions, network, filler) = (self.rows[0].clone(), self.network, self.filler);
        let is_within = |row: &Row, positions: &[Amount]| {
            row.scope.iter().all(|&choice| positions.iter().any(|own| own.choice == choice))
        };
        let is_first = |row: &&Row| {
            !row.scope.is_empty()
                && is_within(row, &positions[..2])
                && rows.iter().all(|other| other.high != row.low || other.low.is_none())
        };
        let pairs = BTreeSet::from_iter(rows.iter().filter(is_first).filter_map(|row| row.low.zip(row.high)));
        let dimension = |(first, second): (VarId, VarId)| {
            let after = |&time: &VarId| rows.iter().find(|row| row.low == Some(time) && row.high.is_some())?.high;
            let last = std::iter::successors(Some(first), after).take(positions.len()).last().unwrap_or(second);
            let [least, most] = [first, last].map(|id| model.variables[id.index()].domain.bounds().unwrap_or(OPEN));
            let (least, most) = (least.0.max(-LARGEST), most.1.min(LARGEST));
            // The greatest constant of the rows between two times, with these names at some positions.
            let gap = |own: &mut Self, sides, positions: &[Amount], names: &[i64]| {
                positions.iter().zip(names).try_for_each(|(position, &name)| own.set(position, name))?;
                let between = rows.iter().filter(|row| (row.low, row.high) == sides && is_within(row, positions));
                between.map(|row| network.form_value(&row.form, &own.options)).max()
            };
            let transits = self.matrix(UNLINKED, |own, from, to| match (from, to.or(filler)) {
                (None, _) => {
                    Some(gap(own, (None, Some(first)), &positions[..1], &[to?]).map_or(least, |gap| gap.max(least)))
                }
                (Some(from), Some(to)) => gap(own, (Some(first), Some(second)), &positions[..2], &[from, to]),
                (Some(from), None) => {
                    Some(gap(own, (Some(last), None), &positions[positions.len() - 1..], &[from])? + most)
                }
            });
            let mut window = |name: Option<i64>| {
                let mut bound = |sides| gap(self, sides, &positions[1..2], &[name?]);
                (
                    bound((None, Some(second))).unwrap_or(-LARGEST),
                    bound((Some(second), None)).map_or(most, |gap| most.min(-gap)),
                )
            };
            let (end, names) = (window(filler), Vec::from_iter(positions[1].values().iter().copied()));
            let by_name = BTreeMap::from_iter(names.into_iter().map(|name| (name, window(Some(name)))));
            let stops = self.names.iter().map(|name| by_name.get(name).copied().unwrap_or(OPEN));
            Dimension { transits, windows: stops.chain(self.rows.iter().flat_map(|_| [(0, 0), end])).collect() }
        };
        pairs.into_iter().map(dimension).collect()
    }
}
