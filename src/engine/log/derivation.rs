//! The derivation of a nogood: the part of the implication graph between its atoms and a conflict.

use std::collections::BinaryHeap;

use super::trace::{Code, FALSE, push_hint};
use super::{Log, Origin, OriginKind};
use crate::engine::analysis::cause::Source;
use crate::engine::analysis::explain::{Premise, Premises};
use crate::engine::analysis::{Analysis, Mark};
use crate::engine::{Atom, Cause, Engine, Relation};

#[derive(Default)]
pub(super) struct Walk {
    /// By event: what is needed of it, while it is pending.
    needs: Vec<Option<Premise>>,
    pending: BinaryHeap<u32>,
    /// By event: its place in the nogood, plus one.
    places: Vec<usize>,
    /// By signed variable: the bound that the nogood gives it.
    bounds: Vec<i64>,
    premises: Premises,
    /// The hints, latest first, and where each begins.
    hints: Vec<u32>,
    starts: Vec<usize>,
    touched: Vec<u32>,
}

impl Walk {
    fn bounds_of(atom: Atom) -> impl Iterator<Item = (usize, i64)> {
        let sides = [(atom.var.index(), atom.value), ((-atom.var).index(), atom.value.saturating_neg())];
        sides.into_iter().take([1, 2, 0][atom.relation as usize])
    }

    fn is_assumed(&self, atom: Atom) -> bool {
        let (min, max) = (self.bounds[atom.var.index()], self.bounds[(-atom.var).index()].saturating_neg());
        match atom.relation {
            Relation::AtLeast => min >= atom.value,
            Relation::Equals => min == atom.value && max == atom.value,
            Relation::Differs => atom.value < min || max < atom.value,
        }
    }

    fn absorb(&mut self, engine: &Engine) {
        for premise in self.premises.list.drain(..) {
            let need = &mut self.needs[premise.event as usize];
            self.pending.extend(need.is_none().then_some(premise.event));
            *need = Some(need.map_or(premise, |known| engine.stronger(known, premise)));
        }
    }
}

impl Log {
    /// Walks back from the last conflict, or else from a true atom, to the nogood's premises. It adds to those the
    /// decisions that it meets. `as_explained` may strengthen a premise to the form in which analysis explained it.
    fn walk_back(
        &mut self,
        start: Option<Atom>,
        nogood: &mut Vec<Premise>,
        as_explained: impl Fn(Premise) -> Premise,
        engine: &Engine,
    ) {
        let (domains, mut walk) = (&engine.domains, std::mem::take(&mut self.walk));
        walk.needs.resize(walk.needs.len().max(domains.trail.len()), None);
        walk.places.resize(walk.needs.len(), 0);
        walk.bounds.resize(domains.sides.len(), i64::MIN);
        let bounds = Vec::from_iter(nogood.iter().flat_map(|premise| Walk::bounds_of(domains.unlinked(premise.atom))));
        bounds.iter().for_each(|&(side, bound)| walk.bounds[side] = walk.bounds[side].max(bound));
        nogood.iter().zip(1..).for_each(|(premise, place)| walk.places[premise.event as usize] = place);
        if let Some(atom) = start {
            engine.add_premise(atom, &mut walk.premises.list);
        } else if let Some((refused, cause)) = domains.conflict {
            engine.explain(refused, cause, domains.trail.len() as u32, &mut walk.premises);
            self.add_hint(refused, cause, engine.origin_of(cause, || refused, self), &mut walk, engine);
            engine.add_premise(!refused, &mut walk.premises.list);
        }
        loop {
            walk.absorb(engine);
            let Some(need) = walk.pending.pop().and_then(|event| walk.needs[event as usize].take()) else { break };
            let (at, cause) = (need.event as usize, domains.trail[need.event as usize].cause);
            walk.touched.extend(self.narrowed(need.atom.var, domains));
            if let Some(place) = walk.places[at].checked_sub(1) {
                nogood[place] = engine.stronger(nogood[place], need);
            } else if walk.is_assumed(domains.unlinked(need.atom)) {
                continue;
            } else if cause == Cause::DECISION {
                nogood.push(need);
            } else {
                let need = as_explained(need);
                engine.explain_premise(need, &mut walk.premises);
                let origin = engine.origin_of(cause, || engine.atom_at(at), self);
                self.add_hint(engine.as_set(need), cause, origin, &mut walk, engine);
            }
        }
        bounds.iter().for_each(|&(side, _)| walk.bounds[side] = i64::MIN);
        nogood.iter().for_each(|premise| walk.places[premise.event as usize] = 0);
        self.walk = walk;
    }

    /// The walk's pending premises imply the conclusion, by this cause.
    fn add_hint(&mut self, conclusion: Atom, cause: Cause, mut origin: Origin, walk: &mut Walk, engine: &Engine) {
        let (domains, premises) = (&engine.domains, walk.premises.list.iter().map(|premise| premise.atom));
        walk.touched.extend(self.narrowed(conclusion.var, domains));
        if origin == Origin::SEQUENCES {
            origin = self.add_sequence_lemma(&Vec::from_iter(premises.clone().chain([!conclusion])), cause, engine);
        } else if cause.source() == Source::Clause {
            let facts =
                engine.clauses.literals(cause.tag).iter().filter(|&&lit| domains.sides[(!lit).index()].event == 0);
            walk.touched.extend(
                facts.skip_while(|&&lit| domains.is_true(lit)).filter_map(|lit| self.narrowed(lit.var(), domains)),
            );
        }
        let conclusion = match origin.kind() {
            OriginKind::Known => return,
            OriginKind::Nogood(_) => FALSE,
            _ => self.code(conclusion, domains),
        };
        walk.starts.push(walk.hints.len());
        push_hint(&mut walk.hints, origin, premises.map(|atom| self.code(atom, domains)), conclusion);
    }

    /// After a walk: adds its step, which becomes the origin. Returns the step's atoms.
    fn conclude(&mut self, atoms: impl IntoIterator<Item = Atom>, engine: &Engine) -> Vec<Code> {
        let codes = Vec::from_iter(atoms.into_iter().map(|atom| self.code(atom, &engine.domains)));
        let mut walk = std::mem::take(&mut self.walk);
        walk.touched.sort_unstable();
        walk.touched.dedup();
        walk.starts.push(walk.hints.len());
        let hints = walk.starts.windows(2).rev().flat_map(|hint| &walk.hints[hint[0]..hint[1]]);
        self.origin = self.add_nogood(&codes, &walk.touched, hints.copied());
        [&mut walk.hints, &mut walk.touched].into_iter().for_each(Vec::clear);
        walk.starts.clear();
        self.walk = walk;
        codes
    }

    /// Adds the nogood of the decisions behind the last conflict, or behind a true atom with its negation.
    pub(super) fn derive_decisions(&mut self, start: Option<Atom>, engine: &Engine) -> (Vec<Atom>, Vec<Code>) {
        let mut nogood = Vec::new();
        self.walk_back(start, &mut nogood, |premise| premise, engine);
        let level = |premise: &Premise| engine.domains.trail[premise.event as usize].level as usize;
        let decisions = Vec::from_iter(nogood.iter().map(|premise| engine.decisions[level(premise) - 1]));
        let codes = self.conclude(decisions.iter().copied().chain(start.map(|atom| !atom)), engine);
        (decisions, codes)
    }
}

impl Engine {
    /// Adds the step for a learnt nogood. Where its walk takes another way than minimisation did, the nogood grows.
    #[inline]
    pub(in crate::engine) fn log_learnt(&mut self, nogood: &mut Vec<Premise>, analysis: &Analysis) {
        self.logging(|log, engine| {
            let as_explained = |premise: Premise| {
                let (mark, explained) =
                    (analysis.marks[premise.event as usize], analysis.needs[premise.event as usize]);
                if matches!(mark, Mark::Needed | Mark::Redundant) && engine.covers(explained, premise) {
                    explained
                } else {
                    premise
                }
            };
            log.walk_back(None, nogood, as_explained, engine);
            log.conclude(nogood.iter().map(|premise| premise.atom), engine);
        });
    }

    /// Adds the step that the decisions behind the last conflict cannot all hold, and returns them.
    #[inline]
    pub(in crate::engine) fn log_conflict(&mut self) -> Option<Vec<Atom>> {
        self.logging(|log, engine| log.derive_decisions(None, engine).0)
    }

    /// The same for those behind a true atom, and its negation.
    #[inline]
    pub(in crate::engine) fn log_implied(&mut self, atom: Atom) {
        self.logging(|log, engine| log.derive_decisions(Some(atom), engine));
    }
}
