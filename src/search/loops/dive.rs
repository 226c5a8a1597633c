//! Diving: down one branch to a solution, with a few failures on the way. Fix-and-propagate is a dive from given values.

use std::sync::Arc;

use super::learning;
use super::plan::Plan;
use crate::engine::{Atom, Cause};
use crate::model::{Solution, Value, VarId};
use crate::relaxation::Use;
use crate::search::branching::{Order, Style};
use crate::search::driver::Search;
use crate::search::halt::Halt;

/// For the variables about which a dive's own rule says nothing.
pub const FALLBACK: Style = Style { order: Order::Activity, guided: true };
/// A solution of the model decides nearly all of the engine, so its dive is given up after this many failures.
const ADOPTION_FAILURES: u64 = 1000;

/// Propagates, and returns whether the node stands. If not, the search has backjumped, or taken the right branch.
pub fn propagate_or_backtrack(search: &mut Search) -> Result<bool, Halt> {
    if search.propagate()? {
        return Ok(true);
    } else if search.domains().is_explaining() {
        learning::learn(search, Plan::new(FALLBACK, 0))?;
    } else {
        let refuted = *search.branch().0.last().ok_or(Halt::Exhausted)?;
        search.state.backtrack(search.domains().level() - 1);
        // A decision that held already has no other side, and the parent then fails again.
        _ = search.state.lowered.engine.domains.set(!refuted, Cause::DECISION);
    }
    search.check_limits().map(|()| false)
}

/// Decides what `next` names while it names anything, and returns whether that took no more than these failures.
pub fn dive(
    search: &mut Search,
    mut failures: u64,
    mut next: impl FnMut(&mut Search) -> Option<Atom>,
) -> Result<bool, Halt> {
    loop {
        if propagate_or_backtrack(search)? {
            let Some(atom) = next(search) else { return Ok(true) };
            search.decide(atom);
        } else if failures == 0 {
            return Ok(false);
        } else {
            failures -= 1;
        }
    }
}

/// At a node that stands: fixes all the atoms at once, and dives from there without learning or the relaxation.
/// `at_solution` sees the solution, if there is one, and the search then returns to the node.
pub fn fix_and_dive<T>(
    search: &mut Search,
    atoms: &[Atom],
    failures: u64,
    at_solution: impl FnOnce(&mut Search) -> Result<T, Halt>,
) -> Result<Option<T>, Halt> {
    let outcome = search.using(Use::Never, |search| {
        search.assume(|scope| {
            atoms.iter().try_for_each(|&atom| scope.require(atom))?;
            scope.begin(false)?;
            dive(scope, failures, |search| search.choose(FALLBACK))?.then(|| at_solution(scope)).transpose()
        })
    });
    Ok(outcome?.flatten())
}

/// The atoms that give the model's variables these values.
fn atoms_of<'v>(search: &Search, values: impl Iterator<Item = Option<&'v Value>>) -> Vec<Atom> {
    let views = search.state.variables().iter().zip(values).filter_map(|(made, value)| made.spell(value?));
    views.map(|(view, value)| view.equals(value)).collect()
}

/// Reports a solution that was found without the engine, and says whether it was a new or better one.
/// The relaxation may give its floats better values.
pub fn adopt(search: &mut Search, solution: &Solution) -> Result<bool, Halt> {
    search.settle_at_root()?;
    let is_float = |value: &Value| matches!(value, Value::Float(_));
    let mut report = |suits: &dyn Fn(&Value) -> bool, failures| {
        let atoms = atoms_of(search, solution.0.iter().map(|value| suits(value).then_some(value)));
        fix_and_dive(search, &atoms, failures, |search| search.note_solution()).map(|found| found.is_some())
    };
    Ok(solution.0.iter().any(is_float) && report(&|value| !is_float(value), 0)?
        || report(&|_| true, ADOPTION_FAILURES)?)
}

/// The same, for a solution of which only some integers are given.
pub fn adopt_decisions(search: &mut Search, values: &[(VarId, i64)]) -> Result<bool, Halt> {
    search.settle_at_root()?;
    let views = values.iter().filter_map(|&(id, value)| search.state.variables()[id.index()].spell(&Value::Int(value)));
    let atoms = Vec::from_iter(views.map(|(view, value)| view.equals(value)));
    Ok(fix_and_dive(search, &atoms, ADOPTION_FAILURES, |search| search.note_solution())?.is_some())
}

/// Before any search: the value of each variable that lowering made, in a solution in which these atoms hold.
pub fn extend(search: &mut Search, atoms: &[Atom]) -> Result<Option<Arc<[i64]>>, Halt> {
    let had_cutoff = std::mem::replace(&mut search.has_cutoff, false);
    let values = fix_and_dive(search, atoms, ADOPTION_FAILURES, |search| Ok(search.solution_values()));
    search.has_cutoff = had_cutoff;
    values
}

/// Before any search: makes a solution that was reported earlier the one to improve on.
pub fn resume_from(search: &mut Search, values: &[Option<Value>]) -> Result<(), Halt> {
    let atoms = atoms_of(search, values.iter().map(Option::as_ref));
    if let Some((values, objective)) = extend(search, &atoms)?.zip(search.objective()) {
        let cost = objective.apply(values[objective.var.variable()]);
        search.state.branching.guide = Some(search.shared.recognise(cost, values));
    }
    Ok(())
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;
    use std::sync::Arc;

    use super::*;
    use crate::search::{Options, Shared, Statistics};

    #[test]
    fn only_better_solutions_are_adopted() {
        let text = "var 1..9: x; var 1..9: y; constraint int_lt(y, x); solve minimize x;";
        let model = crate::formats::flatzinc::parse(text.as_bytes(), "test").unwrap();
        let solution = |x, y| Solution(vec![Value::Int(x), Value::Int(y)]);
        let mut heard = Vec::new();
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            heard.push(solution);
            ControlFlow::Continue(())
        };
        let (options, stop) = (Options::default(), Arc::default());
        let presolved = crate::presolve::Presolved::unchanged(&model);
        let shared = Shared::new(&presolved, &options, &stop, &mut listener);
        let mut search = Search::new(&shared, 0).unwrap();
        let offered = [solution(7, 2), solution(8, 1), solution(5, 5), solution(4, 1)];
        assert_eq!(
            offered.each_ref().map(|solution| adopt(&mut search, solution).unwrap()),
            [true, false, false, true]
        );
        drop(search);
        assert_eq!(heard, [offered[0].clone(), offered[3].clone()]);
    }
}
