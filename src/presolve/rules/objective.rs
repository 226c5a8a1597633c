//! Dual fixing through the objective's definitions: those equations do not oppose a term that gets cheaper.

use std::collections::BTreeMap;

use super::dual::fix_if_unopposed;
use super::{Applied, Rule};
use crate::presolve::expansion::{Implied, expand};
use crate::presolve::reduced::Reduced;

#[derive(Default)]
pub struct Objective;

impl Rule for Objective {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let mut locks = BTreeMap::new();
        for (cost, root) in expand(reduced, Implied::Cheap).into_iter().flat_map(|level| level.costs) {
            locks.entry(root).or_insert_with(|| reduced.uses.locks(root))[usize::from(cost < 0)] -= 1;
        }
        locks.into_iter().map(|(root, locks)| fix_if_unopposed(reduced, root, locks)).sum()
    }
}
