//! What the heuristics have learnt, for checkpoints.

use super::Branching;
use crate::engine::{Atom, IntView, SignedVar};
use crate::lower::Lowered;
use crate::model::Model;

/// Activities count in bumps. Smaller ones than this are forgotten.
const FAINTEST: f64 = 1e-20;

#[derive(Clone, Copy, Debug)]
pub struct VariableMemory {
    pub view: IntView,
    pub last_value: i64,
    pub activity: f32,
    /// The failures blamed on it.
    pub failures: f32,
}

#[derive(Clone, Debug, Default)]
pub struct Memory {
    pub literals: Vec<(Atom, f32)>,
    pub variables: Vec<VariableMemory>,
}

impl Branching {
    pub fn memory(&self, lowered: &Lowered) -> Memory {
        let domains = &lowered.engine.domains;
        let mut memory = Memory::default();
        let mut has_active_literal = vec![false; domains.variable_count()];
        for var in 0..domains.variable_count() {
            let (view, activity) = (SignedVar::of(var).view(), self.activities[0].in_bumps(var));
            let Some(lit) = domains.as_lit(view).filter(|&lit| activity > FAINTEST && domains.is_open(lit)) else {
                continue;
            };
            let atom = domains.atom_of(lit);
            if atom.var.variable() < lowered.variable_count {
                (has_active_literal[var], has_active_literal[atom.var.variable()]) = (true, true);
                memory.literals.push((atom, activity as f32));
            }
        }
        for (var, &has_active_literal) in has_active_literal[..lowered.variable_count].iter().enumerate() {
            let (view, activity) = (SignedVar::of(var).view(), self.activities[1].in_bumps(var));
            let blame = |scores: &super::Scores| scores.weights[var] - scores.graph.scopes_of[var].len().max(1) as f64;
            let failures = self.scores.as_ref().map_or(0.0, blame) as f32;
            if !domains.is_fixed(view) && (has_active_literal || activity > FAINTEST || failures > 0.0) {
                let last_value = domains.last_value(view);
                memory.variables.push(VariableMemory { view, last_value, activity: activity as f32, failures });
            }
        }
        memory
    }

    /// Before any clause is taken in, so that new literals start from their variables' last values.
    pub fn recall_variables(&mut self, memory: &Memory, model: &Model, lowered: &mut Lowered) {
        if memory.variables.iter().any(|variable| variable.failures > 0.0) {
            self.graph(model, lowered);
        }
        for &VariableMemory { view, last_value, failures, .. } in &memory.variables {
            lowered.engine.domains.set_last_value(view, last_value);
            if let Some(scores) = &mut self.scores {
                scores.weights[view.var.variable()] += f64::from(failures.max(0.0));
            }
        }
        let active = memory.variables.iter().filter(|variable| variable.activity > 0.0);
        self.activities[1].recall(active.map(|variable| (variable.view.var.variable(), variable.activity)));
    }

    /// After the clauses are taken in, which makes their literals.
    pub fn recall_literals(&mut self, memory: &Memory, lowered: &Lowered) {
        let find = |&(atom, activity): &(Atom, f32)| {
            Some((lowered.engine.domains.find_literal(atom)?.var().variable(), activity))
        };
        self.activities[0].recall(memory.literals.iter().filter_map(find));
    }
}
