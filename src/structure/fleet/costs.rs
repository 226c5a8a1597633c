//! The part of the objective that is a sum over the arcs.

use super::arcs::Arcs;
use crate::model::{Arg, Constraint, Model, VarId};
use crate::structure::choices::{Amount, Choices};

/// How many times the objective's terms are replaced by their definitions.
const DEEPEST: usize = 4;

pub(super) struct ArcCosts {
    /// By `from * nodes + to`.
    pub matrix: Vec<f64>,
    pub constant: f64,
    /// Whether the objective has no other term.
    pub is_whole: bool,
}

impl ArcCosts {
    /// If they are the whole objective, the definitions that lead to it are explained.
    pub fn read(model: &Model, choices: &Choices, arcs: &Arcs, is_explained: &mut [bool]) -> Self {
        let mut own = Self { matrix: vec![0.0; arcs.nodes.pow(2)], constant: 0.0, is_whole: true };
        let sign = model.goal.sign();
        let mut terms = Vec::from_iter(model.goal.objective().map(|objective| (sign, objective, None, 0)));
        let mut definitions = Vec::new();
        while let Some((weight, arg, reader, depth)) = terms.pop() {
            let Some(id) = arg.var() else {
                own.constant += weight * arg.number();
                continue;
            };
            if let Some(amount) = &choices.of[id.index()] {
                own.add(arcs, amount, |value| weight * value as f64);
                continue;
            }
            let others = Vec::from_iter(choices.mentions.of(id.0).iter().filter(|&&at| Some(at) != reader));
            let Some(&&at) =
                others.iter().find(|&&&at| depth < DEEPEST && defines(&model.constraints[at as usize], id))
            else {
                own.is_whole = false;
                continue;
            };
            definitions.extend((others.len() == 1).then_some(at as usize));
            let definition = &model.constraints[at as usize];
            if let Some(sum) = definition.linear() {
                let (own_terms, rest): (Vec<_>, Vec<_>) = sum.float_terms().partition(|term| term.1.var() == Some(id));
                let factor = -weight / own_terms.iter().map(|term| term.0).sum::<f64>();
                terms.extend(rest.into_iter().map(|(weight, arg)| (factor * weight, arg, Some(at), depth + 1)));
            } else if let Some((index, first, items)) = constant_lookup(definition, choices) {
                let item =
                    |value: i64| usize::try_from(value.saturating_sub(first)).ok().and_then(|place| items.get(place));
                own.add(arcs, &index, |value| weight * item(value).map_or(0.0, Arg::number));
            } else {
                own.is_whole = false;
            }
        }
        own.is_whole &= own.constant.is_finite() && own.matrix.iter().all(|cost| cost.is_finite());
        own.matrix.iter_mut().filter(|cost| !cost.is_finite()).for_each(|cost| *cost = 0.0);
        definitions.into_iter().filter(|_| own.is_whole).for_each(|at| is_explained[at] = true);
        own
    }

    /// A choice's option without an arc, if it has one, is what the others are measured from.
    fn add(&mut self, arcs: &Arcs, amount: &Amount, cost: impl Fn(i64) -> f64) {
        let options =
            || amount.values().iter().enumerate().map(|(option, &value)| (arcs.at(amount.choice, option), cost(value)));
        let idle = options().find(|option| option.0.is_none()).map_or(0.0, |option| option.1);
        self.constant += idle;
        for (arc, cost) in options() {
            arc.inspect(|&(from, to)| self.matrix[from as usize * arcs.nodes + to as usize] += cost - idle);
        }
    }
}

fn defines(constraint: &Constraint, id: VarId) -> bool {
    let is_result = constraint.numeric_element().is_some_and(|element| element.3.var() == Some(id));
    is_result || constraint.is_equation() && constraint.defines.is_none_or(|defined| defined == id)
}

fn constant_lookup<'m>(constraint: &'m Constraint, choices: &Choices) -> Option<(Amount, i64, &'m [Arg])> {
    let (index, first, items, _) = constraint.numeric_element()?;
    items.iter().all(|item| item.var().is_none()).then_some((choices.known(index)?, first, items))
}
