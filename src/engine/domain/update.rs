//! Changes to domains. Each keeps the linked literals and the sums in step, and wakes the subscribers.

use std::ops::RangeInclusive;

use thin_vec::ThinVec;

use super::event::{Change, Event};
use super::literals::first_from;
use super::{Details, Truth, flag};
use crate::engine::{Atom, Cause, Conflict, Domains, IntView, Lit, Relation, SignedVar, Why};

type Outcome = Result<(), Conflict>;

impl Domains {
    /// Makes `view >= value`.
    #[inline]
    pub fn raise(&mut self, view: IntView, value: i64, why: impl Why) -> Outcome {
        if value <= self.min(view) {
            return Ok(());
        }
        let cause = why.cause(self);
        self.raise_var(view.var, value.saturating_sub(view.offset), cause)
    }

    /// Makes `view <= value`.
    #[inline]
    pub fn lower(&mut self, view: IntView, value: i64, why: impl Why) -> Outcome {
        if value >= self.max(view) {
            return Ok(());
        }
        let cause = why.cause(self);
        self.raise_var(-view.var, view.offset.saturating_sub(value), cause)
    }

    /// Makes `view != value`.
    #[inline]
    pub fn remove(&mut self, view: IntView, value: i64, why: impl Why) -> Outcome {
        let (var, value) = (view.var.positive(), view.underlying(value));
        if !self.var_contains(var, value) {
            return Ok(());
        }
        let cause = why.cause(self);
        self.remove_value(var, value, cause)
    }

    /// Removes many values for one reason. Subscribers hear of the first hole only, since they run after the last.
    #[inline]
    pub fn remove_all(&mut self, view: IntView, values: impl Iterator<Item = i64>, why: impl Why) -> Outcome {
        let (var, cause, mut has_woken) = (view.var.positive(), why.cause(self), false);
        for value in values.map(|value| view.underlying(value)) {
            let is_inside = self.var_min(var) < value && value < self.var_max(var);
            if is_inside && has_woken && !self.is_hole(var, value) {
                self.record_hole(var, value, cause);
            } else if self.var_contains(var, value) {
                self.remove_value(var, value, cause)?;
                has_woken |= is_inside;
            }
        }
        Ok(())
    }

    /// Makes `view = value`.
    #[inline]
    pub fn assign(&mut self, view: IntView, value: i64, why: impl Why) -> Outcome {
        self.set(view.equals(value), why)
    }

    /// Makes a literal true.
    #[inline]
    pub fn set_true(&mut self, lit: Lit, why: impl Why) -> Outcome {
        if self.is_true(lit) {
            return Ok(());
        }
        let cause = why.cause(self);
        self.set_literal(lit, cause)
    }

    /// Makes an atom true.
    #[inline]
    pub fn set(&mut self, atom: Atom, why: impl Why) -> Outcome {
        if self.entails(atom) {
            return Ok(());
        }
        let cause = why.cause(self);
        self.set_new(atom, cause)
    }

    /// Reports that the constraint cannot hold; the reason must imply that by itself.
    pub fn fail(&mut self, why: impl Why) -> Conflict {
        let cause = why.cause(self);
        self.refuse(Atom::FALSE, cause)
    }

    /// Removes `low..=high` at the root, in time that does not depend on its width.
    pub fn exclude_at_root(&mut self, view: IntView, low: i64, high: i64) -> Outcome {
        debug_assert_eq!(self.level(), 0);
        let (min, max) = self.bounds(view);
        if low > high || high < min || max < low {
            return Ok(());
        } else if low <= min {
            return self.raise(view, high.saturating_add(1), Cause::FACT);
        } else if max <= high {
            return self.lower(view, low - 1, Cause::FACT);
        }
        let (var, ends) = (view.var.positive(), (view.underlying(low), view.underlying(high)));
        let (low, high) = (ends.0.min(ends.1), ends.0.max(ends.1));
        self.make_hole(var, low, high, 0);
        self.wake_on_change(var);
        Ok(())
    }

    #[cold]
    pub(in crate::engine) fn refuse(&mut self, atom: Atom, cause: Cause) -> Conflict {
        self.conflict = Some((atom, cause));
        Conflict
    }

    #[inline]
    fn set_new(&mut self, atom: Atom, cause: Cause) -> Outcome {
        match atom.relation {
            Relation::AtLeast => self.raise_var(atom.var, atom.value, cause),
            Relation::Equals => self.assign_value(atom.var, atom.value, cause),
            Relation::Differs => self.remove_value(atom.var, atom.value, cause),
        }
    }

    #[inline(always)]
    fn record(&mut self, change: Change, var: SignedVar, value: i64, previous: u32, cause: Cause) -> u32 {
        let event = self.trail.len() as u32;
        self.trail.push(Event { value, var, previous, cause, level: self.levels.len() as u32, change });
        if change != Change::Literal {
            self.last_integer_event = event;
        }
        event
    }

    /// A linked literal gets an event of its own, so that a propagator is asked about the very atom it set.
    fn set_literal(&mut self, lit: Lit, cause: Cause) -> Outcome {
        if self.is_false(lit) {
            return Err(self.refuse(lit.atom(), cause));
        }
        let event = self.record(Change::Literal, lit.var(), 0, 0, cause);
        self.mark_true(lit, event);
        if self.has(lit.var(), flag::LINKED) { self.set_new(self.atom_of(lit), Cause::literal(lit)) } else { Ok(()) }
    }

    /// Makes an open literal true for a cause that does not look at what it implied.
    #[inline(always)]
    pub(in crate::engine) fn imply(&mut self, lit: Lit, cause: Cause) {
        if self.has(lit.var(), flag::LINKED) {
            self.imply_atom_of(lit, cause);
        } else {
            let event = self.record(Change::Literal, lit.var(), 0, 0, cause);
            self.mark_true(lit, event);
        }
    }

    #[inline(never)]
    fn imply_atom_of(&mut self, lit: Lit, cause: Cause) {
        let consistent = self.set_new(self.atom_of(lit), cause);
        debug_assert!(consistent.is_ok(), "the atom of an open literal is open");
    }

    #[inline(always)]
    pub(in crate::engine) fn mark_true(&mut self, lit: Lit, event: u32) {
        self.truth[lit.index()] = Truth::True;
        self.truth[(!lit).index()] = Truth::False;
        self.assigned.push(lit);
        let side = &mut self.sides[lit.index()];
        side.min += 1;
        side.event = event;
        let flags = side.flags;
        if flags & flag::LISTENERS != 0 {
            self.notify_bound(lit.var(), flags, 1);
        }
    }

    /// Raises a lower bound that is below `value`.
    pub(in crate::engine) fn raise_var(&mut self, var: SignedVar, value: i64, cause: Cause) -> Outcome {
        let max = self.var_max(var);
        if value > max {
            return Err(self.refuse(Atom::at_least(var, max + 1), cause));
        } else if self.is_boolean(var) {
            return self.set_literal(Lit(var.0), cause);
        }
        self.move_bound(var, value, cause);
        self.settle_bound(var, value, max);
        Ok(())
    }

    /// Moves a lower bound off a hole, and notices if that fixes the variable.
    #[inline]
    fn settle_bound(&mut self, var: SignedVar, min: i64, max: i64) {
        let present = self.skip_holes(var, min);
        if present != min {
            self.skipped_holes = true;
            self.move_bound(var, present, Cause::HOLES);
        }
        if present == max {
            self.record_fixed(var.positive(), var.signed(max), Cause::BOUNDS_MET);
        }
        self.wake_on_change(var);
    }

    #[inline]
    fn move_bound(&mut self, var: SignedVar, value: i64, cause: Cause) {
        let old = self.sides[var.index()];
        let event = self.record(Change::Bound, var, old.min, old.event, cause);
        let side = &mut self.sides[var.index()];
        side.min = value;
        side.event = event;
        if old.flags & flag::EDGES != 0 {
            self.last_edge_event = event;
        }
        if old.flags & flag::LISTENERS != 0 {
            self.notify_bound(var, old.flags, value.wrapping_sub(old.min));
        }
        if old.flags & (flag::BOUND_LITERALS | flag::VALUE_LITERALS) != 0 {
            self.pass_literals(var, old.min, value, event, cause != Cause::HOLES);
        }
    }

    /// Sets the literals that a bound decided on its way from `old` to `new`. Those of holes are false already.
    #[inline]
    fn pass_literals(&mut self, var: SignedVar, old: i64, new: i64, event: u32, passes_values: bool) {
        let negated = var.is_negated();
        if self.has(var, flag::BOUND_LITERALS) {
            let (low, high) = if negated { (1 - new, -old) } else { (old + 1, new) };
            self.settle_literals(var, |details| &mut details.bound_literals, low..=high, !negated, event);
        }
        if passes_values {
            let (low, high) = if negated { (1 - new, -old) } else { (old, new - 1) };
            self.falsify_value_literals(var, low, high, event);
        }
    }

    #[inline]
    fn make_hole(&mut self, var: SignedVar, low: i64, high: i64, event: u32) {
        if self.has(var, flag::WATCHED_REMOVALS) {
            self.wake_removed_atoms(var, low, high);
        }
        self.punch(var, low, high, event);
        self.falsify_value_literals(var, low, high, event);
    }

    #[inline(always)]
    fn falsify_value_literals(&mut self, var: SignedVar, low: i64, high: i64, event: u32) {
        if self.has(var, flag::VALUE_LITERALS) {
            self.settle_literals(var, |details| &mut details.value_literals, low..=high, false, event);
        }
    }

    /// Gives this truth to the open literals of one kind that the variable has for these values.
    #[inline]
    fn settle_literals(
        &mut self,
        var: SignedVar,
        kind: impl Fn(&mut Details) -> &mut ThinVec<(i64, Lit)>,
        values: RangeInclusive<i64>,
        truth: bool,
        event: u32,
    ) {
        let entries = std::mem::take(kind(&mut self.details[var.variable()]));
        let from = &entries[first_from(&entries, *values.start())..];
        for &(_, lit) in from.iter().take_while(|entry| entry.0 <= *values.end()) {
            if self.is_open(lit) {
                self.mark_true(if truth { lit } else { !lit }, event);
            }
        }
        *kind(&mut self.details[var.variable()]) = entries;
    }

    fn record_fixed(&mut self, var: SignedVar, value: i64, cause: Cause) {
        let event = self.record(Change::Fixed, var, value, 0, cause);
        self.last_value[var.variable()] = value;
        let details = &mut self.details[var.variable()];
        details.fixed_event = event;
        self.queue.wake_all(&details.on_fixed);
        if self.has(var, flag::WATCHED_VALUES) {
            self.wake_fixed_atoms(var, value);
        }
        if self.has(var, flag::VALUE_LITERALS)
            && let Some(lit) = self.value_literal(var, value)
            && self.is_open(lit)
        {
            self.mark_true(lit, event);
        }
    }

    /// Assigns an unsigned variable that does not have this value yet.
    fn assign_value(&mut self, var: SignedVar, value: i64, cause: Cause) -> Outcome {
        if !self.var_contains(var, value) {
            return Err(self.refuse(var.view().equals(value), cause));
        } else if self.is_boolean(var) {
            return self.set_literal(Lit(var.0 + u32::from(value == 0)), cause);
        }
        self.record_fixed(var, value, cause);
        for (side, bound) in [(var, value), (-var, -value)] {
            if self.var_min(side) < bound {
                self.move_bound(side, bound, Cause::ASSIGNED);
            }
        }
        self.wake_on_change(var);
        Ok(())
    }

    /// Removes a value that an unsigned variable still has.
    fn remove_value(&mut self, var: SignedVar, value: i64, cause: Cause) -> Outcome {
        let (min, max) = (self.var_min(var), self.var_max(var));
        if min == max {
            return Err(self.refuse(var.view().differs(value), cause));
        } else if self.is_boolean(var) {
            return self.set_literal(Lit(var.0 + u32::from(value == 1)), cause);
        }
        let at_bound = if value == min { Some((var, min, max)) } else { (value == max).then_some((-var, -max, -min)) };
        if let Some((side, near, far)) = at_bound
            && !self.is_explaining()
            && !self.is_logged()
        {
            self.skipped_holes = true;
            self.move_bound(side, near + 1, Cause::DECISION);
            self.settle_bound(side, near + 1, far);
            return Ok(());
        }
        self.record_hole(var, value, cause);
        match at_bound {
            Some((side, near, far)) => self.settle_bound(side, near, far),
            None => self.wake_on_change(var),
        }
        Ok(())
    }

    #[inline(always)]
    fn record_hole(&mut self, var: SignedVar, value: i64, cause: Cause) {
        let event = if self.levels.is_empty() { 0 } else { self.trail.len() as u32 };
        self.record(Change::Removal, var, value, 0, cause);
        self.make_hole(var, value, value, event);
    }
}
