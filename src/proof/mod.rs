//! [Certificates](../../docs/proofs.md) of a verdict: a second, logged run refutes all that is better than the solution.
//!
//! That run searches the checker's own reading of the model, so the two number variables and parts alike.

mod explicit;
mod lines;
#[cfg(test)]
mod mutation_tests;
#[cfg(test)]
mod oracle_tests;
mod run;
mod trim;
mod writer;

use std::io::Write;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Instant;

use anyhow::{Context, Result, bail, ensure};
use pawl_checker::domains::{Atom, Op};
use pawl_checker::model::{Objective, Variable};

use crate::lower::Parts;
use crate::model::{Arg, Model, Solution, Value};
use crate::search::{Options, Status};
use lines::Lines;
use run::{Ending, Run};

/// What a solve has found, if a proof can show it.
#[derive(Clone, Copy)]
pub enum Finding<'a> {
    Unsatisfiable,
    /// An optimal one, if the model has an objective.
    Solution(&'a Solution),
}

impl<'a> Finding<'a> {
    pub fn of(model: &Model, status: Status, last: Option<&'a Solution>) -> Option<Self> {
        match (status, last) {
            (Status::Unsatisfiable, _) => Some(Self::Unsatisfiable),
            (_, Some(last)) if status == Status::Complete || model.goal.objective().is_none() => {
                Some(Self::Solution(last))
            }
            _ => None,
        }
    }
}

pub struct Prover<'a> {
    model: &'a Model,
    pub checked: pawl_checker::Model,
}

impl<'a> Prover<'a> {
    /// Fails if no proof can be about this model, which was read from `text`.
    pub fn new(model: &'a Model, text: &[u8]) -> Result<Self> {
        ensure!(
            model.later_goals.is_empty(),
            "a proof can be about one objective only, and the model has ranked goals"
        );
        let checked = pawl_checker::Model::read(text)?;
        if let Some(part) = checked.parts.iter().position(|part| !Parts::can_lower(part, &checked)) {
            bail!("constraint {} has a number that is too large for a proof", checked.constraint_of(part));
        }
        Ok(Self { model, checked })
    }

    /// Writes the proof, with temporary files in `folder`. False if it was stopped first, perhaps after some of it.
    pub fn prove(
        &self,
        finding: Finding,
        options: &Options,
        stop: &Arc<AtomicBool>,
        folder: &Path,
        out: &mut dyn Write,
    ) -> Result<bool> {
        let (run, started) = (Run { model: self.model, checked: &self.checked, options, stop }, Instant::now());
        let (mut lines, mut values) = (Lines::new(&self.checked, out), None);
        if let Finding::Solution(solution) = finding {
            match run.complete(&self.values_in(solution)) {
                Ending::Solved(all) => lines.solution(values.insert(all))?,
                Ending::Refuted(()) => {
                    bail!("internal error: the solution does not fit the checker's reading of the model")
                }
                Ending::Stopped => return Ok(false),
            }
        }
        let better = match (&values, self.checked.objective) {
            (None, _) => None,
            (Some(values), Some(Objective { var, is_minimised, .. })) => {
                Some(!Atom::new(var, if is_minimised { Op::AtLeast } else { Op::AtMost }, values[var]))
            }
            (Some(_), None) => return Ok(lines.finish().map(|()| true)?),
        };
        match run.refute(better, values.as_deref(), folder)? {
            Ending::Refuted(logged) => {
                log::info!("the logged run took {:.3?} and {} steps", started.elapsed(), logged.log.trace.step_count());
                let kept = trim::trim(&self.checked, &logged, stop).context("cannot read the proof's steps back")?;
                let is_whole =
                    kept.map_or(Ok(false), |kept| writer::write(&logged, &kept, better, &mut lines, stop))?;
                Ok(lines.finish().map(|()| is_whole)?)
            }
            Ending::Solved(_) => {
                bail!("internal error: the verdict is wrong, since the logged run has found a solution against it")
            }
            Ending::Stopped => Ok(false),
        }
    }

    /// The solution, in the checker's variables.
    fn values_in(&self, solution: &Solution) -> Vec<Atom> {
        let mut atoms = Vec::new();
        for (id, variable) in self.model.ids().zip(&self.model.variables) {
            match (self.checked.variables.get(&variable.name), solution.value(&Arg::Var(id))) {
                (Some(&Variable::Number { var, .. }), Value::Int(value)) => atoms.push((var, value)),
                (Some(&Variable::Number { var, denominator }), Value::Float(value)) => {
                    atoms.push((var, (value * denominator as f64).round() as i64));
                }
                (Some(Variable::Set(members)), Value::Set(set)) => {
                    atoms.extend(members.iter().map(|&(element, var)| (var, set.contains(element).into())));
                }
                _ => {}
            }
        }
        atoms.into_iter().map(|(var, value)| Atom::new(var, Op::Equals, value)).collect()
    }
}
