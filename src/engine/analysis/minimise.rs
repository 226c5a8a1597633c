//! Recursive clause minimisation as in MiniSat, then by levels, and then by what the atoms mean.

use super::cause::Source;
use super::explain::Premise;
use super::{Analysis, Mark};
use crate::engine::domain::event::Change;
use crate::engine::domain::flag;
use crate::engine::{Engine, Lit, Relation};

const DEEPEST: u32 = 24;
/// Explaining a propagator with more variables costs more than it is likely to save.
const WIDEST_SCOPE: usize = 6;
/// Where a long nogood's atoms have long clauses as their reasons, reading them all would take quadratic time.
const LEAST_ALLOWANCE: usize = 2000;
const ALLOWANCE_PER_ATOM: usize = 20;
/// Reasons up to this length cost no allowance.
const SHORT_REASON: usize = 20;

impl Engine {
    /// Drops from `analysis.lower` what follows from the rest of it and from `unique`.
    pub(in crate::engine) fn minimise(&mut self, unique: u32, shrinks: bool, analysis: &mut Analysis) {
        let mut lower = std::mem::take(&mut analysis.lower);
        analysis.stamp += 1;
        for &event in &lower {
            analysis.stamp_level(self.domains.trail[event as usize].level);
        }
        let marked = analysis.marked.len();
        analysis.allowance = LEAST_ALLOWANCE + ALLOWANCE_PER_ATOM * lower.len();
        lower.retain(|&event| !self.follows(analysis.needs[event as usize], 0, analysis));
        self.work += 6 * (analysis.marked.len() - marked + lower.len()) as u64;
        // Shrinking relies on atoms of lower levels, which must not yet have given way to stronger ones of higher levels.
        if shrinks {
            self.shrink(&mut lower, analysis);
        }
        self.drop_subsumed(unique, &mut lower, analysis);
        analysis.lower = lower;
    }

    /// Whether the premise's reason consists of needed atoms and of atoms that follow from them.
    fn follows(&self, premise: Premise, depth: u32, analysis: &mut Analysis) -> bool {
        let cause = self.domains.trail[premise.event as usize].cause;
        match cause.source() {
            Source::Decision => return false,
            Source::Propagator if self.scope(cause.subject()).len() > WIDEST_SCOPE => return false,
            Source::Stored if cause.subject() > 4 * WIDEST_SCOPE => return false,
            // Long clauses usually fail at an early literal, so they are not copied first.
            Source::Clause => {
                let literals = self.clauses.literals(cause.tag);
                return literals[1..].iter().all(|&lit| {
                    if literals.len() > SHORT_REASON {
                        let Some(left) = analysis.allowance.checked_sub(1) else { return false };
                        analysis.allowance = left;
                    }
                    self.is_literal_covered(!lit, depth, analysis)
                });
            }
            Source::Literal => return self.is_literal_covered(Lit(cause.tag), depth, analysis),
            _ => {}
        }
        let start = analysis.premises.list.len();
        self.explain_premise(premise, &mut analysis.premises);
        self.all_covered(start, depth, analysis)
    }

    #[inline(always)]
    fn is_literal_covered(&self, lit: Lit, depth: u32, analysis: &mut Analysis) -> bool {
        let side = self.domains.sides[lit.index()];
        match analysis.marks[side.event as usize] {
            _ if side.event < self.first_premise => true,
            Mark::Blocked => false,
            // Its event has no other premise.
            Mark::Needed | Mark::Redundant if side.flags & flag::LINKED == 0 => true,
            _ => self.literal_premise(lit).is_none_or(|premise| self.is_covered(premise, depth, analysis)),
        }
    }

    /// Checks and removes the pending premises from `start` on.
    #[inline]
    fn all_covered(&self, start: usize, depth: u32, analysis: &mut Analysis) -> bool {
        let end = analysis.premises.list.len();
        let covered = (start..end).all(|at| self.is_covered(analysis.premises.list[at], depth, analysis));
        analysis.premises.list.truncate(start);
        covered
    }

    #[inline]
    pub(in crate::engine) fn is_covered(&self, premise: Premise, depth: u32, analysis: &mut Analysis) -> bool {
        let at = premise.event as usize;
        match analysis.marks[at] {
            Mark::Needed | Mark::Redundant => self.covers(analysis.needs[at], premise),
            Mark::Blocked => false,
            Mark::None => {
                let event = &self.domains.trail[at];
                let promising = analysis.level_stamps[event.level as usize] == analysis.stamp && depth < DEEPEST;
                let follows =
                    (promising || event.cause.source() == Source::Fact) && self.follows(premise, depth + 1, analysis);
                analysis.marks[at] = if follows { Mark::Redundant } else { Mark::Blocked };
                analysis.needs[at] = premise;
                analysis.marked.push(premise.event);
                follows
            }
        }
    }

    /// Drops atoms that a bound or an assignment of the same variable implies.
    fn drop_subsumed(&self, unique: u32, lower: &mut Vec<u32>, analysis: &mut Analysis) {
        let (domains, needs, strongest) = (&self.domains, &analysis.needs, &mut analysis.strongest);
        let atom_at = |event: u32| match domains.trail[event as usize].change {
            Change::Literal => domains.unlinked(needs[event as usize].atom),
            _ => needs[event as usize].atom,
        };
        let strength = |event: u32| {
            let atom = atom_at(event);
            (atom.relation == Relation::Equals, atom.value, event == unique, std::cmp::Reverse(event))
        };
        for &event in lower.iter().chain([&unique]) {
            let atom = atom_at(event);
            if atom.relation != Relation::Differs && !domains.is_boolean(atom.var) {
                let slot = &mut strongest[atom.var.index()];
                if *slot == 0 || strength(event) > strength(*slot) {
                    *slot = event;
                }
                analysis.bounded.push(atom.var);
            }
        }
        lower.retain(|&event| {
            let atom = atom_at(event);
            let implies = |other: u32| {
                other != 0 && other != event && {
                    let other = atom_at(other);
                    match (other.relation, atom.relation) {
                        (Relation::Equals, _) => true,
                        (_, Relation::AtLeast) => other.var == atom.var,
                        (_, Relation::Differs) => !other.holds_at(atom.value),
                        (_, Relation::Equals) => false,
                    }
                }
            };
            domains.is_boolean(atom.var)
                || !(implies(strongest[atom.var.index()]) || implies(strongest[(-atom.var).index()]))
        });
        analysis.bounded.drain(..).for_each(|var| strongest[var.index()] = 0);
    }
}
