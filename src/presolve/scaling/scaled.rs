//! Restates floats that only scale integers as integers, so that they are solved exactly.

use rustc_hash::FxHashMap;

use super::denominators::Denominators;
use super::fraction::{Fraction, Reading, common_denominator, whole_numbers};
use crate::model::tolerance::{TOLERANCE, widened};
use crate::model::{Arg, Comparison, Constraint, Domain, Function, Goal, IntSet, Model, Reification, Relation};
use crate::model::{SearchPhase, Solution, Value, VarId, Variable};

/// A model in which each such float has become its numerator. It has further variables after the original ones.
pub struct Scaled<'a> {
    pub model: Model,
    original: &'a Model,
    denominators: Denominators<'a>,
    /// The floats that stand in for numerators in constraints that have no exact form.
    stand_ins: FxHashMap<VarId, Arg>,
    /// For each further variable: the original one of which it is a multiple, and the factor.
    multiples: Vec<(VarId, i64)>,
}

impl<'a> Scaled<'a> {
    /// `None` if there is no such float.
    pub fn new(original: &'a Model) -> Option<Self> {
        Self::with_reading(original, Fraction::of)
    }

    pub fn with_reading(original: &'a Model, read: Reading) -> Option<Self> {
        original.variables.iter().find(|variable| matches!(variable.domain, Domain::Float(..)))?;
        // A stand-in is only close to its float, and a black box may answer the two very differently.
        if original.has_black_boxes() {
            return None;
        }
        let denominators = Some(Denominators::find(original, read)).filter(|found| !found.of.is_empty())?;
        let mut scaled = Self {
            model: original.clone(),
            original,
            denominators,
            stand_ins: FxHashMap::default(),
            multiples: Vec::new(),
        };
        for (id, &denominator) in &scaled.denominators.of {
            let domain = &mut scaled.model.variables[id.index()].domain;
            *domain = numerators(domain, denominator);
            scaled.model.denominators.insert(*id, denominator);
        }
        let mut bounds = Vec::new();
        for id in original.ids() {
            bounds.extend(scaled.lone_bound(id));
        }
        for constraint in std::mem::replace(&mut scaled.model.constraints, bounds) {
            let has_floats = scaled.denominators.floats(&constraint).next().is_some();
            let restated = match has_floats {
                true => scaled.exact(&constraint).unwrap_or_else(|| scaled.inexact(&constraint)),
                false => constraint,
            };
            scaled.model.constraints.push(restated);
        }
        scaled.restate_solve_item();
        Some(scaled)
    }

    /// The original model's solution.
    pub fn restore(&self, mut solution: Solution) -> Solution {
        for (&id, &denominator) in &self.denominators.of {
            let exact = solution.float(&Arg::Var(id)) / denominator as f64;
            solution.0[id.index()] = Value::Float(self.stand_ins.get(&id).map_or(exact, |float| solution.float(float)));
        }
        solution.0.truncate(self.original.variables.len());
        solution
    }

    /// The inverse of [`Scaled::restore`].
    pub fn project(&self, original: &Solution) -> Solution {
        let own = self.original.ids().map(|id| (id, self.denominators.of.get(&id).copied()));
        let all = own.chain(self.multiples.iter().map(|&(id, factor)| (id, Some(factor))));
        let value = |((id, factor), variable): ((VarId, Option<i64>), &Variable)| {
            let Some(factor) = factor else { return original.0[id.index()].clone() };
            let multiple = original.float(&Arg::Var(id)) * factor as f64;
            if matches!(variable.domain, Domain::Float(..)) {
                Value::Float(multiple)
            } else {
                Value::Int(multiple.round() as i64)
            }
        };
        Solution(all.zip(&self.model.variables).map(value).collect())
    }

    fn introduce(&mut self, domain: Domain, of: VarId, factor: i64) -> Arg {
        self.multiples.push((of, factor));
        self.model.introduce(domain)
    }

    /// An integer domain has both bounds or neither, so a lone one becomes a constraint.
    fn lone_bound(&self, id: VarId) -> Option<Constraint> {
        let (low, high) =
            numerator_bounds(&self.original.variables[id.index()].domain, *self.denominators.of.get(&id)?);
        match (low.is_finite(), high.is_finite()) {
            (true, false) => Some(Constraint::new(Relation::IntLe(Arg::Int(low as i64), Arg::Var(id)))),
            (false, true) => Some(Constraint::new(Relation::IntLe(Arg::Var(id), Arg::Int(high as i64)))),
            _ => None,
        }
    }

    fn restate_solve_item(&mut self) {
        let denominators = &self.denominators.of;
        if let Goal::Minimize(objective) | Goal::Maximize(objective) = &self.model.goal {
            self.model.objective_denominator = objective.var().and_then(|id| denominators.get(&id)).copied();
        }
        for (id, value) in &mut self.model.search.warm_start {
            if let Some(&denominator) = denominators.get(id) {
                *value = Arg::Int((value.float() * denominator as f64).round() as i64);
            }
        }
        // The integers of a `float_search` come before its floats.
        for mut phase in std::mem::take(&mut self.model.search.phases) {
            let (whole, rest): (Vec<_>, _) = phase.vars.iter().partition(|id| denominators.contains_key(id));
            if !whole.is_empty() {
                self.model.search.phases.push(SearchPhase { vars: whole, precision: None, ..phase.clone() });
            }
            phase.vars = rest;
            self.model.search.phases.push(phase);
        }
    }

    /// The greatest magnitude of an integer argument of the new model.
    fn magnitude(&self, arg: &Arg) -> f64 {
        match arg.var().map(|id| &self.model.variables[id.index()].domain) {
            None => arg.number().abs(),
            Some(Domain::Int(Some(values))) => values.bounds().map_or(0.0, |(a, b)| (b as f64).max(-(a as f64))),
            Some(_) => f64::INFINITY,
        }
    }

    fn exact(&mut self, constraint: &Constraint) -> Option<Constraint> {
        let restated = match self.denominators.linear(constraint) {
            Some((terms, comparison)) => self.exact_sum(&terms, comparison, constraint)?,
            None => self.exact_function(constraint)?,
        };
        Some(Constraint { defines: constraint.defines, ..restated.controlled_like(constraint) })
    }

    fn exact_sum(&self, terms: &[(Fraction, &Arg)], comparison: Comparison, of: &Constraint) -> Option<Constraint> {
        let steps = terms.iter().map(|(weight, operand)| weight.times(self.denominators.unit(operand)?));
        let (mut weights, mut vars, mut limit, mut magnitude) = (Vec::new(), Vec::new(), 0i64, 0.0);
        for (weight, &(_, operand)) in whole_numbers(&steps.collect::<Option<Vec<_>>>()?)?.into_iter().zip(terms) {
            if operand.var().is_some() {
                magnitude += (weight as f64).abs() * self.magnitude(operand);
                weights.push(Arg::Int(weight));
                vars.push(operand.clone());
            } else {
                magnitude += (weight as f64).abs();
                limit = limit.checked_sub(weight)?;
            }
        }
        // A difference of one must be beyond the tolerance, or the evaluator would not see it.
        let tells_apart =
            of.reification == Reification::Full || matches!(comparison, Comparison::Different | Comparison::Below);
        (!tells_apart || magnitude * TOLERANCE < 0.5).then_some(())?;
        let (weights, vars) = (Arg::Array(weights.into()), Arg::Array(vars.into()));
        Some(Constraint::new(match comparison {
            Comparison::Equal => Relation::IntLinEq(weights, vars, Arg::Int(limit)),
            Comparison::Different => Relation::IntLinNe(weights, vars, Arg::Int(limit)),
            Comparison::AtMost => Relation::IntLinLe(weights, vars, Arg::Int(limit)),
            Comparison::Below => Relation::IntLinLe(weights, vars, Arg::Int(limit.checked_sub(1)?)),
        }))
    }

    fn exact_function(&mut self, constraint: &Constraint) -> Option<Constraint> {
        let (function, result, operands) = constraint.function()?;
        let units = operands.iter().chain([result]).map(|arg| self.denominators.unit(arg));
        let units: Vec<Fraction> = units.collect::<Option<_>>()?;
        if let (Function::Product, [x, y]) = (function, operands) {
            let (x_scale, y_scale) = (units[0].denominator, units[1].denominator);
            let product = self.multiple(result, x_scale.checked_mul(y_scale)?)?;
            let (x, y) = (self.multiple(x, x_scale)?, self.multiple(y, y_scale)?);
            return Some(Constraint::new(Relation::IntTimes(x, y, product)));
        }
        let scale = common_denominator(&units)?;
        let items: Vec<Arg> = operands.iter().map(|operand| self.multiple(operand, scale)).collect::<Option<_>>()?;
        let (result, are_constant) = (self.multiple(result, scale)?, items.iter().all(|item| item.var().is_none()));
        let (index, all) = (constraint.args[0].clone(), Arg::Array(items.into()));
        Some(Constraint::new(match function {
            Function::Magnitude => Relation::IntAbs(all.array()[0].clone(), result),
            Function::Maximum => Relation::ArrayIntMaximum(result, all),
            Function::Minimum => Relation::ArrayIntMinimum(result, all),
            _ if are_constant => Relation::ArrayIntElement(index, all, result),
            _ => Relation::ArrayVarIntElement(index, all, result),
        }))
    }

    /// An integer that is `scale` times a float, if `scale` makes that whole.
    fn multiple(&mut self, float: &Arg, scale: i64) -> Option<Arg> {
        let factor = self.denominators.unit(float).filter(|unit| scale % unit.denominator == 0)?.scaled(scale)?;
        let Some(id) = float.var() else { return Some(Arg::Int(factor)) };
        let domain = match &self.model.variables[id.index()].domain {
            _ if factor == 1 => return Some(float.clone()),
            Domain::Int(Some(values)) => {
                let (low, high) = values.bounds()?;
                Some(IntSet::range(low.checked_mul(factor)?, high.checked_mul(factor)?))
            }
            _ => None,
        };
        let multiple = self.introduce(Domain::Int(domain), id, scale);
        let [weights, terms] =
            [[Arg::Int(factor), Arg::Int(-1)], [float.clone(), multiple.clone()]].map(|a| Arg::Array(a.into()));
        let link = Constraint::new(Relation::IntLinEq(weights, terms, Arg::Int(0)));
        self.model.constraints.push(Constraint { defines: multiple.var(), ..link });
        Some(multiple)
    }

    fn inexact(&mut self, constraint: &Constraint) -> Constraint {
        Constraint { args: constraint.args.iter().map(|arg| self.as_float(arg)).collect(), ..constraint.clone() }
    }

    fn as_float(&mut self, arg: &Arg) -> Arg {
        if let Arg::Array(items) = arg {
            return Arg::Array(items.iter().map(|item| self.as_float(item)).collect());
        }
        let Some((&id, &denominator)) = arg.var().and_then(|id| self.denominators.of.get_key_value(&id)) else {
            return arg.clone();
        };
        if let (false, &Domain::Float(low, high)) =
            (self.stand_ins.contains_key(&id), &self.original.variables[id.index()].domain)
        {
            let (low, high) = widened(low, high);
            let float = self.introduce(Domain::Float(low, high), id, 1);
            let is_converted = self.original.variables[id.index()].is_converted;
            float.vars().for_each(|float| self.model.variables[float.index()].is_converted = is_converted);
            let mut numerator = float.clone();
            if denominator > 1 {
                numerator = self.introduce(Domain::Float(f64::NEG_INFINITY, f64::INFINITY), id, denominator);
                let quotient = Relation::FloatDiv(numerator.clone(), Arg::Float(denominator as f64), float.clone());
                self.model.constraints.push(Constraint::new(quotient));
            }
            self.model.constraints.push(Constraint::new(Relation::Int2Float(arg.clone(), numerator)));
            self.stand_ins.insert(id, float);
        }
        self.stand_ins[&id].clone()
    }
}

/// The least and the greatest numerator whose quotient the evaluator finds in a float domain.
fn numerator_bounds(domain: &Domain, denominator: i64) -> (f64, f64) {
    let &Domain::Float(low, high) = domain else { unreachable!("only floats have denominators") };
    let ((low, high), scale) = (widened(low, high), denominator as f64);
    let least = |bound: f64| {
        let nearest = (bound * scale).round();
        if nearest / scale < bound { nearest + 1.0 } else { nearest }
    };
    (least(low), -least(-high))
}

fn numerators(domain: &Domain, denominator: i64) -> Domain {
    let (low, high) = numerator_bounds(domain, denominator);
    Domain::Int((low.is_finite() && high.is_finite()).then(|| IntSet::range(low as i64, high as i64)))
}
