//! Literals for atoms, made on demand. A linked literal caches its atom's truth and carries its watches.

use super::{Truth, flag};
use crate::engine::{Atom, Domains, Lit, Relation, SignedVar};

/// The place of the first entry with at least this value.
#[inline]
pub(in crate::engine) fn first_from(entries: &[(i64, Lit)], value: i64) -> usize {
    // Small domains soon have a literal for every value, and then the place is known.
    let guess = value.wrapping_sub(entries.first().map_or(0, |first| first.0)) as usize;
    match entries.get(guess) {
        Some(entry) if entry.0 == value => guess,
        _ => entries.partition_point(|entry| entry.0 < value),
    }
}

#[inline]
fn lookup(entries: &[(i64, Lit)], value: i64) -> Option<Lit> {
    entries.get(first_from(entries, value)).filter(|entry| entry.0 == value).map(|entry| entry.1)
}

/// The atom or its negation, whichever is `x >= v` or `x = v` over an unsigned variable; true if it is the negation.
#[inline]
pub(in crate::engine) fn stored_form(atom: Atom) -> (Atom, bool) {
    let negated = atom.var.is_negated() || atom.relation == Relation::Differs;
    (if negated { !atom } else { atom }, negated)
}

/// An atom that mentions no linked literal. Such a literal may be recycled for another atom, so only these are stored.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, serde::Serialize, serde::Deserialize)]
pub struct StableAtom(Atom);

impl StableAtom {
    #[inline]
    pub fn get(self) -> Atom {
        self.0
    }

    /// For tests that have no engine.
    #[cfg(test)]
    pub fn unchecked(atom: Atom) -> Self {
        Self(atom)
    }
}

impl std::ops::Not for StableAtom {
    type Output = Self;

    fn not(self) -> Self {
        Self(!self.0)
    }
}

impl Domains {
    /// The atom that a literal stands for: its own, unless it is linked to another variable.
    #[inline]
    pub fn atom_of(&self, lit: Lit) -> Atom {
        if !self.has(lit.var(), flag::LINKED) {
            return lit.atom();
        }
        let atom = self.meaning[lit.var().variable()];
        if lit.var().is_negated() { !atom } else { atom }
    }

    /// The same statement, about an integer variable if the atom is about a linked literal.
    pub fn unlinked(&self, atom: Atom) -> Atom {
        if self.is_boolean(atom.var) { self.atom_of(boolean_literal(atom)) } else { atom }
    }

    /// The atom in the form that may be kept.
    pub fn stable(&self, atom: Atom) -> StableAtom {
        StableAtom(self.unlinked(atom))
    }

    /// The unsigned variable that this one is, or is a literal of.
    #[inline]
    pub fn owner(&self, var: SignedVar) -> SignedVar {
        if self.has(var, flag::LINKED) { self.meaning[var.variable()].var } else { var.positive() }
    }

    #[inline]
    pub(in crate::engine) fn value_literal(&self, var: SignedVar, value: i64) -> Option<Lit> {
        lookup(&self.details[var.variable()].value_literals, value)
    }

    /// The atom's literal, if it has one.
    #[inline]
    pub fn find_literal(&self, atom: Atom) -> Option<Lit> {
        if self.is_boolean(atom.var) {
            return Some(boolean_literal(atom));
        }
        let (atom, negated) = stored_form(atom);
        let details = &self.details[atom.var.variable()];
        let entries =
            if atom.relation == Relation::AtLeast { &details.bound_literals } else { &details.value_literals };
        lookup(entries, atom.value).map(|lit| if negated { !lit } else { lit })
    }

    /// A literal that is equivalent to the atom for good. It may be made at any level.
    pub fn literal(&mut self, atom: Atom) -> Lit {
        let lit = self.recyclable_literal(atom);
        for side in [lit, !lit] {
            self.sides[side.index()].flags &= !flag::RECYCLABLE;
        }
        lit
    }

    /// A literal for the atom that lasts as long as a clause holds it.
    pub(in crate::engine) fn recyclable_literal(&mut self, atom: Atom) -> Lit {
        if let Some(lit) = self.find_literal(atom) {
            return lit;
        }
        let (atom, negated) = stored_form(atom);
        let decided = [true, false].into_iter().find_map(|holds| {
            let fact = if holds { atom } else { !atom };
            self.entails(fact).then(|| (holds, self.event_of(fact)))
        });
        let lit = match decided {
            Some((holds, event)) if self.trail[event as usize].level == 0 => Lit::constant(holds),
            _ => {
                let lit = self.link(atom);
                if let Some((holds, event)) = decided {
                    self.catch_up(if holds { lit } else { !lit }, event);
                }
                lit
            }
        };
        if negated { !lit } else { lit }
    }

    /// How many literals were ever linked, recycled ones included.
    pub fn literals_made(&self) -> u64 {
        self.literals_made
    }

    fn link(&mut self, atom: Atom) -> Lit {
        self.literals_made += 1;
        let lit = self.recycled.pop().inspect(|&lit| self.unmark(!lit)).unwrap_or_else(|| self.new_bool());
        self.root_min[(!lit).index()] = -1;
        self.flag_both_sides(lit.var(), flag::LINKED | flag::RECYCLABLE);
        self.meaning.resize(self.meaning.len().max(lit.var().variable() + 1), Atom::TRUE);
        self.meaning[lit.var().variable()] = atom;
        self.last_value[lit.var().variable()] = atom.holds_at(self.last_value[atom.var.variable()]).into();
        let details = &mut self.details[atom.var.variable()];
        let (entries, kind) = match atom.relation {
            Relation::AtLeast => (&mut details.bound_literals, flag::BOUND_LITERALS),
            _ => (&mut details.value_literals, flag::VALUE_LITERALS),
        };
        entries.insert(first_from(entries, atom.value), (atom.value, lit));
        self.flag_both_sides(atom.var, kind);
        lit
    }

    /// Gives a new literal the value that its atom got at an earlier event.
    fn catch_up(&mut self, lit: Lit, event: u32) {
        self.mark_quietly(lit, event);
        let level = self.trail[event as usize].level as usize;
        self.levels[level - 1].late_literals.push(lit);
    }

    fn mark_quietly(&mut self, lit: Lit, event: u32) {
        self.truth[lit.index()] = Truth::True;
        self.truth[(!lit).index()] = Truth::False;
        self.sides[lit.index()].min += 1;
        self.sides[lit.index()].event = event;
    }

    /// Unlinks the recyclable literals that are not `in_use`. They stay false until they are reused.
    pub(in crate::engine) fn recycle_literals(&mut self, in_use: &[bool]) {
        debug_assert_eq!(self.level(), 0);
        let mut owners = Vec::new();
        for (variable, &used) in in_use.iter().enumerate() {
            let lit = Lit(SignedVar::of(variable).0);
            if !used && self.has(lit.var(), flag::RECYCLABLE) {
                owners.push(self.owner(lit.var()));
                if self.is_true(lit) {
                    self.unmark(lit);
                }
                if self.is_open(lit) {
                    self.mark_quietly(!lit, 0);
                }
                for side in [lit, !lit] {
                    self.sides[side.index()].flags = flag::BOOLEAN;
                    self.root_min[side.index()] = 0;
                }
                self.recycled.push(lit);
            }
        }
        owners.sort_unstable();
        owners.dedup();
        for owner in owners {
            let linked = |entry: &(i64, Lit)| self.sides[entry.1.index()].flags & flag::LINKED != 0;
            let details = &mut self.details[owner.variable()];
            details.bound_literals.retain(linked);
            details.value_literals.retain(linked);
        }
    }
}

/// The literal that an atom over a Boolean amounts to.
#[inline]
pub(in crate::engine) fn boolean_literal(atom: Atom) -> Lit {
    match (atom.holds_at(0), atom.holds_at(1)) {
        (false, true) => Lit(atom.var.positive().0),
        (true, false) => !Lit(atom.var.positive().0),
        (always, _) => Lit::constant(always),
    }
}
