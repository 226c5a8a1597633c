//! Going down one branch to a solution, and learning from the failures on the way.

use super::{ask, using};
use crate::engine::{Atom, Cause};
use crate::relaxation::Use;
use crate::search::branching::{Order, Style};
use crate::search::{Halt, Plan, Search, learning};

/// For what the relaxation says nothing about.
pub const FALLBACK: Style = Style { order: Order::Activity, guided: true };

/// Propagates, and returns whether the node stands. If not, the search has gone back from it.
pub fn stands(search: &mut Search) -> Result<bool, Halt> {
    search.check_limits()?;
    let demand = search.objective().zip(search.shared.best()).map(|(objective, best)| objective.at_most(best - 1));
    let demanded = demand.map_or(Ok(()), |demand| search.state.lowered.engine.set_fact(demand));
    if demanded.and_then(|()| search.propagate()).is_ok() {
        return Ok(true);
    }
    search.note_failure()?;
    if search.domains().is_explaining() {
        learning::learn(search, Plan::new(FALLBACK, 0))?;
    } else {
        let parent = search.domains().level().checked_sub(1);
        let parent = parent.filter(|&parent| parent >= search.state.lowered.engine.assumed_levels());
        let parent = parent.ok_or(Halt::Exhausted)?;
        let refuted = search.state.lowered.engine.decisions()[parent];
        search.state.backtrack(parent);
        // A decision that held already has no other side, and the parent then fails again.
        _ = search.state.lowered.engine.domains.set(!refuted, Cause::DECISION);
    }
    Ok(false)
}

/// Decides what `next` names while it names anything, and returns whether that took no more than these failures.
pub fn descend(
    search: &mut Search,
    failures: &mut u64,
    mut next: impl FnMut(&mut Search) -> Option<Atom>,
) -> Result<bool, Halt> {
    loop {
        if stands(search)? {
            let Some(atom) = next(search) else { return Ok(true) };
            search.decide(atom);
        } else if *failures == 0 {
            return Ok(false);
        } else {
            *failures -= 1;
        }
    }
}

/// Takes all the atoms at once, which costs one propagation. Returns false if the node stands and that gave no solution.
fn leap(search: &mut Search, atoms: &[Atom]) -> Result<bool, Halt> {
    if !stands(search)? {
        return Ok(true);
    }
    let level = search.domains().level();
    search.decide(Atom::TRUE);
    let domains = &mut search.state.lowered.engine.domains;
    let mut holds = atoms.iter().all(|&atom| domains.set(atom, Cause::DECISION).is_ok()) && search.propagate().is_ok();
    while holds && let Some(atom) = search.choose(FALLBACK) {
        search.decide(atom);
        holds = search.propagate().is_ok();
    }
    let outcome = if holds { search.note_solution() } else { search.check_limits() };
    search.state.backtrack(level);
    outcome.map(|()| holds)
}

/// Rounds a point of the relaxation with propagation, and reports the solution if it comes to one.
pub fn round(search: &mut Search, point: &[f64], mut failures: u64) -> Result<(), Halt> {
    let atoms = ask(search, |lp, domains| lp.rounding(point, domains)).unwrap_or_default();
    search.charge(30 * point.len() as u64);
    if using(search, Use::Never, |search| leap(search, &atoms))? {
        return Ok(());
    }
    let (mut place, mut depth) = (0, 0);
    let next = |search: &mut Search| {
        let domains = search.domains();
        place = if domains.level() <= depth { 0 } else { place };
        depth = domains.level();
        let decided =
            atoms[place..].iter().take_while(|&&atom| domains.entails(atom) || domains.entails(!atom)).count();
        place += decided;
        search.charge(2 * decided as u64);
        atoms.get(place).copied().or_else(|| search.choose(FALLBACK))
    };
    if using(search, Use::Never, |search| descend(search, &mut failures, next))? {
        search.note_solution()?;
    }
    Ok(())
}
