//! Dual fixing: a variable that can move one way without harm goes all the way (Achterberg et al., IJOC 2020).

use super::{Discard, as_sum, remaining};
use crate::lower::Aliases;
use crate::model::{Arg, Domain, Goal, IntSet, Model, Predicate, Reification, VarId};

/// Moving to a bound beyond this would only invite overflow.
const FARTHEST: u64 = 1 << 40;

/// Whether some constraint or the objective may suffer when a variable falls, and when it rises.
struct Locks(Vec<[bool; 2]>);

impl Locks {
    fn oppose(&mut self, root: VarId, weight: i128) {
        self.0[root.index()][usize::from(weight > 0)] = true;
    }

    fn hold(&mut self, vars: impl Iterator<Item = VarId>, aliases: &Aliases) {
        vars.for_each(|id| self.0[aliases.of[id.index()].root.index()] = [true; 2]);
    }
}

pub fn fix_unopposed(model: &Model, discard: Discard, aliases: &mut Aliases) {
    let mut locks = Locks(vec![[false; 2]; model.variables.len()]);
    let mut terms = Vec::new();
    for (_, constraint) in remaining(model, aliases) {
        let is_monotone = constraint.reification != Reification::Full && constraint.predicate != Predicate::IntLinEq;
        if is_monotone && as_sum(constraint, aliases, &mut terms).is_some() {
            terms.iter().for_each(|&(root, weight)| locks.oppose(root, weight));
            let control = constraint.control().and_then(Arg::var).map(|id| aliases.of[id.index()]);
            control.into_iter().for_each(|alias| locks.oppose(alias.root, alias.sign.into()));
        } else {
            locks.hold(constraint.args.iter().flat_map(Arg::vars), aliases);
        }
    }
    if let Goal::Minimize(objective) | Goal::Maximize(objective) = &model.goal {
        locks.hold(objective.vars(), aliases);
    }
    if discard == Discard::Unannotated {
        locks.hold(model.search.phases.iter().flat_map(|phase| phase.vars.iter().copied()), aliases);
    }
    locks.hold(model.search.warm_start.iter().map(|hint| hint.0), aliases);
    for id in model.ids().filter(|id| matches!(model.variables[id.index()].domain, Domain::Bool | Domain::Int(_))) {
        let is_root = aliases.of[id.index()].root == id;
        let values = &mut aliases.domains[id.index()];
        let value = match (locks.0[id.index()], values.bounds()) {
            ([false, _], Some((min, _))) => min,
            ([_, false], Some((_, max))) => max,
            _ => continue,
        };
        if is_root && value.unsigned_abs() <= FARTHEST {
            *values = IntSet::range(value, value);
        }
    }
}
