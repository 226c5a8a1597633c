//! Dual bounds from a count that propagation does not make.
//!
//! Those of load and packing are destructive: a limit on the objective is probed, and refuted.

pub mod knapsack;
pub mod load;
pub mod packing;
mod patterns;

use crate::engine::Domains;
use crate::search::{Halt, Search};

const MOST_PROBES: usize = 24;

/// Raises the objective's bound while `excess` is positive under it. That is also a guess of how far it must rise.
fn raise(search: &mut Search, mut excess: impl FnMut(&Domains) -> i64) -> Result<(), Halt> {
    let Some(objective) = search.objective() else { return Ok(()) };
    let mut step = 0;
    for _ in 0..MOST_PROBES {
        search.settle_at_root()?;
        search.check_limits()?;
        let (least, most) = search.domains().bounds(objective);
        let probed = least.saturating_add(step).min(most);
        let excess = search.assume(|scope| {
            scope.require(objective.at_most(probed))?;
            scope.settle()?;
            Ok(excess(scope.domains()))
        })?;
        step = match excess {
            Some(..=0) if probed == least => break,
            Some(..=0) => (probed - least) / 2,
            None | Some(i64::MAX) => step.saturating_mul(2).saturating_add(1),
            Some(excess) => (excess - 2).max(0),
        };
        if excess.is_none_or(|excess| excess > 0) {
            search.add_facts([objective.at_least(probed + 1)])?;
        }
    }
    Ok(())
}
