//! Backward trimming: from the empty nogood to the steps that it rests on.

use std::io;
use std::sync::atomic::{AtomicBool, Ordering::Relaxed};

use pawl_checker::Model;
use pawl_checker::domains::Var;
use pawl_checker::model::{Part, Relation};

use super::run::Logged;
use crate::engine::log::trace::{Code, Hint, Step, Term};
use crate::engine::log::{Origin, OriginKind};

pub struct Kept {
    /// By step.
    pub steps: Vec<bool>,
    /// Each kept step, after the one that uses it last. The latest come first.
    pub deletions: Vec<(u32, u32)>,
    pub has_rows: bool,
}

struct Trimming<'a> {
    model: &'a Model,
    logged: &'a Logged,
    kept: Kept,
    /// By engine variable: whether a later step may rest on its domain at the root.
    variables: Vec<bool>,
    /// By part: whether its variables are marked so.
    parts: Vec<bool>,
}

/// `None` if it was stopped.
pub fn trim(model: &Model, logged: &Logged, stop: &AtomicBool) -> io::Result<Option<Kept>> {
    let (trace, parts) = (&logged.log.trace, vec![false; model.parts.len()]);
    let kept = Kept { steps: vec![false; trace.step_count()], deletions: Vec::new(), has_rows: false };
    let mut trimming = Trimming { model, logged, kept, variables: Vec::new(), parts };
    model.objective.into_iter().for_each(|objective| trimming.touch_var(objective.var));
    let mut number = trace.step_count();
    trimming.keep(number - 1, number - 1);
    for place in (0..trace.block_count()).rev() {
        if stop.load(Relaxed) {
            return Ok(None);
        }
        for step in Vec::from_iter(trace.block(place)?.steps()).into_iter().rev() {
            number -= 1;
            trimming.visit(number, step);
        }
    }
    Ok(Some(trimming.kept))
}

pub fn scope(part: &Part) -> Vec<Var> {
    let mut scope = match &part.relation {
        Relation::Any(atoms) => atoms.iter().map(|atom| atom.var).collect(),
        Relation::AtMostZero(sum) | Relation::Zero(sum) => sum.terms().iter().map(|term| term.1.var()).collect(),
        Relation::Within(var, _) => vec![*var],
        Relation::Function { operands, result, .. } => [&operands[..], &[*result]].concat(),
        Relation::Reached { items, result, .. } => [&items[..], &[*result]].concat(),
        Relation::Element { index, items, result, .. } => [&items[..], &[*index, *result]].concat(),
        Relation::Table { items, .. } | Relation::AllDifferent { items, .. } => items.to_vec(),
        Relation::Cycle { successors, .. } => successors.to_vec(),
        Relation::Cumulative { tasks, capacity } => {
            let own = tasks.iter().flat_map(|task| [task.start, task.duration, task.usage, task.present.var]);
            own.chain(tasks.iter().filter_map(|task| task.end)).chain([*capacity]).collect()
        }
    };
    scope.extend([part.control.holds.var, part.control.fails.var]);
    scope
}

impl Trimming<'_> {
    fn variable(&self, code: Code) -> usize {
        self.logged.log.atom(code).var.variable()
    }

    fn touch(&mut self, variable: usize) {
        self.variables.resize(self.variables.len().max(variable + 1), false);
        self.variables[variable] = true;
    }

    fn touch_var(&mut self, var: Var) {
        self.touch(self.logged.views[var].var.variable());
    }

    fn is_touched(&self, variable: usize) -> bool {
        self.variables.get(variable) == Some(&true)
    }

    fn keep(&mut self, step: usize, user: usize) {
        if !std::mem::replace(&mut self.kept.steps[step], true) {
            self.kept.deletions.push((user as u32, step as u32));
        }
    }

    fn rest_on(&mut self, origin: Origin, user: usize) {
        match origin.kind() {
            OriginKind::Part(part) if !std::mem::replace(&mut self.parts[part], true) => {
                scope(&self.model.parts[part]).into_iter().for_each(|var| self.touch_var(var));
            }
            OriginKind::Nogood(step) => self.keep(step, user),
            OriginKind::Row(step) => {
                self.kept.has_rows = true;
                self.keep(step, user);
            }
            _ => {}
        }
    }

    fn visit(&mut self, number: usize, step: Step) {
        let is_wanted = match &step {
            // A fact. Which variables a row has is not known here, so it may rest on any.
            Step::Nogood { atoms: atoms @ ([_] | [_, _]), .. } => {
                let variable = self.variable(atoms[0]);
                self.variable(atoms[atoms.len() - 1]) == variable && (self.kept.has_rows || self.is_touched(variable))
            }
            Step::Definition { variable, .. } => self.is_touched(*variable),
            _ => false,
        };
        if is_wanted {
            self.keep(number, number);
        }
        match step {
            _ if !self.kept.steps[number] => {}
            Step::Nogood { atoms, touched, hints } => {
                atoms.iter().for_each(|&code| self.touch(self.variable(code)));
                touched.iter().for_each(|&variable| self.touch(variable as usize));
                for hint in hints {
                    match hint {
                        Hint::Nogood(step) => self.keep(step, number),
                        Hint::Inference { origin, .. } => self.rest_on(origin, number),
                    }
                }
            }
            Step::Combination { rows, cut } => {
                rows.into_iter().for_each(|(_, origin)| self.rest_on(origin, number));
                cut.into_iter().for_each(|cut| self.touch_terms(&cut.terms));
            }
            Step::Definition { terms, .. } => {
                self.kept.has_rows = true;
                self.touch_terms(&terms);
            }
        }
    }

    fn touch_terms(&mut self, terms: &[(i64, Term)]) {
        for &(_, term) in terms {
            self.touch(match term {
                Term::Variable(variable) => variable,
                Term::Atom(code) => self.variable(code),
            });
        }
    }
}
