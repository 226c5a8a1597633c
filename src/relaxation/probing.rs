//! The engine's probes, read as bounds on columns for the cuts. They see through constraints whose rows are weak or missing.

use rustc_hash::FxHashMap;

use super::cuts::{Literal, is_binary, truth_in};
use super::lp::{Lp, WHOLE};
use super::source::Source;
use crate::engine::{Atom, Engine, Failure, SignedVar};

#[derive(Default)]
pub struct Probing {
    /// By unsigned variable, once the first literal is probed.
    columns_of: FxHashMap<SignedVar, Vec<usize>>,
    /// By literal.
    is_probed: Vec<bool>,
    /// The opposites of literals that failed, until the engine hears of them.
    pub facts: Vec<Atom>,
}

impl Lp {
    /// At the engine's root: probes the literals that the solution leans on, the least decided first.
    pub(super) fn probe(&mut self, engine: &mut Engine, work: u64) {
        self.index_columns();
        let values = self.programme.values();
        let truth = |literal: Literal| truth_in(values, literal);
        let is_wanted = |&literal: &Literal| {
            let is_other_value = literal % 2 == 0 && matches!(self.sources[literal / 2], Source::Atom(_));
            !self.probing.is_probed[literal]
                && is_binary(self.columns[literal / 2])
                && truth(literal) > WHOLE
                && !(is_other_value && truth(literal) > 1.0 - WHOLE)
        };
        let mut literals: Vec<Literal> = (0..2 * self.columns.len()).filter(is_wanted).collect();
        literals.sort_by_key(|&literal| (truth(literal) > 1.0 - WHOLE, literal % 2 == 0));
        let (started, phases) = (engine.work(), engine.domains.last_values());
        for literal in literals {
            if engine.work() - started > work || self.separation.cuts.probes.is_full() {
                break;
            }
            self.probing.is_probed[literal] = true;
            if self.probe_literal(literal, engine) == Err(Failure::Interrupted) {
                break;
            }
        }
        engine.domains.restore_last_values(&phases);
        self.other_work += engine.work() - started + 10 * self.columns.len() as u64;
    }

    fn index_columns(&mut self) {
        if !self.probing.is_probed.is_empty() {
            return;
        }
        self.probing.is_probed.resize(2 * self.columns.len(), false);
        for (column, source) in self.sources.iter().enumerate() {
            let var = match source {
                Source::Int(view) => view.var,
                Source::Atom(atom) => atom.var,
                Source::Float(_) | Source::Hidden => continue,
            };
            self.probing.columns_of.entry(var.positive()).or_default().push(column);
        }
    }

    fn probe_literal(&mut self, literal: Literal, engine: &mut Engine) -> Result<(), Failure> {
        let source = self.sources[literal / 2];
        let atom = if literal % 2 == 1 { source.at_least(1.0) } else { source.at_most(0.0) };
        let Some(atom) = atom.filter(|&atom| engine.domains.truth_of(atom).is_none()) else { return Ok(()) };
        let probed = engine.probe(atom, |domains| {
            let mut changed: Vec<SignedVar> = domains.changed_since(0).map(SignedVar::positive).collect();
            changed.sort_unstable();
            changed.dedup();
            let columns = changed.iter().filter_map(|var| self.probing.columns_of.get(var)).flatten();
            for &column in columns.filter(|&&column| column != literal / 2) {
                let bounds = self.sources[column].bounds(domains);
                self.separation.cuts.probes.note(literal, column, self.columns[column], bounds);
                self.other_work += 15;
            }
        });
        self.probing.facts.extend((probed == Err(Failure::Conflict)).then_some(!atom));
        probed.map(drop)
    }
}
