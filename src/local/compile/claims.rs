//! Which constraint computes which variable. The others are left to the moves.

use rustc_hash::FxHashMap;

use crate::lists::Lists;
use crate::local::node::{NONE, Slot};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, Model, Reification, VarId};

/// How many times the objective's terms are replaced by their definitions.
const DEEPEST: usize = 8;
/// Stands for a definer that is no constraint of the model.
const ELSEWHERE: u32 = NONE - 1;

pub struct Claims<'m> {
    pub model: &'m Model,
    /// By variable: the constraint that computes it,
    definers: Vec<u32>,
    /// and those that mention it, other than as an item of an element.
    mentions: Lists<u32>,
    is_claiming: Vec<bool>,
}

/// A variable's weight in a linear constraint, and otherwise zero.
pub fn weight_in(constraint: &Constraint, id: VarId) -> f64 {
    let terms = constraint.linear().into_iter().flat_map(|linear| linear.float_terms());
    terms.filter(|term| term.1.var() == Some(id)).map(|term| term.0).sum()
}

impl<'m> Claims<'m> {
    /// Constraints that are left out claim nothing, and mention nothing.
    pub fn new(model: &'m Model, is_left_out: &[bool]) -> Self {
        let mut mentions = Vec::new();
        for (constraint, at) in model.constraints.iter().zip(0..).filter(|(_, at)| !is_left_out[*at as usize]) {
            match constraint.numeric_element() {
                Some((index, _, _, result)) => mentions.extend(index.vars().chain(result.vars()).map(|id| (id.0, at))),
                None => mentions.extend(constraint.args.iter().flat_map(Arg::vars).map(|id| (id.0, at))),
            }
        }
        let count = model.variables.len();
        let is_claiming = is_left_out.to_vec();
        Self { model, definers: vec![NONE; count], mentions: Lists::grouped(count, mentions), is_claiming }
    }

    pub fn mentions(&self, id: VarId) -> impl Iterator<Item = (usize, &'m Constraint)> + Clone {
        self.mentions.of(id.0).iter().map(|&at| (at as usize, &self.model.constraints[at as usize]))
    }

    pub fn is_open(&self, id: VarId) -> bool {
        self.definers[id.index()] == NONE
    }

    /// Keeps all constraints from computing a variable, unless it is too late.
    pub fn reserve(&mut self, id: VarId) -> bool {
        self.is_open(id) && std::mem::replace(&mut self.definers[id.index()], ELSEWHERE) == NONE
    }

    pub fn claim(&mut self, at: usize, id: VarId) {
        if self.is_open(id) {
            (self.definers[id.index()], self.is_claiming[at]) = (at as u32, true);
        }
    }

    pub fn computes(&self, at: usize, arg: &Arg) -> bool {
        arg.var().is_some_and(|id| self.definers[id.index()] as usize == at)
    }

    pub fn definition(&self, id: VarId) -> Option<&'m Constraint> {
        self.model.constraints.get(self.definers[id.index()] as usize)
    }

    /// Follows `defines_var`, and then finds the definitions that the model does not mark.
    pub fn claim_rest(&mut self, slots: &[Slot]) {
        let model = self.model;
        let mut is_decision = vec![false; model.variables.len()];
        for (at, constraint) in model.constraints.iter().enumerate() {
            let is_own = |&id: &VarId| {
                constraint.result().and_then(Arg::var) == Some(id)
                    || constraint.is_equation() && weight_in(constraint, id) != 0.0
            };
            constraint.defines.filter(is_own).filter(|_| !self.is_claiming[at]).inspect(|&id| self.claim(at, id));
            if let AllDifferent(items, _) | Table(items, _) | Regular(items, ..) = constraint.relation() {
                items.vars().for_each(|id| is_decision[id.index()] = true);
            }
        }
        let objective = model.goal.objective().and_then(Arg::var);
        let span = |id: VarId| slots[id.index()].high - slots[id.index()].low;
        for (at, constraint) in model.constraints.iter().enumerate() {
            let is_spare = |claims: &Self, id: VarId| claims.is_open(id) && !is_decision[id.index()];
            match constraint.relation() {
                _ if self.is_claiming[at] || constraint.reification == Reification::Half => {}
                Inverse(f, _, results, _) if f.vars().all(|id| self.is_open(id)) => {
                    results.vars().for_each(|id| self.claim(at, id))
                }
                GlobalCardinality(.., results) | BinPackingLoad(results, ..) => {
                    results.vars().for_each(|id| self.claim(at, id))
                }
                _ if constraint.is_equation() => {
                    let terms = constraint.linear().into_iter().flat_map(|linear| linear.float_terms());
                    let terms: Vec<_> = terms.filter_map(|(weight, arg)| Some((weight.abs(), arg.var()?))).collect();
                    let widest = terms.iter().map(|&(weight, id)| weight * span(id)).fold(0.0, f64::max);
                    let absorbs = |&&(weight, id): &&(f64, VarId)| {
                        let is_wide = weight * span(id) >= widest && (span(id) > 1.0 || terms.len() == 2);
                        let divides = weight == 1.0 || weight > 0.0 && !slots[id.index()].is_whole;
                        is_spare(self, id) && divides && (is_wide || Some(id) == objective)
                    };
                    let chosen =
                        terms.iter().filter(absorbs).map(|term| term.1).max_by_key(|&id| (Some(id) == objective, id));
                    chosen.filter(|&id| weight_in(constraint, id) != 0.0).inspect(|&id| self.claim(at, id));
                }
                _ => {
                    _ = constraint
                        .result()
                        .and_then(Arg::var)
                        .filter(|&id| is_spare(self, id))
                        .inspect(|&id| self.claim(at, id))
                }
            }
        }
    }

    /// The cost to minimise as a weighted sum of variables that no equation defines.
    pub fn cost_terms(&self) -> FxHashMap<VarId, f64> {
        let sign = self.model.goal.sign();
        let mut weights: FxHashMap<VarId, f64> =
            self.model.goal.objective().and_then(Arg::var).map(|id| (id, sign)).into_iter().collect();
        for _ in 0..DEEPEST {
            for (id, weight) in std::mem::take(&mut weights) {
                let Some(equation) = self.definition(id).filter(|definition| definition.is_equation()) else {
                    *weights.entry(id).or_default() += weight;
                    continue;
                };
                let factor = -weight / weight_in(equation, id);
                for (weight, arg) in equation.linear().into_iter().flat_map(|linear| linear.float_terms()) {
                    arg.var()
                        .filter(|&other| other != id)
                        .inspect(|&other| *weights.entry(other).or_default() += factor * weight);
                }
            }
        }
        weights
    }
}
