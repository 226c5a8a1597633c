//! Shows that an objective is unbounded: by a step from a solution that improves it and can be repeated for ever.
//!
//! Each constraint is held in the case that the solution is in, where it is linear. The steps that keep all of those
//! are the solutions of a small integer model.

use std::ops::ControlFlow;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use rustc_hash::FxHashMap;

use crate::model::{
    Arg, Comparison, Constraint, Domain, Function, Goal, IntSet, Linear, Model, Predicate, Reification, Relation,
};
use crate::model::{Reach, Solution, VarId};
use crate::presolve::scaling::fraction::{Fraction, whole_numbers};
use crate::search::{Options, Switch, VarOrder};
use crate::team;

/// Short steps are tried first, because bounds can creep over the whole width of a domain.
const LONGEST_STEPS: [i64; 2] = [1 << 5, 1 << 14];
const MOST_FAILURES: u64 = 200;

/// Whether the objective has no known bound on its good side.
pub fn may_be_unbounded(model: &Model, reach: &Reach) -> bool {
    match &model.goal {
        Goal::Satisfy => false,
        Goal::Minimize(objective) => reach.interval(objective).0.is_infinite(),
        Goal::Maximize(objective) => reach.interval(objective).1.is_infinite(),
    }
}

pub fn exists(model: &Model, reach: &Reach, from: &Solution, stop: &Arc<AtomicBool>) -> bool {
    LONGEST_STEPS.into_iter().any(|longest| exists_within(longest, model, reach, from, stop))
}

fn exists_within(longest: i64, model: &Model, reach: &Reach, from: &Solution, stop: &Arc<AtomicBool>) -> bool {
    let mut ray = Ray { model: Model::default(), steps: FxHashMap::default(), from, longest };
    for id in model.ids().filter(|&id| reach.is_loose(id)) {
        // A declared bound at the end of the 64-bit range is still a bound.
        if !matches!(model.variables[id.index()].domain, Domain::Int(Some(_))) {
            let (low, high) = reach.interval(&Arg::Var(id));
            let [down, up] = [low, high].map(|end| if end.is_infinite() { longest } else { 0 });
            let step = ray.model.introduce(Domain::Int(Some(IntSet::range(-down, up))));
            ray.steps.insert(id, step);
        }
    }
    for constraint in &model.constraints {
        let moving: Vec<VarId> =
            constraint.args.iter().flat_map(Arg::vars).filter(|id| ray.steps.contains_key(id)).collect();
        if !moving.is_empty() && ray.keep(constraint).is_none() {
            moving.into_iter().for_each(|id| ray.pin(&Arg::Var(id)));
        }
    }
    match &model.goal {
        Goal::Satisfy => return false,
        Goal::Minimize(objective) => ray.post(Relation::IntLinLe, vec![(1, ray.step(objective))], -1),
        Goal::Maximize(objective) => ray.post(Relation::IntLinLe, vec![(-1, ray.step(objective))], -1),
    }
    let plain = Options { learning: Some(Switch::Off), var_order: VarOrder::DomWdeg, ..Options::default() };
    let (options, mut found) = (Options { fail_limit: Some(MOST_FAILURES), ..plain }, false);
    let outcome = team::solve(&ray.model, &options, stop, &mut |steps, _| {
        found = ray.model.check(&steps).is_ok();
        ControlFlow::Break(())
    });
    outcome.is_ok() && found
}

struct Ray<'a> {
    model: Model,
    /// By variable that may move: how far it does in one step.
    steps: FxHashMap<VarId, Arg>,
    from: &'a Solution,
    longest: i64,
}

impl Ray<'_> {
    fn step(&self, arg: &Arg) -> Arg {
        arg.var().and_then(|id| self.steps.get(&id)).cloned().unwrap_or(Arg::Int(0))
    }

    fn moves(&self, arg: &Arg) -> bool {
        self.step(arg).var().is_some()
    }

    fn post(&mut self, relation: fn(Arg, Arg, Arg) -> Relation<Arg>, terms: Vec<(i64, Arg)>, limit: i64) {
        let (weights, steps): (Vec<Arg>, Vec<Arg>) = terms.into_iter().map(|(w, step)| (Arg::Int(w), step)).unzip();
        let relation = relation(Arg::Array(weights.into()), Arg::Array(steps.into()), Arg::Int(limit));
        self.model.constraints.push(Constraint::new(relation));
    }

    /// `Σ weight * arg` stays as it is.
    fn hold(&mut self, terms: &[(i64, &Arg)]) {
        self.post(Relation::IntLinEq, terms.iter().map(|&(weight, arg)| (weight, self.step(arg))).collect(), 0);
    }

    /// `Σ weight * arg` does not rise.
    fn cap(&mut self, terms: &[(i64, &Arg)]) {
        self.post(Relation::IntLinLe, terms.iter().map(|&(weight, arg)| (weight, self.step(arg))).collect(), 0);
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
            return self.keep_linear(constraint, &linear);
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
                let factor = Fraction::of(&from.constant(fixed))?;
                self.pin(fixed);
                self.hold(&[(factor.numerator, moving), (-factor.denominator, result)]);
            }
            (Function::Quotient | Function::Remainder, [x, y]) => {
                self.keep_sign(x);
                self.pin(y);
                let quotient = if function == Function::Quotient {
                    self.step(result)
                } else {
                    self.pin(result);
                    self.model.introduce(Domain::Int(Some(IntSet::range(-self.longest, self.longest))))
                };
                self.post(Relation::IntLinEq, vec![(-1, self.step(x)), (from.int(y), quotient)], 0);
            }
            _ => return None,
        }
        Some(())
    }

    fn keep_linear(&mut self, constraint: &Constraint, linear: &Linear) -> Option<()> {
        let holds = constraint.control().is_none_or(|control| self.from.bool(control));
        if !holds && constraint.reification == Reification::Half {
            return Some(());
        }
        let values = linear.float_terms().map(|(weight, operand)| weight * self.from.float(operand));
        let (sum, doubt) = values.fold((0.0, 0.0), |(sum, doubt), term| (sum + term, doubt + 1e-9 * term.abs()));
        // The side of zero that the sum has to stay on; with none, it has to stay where it is.
        let side = match linear.comparison {
            Comparison::AtMost | Comparison::Below => Some(if holds { -1 } else { 1 }),
            _ => (f64::abs(sum) > doubt).then_some(if sum < 0.0 { -1 } else { 1 }),
        };
        let moving: Vec<_> = linear.terms().filter(|term| self.moves(term.1)).collect();
        let weights: Option<Vec<Fraction>> = moving.iter().map(|term| Fraction::of(&term.0)).collect();
        let signed = whole_numbers(&weights?)?.into_iter().map(|weight| weight.checked_mul(-side.unwrap_or(1)));
        let terms: Vec<_> = signed.zip(moving).map(|(weight, term)| Some((weight?, term.1))).collect::<Option<_>>()?;
        if side.is_some() {
            self.cap(&terms)
        } else {
            self.hold(&terms)
        }
        Some(())
    }
}
