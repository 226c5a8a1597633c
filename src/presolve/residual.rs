//! What is left of a model when most of its variables are fixed, at a cost in proportion to that rest.

use rustc_hash::FxHashMap;

use super::forms;
use super::renaming::Renaming;
use crate::model::{Arg, Domain, Goal, Model, VarId, Variable};

/// Longer lists would take more memory than the engine.
const MOST_MENTIONS: usize = 8_000_000;

/// By variable, the constraints that mention it.
pub struct Mentions(Vec<Vec<u32>>);

pub struct Residual {
    pub model: Model,
    /// For each of its variables, that of the whole model.
    pub variables: Vec<VarId>,
}

impl Mentions {
    /// `None` for a model that is too large.
    pub fn of(model: &Model) -> Option<Self> {
        let sizes = model.constraints.iter().flat_map(forms::variable_args).map(|arg| arg.array().len());
        (sizes.sum::<usize>() <= MOST_MENTIONS).then_some(())?;
        let mut lists = vec![Vec::new(); model.variables.len()];
        for (constraint, at) in model.constraints.iter().zip(0..) {
            forms::variable_args(constraint).flat_map(Arg::vars).for_each(|id| lists[id.index()].push(at));
        }
        Some(Self(lists))
    }

    /// The `open` variables with these domains, and their constraints. All others have their `value`, and the
    /// constraints among those are taken to hold.
    pub fn residual(&self, model: &Model, open: Vec<(VarId, Domain)>, value: impl Fn(VarId) -> i64) -> Residual {
        let numbers: FxHashMap<VarId, VarId> = open.iter().zip(0..).map(|((id, _), new)| (*id, VarId(new))).collect();
        let mut kept: Vec<u32> = open.iter().flat_map(|(id, _)| &self.0[id.index()]).copied().collect();
        kept.sort_unstable();
        kept.dedup();
        let mut renaming = Renaming::new(|id| numbers.get(&id).copied().ok_or_else(|| value(id)));
        let constraints = kept.into_iter().map(|at| renaming.constraint(&model.constraints[at as usize])).collect();
        let goal = match &model.goal {
            Goal::Satisfy => Goal::Satisfy,
            Goal::Minimize(objective) => Goal::Minimize(renaming.arg(objective, false)),
            Goal::Maximize(objective) => Goal::Maximize(renaming.arg(objective, false)),
        };
        let mut search = renaming.search(&model.search);
        (search.warm_start, search.relaxation) = (Vec::new(), None);
        let variable = |(id, domain): (VarId, Domain)| {
            let Variable { introduced, defined, is_converted, .. } = model.variables[id.index()];
            (id, Variable { name: Box::default(), domain, introduced, defined, is_converted })
        };
        let (ids, variables) = open.into_iter().map(variable).unzip();
        Residual { model: Model { variables, constraints, goal, search, ..Model::default() }, variables: ids }
    }
}
