//! Limits on what one vehicle serves in all, wherever the stops are on its route.

use std::collections::BTreeMap;

use rustc_hash::FxHashMap;

use super::Dimension;
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Model, Reification, VarId};
use crate::structure::choices::LARGEST;

/// Each kind of weight slows every insertion down.
const MOST_KINDS: usize = 8;

/// By the weights of the stops: the capacity of each vehicle.
pub(super) struct Capacities {
    vehicles: usize,
    limits: BTreeMap<Vec<i64>, Vec<i64>>,
}

impl Capacities {
    pub fn new(vehicles: usize) -> Self {
        Self { vehicles, limits: BTreeMap::new() }
    }

    /// Fails if a weight is negative, since a route could then not be built stop by stop.
    pub fn add(&mut self, weights: Vec<i64>, vehicle: usize, capacity: i64) -> Option<()> {
        weights.iter().all(|weight| (0..LARGEST).contains(weight)).then_some(())?;
        (self.limits.len() < MOST_KINDS || self.limits.contains_key(&weights)).then_some(())?;
        let known = &mut self.limits.entry(weights).or_insert(vec![LARGEST; self.vehicles])[vehicle];
        *known = capacity.clamp(-1, *known);
        Some(())
    }

    pub fn dimensions(self) -> impl Iterator<Item = Dimension> {
        self.limits.into_iter().map(|(mut weights, capacities)| {
            let stops = std::iter::repeat_n((0, LARGEST), weights.len());
            let windows = Vec::from_iter(stops.chain(capacities.into_iter().flat_map(|most| [(0, 0), (0, most)])));
            weights.resize(windows.len(), 0);
            Dimension { transits: weights.repeat(windows.len()), windows }
        })
    }

    /// Reads sums over `vehicle[stop] = name`, and packings of the stops into the vehicles.
    /// `stops` is by the variable that names a stop's vehicle.
    pub fn read(
        model: &Model,
        stops: &FxHashMap<VarId, usize>,
        stop_count: usize,
        names: &[i64],
        is_explained: &mut [bool],
    ) -> Self {
        let mut own = Self::new(names.len());
        // By Boolean: its definition, its stop and its vehicle's name.
        let literal = |(at, constraint): (usize, &Constraint)| match (constraint.reification, constraint.relation()) {
            (Reification::Full, IntEq(Arg::Var(id), &Arg::Int(name)) | IntEq(&Arg::Int(name), Arg::Var(id))) => {
                Some((constraint.control()?.var()?, (at, *stops.get(id)?, name)))
            }
            _ => None,
        };
        let literals = FxHashMap::from_iter(model.constraints.iter().enumerate().filter_map(literal));
        let vehicle = |name: i64| names.iter().position(|&own| own == name);
        // `Σ weight * [the stop's vehicle is this one] <= capacity`
        let mut post = |terms: &[(i64, usize)], name, capacity| {
            let mut weights = vec![0i64; stop_count];
            terms.iter().for_each(|&(weight, stop)| weights[stop] = weights[stop].saturating_add(weight));
            vehicle(name).map_or(Some(()), |vehicle| own.add(weights, vehicle, capacity))
        };
        let mut read = |constraint: &Constraint| {
            if let BinPackingCapa(capacities, bins, weights, first) = constraint.required()? {
                let stops = bins.array().iter().map(|bin| stops.get(&bin.var()?).copied());
                let terms: Vec<_> = weights
                    .ints()
                    .into_iter()
                    .zip(stops)
                    .map(|(weight, stop)| Some((weight, stop?)))
                    .collect::<Option<_>>()?;
                return (first.int()..)
                    .zip(capacities.ints())
                    .try_for_each(|(name, capacity)| post(&terms, name, capacity));
            }
            let sum = constraint.linear().filter(|sum| !sum.is_float && sum.comparison == Comparison::AtMost)?;
            let (mut terms, mut name, mut capacity) = (Vec::new(), None, 0i64);
            for (weight, arg) in sum.int_terms() {
                let Some(id) = arg.var() else {
                    capacity = capacity.checked_sub(weight.checked_mul(arg.int())?)?;
                    continue;
                };
                let &(_, stop, own) = literals.get(&id)?;
                (*name.get_or_insert(own) == own).then(|| terms.push((weight, stop)))?;
            }
            post(&terms, name?, capacity)
        };
        let mut is_needed = vec![false; model.variables.len()];
        for (constraint, is_explained) in model.constraints.iter().zip(&mut *is_explained).filter(|own| !*own.1) {
            *is_explained = read(constraint).is_some();
            let operands = constraint.operands().iter().flat_map(Arg::vars).filter(|_| !*is_explained);
            operands.for_each(|id| is_needed[id.index()] = true);
        }
        literals.iter().for_each(|(id, &(at, ..))| is_explained[at] |= !is_needed[id.index()]);
        own
    }
}
