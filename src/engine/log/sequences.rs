//! The steps of a search without learning: a nogood for each failure, and one for each that a restart records.

use rustc_hash::{FxHashMap, FxHashSet};

use super::trace::{Code, FALSE, TRUE, push_hint};
use super::{Log, Origin, fingerprint};
use crate::engine::{Atom, Cause, Engine};

struct Refutation {
    /// It matters while the branch is this deep.
    level: usize,
    origin: Origin,
    atoms: Vec<Code>,
}

#[derive(Default)]
pub(super) struct Refutations {
    /// Those of the current branch's right branches, and those that shortening has found.
    unrecorded: Vec<Refutation>,
    /// By the fingerprint of its atoms.
    recorded: FxHashMap<u64, Origin>,
}

impl Log {
    fn refute(&mut self, start: Option<Atom>, level: usize, engine: &Engine) -> Vec<Atom> {
        let (decisions, atoms) = self.derive_decisions(start, engine);
        self.refutations.unrecorded.push(Refutation { level, origin: self.origin, atoms });
        decisions
    }

    /// Adds a step for atoms that cannot all hold, by the recorded nogoods behind a filter's pruning.
    pub(super) fn add_sequence_lemma(&mut self, atoms: &[Atom], cause: Cause, engine: &Engine) -> Origin {
        let (domains, mut hints, mut touched) = (&engine.domains, Vec::new(), Vec::new());
        for nogood in engine.propagators[cause.subject()].propagator.nogoods_behind(cause.tag) {
            let key = fingerprint(nogood.iter().map(|&atom| self.code(atom, domains)));
            push_hint(&mut hints, self.refutations.recorded[&key], [], FALSE);
            touched.extend(nogood.iter().filter_map(|atom| self.narrowed(atom.var, domains)));
        }
        let codes = self.codes_of(atoms, domains);
        self.add_nogood(&codes, &touched, hints.into_iter())
    }
}

impl Engine {
    /// After a failure: backtracks to `parent`, and returns the cause of the right branch there.
    #[cold]
    pub fn log_right_branch(&mut self, parent: usize) -> Cause {
        let refute = |log: &mut Log, engine: &Self| {
            let unrecorded = &mut log.refutations.unrecorded;
            unrecorded.truncate(unrecorded.partition_point(|refutation| refutation.level <= parent));
            (log.refute(None, parent, engine), log.origin)
        };
        let ((decisions, origin), refuted) = (self.logging(refute).unwrap_or_default(), self.decisions[parent]);
        self.backtrack(parent);
        self.domains
            .store_from(origin, |_, reason| reason.extend(decisions.into_iter().filter(|&atom| atom != refuted)))
    }

    /// While nogoods are shortened: the decisions have just failed, or else they falsify this atom.
    #[inline]
    pub fn log_failed_trial(&mut self, atom: Option<Atom>) {
        self.logging(|log, engine| log.refute(atom.map(|atom| !atom), 0, engine));
    }

    /// At the root: adds a step for each nogood that a restart records. Each holds a failure's, but for the root's facts.
    pub fn log_recorded(&mut self, nogoods: impl Iterator<Item = Vec<Atom>>) {
        self.logging(|log, engine| {
            let (domains, unrecorded) = (&engine.domains, std::mem::take(&mut log.refutations.unrecorded));
            for nogood in nogoods {
                let mut codes = Vec::from_iter(nogood.iter().map(|&atom| log.code(atom, domains)));
                let (key, own) = (fingerprint(codes.iter().copied()), FxHashSet::from_iter(codes.iter().copied()));
                let holds = |&code: &Code| own.contains(&code) || domains.entails(log.atom(code));
                let subsumer = unrecorded.iter().find(|refutation| refutation.atoms.iter().all(holds));
                let Refutation { origin, atoms, .. } = subsumer.expect("each recorded nogood was refuted");
                let touched =
                    Vec::from_iter(atoms.iter().filter_map(|&code| log.narrowed(log.atom(code).var, domains)));
                codes.retain(|&code| code != TRUE);
                let step = log.add_nogood(&codes, &touched, [origin.0].into_iter());
                log.refutations.recorded.insert(key, step);
            }
        });
    }
}
