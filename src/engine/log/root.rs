//! The steps for what happens at the root. None needs premises, since the checker has the same domains there.

use super::trace::{Code, FALSE, push_hint};
use super::{Log, Origin, OriginKind};
use crate::engine::analysis::cause::Source;
use crate::engine::{Atom, Cause, Domains, Engine, IntView, Lit, SignedVar};

impl Log {
    pub(super) fn add_nogood(&mut self, atoms: &[Code], touched: &[u32], hints: impl Iterator<Item = u32>) -> Origin {
        let variable = |&code: &Code| self.atoms[code as usize / 2].var.variable();
        if let Some(narrowed) =
            atoms.first().map(variable).filter(|&first| atoms.iter().all(|code| variable(code) == first))
        {
            self.has_facts.resize(self.has_facts.len().max(narrowed + 1), false);
            self.has_facts[narrowed] = true;
        }
        self.trace.add_nogood(atoms, touched, hints)
    }

    /// The variable that this one is, or is a literal of, if a step has narrowed it.
    pub(super) fn narrowed(&self, var: SignedVar, domains: &Domains) -> Option<u32> {
        let owner = domains.owner(var).variable();
        self.has_facts.get(owner).is_some_and(|&has_facts| has_facts).then_some(owner as u32)
    }

    /// A step for atoms that one origin refutes by itself. Its inference concludes the last one's negation.
    pub(super) fn add_lemma(&mut self, origin: Origin, atoms: &[Atom], touched: &[u32], domains: &Domains) -> Origin {
        let codes = self.codes_of(atoms, domains);
        let (conclusion, premises) = codes.split_last().map_or((FALSE, &[][..]), |(last, rest)| (last ^ 1, rest));
        let mut hint = Vec::new();
        if origin != Origin::KNOWN {
            push_hint(&mut hint, origin, premises.iter().copied(), conclusion);
        }
        self.add_nogood(&codes, touched, hint.into_iter())
    }

    /// Adds a step for each new event at the root.
    fn catch_up(&mut self, engine: &Engine) {
        debug_assert_eq!(engine.domains.level(), 0);
        for at in
            std::mem::replace(&mut self.logged_events, engine.domains.event_count()) + 1..engine.domains.trail.len()
        {
            self.add_fact(engine.atom_at(at), engine.domains.trail[at].cause, engine);
        }
    }

    fn add_fact(&mut self, atom: Atom, cause: Cause, engine: &Engine) {
        let (domains, origin) = (&engine.domains, engine.origin_of(cause, || atom, self));
        if origin == Origin::SEQUENCES {
            self.add_sequence_lemma(&[!atom], cause, engine);
        } else if origin != Origin::KNOWN {
            self.add_lemma(origin, &[!atom], &self.narrowed_in(origin, cause, engine), domains);
        }
    }

    /// The narrowed variables of the nogood behind a cause.
    fn narrowed_in(&self, origin: Origin, cause: Cause, engine: &Engine) -> Vec<u32> {
        let literals = match (origin.kind(), cause.source()) {
            (OriginKind::Nogood(_), Source::Clause) => engine.clauses.literals(cause.tag),
            (OriginKind::Nogood(_), Source::Literal) => &[Lit(cause.tag)],
            _ => &[],
        };
        literals.iter().filter_map(|lit| self.narrowed(lit.var(), &engine.domains)).collect()
    }
}

impl Engine {
    /// Runs a task on the log, if there is one, once that has a step for each event at the root.
    #[inline]
    pub(super) fn logging_at_root<T>(&mut self, task: impl FnOnce(&mut Log, &Self) -> T) -> Option<T> {
        self.logging(|log, engine| {
            log.catch_up(engine);
            task(log, engine)
        })
    }

    /// Before the root's events are forgotten.
    #[inline]
    pub(in crate::engine) fn log_root_events(&mut self) {
        self.logging_at_root(|log, _| log.logged_events = 0);
    }

    /// At the root: the log's origin implies this clause.
    #[inline]
    pub(in crate::engine) fn log_clause(&mut self, literals: &[Lit]) {
        self.logging_at_root(|log, engine| {
            let (origin, atoms) =
                (log.origin, Vec::from_iter(literals.iter().map(|&lit| engine.domains.atom_of(!lit))));
            if !matches!(origin.kind(), OriginKind::Nogood(_)) {
                log.origin = log.add_lemma(origin, &atoms, &[], &engine.domains);
                log.model_clauses.push((log.origin, atoms));
            }
            log.name_clause(literals);
            log.origin = origin;
        });
    }

    /// At the root: the log's origin rules out `low..=high`, which is about to be excluded.
    #[inline]
    pub fn log_gap(&mut self, view: IntView, low: i64, high: i64) {
        self.logging(|log, engine| {
            if log.origin != Origin::KNOWN && engine.domains.next_value(view, low).is_some_and(|value| value <= high) {
                log.catch_up(engine);
                let mut ends = [view.at_least(low), view.at_most(high)];
                ends.sort_by_key(|end| end.var.is_negated());
                log.add_lemma(log.origin, &ends, &[], &engine.domains);
            }
        });
    }

    /// At the root: the log's origin cannot hold. That ends the proof.
    pub fn log_refuted_origin(&mut self) {
        self.logging_at_root(|log, engine| {
            log.origin = log.add_lemma(log.origin, &[], &[], &engine.domains);
        });
    }

    /// The last conflict needs no decision, which ends the proof. False if it does need one.
    pub fn log_refutation(&mut self) -> bool {
        if self.domains.level() > 0 {
            return self.log_conflict().is_some_and(|decisions| decisions.is_empty());
        }
        let refute = |log: &mut Log, engine: &Self| {
            let (refused, cause) = engine.domains.conflict?;
            log.add_fact(refused, cause, engine);
            if log.code(refused, &engine.domains) != FALSE {
                let touched = Vec::from_iter(log.narrowed(refused.var, &engine.domains));
                log.add_lemma(Origin::KNOWN, &[], &touched, &engine.domains);
            }
            Some(())
        };
        self.logging_at_root(refute).flatten().is_some()
    }
}
