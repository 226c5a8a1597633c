//! From rows back to constraints, in the spelling that lowering recognises.

use super::classes::Alias;
use super::reduced::Reduced;
use super::row::{Condition, Literal, Row};
use super::values::is_modest;
use crate::model::{Arg, Comparison, Constraint, Reification, Relation};

impl Row {
    pub fn can_be_written(&self) -> bool {
        is_modest(self.limit) && self.terms.iter().all(|term| is_modest(term.0))
    }

    /// Without its condition.
    pub fn written(&self) -> Constraint {
        let weights = self.terms.iter().map(|term| Arg::Int(term.0)).collect();
        linear(weights, self.terms.iter().map(|term| Arg::Var(term.1)).collect(), self.comparison, self.limit as i64)
    }
}

impl Reduced<'_> {
    /// A variable that equals an alias of a root.
    pub fn variable(&mut self, alias: Alias) -> Arg {
        Arg::Var(if alias.is_identity() { alias.root } else { self.classes.add(alias) })
    }

    /// Adds a row that [`Row::can_be_written`], where the constraint at `beside` stands. It takes over what that defines.
    pub fn add_row(&mut self, row: &Row, beside: usize) {
        if let Some(literals) = row.choice(&self.values).filter(|literals| literals.len() > 2) {
            return self.add_choice(&literals, row.comparison, beside);
        }
        let mut constraint = row.written();
        let defined = self.constraint(beside).defines.map(|id| self.alias(id).root);
        constraint.defines = defined.filter(|&root| row.is(Comparison::Equal) && row.terms.iter().any(|t| t.1 == root));
        if let Condition::If(control) | Condition::Iff(control) = row.condition {
            let is_full = row.condition == Condition::Iff(control);
            let variable = self.variable(control);
            constraint.reification = if is_full { Reification::Full } else { Reification::Half };
            constraint.defines = variable.var().filter(|_| defined == Some(control.root));
            constraint.args = constraint.args.into_iter().chain([variable]).collect();
        }
        self.add(constraint, beside);
    }

    /// Adds that at most one, or exactly one, of some open literals is true.
    pub fn add_choice(&mut self, literals: &[Literal], comparison: Comparison, beside: usize) {
        let terms = literals.iter().map(|&literal| self.variable(self.values.indicator(literal))).collect();
        self.add(linear(vec![Arg::Int(1); literals.len()], terms, comparison, 1), beside);
    }
}

pub fn linear(weights: Vec<Arg>, terms: Vec<Arg>, comparison: Comparison, limit: i64) -> Constraint {
    let relation = match comparison {
        Comparison::Equal => Relation::IntLinEq,
        Comparison::Different => Relation::IntLinNe,
        _ => Relation::IntLinLe,
    };
    Constraint::new(relation(Arg::Array(weights.into()), Arg::Array(terms.into()), Arg::Int(limit)))
}
