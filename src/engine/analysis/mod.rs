//! First-UIP conflict analysis over atoms.
//!
//! Each marked event carries the weakest atom that the nogood needs of it. Atoms get literals only
//! when the finished nogood becomes a clause.

pub mod cause;
pub mod cutting_planes;
pub mod explain;
pub mod minimise;
pub mod row;
pub mod shrink;
#[cfg(test)]
mod tests;
pub mod why;

use super::clauses::{PERMANENT, RETIRED};
use super::domain::flag;
use super::{Atom, Cause, Conflict, Engine, Lit, Relation, SignedVar};
use cause::Source;
use explain::{Premise, Premises};

/// A clause that spans fewer levels when it is used gets that glue, down to this.
const LEAST_REVISED_GLUE: u32 = 2;
const RESCALE_ABOVE: f32 = 1e18;

#[derive(Clone, Copy, PartialEq, Eq, Default)]
pub(super) enum Mark {
    #[default]
    None,
    Needed,
    /// Its premise follows from needed ones.
    Redundant,
    /// Minimisation failed here.
    Blocked,
}

#[derive(Default)]
pub(super) struct Analysis {
    /// By event.
    pub marks: Vec<Mark>,
    /// By marked event: what is needed of it.
    pub needs: Vec<Premise>,
    pub marked: Vec<u32>,
    /// The needed events below the conflict's level.
    pub lower: Vec<u32>,
    pub premises: Premises,
    /// By signed variable: the event of the nogood's strongest atom on it, or 0.
    pub strongest: Vec<u32>,
    /// The signed variables that have such an event.
    pub bounded: Vec<SignedVar>,
    /// By level: the last stamp with which it was counted.
    pub level_stamps: Vec<u64>,
    pub stamp: u64,
    /// Room for shrinking: the premises of one level, and the new nogood.
    pub open: Vec<Premise>,
    pub shrunk: Vec<Premise>,
    /// How many more literals of long clauses minimisation may read.
    pub allowance: usize,
    said: Vec<i64>,
    nogood: Vec<Premise>,
    involved: Vec<Premise>,
    clause: Vec<Lit>,
    clause_bump: f32,
}

impl Analysis {
    /// Whether this is the first time since the stamp changed that the level is seen.
    #[inline]
    pub fn stamp_level(&mut self, level: u32) -> bool {
        std::mem::replace(&mut self.level_stamps[level as usize], self.stamp) != self.stamp
    }
}

/// What one conflict taught.
#[derive(Clone, Copy, Debug)]
pub struct Learnt {
    pub glue: u32,
    /// The level at which the conflict arose.
    pub level: usize,
}

impl Engine {
    /// Learns a clause from the last conflict, backjumps and asserts it. Fails if the conflict needs no decision.
    pub fn learn(&mut self, shrinks: bool) -> Result<Learnt, Conflict> {
        self.first_premise = self.domains.levels.get(self.assumed.levels).ok_or(Conflict)?.events;
        self.counts.conflicts += 1;
        self.try_cutting_planes();
        let mut analysis = std::mem::take(&mut self.analysis);
        let learnt = self.find_nogood(shrinks, &mut analysis).map(|level| {
            let glue = self.assert_nogood(&mut analysis);
            Learnt { glue, level }
        });
        self.analysis = analysis;
        self.first_premise = 1;
        learnt.ok_or(Conflict)
    }

    /// What the last conflict's analysis went through.
    pub fn involved(&self) -> &[Premise] {
        &self.analysis.involved
    }

    /// The clause that was learnt last, asserting literal first.
    pub fn learnt_clause(&self) -> &[Lit] {
        &self.analysis.clause
    }

    fn prepare(&self, analysis: &mut Analysis) {
        let events = self.domains.trail.len();
        if analysis.marks.len() < events {
            analysis.marks.resize(events, Mark::None);
            analysis.needs.resize(events, Premise { atom: Atom::TRUE, lit: None, event: 0 });
        }
        analysis.strongest.resize(self.domains.sides.len(), 0);
        analysis.level_stamps.resize(analysis.level_stamps.len().max(self.domains.level() + 1), 0);
        analysis.premises.list.clear();
        analysis.lower.clear();
    }

    /// Leaves the nogood in `analysis`, with its one atom of the conflict's level first, and returns that level.
    fn find_nogood(&mut self, shrinks: bool, analysis: &mut Analysis) -> Option<usize> {
        self.prepare(analysis);
        self.explain_conflict(&mut analysis.premises);
        self.bump_reason(self.domains.conflict?.1, analysis);
        let unique = loop {
            // A fact that is set late can make a conflict of a lower level than the current one.
            let latest = analysis.premises.list.iter().map(|premise| premise.event).max()?;
            if let Some(unique) = self.resolve_level(latest, analysis) {
                break unique;
            }
            let lower = analysis.lower.drain(..).map(|event| analysis.needs[event as usize]);
            analysis.premises.list.extend(lower);
            analysis.marked.drain(..).for_each(|event| analysis.marks[event as usize] = Mark::None);
        };
        analysis.involved.clear();
        analysis.involved.extend(analysis.marked.iter().map(|&event| analysis.needs[event as usize]));
        self.work += 4 * analysis.marked.len() as u64;
        self.minimise(unique, shrinks, analysis);
        let mut nogood = std::mem::take(&mut analysis.nogood);
        nogood.clear();
        nogood.extend([unique].iter().chain(&analysis.lower).map(|&event| analysis.needs[event as usize]));
        self.log_learnt(&mut nogood, analysis);
        analysis.nogood = nogood;
        analysis.marked.drain(..).for_each(|event| analysis.marks[event as usize] = Mark::None);
        Some(self.domains.trail[unique as usize].level as usize)
    }

    /// Resolves the premises until one event of the level of `latest` is left, if that level is needed at all.
    fn resolve_level(&mut self, latest: u32, analysis: &mut Analysis) -> Option<u32> {
        let level = self.domains.trail[latest as usize].level as usize;
        let level_start = self.domains.levels[level - 1].events;
        let (mut at, mut open) = (latest + 1, self.absorb_premises(level_start, analysis));
        while open > 0 {
            at = analysis.marks[..at as usize].iter().rposition(|&mark| mark == Mark::Needed)? as u32;
            let cause = self.domains.trail[at as usize].cause;
            if open == 1 && cause != Cause::FACT {
                return Some(at);
            }
            analysis.marks[at as usize] = Mark::Blocked;
            if cause.source() == Source::Clause {
                open += self.absorb_clause(cause.tag, level_start, analysis);
            } else {
                self.explain_premise(analysis.needs[at as usize], &mut analysis.premises);
                open += self.absorb_premises(level_start, analysis);
            }
            open -= 1;
            self.bump_reason(cause, analysis);
        }
        None
    }

    /// Marks the pending premises' events, and counts the new ones from `level_start` on.
    #[inline]
    fn absorb_premises(&mut self, level_start: u32, analysis: &mut Analysis) -> usize {
        let mut pending = std::mem::take(&mut analysis.premises.list);
        self.work += 2 * pending.len() as u64;
        let opened = pending.drain(..).filter(|&premise| self.absorb(premise, level_start, analysis)).count();
        analysis.premises.list = pending;
        opened
    }

    /// The same for the premises of a clause that has implied its first literal.
    #[inline]
    fn absorb_clause(&mut self, clause: u32, level_start: u32, analysis: &mut Analysis) -> usize {
        let (mut opened, mut premises) = (0, 0);
        for &lit in &self.clauses.literals(clause)[1..] {
            let side = self.domains.sides[(!lit).index()];
            premises += u64::from(side.event >= self.first_premise);
            let is_known = analysis.marks[side.event as usize] != Mark::None && side.flags & flag::LINKED == 0;
            if !is_known && let Some(premise) = self.literal_premise(!lit) {
                opened += usize::from(self.absorb(premise, level_start, analysis));
            }
        }
        self.work += 2 * premises;
        opened
    }

    /// Returns whether the premise's event is new, and from `level_start` on.
    #[inline(always)]
    fn absorb(&self, premise: Premise, level_start: u32, analysis: &mut Analysis) -> bool {
        let at = premise.event as usize;
        if analysis.marks[at] != Mark::None {
            if analysis.needs[at].atom != premise.atom {
                analysis.needs[at] = self.stronger(analysis.needs[at], premise);
            }
            return false;
        }
        analysis.marks[at] = Mark::Needed;
        analysis.needs[at] = premise;
        analysis.marked.push(premise.event);
        if premise.event < level_start {
            analysis.lower.push(premise.event);
        }
        premise.event >= level_start
    }

    /// The weakest premise that implies two of one event.
    #[inline]
    pub(in crate::engine) fn stronger(&self, known: Premise, other: Premise) -> Premise {
        let (old, new) = (self.as_set(known), self.as_set(other));
        let atom = if new.value > old.value { new } else { old };
        match known.atom == other.atom || known.atom == atom {
            true => known,
            false => Premise { atom, lit: other.lit.filter(|_| atom == other.atom), event: other.event },
        }
    }

    /// Whether what is `needed` of an event implies a premise of the same event.
    #[inline]
    pub(in crate::engine) fn covers(&self, needed: Premise, premise: Premise) -> bool {
        needed.atom == premise.atom
            || needed.atom.relation == Relation::AtLeast && self.as_set(premise).value <= needed.atom.value
    }

    #[inline]
    fn bump_reason(&mut self, cause: Cause, analysis: &mut Analysis) {
        if cause.source() != Source::Clause || self.clauses.glue(cause.tag) == PERMANENT {
            return;
        }
        self.counts.learnt_reasons += 1;
        self.clauses.set_activity(cause.tag, self.clauses.activity(cause.tag) + analysis.clause_bump);
        let glue = self.clauses.glue(cause.tag);
        if glue > LEAST_REVISED_GLUE && glue != RETIRED {
            analysis.stamp += 1;
            let level_of = |lit: Lit| self.domains.trail[self.domains.sides[(!lit).index()].event as usize].level;
            let levels = self.clauses.literals(cause.tag)[1..].iter().map(|&lit| level_of(lit));
            let spanned = levels.filter(|&level| level > 0 && analysis.stamp_level(level)).count() as u32;
            if spanned + 1 < glue {
                self.clauses.set_glue(cause.tag, spanned.max(LEAST_REVISED_GLUE));
            }
        }
    }

    /// Backjumps, adds the nogood's clause and sets its first literal. Returns its glue.
    fn assert_nogood(&mut self, analysis: &mut Analysis) -> u32 {
        analysis.stamp += 1;
        let mut glue = 0;
        for at in 0..analysis.nogood.len() {
            glue += u32::from(analysis.stamp_level(self.domains.trail[analysis.nogood[at].event as usize].level));
        }
        let nogood = &mut analysis.nogood;
        let second = (1..nogood.len()).max_by_key(|&at| nogood[at].event);
        if let Some(second) = second {
            nogood.swap(1, second);
        }
        self.backtrack(
            nogood
                .get(1)
                .map_or(self.assumed.levels, |second| self.domains.trail[second.event as usize].level as usize),
        );
        analysis.clause.clear();
        for premise in nogood.iter() {
            analysis.clause.push(!premise.lit.unwrap_or_else(|| self.domains.recyclable_literal(premise.atom)));
        }
        self.domains.log().into_iter().for_each(|log| log.name_clause(&analysis.clause));
        self.counts.learnt_literals += nogood.len() as u64;
        self.decay_clauses(analysis);
        self.subsume_recent(&analysis.clause, &mut analysis.said);
        let cause = match analysis.clause.len() {
            1 => Cause::FACT,
            _ => self.clauses.add(&analysis.clause, glue, analysis.clause_bump),
        };
        debug_assert!(self.domains.is_open(analysis.clause[0]), "the asserted literal is open");
        self.domains.imply(analysis.clause[0], cause);
        glue
    }

    fn decay_clauses(&mut self, analysis: &mut Analysis) {
        analysis.clause_bump = (analysis.clause_bump / self.domains.parameters.clause_decay).max(1.0);
        if analysis.clause_bump > RESCALE_ABOVE {
            let learnt: Vec<u32> = self.clauses.all_from(self.clauses.movable_from.unwrap_or(usize::MAX)).collect();
            for clause in learnt {
                self.clauses.set_activity(clause, self.clauses.activity(clause) / analysis.clause_bump);
            }
            analysis.clause_bump = 1.0;
        }
    }

    /// Adds a clause, at the root, that follows from the others and may be dropped again.
    pub fn add_redundant_clause(&mut self, atoms: &[Atom], glue: u32) -> Result<(), Conflict> {
        let mut literals: Vec<Lit> = atoms.iter().map(|&atom| self.domains.recyclable_literal(atom)).collect();
        self.add_root_clause(&mut literals, glue.max(1), self.analysis.clause_bump)
    }

    /// The decisions that together imply a true atom.
    pub fn decisions_behind(&mut self, atom: Atom) -> Vec<Atom> {
        self.log_implied(atom);
        self.decisions_among(|engine, premises| engine.add_premise(atom, &mut premises.list))
    }

    /// The decisions that together led to the last conflict.
    pub(super) fn decisions_behind_conflict(&mut self) -> Vec<Atom> {
        self.log_conflict().unwrap_or_else(|| self.decisions_among(Self::explain_conflict))
    }

    fn decisions_among(&mut self, seed: impl FnOnce(&Self, &mut Premises)) -> Vec<Atom> {
        let mut analysis = std::mem::take(&mut self.analysis);
        self.prepare(&mut analysis);
        seed(self, &mut analysis.premises);
        let mut decisions = Vec::new();
        let mut at = self.domains.trail.len();
        loop {
            self.absorb_premises(0, &mut analysis);
            let Some(next) = analysis.marks[..at].iter().rposition(|&mark| mark == Mark::Needed) else { break };
            at = next;
            let event = self.domains.trail[at];
            if event.cause == Cause::DECISION {
                decisions.push(self.decisions[event.level as usize - 1]);
            } else {
                self.explain_premise(analysis.needs[at], &mut analysis.premises);
            }
        }
        analysis.marked.drain(..).for_each(|event| analysis.marks[event as usize] = Mark::None);
        self.analysis = analysis;
        decisions
    }
}
