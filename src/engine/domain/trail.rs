//! The trail of domain events: backtracking, and the domains as they were at an earlier event.

use thin_vec::ThinVec;

use super::event::{Change, Event, Level};
use super::literals::boolean_literal;
use super::{Truth, flag};
use crate::engine::{Atom, Domains, IntView, Lit, Reason, Relation, SignedVar, Trailed};

impl Domains {
    pub(in crate::engine) fn push_level(&mut self) {
        self.levels.push(Level {
            events: self.trail.len() as u32,
            assigned: self.assigned.len() as u32,
            saved_cells: self.saved_cells.len() as u32,
            stored: self.stored.0.len() as u32,
            entailed: self.queue.entailed.len() as u32,
            late_literals: ThinVec::new(),
        });
    }

    /// Undoes every level above `target`, of which there must be one.
    pub(in crate::engine) fn undo_to(&mut self, target: usize) {
        for level in target..self.levels.len() {
            while let Some(lit) = self.levels[level].late_literals.pop() {
                self.unmark(lit);
            }
        }
        self.levels.truncate(target + 1);
        let Some(level) = self.levels.pop() else { return };
        for at in level.assigned as usize..self.assigned.len() {
            self.unmark(self.assigned[at]);
        }
        self.assigned.truncate(level.assigned as usize);
        for at in (level.events as usize..self.last_integer_event as usize + 1).rev() {
            let Event { change, var, value, previous, .. } = self.trail[at];
            match change {
                Change::Bound => {
                    let side = &mut self.sides[var.index()];
                    let rise = side.min.wrapping_sub(value);
                    side.min = value;
                    side.event = previous;
                    if side.flags & flag::SUMS != 0 {
                        self.refund_sums(var, rise);
                    }
                }
                Change::Removal => self.fill(var, value),
                Change::Literal | Change::Fixed => {}
            }
        }
        self.trail.truncate(level.events as usize);
        self.note_shorter_trail();
        for (cell, old) in self.saved_cells.drain(level.saved_cells as usize..).rev() {
            self.cells[cell.0 as usize] = old;
        }
        self.stored.0.truncate(level.stored as usize);
        self.queue.clear();
        self.queue.revive_from(level.entailed as usize);
    }

    fn note_shorter_trail(&mut self) {
        let last = self.trail.len() as u32 - 1;
        self.last_integer_event = self.last_integer_event.min(last);
        self.last_edge_event = self.last_edge_event.min(last);
        self.chains.outdate();
    }

    #[inline(always)]
    pub(in crate::engine) fn unmark(&mut self, lit: Lit) {
        self.truth[lit.index()] = Truth::Unknown;
        self.truth[(!lit).index()] = Truth::Unknown;
        let side = &mut self.sides[lit.index()];
        self.last_value[lit.var().variable()] = side.min;
        side.min -= 1;
        side.event = 0;
        if side.flags & flag::SUMS != 0 {
            self.refund_sums(lit.var(), 1);
        }
    }

    /// Makes the root's changes part of event 0, so that they take no memory and appear in no reason.
    pub(in crate::engine) fn forget_root_events(&mut self) {
        debug_assert_eq!(self.level(), 0);
        let literals = self.assigned.drain(..).map(Lit::var);
        for var in literals.chain(self.trail.drain(1..).map(|event| event.var)) {
            self.sides[var.index()].event = 0;
            self.root_min[var.index()] = self.sides[var.index()].min;
            self.details.get_mut(var.variable()).into_iter().for_each(|details| details.fixed_event = 0);
        }
        self.note_shorter_trail();
        self.saved_cells.clear();
        self.queue.entailed.clear();
    }

    /// The first event after which `var >= value`, which must hold now.
    #[inline]
    pub(in crate::engine) fn bound_event(&self, var: SignedVar, value: i64) -> u32 {
        let needless = self.first_late_event(var, |_, event| event.value >= value);
        needless.map_or(self.sides[var.index()].event, |event| event.previous)
    }

    /// The event that made a true atom true.
    #[inline]
    pub(in crate::engine) fn event_of(&self, atom: Atom) -> u32 {
        let Atom { var, relation, value } = atom;
        if self.is_boolean(var) {
            return self.sides[boolean_literal(atom).index()].event;
        }
        match relation {
            Relation::AtLeast => self.bound_event(var, value),
            Relation::Equals => self.details[var.variable()].fixed_event,
            Relation::Differs => self.removal_event(var, value).unwrap_or_else(|| {
                if value < self.var_min(var) {
                    self.bound_event(var, value + 1)
                } else {
                    self.bound_event(-var, 1 - value)
                }
            }),
        }
    }

    /// The level at which a true atom became true.
    #[inline]
    pub fn level_of(&self, atom: Atom) -> usize {
        self.trail[self.event_of(atom) as usize].level as usize
    }

    /// The literals that have become true since the root, linked ones included.
    pub fn true_literals(&self) -> &[Lit] {
        &self.assigned
    }

    /// The number of domain changes since the root.
    pub fn event_count(&self) -> usize {
        self.trail.len() - 1
    }

    /// The number of literals that became true after the root and before the current level.
    pub fn settled_literal_count(&self) -> usize {
        self.levels.last().map_or(0, |level| level.assigned as usize)
    }

    /// The variables of the changes after the first `skipped`, with repeats.
    pub fn changed_since(&self, skipped: usize) -> impl Iterator<Item = SignedVar> + '_ {
        self.trail[skipped + 1..].iter().map(|event| event.var)
    }

    /// The current domains, for code that is shared with lazy explanations.
    #[inline]
    pub fn now(&self) -> Past<'_> {
        Past { domains: self, before: self.trail.len() as u32 }
    }
}

/// The domains as they were just before an event.
#[derive(Clone, Copy)]
pub struct Past<'a> {
    pub(in crate::engine) domains: &'a Domains,
    pub(in crate::engine) before: u32,
}

impl Past<'_> {
    #[inline]
    pub fn min(&self, view: IntView) -> i64 {
        let side = self.domains.sides[view.var.index()];
        if side.event < self.before {
            return side.min + view.offset;
        } else if side.flags & flag::BOOLEAN != 0 {
            return side.min - 1 + view.offset;
        }
        let later = self.domains.first_late_event(view.var, |at, _| at >= self.before);
        later.map_or(side.min, |event| event.value) + view.offset
    }

    #[inline]
    pub fn max(&self, view: IntView) -> i64 {
        -self.min(-view)
    }

    #[inline]
    pub fn bounds(&self, view: IntView) -> (i64, i64) {
        (self.min(view), self.max(view))
    }

    #[inline]
    pub fn root_min(&self, view: IntView) -> i64 {
        self.domains.root_min(view)
    }

    #[inline]
    pub fn root_max(&self, view: IntView) -> i64 {
        self.domains.root_max(view)
    }

    #[inline]
    pub fn value(&self, view: IntView) -> Option<i64> {
        let (min, max) = self.bounds(view);
        (min == max).then_some(min)
    }

    #[inline]
    pub fn entails(&self, atom: Atom) -> bool {
        self.domains.entails(atom) && self.domains.event_of(atom) < self.before
    }

    /// Whether the atom is true at the root, and so costs nothing in a reason.
    #[inline]
    pub fn is_fact(&self, atom: Atom) -> bool {
        self.domains.entails(atom) && self.domains.event_of(atom) == 0
    }

    #[inline]
    pub fn contains(&self, view: IntView, value: i64) -> bool {
        !self.entails(view.differs(value))
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.domains.is_true(lit) && self.domains.sides[lit.index()].event < self.before
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.is_true(!lit)
    }

    /// A number that orders true literals by when they became true.
    #[inline]
    pub fn time_of(&self, lit: Lit) -> u32 {
        self.domains.sides[lit.index()].event
    }

    /// A trailed integer as it is now, since its earlier values cannot be looked up.
    pub fn latest(&self, cell: Trailed) -> i64 {
        self.domains.get(cell)
    }

    /// Adds atoms that describe the view's whole domain: its bounds and its holes.
    pub fn describe(&self, view: IntView, reason: &mut Reason) {
        let var = view.var.positive();
        let (min, max) = self.bounds(var.view());
        if min == max {
            return reason.push(var.view().equals(min));
        }
        reason.extend([var.view().at_least(min), var.view().at_most(max)]);
        self.domains.for_each_removal(var, min, max, |value, event| {
            if event < self.before {
                reason.push(var.view().differs(value));
            }
        });
    }
}
