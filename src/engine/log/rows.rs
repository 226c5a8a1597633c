//! The steps that extend DRCP: combinations of rows, cuts, and the definitions of new variables.

use super::trace::{Cut, Term};
use super::{Log, Origin};
use crate::engine::{Atom, Domains, Engine, SignedVar};

/// What a row has a weight for.
#[derive(Clone, Copy)]
pub enum Quantity {
    Value(SignedVar),
    /// 1 if the atom holds, and 0 if not.
    Truth(Atom),
}

impl Log {
    pub fn may_combine(&self) -> bool {
        self.trace.word_count() >= self.plain_words
    }

    /// The sum of these rows, each times a multiplier whose sign chooses its side.
    pub fn combine(&mut self, rows: &[(i64, Origin)]) -> Origin {
        self.trace.add_combination(rows, None)
    }

    /// No variable is a linked literal.
    fn terms(&mut self, terms: &[(i64, Quantity)], domains: &Domains) -> Vec<(i64, Term)> {
        let term = |&(weight, quantity): &(i64, Quantity)| match quantity {
            Quantity::Value(var) => (var.signed(weight), Term::Variable(var.variable())),
            Quantity::Truth(atom) => (weight, Term::Atom(self.code(atom, domains))),
        };
        terms.iter().map(term).collect()
    }
}

impl Domains {
    /// False only while a log is to hold nothing but nogoods.
    pub fn may_use_rows(&self) -> bool {
        self.log.as_ref().is_none_or(|log| log.may_combine())
    }
}

impl Engine {
    /// At the root, after propagation: a row that follows by rounding from a combination, which may be empty.
    pub fn log_cut(&mut self, rows: &[(i64, Origin)], Cut { divisor, constant, terms }: Cut<Quantity>) -> Origin {
        let add = |log: &mut Log, engine: &Self| {
            let terms = log.terms(&terms, &engine.domains);
            log.trace.add_combination(rows, Some(Cut { divisor, constant, terms }))
        };
        self.logging_at_root(add).unwrap_or_default()
    }

    /// At the root: atoms that a part refutes by itself.
    pub fn log_lemma(&mut self, part: Origin, atoms: &[Atom]) -> Origin {
        let add = |log: &mut Log, engine: &Self| log.add_lemma(part, atoms, &[], &engine.domains);
        self.logging_at_root(add).unwrap_or_default()
    }

    /// At the root: a new variable is the sum of these. The step becomes the origin, and its row is the sum less that.
    pub fn log_definition(&mut self, total: SignedVar, terms: &[SignedVar]) {
        self.logging_at_root(|log, engine| {
            let terms = log.terms(&Vec::from_iter(terms.iter().map(|&var| (1, Quantity::Value(var)))), &engine.domains);
            log.origin = log.trace.add_definition(total.variable(), &terms);
        });
    }
}
