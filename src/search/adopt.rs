//! Bringing a solution from outside into an engine, which has variables that the model does not.

use super::branching::{Order, Style};
use super::driver::Search;
use super::plan::Halt;
use super::state::State;
use crate::engine::{Atom, Cause, IntView};
use crate::lower::Lowered;
use crate::model::{Solution, Value};

const STYLE: Style = Style { order: Order::Activity, guided: false };
/// The model's values decide nearly everything, so a dive that fails this often is given up.
const FAILURES: u32 = 1000;

/// Reports a solution that was found without the engine, and says whether it was a new or better one.
pub fn adopt(search: &mut Search, solution: &Solution) -> Result<bool, Halt> {
    search.settle_at_root()?;
    let held = dive(&mut search.state, solution);
    let noted = if held == Ok(true) { search.note_solution() } else { Ok(()) };
    search.state.backtrack(0);
    noted.and(held)
}

/// The same with its integers alone. The relaxation gives the floats their best values.
pub fn adopt_integers(search: &mut Search, solution: &Solution) -> Result<bool, Halt> {
    search.settle_at_root()?;
    search.state.lowered.engine.set_explaining(false);
    search.decide(Atom::TRUE);
    let Lowered { variables, engine, .. } = &mut search.state.lowered;
    let integers = variables.iter().zip(&solution.0).filter(|(_, value)| !matches!(value, Value::Float(_)));
    let mut values = integers.flat_map(|(made, value)| made.spell(value));
    let is_set = values.all(|(view, value)| engine.domains.assign(view, value, Cause::DECISION).is_ok());
    let mut holds = is_set && search.propagate().is_ok();
    while holds && let Some(atom) = search.choose(STYLE) {
        search.decide(atom);
        holds = search.propagate().is_ok();
    }
    let noted = if holds { search.note_solution() } else { search.check_limits() };
    search.state.backtrack(0);
    noted.map(|()| holds)
}

/// From the root, fixes every variable in agreement with `solution`, if that can be. The caller backtracks.
pub fn dive(state: &mut State, solution: &Solution) -> Result<bool, Halt> {
    let values = state.lowered.variables.iter().zip(&solution.0).flat_map(|(made, value)| made.spell(value)).collect();
    dive_to(state, values)
}

pub fn dive_to(state: &mut State, values: Vec<(IntView, i64)>) -> Result<bool, Halt> {
    let engine = &mut state.lowered.engine;
    engine.set_explaining(false);
    engine.decide(Atom::TRUE);
    let mut set = values.into_iter().try_for_each(|(view, value)| engine.domains.assign(view, value, Cause::DECISION));
    for _ in 0..FAILURES {
        while set.and_then(|()| engine.propagate()).is_ok() {
            let chosen = state.branching.decide(STYLE, &mut engine.domains);
            let Some(atom) = chosen.or_else(|| state.branching.halve_float(&mut engine.domains)) else {
                return Ok(true);
            };
            engine.decide(atom);
        }
        if engine.was_interrupted() {
            return Err(Halt::Stopped);
        }
        let parent = engine.domains.level() - 1;
        if parent == 0 {
            break;
        }
        let refuted = engine.decisions()[parent];
        engine.backtrack(parent);
        state.branching.note_backtrack(parent);
        set = engine.domains.set(!refuted, Cause::DECISION);
    }
    Ok(false)
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;
    use std::sync::Arc;

    use super::*;
    use crate::search::{Options, Shared, Statistics};

    #[test]
    fn only_better_solutions_are_adopted() {
        let text = "var 1..9: x; var 1..9: y; var set of 1..3: s;
            constraint int_lt(y, x); constraint set_card(s, y); solve minimize x;";
        let model = crate::flatzinc::parse(text.as_bytes(), "test").unwrap();
        let solution =
            |x, y, s: &[i64]| Solution(vec![Value::Int(x), Value::Int(y), Value::Set(s.iter().copied().collect())]);
        let mut heard = Vec::new();
        let mut listener = |solution, _: &dyn Fn() -> Statistics| {
            heard.push(solution);
            ControlFlow::Continue(())
        };
        let (options, stop) = (Options::default(), Arc::default());
        let presolved = crate::presolve::Presolved::unchanged(&model);
        let shared = Shared::new(&presolved, &options, &stop, &mut listener);
        let mut search = Search::new(&shared, 0).unwrap();
        let offered = [solution(7, 2, &[1, 3]), solution(8, 1, &[2]), solution(5, 2, &[2]), solution(4, 1, &[3])];
        assert_eq!(
            offered.each_ref().map(|solution| adopt(&mut search, solution).unwrap()),
            [true, false, false, true]
        );
        drop(search);
        assert_eq!(heard, [offered[0].clone(), offered[3].clone()]);
    }
}
