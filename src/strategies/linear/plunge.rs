//! Branch and bound for a logged run. It keeps no tree: a node is closed only by the clause that its failure teaches.

use super::at_every_node;
use crate::search::dive::{FALLBACK, propagate_or_backtrack};
use crate::search::{Halt, Search};

pub fn plunge(search: &mut Search, deadline: u64) -> Result<(), Halt> {
    // The last decision, and the relaxation's objective before it.
    let mut last = None;
    while !search.is_due(deadline) {
        search.check_limits()?;
        let stands = search.using(at_every_node(search), propagate_or_backtrack)?;
        let branch = search.with_lp(|lp, domains| {
            let value = lp.take_value().or((!stands).then(|| lp.root_cap(domains)));
            last.take().zip(value).inspect(|&((branch, before), value)| lp.pseudo_costs.note(branch, value - before));
            let before = lp.value();
            last = stands.then(|| lp.choose_branch(domains)).flatten().map(|(branch, _)| (branch, before));
            last.map(|(branch, _)| branch.atom)
        });
        match branch.flatten().or_else(|| stands.then(|| search.choose(FALLBACK)).flatten()) {
            Some(atom) => search.decide(atom),
            None if stands => search.note_solution()?,
            None => {}
        }
    }
    Ok(())
}
