//! Dual fixing: a variable that can move one way without harm goes all the way.

use super::{Applied, Rule};
use crate::model::VarId;
use crate::presolve::expansion::objective;
use crate::presolve::reduced::Reduced;

/// Moving to a bound beyond this would only invite overflow.
const FARTHEST: u64 = 1 << 40;

#[derive(Default)]
pub struct Dual;

impl Rule for Dual {
    fn variable(&mut self, reduced: &mut Reduced, root: VarId) -> Applied {
        fix_if_unopposed(reduced, root, reduced.uses.locks(root))
    }
}

/// `locks` counts the constraints that oppose a fall, and a rise.
pub fn fix_if_unopposed(reduced: &mut Reduced, root: VarId, locks: [u32; 2]) -> Applied {
    let (low, high) = reduced.values.bounds(root);
    let value = match locks {
        [0, _] => low,
        [_, 0] => high,
        _ => return Ok(0),
    };
    if !may_move(reduced, root) || value.unsigned_abs() > FARTHEST {
        return Ok(0);
    }
    reduced.narrow(root, value, value).map(u64::from)
}

/// Whether only the constraints care about a class's value.
pub fn may_move(reduced: &Reduced, root: VarId) -> bool {
    !reduced.roles[root.index()].is_held && objective(reduced).is_none_or(|objective| objective.1 != root)
}
