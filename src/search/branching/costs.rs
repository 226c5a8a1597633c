//! The objective's terms, in a search that follows a solution. Copying them would copy their slack, so they wait until
//! the rest is decided, and then take their least values.

use crate::engine::{Atom, Domains, IntView, Relation, Trailed};
use crate::lower::{Lowered, objective_sum};
use crate::model::Model;

pub struct Costs {
    /// The heaviest first.
    terms: Vec<IntView>,
    /// By signed variable; empty until the terms were looked for.
    is_term: Vec<bool>,
    /// The terms before this place are fixed.
    first_open: Trailed,
}

impl Costs {
    pub fn new(domains: &mut Domains) -> Self {
        Self { terms: Vec::new(), is_term: Vec::new(), first_open: domains.new_trailed(0) }
    }

    /// At the root. Only the first call does anything.
    pub fn find(&mut self, model: &Model, lowered: &Lowered) {
        if self.is_term.is_empty() {
            let mut terms = objective_sum(model, lowered).map_or(Vec::new(), |sum| sum.terms);
            terms.sort_by_key(|term| -term.0);
            self.terms = terms.into_iter().map(|term| term.1).collect();
            self.is_term.resize(2 * lowered.variable_count, false);
            self.terms.iter().for_each(|term| self.is_term[term.var.index()] = true);
        }
    }

    pub fn rise_with(&self, atom: Atom, domains: &Domains) -> bool {
        let raises =
            |atom: Atom| atom.relation == Relation::AtLeast && self.is_term.get(atom.var.index()) == Some(&true);
        raises(atom) || raises(domains.unlinked(atom))
    }

    /// The decision that the first open term costs its least.
    pub fn next_at_least(&self, domains: &mut Domains) -> Option<Atom> {
        let term = domains.advance(self.first_open, &self.terms, |domains, term| !domains.is_fixed(term))?;
        Some(term.at_most(domains.min(term)))
    }
}
