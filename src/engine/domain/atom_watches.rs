//! Subscriptions to single atoms. Unlike a literal, a watched atom has no state to keep in step or to restore.

use super::flag;
use super::listeners::{AtomWatches, List};
use crate::engine::propagation::queue::Subscriber;
use crate::engine::{Atom, Domains, Relation, SignedVar};

#[inline]
fn within(list: &List, low: i64, high: i64) -> impl Iterator<Item = &(i64, Subscriber)> {
    list[list.partition_point(|watch| watch.0 < low)..].iter().take_while(move |watch| watch.0 <= high)
}

impl Domains {
    /// Wakes the running propagator with `tag` whenever the atom becomes true, until [`Domains::unwatch`].
    /// The atom must be as [`Domains::unlinked`] gives it. The propagator's scope does not grow.
    pub fn watch(&mut self, atom: Atom, tag: u32) {
        if self.atom_watches.len() <= atom.var.variable() {
            self.atom_watches.resize_with(atom.var.variable() + 1, AtomWatches::default);
        }
        match atom.relation {
            Relation::AtLeast => self.sides[atom.var.index()].flags |= flag::WATCHED_BOUNDS,
            Relation::Equals => self.flag_both_sides(atom.var, flag::WATCHED_VALUES),
            Relation::Differs => self.flag_both_sides(atom.var, flag::WATCHED_REMOVALS),
        }
        let subscriber = self.queue.running_with(tag);
        let list = self.watches_like(atom);
        list.insert(list.partition_point(|watch| watch.0 < atom.value), (atom.value, subscriber));
    }

    pub fn unwatch(&mut self, atom: Atom, tag: u32) {
        let subscriber = self.queue.running_with(tag);
        let list = self.watches_like(atom);
        let first = list.partition_point(|watch| watch.0 < atom.value);
        list.remove(first + list[first..].iter().position(|watch| watch.1 == subscriber).expect("a watched atom"));
    }

    fn watches_like(&mut self, atom: Atom) -> &mut List {
        let watches = &mut self.atom_watches[atom.var.variable()];
        match atom.relation {
            Relation::AtLeast => &mut watches.at_least[usize::from(atom.var.is_negated())],
            Relation::Equals => &mut watches.equals,
            Relation::Differs => &mut watches.differs,
        }
    }

    /// After the lower bound of `var` has risen by so much.
    pub(in crate::engine) fn wake_passed_atoms(&mut self, var: SignedVar, rise: i64) {
        let new = self.var_min(var);
        let old = new.wrapping_sub(rise);
        let bounds = &self.atom_watches[var.variable()].at_least[usize::from(var.is_negated())];
        within(bounds, old + 1, new).for_each(|watch| self.queue.wake_one(watch.1));
        if self.has(var, flag::WATCHED_REMOVALS) {
            let (low, high) = if var.is_negated() { (1 - new, -old) } else { (old, new - 1) };
            self.wake_removed_atoms(var.positive(), low, high);
        }
    }

    /// An unsigned variable loses `low..=high`, of which its holes were reported when they were made.
    pub(in crate::engine) fn wake_removed_atoms(&mut self, var: SignedVar, low: i64, high: i64) {
        for &(value, subscriber) in within(&self.atom_watches[var.variable()].differs, low, high) {
            if !self.is_hole(var, value) {
                self.queue.wake_one(subscriber);
            }
        }
    }

    pub(in crate::engine) fn wake_fixed_atoms(&mut self, var: SignedVar, value: i64) {
        within(&self.atom_watches[var.variable()].equals, value, value).for_each(|watch| self.queue.wake_one(watch.1));
    }
}
