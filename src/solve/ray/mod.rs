//! Shows that an objective is unbounded: by a step from a solution that improves it and can be repeated for ever.
//!
//! Each constraint is held in the case that the solution is in, where it is linear. The steps that keep all of those
//! form a cone.

mod cone;

use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use cone::{Cone, Sign};
use rustc_hash::FxHashMap;

use crate::model::{Arg, Comparison, Constraint, Domain, Function, Goal, Linear, Model, Predicate, Reification};
use crate::model::{Reach, Solution, VarId};

/// Whether the objective has no known bound on its good side.
pub fn may_be_unbounded(model: &Model, reach: &Reach) -> bool {
    match &model.goal {
        Goal::Satisfy => false,
        Goal::Minimize(objective) => reach.interval(objective).0.is_infinite(),
        Goal::Maximize(objective) => reach.interval(objective).1.is_infinite(),
    }
}

pub fn exists(model: &Model, reach: &Reach, from: &Solution, stop: &Arc<AtomicBool>) -> bool {
    let mut ray = Ray { cone: Cone::default(), steps: FxHashMap::default(), from };
    for id in model.ids().filter(|&id| reach.is_loose(id)) {
        // A declared bound at the end of the 64-bit range is still a bound.
        if !matches!(model.variables[id.index()].domain, Domain::Int(Some(_))) {
            let (low, high) = reach.interval(&Arg::Var(id));
            ray.steps.insert(id, ray.cone.add_step(low.is_infinite(), high.is_infinite()));
        }
    }
    for constraint in &model.constraints {
        let moving: Vec<VarId> =
            constraint.args.iter().flat_map(Arg::vars).filter(|id| ray.steps.contains_key(id)).collect();
        if !moving.is_empty() && ray.keep(constraint).is_none() {
            moving.into_iter().for_each(|id| ray.pin(&Arg::Var(id)));
        }
    }
    let Some(objective) = model.goal.objective().and_then(|objective| ray.step(objective)) else { return false };
    let gain = if matches!(model.goal, Goal::Minimize(_)) { -1 } else { 1 };
    let has_floats = ray.steps.keys().any(|&id| !reach.is_int(id));
    ray.cone.has_whole_ray(objective, gain, stop) || has_floats && ray.cone.has_real_ray(objective, gain, stop)
}

struct Ray<'a> {
    cone: Cone,
    /// By variable that may move: the cone's coordinate for how far it does in one step.
    steps: FxHashMap<VarId, usize>,
    from: &'a Solution,
}

impl Ray<'_> {
    fn step(&self, arg: &Arg) -> Option<usize> {
        self.steps.get(&arg.var()?).copied()
    }

    fn moves(&self, arg: &Arg) -> bool {
        self.step(arg).is_some()
    }

    /// The change of `Σ weight * arg` has this sign.
    fn require<'t>(&mut self, terms: impl IntoIterator<Item = (Arg, &'t Arg)>, sign: Sign) {
        let terms = terms.into_iter().filter_map(|(weight, arg)| Some((weight, self.step(arg)?))).collect();
        self.cone.add_row(terms, sign);
    }

    /// `Σ weight * arg` stays as it is.
    fn hold(&mut self, terms: &[(i64, &Arg)]) {
        self.require(terms.iter().map(|&(weight, arg)| (Arg::Int(weight), arg)), Sign::Zero);
    }

    /// `Σ weight * arg` does not rise.
    fn cap(&mut self, terms: &[(i64, &Arg)]) {
        self.require(terms.iter().map(|&(weight, arg)| (Arg::Int(weight), arg)), Sign::NotPositive);
    }

    fn pin(&mut self, arg: &Arg) {
        self.hold(&[(1, arg)]);
    }

    /// Keeps an argument on its side of zero, and returns that side.
    fn keep_sign(&mut self, arg: &Arg) -> i64 {
        let sign = if self.from.float(arg) < 0.0 { -1 } else { 1 };
        self.cap(&[(-sign, arg)]);
        sign
    }

    /// `None` if no rule applies, so that nothing in the constraint may move.
    fn keep(&mut self, constraint: &Constraint) -> Option<()> {
        if let Some(linear) = constraint.linear() {
            self.keep_linear(constraint, &linear);
            return Some(());
        } else if constraint.predicate == Predicate::AllDifferent && constraint.args[1].set().is_empty() {
            let mut items: Vec<&Arg> = constraint.args[0].array().iter().collect();
            items.sort_by_key(|item| self.from.int(item));
            items.windows(2).for_each(|pair| self.cap(&[(1, pair[0]), (-1, pair[1])]));
            return Some(());
        }
        let (function, result, operands) = constraint.function()?;
        let from = self.from;
        let equals_result = |operand: &&Arg| from.constant(operand) == from.constant(result);
        match (function, operands) {
            (Function::Maximum | Function::Minimum, _) => {
                let sign = if function == Function::Maximum { 1 } else { -1 };
                let extreme = operands.iter().filter(equals_result).max_by_key(|operand| self.moves(operand))?;
                self.hold(&[(1, extreme), (-1, result)]);
                operands.iter().for_each(|operand| self.cap(&[(sign, operand), (-sign, result)]));
            }
            (Function::Element, _) => {
                constraint.args[0].array().iter().for_each(|choice| self.pin(choice));
                operands.iter().filter(equals_result).for_each(|operand| self.hold(&[(1, operand), (-1, result)]));
            }
            (Function::Magnitude, [x]) => {
                let sign = self.keep_sign(x);
                self.hold(&[(sign, x), (-1, result)]);
            }
            (Function::Product, [x, y]) => {
                let (moving, fixed) = if self.moves(x) { (x, y) } else { (y, x) };
                self.pin(fixed);
                self.require([(from.constant(fixed), moving), (Arg::Int(-1), result)], Sign::Zero);
            }
            (Function::Quotient | Function::Remainder, [x, y]) => {
                self.keep_sign(x);
                self.pin(y);
                let quotient = if function == Function::Quotient {
                    self.step(result)
                } else {
                    self.pin(result);
                    Some(self.cone.add_step(true, true))
                };
                let terms = [(Arg::Int(-1), self.step(x)), (from.constant(y), quotient)].into_iter();
                self.cone.add_row(terms.filter_map(|(weight, step)| Some((weight, step?))).collect(), Sign::Zero);
            }
            _ => return None,
        }
        Some(())
    }

    fn keep_linear(&mut self, constraint: &Constraint, linear: &Linear) {
        let holds = constraint.control().is_none_or(|control| self.from.bool(control));
        if !holds && constraint.reification == Reification::Half {
            return;
        }
        let values = linear.float_terms().map(|(weight, operand)| weight * self.from.float(operand));
        let (sum, doubt) = values.fold((0.0, 0.0), |(sum, doubt), term| (sum + term, doubt + 1e-9 * term.abs()));
        // The sum has to stay on its side of zero; with none, it has to stay where it is.
        let is_below = match linear.comparison {
            Comparison::AtMost | Comparison::Below => Some(holds),
            _ => (f64::abs(sum) > doubt).then_some(sum < 0.0),
        };
        let sign = is_below.map_or(Sign::Zero, |is_below| if is_below { Sign::NotPositive } else { Sign::NotNegative });
        self.require(linear.terms(), sign);
    }
}
