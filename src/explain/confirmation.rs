//! Checks an answer on the model as the modeller would edit it, with no guards.
//!
//! A guard does not always switch off all of its constraint, and a reified constraint takes other paths through the
//! compiler and the library. So what the guarded model shows is only a candidate.

use std::mem::discriminant;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;

use anyhow::Result;
use rustc_hash::FxHashMap;

use super::findings::{Blamed, Conflict, Witness};
use super::selection;
use crate::minizinc::compiler::{Compiled, Compiler, Refusal};
use crate::minizinc::source::Edit;
use crate::model::{Arg, Model, Solution, Value, VarId};
use crate::search::Options;
use crate::solve::conflict;
use crate::solve::session::Verdict;

/// The share of the time left that confirming a conflict may take.
pub const SHARE: f64 = 0.7;

enum Outcome {
    Solved(Box<Compiled>, Solution),
    Unsatisfiable { is_conclusive: bool },
    Rejected,
    OutOfTime,
}

pub struct Confirmation<'a> {
    pub compiler: &'a Compiler<'a>,
    pub options: &'a Options,
    pub stop: Arc<AtomicBool>,
}

impl Confirmation<'_> {
    /// `None` if the members are not shown to conflict, though there was time.
    pub fn of_conflict<'s>(&self, conflict: Conflict<'s>) -> Result<Option<Conflict<'s>>> {
        for needs_solve_item in [false, true] {
            match self.solve_only(&conflict.members, needs_solve_item)? {
                Outcome::Unsatisfiable { is_conclusive } => {
                    return Ok(Some(Conflict { is_confirmed: true, needs_solve_item, is_conclusive, ..conflict }));
                }
                Outcome::OutOfTime => return Ok(Some(conflict)),
                Outcome::Solved(..) | Outcome::Rejected if self.has_goal() => {}
                Outcome::Solved(..) | Outcome::Rejected => break,
            }
        }
        Ok(None)
    }

    /// Of constraints that are known to conflict in the presence of the solve item.
    pub fn needs_solve_item(&self, members: &[Blamed]) -> Result<bool> {
        Ok(self.has_goal() && matches!(self.solve_only(members, false)?, Outcome::Solved(..)))
    }

    /// Solves the model without `dropped`, starting from a solution of the guarded one. `None` if that fails in time.
    pub fn of_solution(&self, dropped: &[Blamed], guarded: &Compiled, found: &Solution) -> Result<Option<Witness>> {
        let edits = selection::without(self.compiler.source, dropped);
        let (text, is_confirmed) = match self.solve(edits, Some((&guarded.model, found)))? {
            Outcome::Solved(compiled, solution) => (self.compiler.show(&compiled, &solution)?, true),
            Outcome::OutOfTime => (self.compiler.show(guarded, found)?, false),
            Outcome::Unsatisfiable { .. } | Outcome::Rejected => return Ok(None),
        };
        Ok(Some(Witness { text, is_confirmed }))
    }

    /// Whether there is more to the solve item than `solve satisfy`.
    fn has_goal(&self) -> bool {
        self.compiler.source.solve_item.as_ref().is_some_and(|(_, span)| span.len() > 2)
    }

    fn solve_only(&self, members: &[Blamed], with_solve_item: bool) -> Result<Outcome> {
        let mut edits = selection::only(self.compiler.source, members);
        edits.extend(selection::without_goal(self.compiler.source).filter(|_| !with_solve_item));
        self.solve(edits, None)
    }

    fn solve(&self, edits: Vec<Edit>, start: Option<(&Model, &Solution)>) -> Result<Outcome> {
        let mut compiled = match self.compiler.compile(edits, "", &self.stop)? {
            Ok(compiled) => compiled.without_goals(),
            Err(Refusal::Stopped) => return Ok(Outcome::OutOfTime),
            Err(Refusal::Rejected(message)) => {
                log::info!("the answer does not compile without guards: {message}");
                return Ok(Outcome::Rejected);
            }
        };
        if let Some((guarded, solution)) = start {
            compiled.model.search.warm_start = hints(guarded, solution, &compiled.model);
        }
        Ok(match conflict::check_whole(&compiled.model, &[], u64::MAX, self.options, &self.stop)? {
            Verdict::Solution(solution) => Outcome::Solved(Box::new(compiled), solution),
            Verdict::Core(_) => Outcome::Unsatisfiable { is_conclusive: conflict::is_conclusive(&compiled.model) },
            Verdict::Undecided | Verdict::Stopped => Outcome::OutOfTime,
        })
    }
}

/// The compiler numbers the declared variables first, so they have the same names in both models.
fn hints(solved: &Model, solution: &Solution, model: &Model) -> Vec<(VarId, Arg)> {
    let declared = solved.variables.iter().zip(&solution.0).filter(|(variable, _)| !variable.introduced);
    let values = FxHashMap::from_iter(declared.map(|(each, value)| ((&each.name, discriminant(&each.domain)), value)));
    let hints = model.variables.iter().zip(0..).filter_map(|(variable, id)| {
        let value = match values.get(&(&variable.name, discriminant(&variable.domain)))? {
            Value::Int(value) => Arg::Int(*value),
            Value::Float(value) => Arg::Float(*value),
            Value::Set(value) => Arg::Set(value.clone()),
        };
        Some((VarId(id), value))
    });
    hints.collect()
}
