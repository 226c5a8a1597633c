//! Finds the floats that can only be whole multiples of some `1 / denominator`.

use std::collections::BTreeSet;

use rustc_hash::FxHashMap;

use super::fraction::{Fraction, Reading, common_denominator};
use crate::model::Reach;
use crate::model::{Arg, Comparison, Constraint, Domain, Function, Model, Reification, Relation, VarId};

/// Larger numerators would not survive the way back to a float.
const LARGEST_NUMERATOR: f64 = 1e15;
/// Stands in for the magnitude of a float without bounds.
const ASSUMED_MAGNITUDE: f64 = 1e9;

pub struct Denominators<'a> {
    model: &'a Model,
    read: Reading,
    pub of: FxHashMap<VarId, i64>,
}

impl<'a> Denominators<'a> {
    pub fn find(model: &'a Model, read: Reading) -> Self {
        let mut found = Self { model, read, of: FxHashMap::default() };
        let reach = Reach::new(model, None);
        let mut users: FxHashMap<VarId, Vec<usize>> = FxHashMap::default();
        // By constraint: how many of its floats have no denominator yet.
        let mut unknown: FxHashMap<usize, usize> = FxHashMap::default();
        for (at, constraint) in model.constraints.iter().enumerate().filter(|c| c.1.reification == Reification::None) {
            for id in found.floats(constraint).collect::<BTreeSet<_>>() {
                users.entry(id).or_default().push(at);
                *unknown.entry(at).or_default() += 1;
            }
        }
        let mut ready: BTreeSet<usize> = unknown.iter().filter(|entry| *entry.1 == 1).map(|entry| *entry.0).collect();
        while let Some(constraint) = ready.pop_first().map(|at| &model.constraints[at]) {
            let Some(id) = found.floats(constraint).find(|id| !found.of.contains_key(id)) else { continue };
            let Some(denominator) = found.implied(constraint, id).filter(|&d| fits(reach.interval(&Arg::Var(id)), d))
            else {
                continue;
            };
            found.of.insert(id, denominator);
            for &user in &users[&id] {
                let left = unknown.entry(user).and_modify(|left| *left -= 1).or_default();
                ready.extend((*left == 1).then_some(user));
            }
        }
        found
    }

    pub fn floats<'c>(&self, constraint: &'c Constraint) -> impl Iterator<Item = VarId> + use<'a, 'c> {
        let model = self.model;
        let is_float = move |id: &VarId| matches!(model.variables[id.index()].domain, Domain::Float(..));
        constraint.args.iter().flat_map(Arg::vars).filter(is_float)
    }

    /// A constant's value, or what one step of a variable's integer is worth.
    pub fn unit(&self, arg: &Arg) -> Option<Fraction> {
        let Some(id) = arg.var() else { return (self.read)(arg) };
        match self.model.variables[id.index()].domain {
            Domain::Float(..) => Fraction::new(1, (*self.of.get(&id)?).into()),
            _ => Fraction::new(1, 1),
        }
    }

    /// The terms of a sum, a comparison or a division by a constant, each with its exact weight.
    pub fn linear<'c>(&self, constraint: &'c Constraint) -> Option<(Vec<(Fraction, &'c Arg)>, Comparison)> {
        if let Relation::FloatDiv(dividend, divisor @ Arg::Float(_), result) = constraint.relation() {
            let terms = vec![((self.read)(divisor)?.inverse()?, dividend), (Fraction::new(-1, 1)?, result)];
            return Some((terms, Comparison::Equal));
        }
        let linear = constraint.linear()?;
        let terms = linear.terms().map(|(weight, operand)| Some(((self.read)(&weight)?, operand)));
        Some((terms.collect::<Option<_>>()?, linear.comparison))
    }

    /// The denominator that a constraint gives to the only float in it that has none.
    fn implied(&self, constraint: &Constraint, id: VarId) -> Option<i64> {
        let units: Option<Vec<Fraction>> = match (self.linear(constraint), constraint.function()) {
            (Some((terms, Comparison::Equal)), _) => {
                let (own, others): (Vec<_>, Vec<_>) = terms.into_iter().partition(|term| term.1.var() == Some(id));
                let [(weight, _)] = own[..] else { return None };
                let inverse = weight.inverse()?;
                others.into_iter().map(|(weight, operand)| weight.times(self.unit(operand)?)?.times(inverse)).collect()
            }
            (_, Some((function, result, operands))) if result.var() == Some(id) => match (function, operands) {
                (Function::Product, [x, y]) => Some(vec![self.unit(x)?.times(self.unit(y)?)?]),
                _ => operands.iter().map(|operand| self.unit(operand)).collect(),
            },
            _ => None,
        };
        common_denominator(&units?)
    }
}

fn fits((low, high): (f64, f64), denominator: i64) -> bool {
    let magnitude = |end: f64| if end.is_finite() { end.abs() } else { ASSUMED_MAGNITUDE };
    magnitude(low).max(magnitude(high)) * (denominator as f64) < LARGEST_NUMERATOR
}
