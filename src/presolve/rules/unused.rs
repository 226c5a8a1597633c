//! A definition whose result nothing else mentions goes, if every choice of its operands gives an allowed result.

use super::functions::{bounds, is_over_integers, range};
use super::{Applied, Rule};
use crate::model::{Arg, Constraint, Function, Reification, VarId};
use crate::presolve::forms;
use crate::presolve::reduced::Reduced;

#[derive(Default)]
pub struct Unused;

impl Rule for Unused {
    fn variable(&mut self, reduced: &mut Reduced, root: VarId) -> Applied {
        if reduced.uses.count(root) != 1 || reduced.roles[root.index()].is_kept {
            return Ok(0);
        }
        let at = reduced.constraints_of(root)[0];
        let is_free = defines_freely(reduced, &reduced.constraint(at), root) == Some(true);
        if is_free {
            reduced.define(root, at);
        }
        Ok(is_free.into())
    }
}

fn defines_freely(reduced: &mut Reduced, constraint: &Constraint, root: VarId) -> Option<bool> {
    let own = |reduced: &Reduced, arg: &Arg| Some(reduced.alias(arg.var()?)).filter(|alias| alias.root == root);
    let admits = |reduced: &Reduced, result: &Arg, (low, high): (i64, i64)| {
        let (one, other) = own(reduced, result).map(|alias| (alias.undo(low), alias.undo(high)))?;
        Some(reduced.values.covers(root, one.min(other).into(), one.max(other).into()))
    };
    if let Some((control, reification)) = forms::control(constraint) {
        return own(reduced, control).map(|_| reification == Reification::Full);
    } else if let Some((index, first, items, result)) = constraint.element() {
        own(reduced, result)?;
        let place = |index: i64| usize::try_from(index.checked_sub(first)?).ok();
        let (low, high) = bounds(reduced, index)?;
        let reachable = items.get(place(low)?..=place(high)?)?;
        reduced.work += reachable.len() as u64;
        return Some(
            reachable.iter().all(|item| bounds(reduced, item).and_then(|b| admits(reduced, result, b)) == Some(true)),
        );
    }
    let (function, result, operands) = constraint.function().filter(|_| is_over_integers(constraint))?;
    own(reduced, result).filter(|_| function != Function::Element)?;
    let range = range(reduced, function, operands)?;
    admits(reduced, result, range)
}
