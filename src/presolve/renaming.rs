//! Constraints and annotations over other variables and constants.

use std::sync::Arc;

use rustc_hash::FxHashMap;

use super::forms;
use crate::model::predicates::Type;
use crate::model::{Arg, Constraint, Predicate, Reification, Relaxation, SearchAnnotations, SearchPhase, VarId};

/// Shorter arrays are copied sooner than looked up.
const SHORTEST_SHARED: usize = 16;

pub struct Renaming<F> {
    /// A variable's new number, or its value.
    image: F,
    /// Arrays that constraints shared stay shared.
    arrays: FxHashMap<(*const Arg, bool), Arg>,
}

impl<F: Fn(VarId) -> Result<VarId, i64>> Renaming<F> {
    pub fn new(image: F) -> Self {
        Self { image, arrays: FxHashMap::default() }
    }

    fn scalar(&self, arg: &Arg, is_boolean: bool) -> Arg {
        match arg.var().map(&self.image) {
            None => arg.clone(),
            Some(Ok(id)) => Arg::Var(id),
            Some(Err(value)) if is_boolean => Arg::Bool(value != 0),
            Some(Err(value)) => Arg::Int(value),
        }
    }

    pub fn arg(&mut self, arg: &Arg, is_boolean: bool) -> Arg {
        let Arg::Array(items) = arg else { return self.scalar(arg, is_boolean) };
        let key =
            (items.len() >= SHORTEST_SHARED && Arc::strong_count(items) > 1).then(|| (items.as_ptr(), is_boolean));
        if let Some(known) = key.and_then(|key| self.arrays.get(&key)) {
            return known.clone();
        }
        let renamed = match items.iter().all(|item| item.var().is_none_or(|id| (self.image)(id) == Ok(id))) {
            true => arg.clone(),
            false => Arg::Array(items.iter().map(|item| self.scalar(item, is_boolean)).collect()),
        };
        self.arrays.extend(key.map(|key| (key, renamed.clone())));
        renamed
    }

    pub fn constraint(&mut self, constraint: &Constraint) -> Constraint {
        let rename = |(arg, ty): (&Arg, Type)| match forms::is_constant(ty) {
            true => arg.clone(),
            false => self.arg(arg, matches!(ty, Type::VarBool | Type::VarBools)),
        };
        let mut args = Vec::with_capacity(constraint.args.len());
        args.extend(forms::typed_args(constraint).map(rename));
        let mut reification = constraint.reification;
        if reification != Reification::None && args.pop_if(|control| *control == Arg::Bool(true)).is_some() {
            reification = Reification::None;
        }
        drop_constants(constraint.predicate, &mut args);
        let defines = constraint.defines.and_then(|id| (self.image)(id).ok());
        Constraint { reification, args: args.into(), defines, ..*constraint }
    }

    pub fn search(&self, search: &SearchAnnotations) -> SearchAnnotations {
        let open = |vars: &[VarId]| -> Vec<VarId> { vars.iter().filter_map(|&id| (self.image)(id).ok()).collect() };
        let hint = |(id, value): &(VarId, Arg)| Some(((self.image)(*id).ok()?, value.clone()));
        let phase = |old: &SearchPhase| {
            let members = old.members.iter().zip(&old.vars).filter(|&(_, &id)| (self.image)(id).is_ok());
            let mut phase =
                SearchPhase { vars: open(&old.vars), members: members.map(|(member, _)| *member).collect(), ..*old };
            if let (Some(selector), Some(Err(value))) =
                (&mut phase.nesting.selector, old.vars.first().map(|&id| (self.image)(id)))
            {
                selector.constant = value;
            }
            phase
        };
        SearchAnnotations {
            phases: search.phases.iter().map(phase).collect(),
            restart: search.restart,
            warm_start: search.warm_start.iter().filter_map(hint).collect(),
            relaxation: search.relaxation.as_ref().map(|relaxed| Relaxation { vars: open(&relaxed.vars), ..*relaxed }),
        }
    }
}

/// Lowering knows differences and binary clauses by their lengths.
fn drop_constants(predicate: Predicate, args: &mut [Arg]) {
    match (predicate, args) {
        (Predicate::IntLinEq | Predicate::IntLinLe | Predicate::IntLinNe, [weights, terms, limit, ..])
            if terms.vars().count() < terms.array().len() =>
        {
            let all = weights.array().iter().zip(terms.array());
            let mut constants = all.clone().filter(|(_, term)| term.var().is_none());
            let moved =
                |limit: i64, (weight, term): (&Arg, &Arg)| limit.checked_sub(weight.int().checked_mul(term.int())?);
            let Some(rest) = constants.try_fold(limit.int(), moved) else { return };
            let open: (Vec<_>, Vec<_>) =
                all.filter(|(_, t)| t.var().is_some()).map(|(w, t)| (w.clone(), t.clone())).unzip();
            (*weights, *terms, *limit) = (Arg::Array(open.0.into()), Arg::Array(open.1.into()), Arg::Int(rest));
        }
        (Predicate::BoolClause, [positive, negative, ..]) => {
            for (literals, idle) in [(positive, Arg::Bool(false)), (negative, Arg::Bool(true))] {
                if literals.array().contains(&idle) {
                    *literals = Arg::Array(literals.array().iter().filter(|item| **item != idle).cloned().collect());
                }
            }
        }
        _ => {}
    }
}
