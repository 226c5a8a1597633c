//! A constraint with at most one open variable is evaluated, and goes into that variable's domain.

use super::{Applied, Rule};
use crate::model::{Arg, Constraint, IntSet, Reification, Relation, Solution, Value, VarId};
use crate::presolve::forms;
use crate::presolve::reduced::Reduced;
use crate::presolve::values::{Infeasible, is_modest};

/// The most values of the open variable, times the items of the constraint.
const MOST_STEPS: u64 = 4096;

#[derive(Default)]
pub struct LastVariable {
    /// Has the values of the constraint in hand.
    trial: Solution,
}

impl Rule for LastVariable {
    fn constraint(&mut self, reduced: &mut Reduced, at: usize, constraint: &Constraint) -> Applied {
        if constraint.reification == Reification::Half && constraint.control().and_then(|c| reduced.value(c)) == Some(0)
        {
            reduced.remove(at);
            return Ok(1);
        } else if constraint.predicate.is_black_box() {
            return Ok(0);
        }
        let size: u64 = constraint.args.iter().map(|arg| arg.array().len() as u64).sum();
        let Some(open) = (size <= MOST_STEPS).then(|| only_open_root(reduced, constraint)).flatten() else {
            return Ok(0);
        };
        match (open, constraint.required()) {
            (None, _) => self.holds(reduced, constraint, 0).then_some(()).ok_or(Infeasible)?,
            (Some(root), Some(Relation::SetIn(Arg::Var(id), Arg::Set(set))))
                if set.bounds().is_none_or(|(low, high)| is_modest(low) && is_modest(high)) =>
            {
                reduced.restrict(root, &reduced.alias(*id).root_values(set))?;
            }
            (Some(root), _) => {
                let is_small = |(low, high): (i64, i64)| (high.abs_diff(low) + 1) * size <= MOST_STEPS;
                if !reduced.values.finite(root).is_some_and(is_small) {
                    return Ok(0);
                }
                let values = reduced.values.set(root);
                reduced.work += values.len() * size;
                let allowed: IntSet = values.iter().filter(|&value| self.holds(reduced, constraint, value)).collect();
                reduced.restrict(root, &allowed)?;
            }
        }
        reduced.remove(at);
        Ok(1)
    }
}

impl LastVariable {
    fn holds(&mut self, reduced: &Reduced, constraint: &Constraint, open_value: i64) -> bool {
        self.trial.0.resize(reduced.classes.of.len(), Value::Int(0));
        for id in forms::variable_args(constraint).flat_map(Arg::vars) {
            let alias = reduced.alias(id);
            self.trial.0[id.index()] = Value::Int(alias.apply(reduced.values.value(alias.root).unwrap_or(open_value)));
        }
        constraint.holds(&self.trial)
    }
}

/// `None` if several are open, or a float or a set is.
fn only_open_root(reduced: &mut Reduced, constraint: &Constraint) -> Option<Option<VarId>> {
    let mut open = None;
    for id in forms::variable_args(constraint).flat_map(Arg::vars) {
        let root = reduced.alias(id).root;
        reduced.work += 1;
        if reduced.is_open(root) && (*open.get_or_insert(root) != root || !reduced.is_discrete(root)) {
            return None;
        }
    }
    Some(open)
}
