//! Rounding a point of the relaxation, with propagation.

use crate::relaxation::Use;
use crate::search::dive::{FALLBACK, dive, fix_and_dive, propagate_or_backtrack};
use crate::search::{Halt, Search};

/// Reports the solution, if the rounding comes to one within these failures.
pub fn round(search: &mut Search, point: &[f64], failures: u64) -> Result<(), Halt> {
    let atoms = search.with_lp(|lp, domains| lp.rounding(point, domains)).unwrap_or_default();
    search.charge(30 * point.len() as u64);
    // All atoms at once cost one propagation.
    if !search.using(Use::Never, propagate_or_backtrack)?
        || fix_and_dive(search, &atoms, 0, |search| search.note_solution())?.is_some()
    {
        return Ok(());
    }
    let (mut place, mut depth) = (0, 0);
    let next = |search: &mut Search| {
        let domains = search.domains();
        place = if domains.level() <= depth { 0 } else { place };
        depth = domains.level();
        let decided = atoms[place..].iter().take_while(|&&atom| domains.truth_of(atom).is_some()).count();
        place += decided;
        search.charge(2 * decided as u64);
        atoms.get(place).copied().or_else(|| search.choose(FALLBACK))
    };
    if search.using(Use::Never, |search| dive(search, failures, next))? {
        search.note_solution()?;
    }
    Ok(())
}
