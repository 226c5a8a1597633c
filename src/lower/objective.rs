//! The objective as a sum, for the searches that work on its terms.

use rustc_hash::FxHashMap;

use super::{Lowered, Representation, Sum};
use crate::engine::log::Origin;
use crate::engine::{Domains, IntView, SignedVar};
use crate::model::{Arg, Constraint, Model, Predicate, Reification, VarId};
use crate::propagators::linear::Wide;

/// How many times terms are replaced by their definitions.
const DEEPEST: usize = 4;

/// The objective equals `Σ weight * view + constant`, with positive weights and distinct variables.
#[derive(Clone, Debug)]
pub struct ObjectiveSum {
    pub terms: Vec<(i64, IntView)>,
    pub constant: i64,
    /// In a logged run: the equations that add up to this sum less the objective, with their factors.
    pub equations: Vec<(i64, Origin)>,
}

/// A sum that is zero.
type Equation = (Sum, Origin);

/// The objective's sum, if it has two terms or more and fits well in 64 bits.
pub fn objective_sum(model: &Model, lowered: &Lowered) -> Option<ObjectiveSum> {
    let (domains, objective) = (&lowered.engine.domains, lowered.objective?);
    match domains.is_logged() {
        true => expand(objective, domains, in_parts(lowered, objective)),
        false => expand(objective, domains, in_model(model, lowered, objective)),
    }
}

/// `definition` gives the equation that defines an unsigned variable, but only once.
fn expand(
    objective: IntView,
    domains: &Domains,
    mut definition: impl FnMut(SignedVar) -> Option<Equation>,
) -> Option<ObjectiveSum> {
    let (mut sum, mut equations) = (Sum::of([(1, objective)]), Vec::new());
    for _ in 0..DEEPEST {
        sum.normalise(domains);
        for (weight, var) in sum.terms.clone() {
            let Some((mut zero, origin)) = definition(var.positive()) else { continue };
            zero.normalise(domains);
            let Some(&(own, signed)) = zero.terms.iter().find(|term| term.1.positive() == var.positive()) else {
                continue;
            };
            let is_small = |number: Wide| i32::try_from(number).is_ok();
            if weight % own == 0 && is_small(weight) {
                let factor = if signed == var { -weight / own } else { weight / own };
                sum.terms.extend(zero.terms.iter().map(|&(weight, var)| (factor * weight, var)));
                sum.constant += factor * zero.constant;
                equations.push((factor.as_i64(), origin));
            }
        }
    }
    sum.normalise(domains);
    let (terms, constant) = sum.narrow(domains).filter(|(terms, _)| terms.len() > 1)?;
    Some(ObjectiveSum { terms: terms.iter().map(|term| (term.weight, term.var.view())).collect(), constant, equations })
}

fn in_model(model: &Model, lowered: &Lowered, objective: IntView) -> impl FnMut(SignedVar) -> Option<Equation> {
    let view = |arg: &Arg| match arg.var().map(|id| &lowered.variables[id.index()]) {
        Some(Representation::Int(view)) => *view,
        _ => IntView::constant(arg.int()),
    };
    let mut definitions: FxHashMap<SignedVar, &Constraint> = FxHashMap::default();
    // A distance that lowering absorbed has no view.
    let has_view = |id: VarId| matches!(lowered.variables[id.index()], Representation::Int(_));
    let is_equation = |c: &&Constraint| {
        let is_plain = c.predicate == Predicate::IntLinEq && c.reification == Reification::None;
        is_plain && c.args[1].vars().chain(c.defines).all(has_view)
    };
    for constraint in model.constraints.iter().filter(is_equation).filter(|c| c.args[1].array().len() > 1) {
        let mut vars = constraint.args[1].array().iter().map(|arg| view(arg).var.positive());
        if let Some(defined) = constraint.defines.map(|id| view(&Arg::Var(id)).var.positive()) {
            // An equation that only made a view mentions its variable twice.
            if vars.filter(|&var| var == defined).count() == 1 {
                definitions.insert(defined, constraint);
            }
        } else if vars.any(|var| var == objective.var.positive()) {
            definitions.entry(objective.var.positive()).or_insert(constraint);
        }
    }
    let zero = move |Constraint { args, .. }: &Constraint| {
        Sum::of(args[0].array().iter().map(Arg::int).zip(args[1].array().iter().map(view))).minus(args[2].int())
    };
    move |var| Some((zero(definitions.remove(&var)?), Origin::KNOWN))
}

/// The parts name no variable as defined. An equation counts for the objective, and for a term whose sign it has alone.
fn in_parts(lowered: &Lowered, objective: IntView) -> impl FnMut(SignedVar) -> Option<Equation> {
    let mut definitions = FxHashMap::default();
    for equation @ (Sum { terms, .. }, _) in &lowered.hints.equations {
        let (rising, falling): (Vec<(Wide, _)>, _) = terms.iter().partition(|term| term.0 > 0);
        let lone = [rising, falling].into_iter().find(|side| side.len() == 1 && terms.len() > 2).map(|side| side[0].1);
        let defined = terms.iter().map(|term| term.1).find(|&var| var == objective.var.positive()).or(lone);
        defined.into_iter().for_each(|var| _ = definitions.entry(var).or_insert(equation));
    }
    move |var| definitions.remove(&var).cloned()
}
