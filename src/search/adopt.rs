//! Bringing a solution from outside into an engine, which has variables that the model does not.

use super::branching::{Order, Style};
use super::worker::{Halt, Worker};
use crate::engine::{Atom, Cause, IntView};
use crate::model::Solution;

const STYLE: Style = Style { order: Order::Activity, guided: false };
/// The model's values decide nearly everything, so a dive that fails this often is given up.
const FAILURES: u32 = 1000;

impl Worker<'_, '_> {
    /// Reports a solution that was found without the engine, and says whether it was a new or better one.
    pub fn adopt(&mut self, solution: &Solution) -> Result<bool, Halt> {
        self.settle_at_root()?;
        let held = self.dive(solution);
        let noted = if held == Ok(true) { self.note_solution() } else { Ok(()) };
        self.backtrack(0);
        noted.and(held)
    }

    /// From the root, fixes every variable in agreement with `solution`, if that can be. The caller backtracks.
    pub(super) fn dive(&mut self, solution: &Solution) -> Result<bool, Halt> {
        self.dive_to(
            self.lowered.variables.iter().zip(&solution.0).flat_map(|(made, value)| made.spell(value)).collect(),
        )
    }

    pub(super) fn dive_to(&mut self, values: Vec<(IntView, i64)>) -> Result<bool, Halt> {
        let engine = &mut self.lowered.engine;
        engine.set_explaining(false);
        engine.decide(Atom::TRUE);
        let mut state =
            values.into_iter().try_for_each(|(view, value)| engine.domains.assign(view, value, Cause::DECISION));
        for _ in 0..FAILURES {
            while state.and_then(|()| engine.propagate()).is_ok() {
                let Some(atom) = self.branching.decide(STYLE, &mut engine.domains) else { return Ok(true) };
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
            self.branching.note_backtrack(parent);
            state = engine.domains.set(!refuted, Cause::DECISION);
        }
        Ok(false)
    }
}

#[cfg(test)]
mod tests {
    use std::ops::ControlFlow;
    use std::sync::Arc;

    use super::*;
    use crate::model::Value;
    use crate::search::shared::Shared;
    use crate::search::{Options, Statistics};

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
        let shared = Shared::new(&model, &options, &stop, &mut listener);
        let mut worker = Worker::new(&shared, 0).unwrap();
        let offered = [solution(7, 2, &[1, 3]), solution(8, 1, &[2]), solution(5, 2, &[2]), solution(4, 1, &[3])];
        assert_eq!(offered.each_ref().map(|solution| worker.adopt(solution).unwrap()), [true, false, false, true]);
        drop(worker);
        drop(shared);
        assert_eq!(heard, [offered[0].clone(), offered[3].clone()]);
    }
}
