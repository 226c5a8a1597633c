//! The variables' current domains, and questions about them.

pub mod atom;
pub mod atom_watches;
pub mod chains;
pub mod event;
pub mod gaps;
pub mod holes;
pub mod listeners;
pub mod literals;
pub mod ordinal;
pub mod trail;
pub mod update;

use thin_vec::ThinVec;

use super::analysis::cause::{Cause, Reason};
use super::log::Log;
use super::propagation::queue::{Queue, Subscriber};
use crate::parameters::Parameters;
use atom::{Atom, IntView, LIMIT, Lit, Relation, SignedVar};
use event::{Chains, Event, Level};
use gaps::Holes;
use listeners::{AtomWatches, Listeners};

/// What hangs on a signed variable, so that an update touches nothing else.
pub(super) mod flag {
    pub const BOOLEAN: u32 = 1;
    /// A Boolean that stands for an atom of another variable.
    pub const LINKED: u32 = 1 << 1;
    /// A linked Boolean that only learnt clauses use.
    pub const RECYCLABLE: u32 = 1 << 2;
    pub const DENSE_HOLES: u32 = 1 << 3;
    pub const SPARSE_HOLES: u32 = 1 << 4;
    pub const HOLES: u32 = DENSE_HOLES | SPARSE_HOLES;
    pub const BOUND_LITERALS: u32 = 1 << 5;
    pub const VALUE_LITERALS: u32 = 1 << 6;
    pub const BOUND_SUBSCRIBERS: u32 = 1 << 7;
    pub const CHANGE_SUBSCRIBERS: u32 = 1 << 8;
    pub const SUMS: u32 = 1 << 9;
    pub const EDGES: u32 = 1 << 10;
    pub const ENABLES_EDGES: u32 = 1 << 11;
    pub const WATCHED_BOUNDS: u32 = 1 << 16;
    pub const WATCHED_VALUES: u32 = 1 << 17;
    pub const WATCHED_REMOVALS: u32 = 1 << 18;
    /// Anything but clauses and edges that must hear of a rising bound.
    pub const LISTENERS: u32 = BOUND_SUBSCRIBERS | SUMS | WATCHED_BOUNDS | WATCHED_REMOVALS;
}

/// The lower bound of a signed variable.
#[derive(Clone, Copy)]
pub(super) struct Side {
    pub min: i64,
    /// The event that set `min`, or 0 at the root.
    pub event: u32,
    pub flags: u32,
}

/// What an integer variable has besides its bounds.
#[derive(Default)]
pub(super) struct Details {
    pub holes: Holes,
    pub on_fixed: ThinVec<Subscriber>,
    pub on_change: ThinVec<Subscriber>,
    /// Literals for `x >= value`, by value.
    pub bound_literals: ThinVec<(i64, Lit)>,
    /// Literals for `x = value`, by value.
    pub value_literals: ThinVec<(i64, Lit)>,
    /// The event that fixed the variable, while it is fixed.
    pub fixed_event: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[repr(u8)]
pub(super) enum Truth {
    Unknown,
    True,
    False,
}

/// An integer that backtracking restores.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Trailed(pub(super) u32);

/// All state that search changes and backtracking restores.
#[derive(Default)]
pub struct Domains {
    // By signed variable.
    pub(super) sides: Vec<Side>,
    pub(super) truth: Vec<Truth>,
    pub(super) root_min: Vec<i64>,
    /// Only as far as the last that has any, so that a Boolean of clauses alone pays for none.
    pub(super) listeners: Vec<Listeners>,
    /// The value that each variable had when it was last fixed.
    pub(super) last_value: Vec<i64>,
    // By variable, each only as far as the last variable that needs it.
    pub(super) details: Vec<Details>,
    /// The atom that a linked Boolean stands for.
    pub(super) meaning: Vec<Atom>,
    pub(super) atom_watches: Vec<AtomWatches>,

    pub(super) hole_words: Vec<u64>,
    pub(super) hole_events: Vec<u32>,
    pub(super) recycled: Vec<Lit>,
    pub(super) literals_made: u64,
    pub(super) cells: Vec<i64>,

    /// Event 0 stands for everything that is true at the root.
    pub(super) trail: Vec<Event>,
    /// No later event is of an integer, and none later than the second moves the source of an edge.
    pub(super) last_integer_event: u32,
    pub(super) last_edge_event: u32,
    pub(super) chains: Chains,
    /// True literals in order, linked ones included.
    pub(super) assigned: Vec<Lit>,
    pub(super) saved_cells: Vec<(Trailed, i64)>,
    pub(super) stored: Reason,
    pub(super) levels: Vec<Level>,

    pub(super) queue: Queue,
    pub(super) explaining: bool,
    /// A bound moved further than it was asked to, so the running propagator may not be at its fixpoint.
    pub(super) skipped_holes: bool,
    /// The false atom that was last asked for, and by whom.
    pub(super) conflict: Option<(Atom, Cause)>,
    pub(super) is_incomplete: bool,
    /// Work that propagators have reported in this propagation.
    pub(super) charged: u64,
    pub(super) has_given_up: bool,
    pub(super) parameters: Box<Parameters>,
    pub(super) log: Option<Box<Log>>,
}

impl Domains {
    pub(super) fn new(parameters: Parameters) -> Self {
        let mut domains = Self { trail: vec![Event::ROOT], parameters: Box::new(parameters), ..Self::default() };
        let always = domains.new_bool();
        domains.mark_true(always, 0);
        domains.new_variable(0, 0, 0);
        domains
    }

    pub(super) fn new_variable(&mut self, min: i64, max: i64, flags: u32) -> SignedVar {
        let var = SignedVar::of(self.variable_count());
        for min in [min, -max] {
            self.sides.push(Side { min, event: 0, flags });
            self.truth.push(Truth::Unknown);
            self.root_min.push(min);
        }
        self.last_value.push(min);
        if flags & flag::BOOLEAN == 0 {
            self.details.resize_with(self.variable_count(), Details::default);
        }
        var
    }

    pub fn new_bool(&mut self) -> Lit {
        Lit(self.new_variable(0, 1, flag::BOOLEAN).0)
    }

    /// A variable over `min..=max`, which must be within `±LIMIT` and not empty.
    pub fn new_int(&mut self, min: i64, max: i64) -> IntView {
        assert!(-LIMIT <= min && min <= max && max <= LIMIT, "bad domain {min}..{max}");
        match max.abs_diff(min) {
            0 => IntView::constant(min),
            1 if min.unsigned_abs() < 1 << 32 => self.new_bool().view() + min,
            _ => self.new_variable(min, max, 0).view(),
        }
    }

    pub fn new_trailed(&mut self, value: i64) -> Trailed {
        self.cells.push(value);
        Trailed(self.cells.len() as u32 - 1)
    }

    #[inline]
    pub fn get(&self, cell: Trailed) -> i64 {
        self.cells[cell.0 as usize]
    }

    #[inline]
    pub fn put(&mut self, cell: Trailed, value: i64) {
        let old = std::mem::replace(&mut self.cells[cell.0 as usize], value);
        if old != value {
            self.saved_cells.push((cell, old));
        }
    }

    /// Moves the cursor on to the first item that is open. An item that is not must stay so until a backtrack.
    pub fn advance<T: Copy>(&mut self, cursor: Trailed, items: &[T], is_open: impl Fn(&Self, T) -> bool) -> Option<T> {
        let mut places = self.get(cursor) as usize..items.len();
        let found = places.find(|&at| is_open(self, items[at])).unwrap_or(items.len());
        self.put(cursor, found as i64);
        items.get(found).copied()
    }

    pub fn parameters(&self) -> &Parameters {
        &self.parameters
    }

    /// For a propagator that cannot do its work. What it returns ends the search, and proves nothing.
    pub fn give_up(&mut self) -> super::Conflict {
        self.has_given_up = true;
        super::Conflict
    }

    /// Counts the steps of a propagator that takes far more of them than it has variables.
    pub fn charge(&mut self, steps: usize) {
        self.charged += steps as u64;
    }

    pub fn variable_count(&self) -> usize {
        self.last_value.len()
    }

    /// The number of decisions on the current branch.
    #[inline]
    pub fn level(&self) -> usize {
        self.levels.len()
    }

    #[inline]
    pub(super) fn has(&self, var: SignedVar, flags: u32) -> bool {
        self.sides[var.index()].flags & flags != 0
    }

    /// The listeners of a signed variable that is about to get one of this kind.
    pub(super) fn listeners_with(&mut self, var: SignedVar, kind: u32) -> &mut Listeners {
        self.sides[var.index()].flags |= kind;
        if self.listeners.len() <= var.index() {
            self.listeners.resize_with(var.index() + 1, Listeners::default);
        }
        &mut self.listeners[var.index()]
    }

    pub(super) fn flag_both_sides(&mut self, var: SignedVar, flags: u32) {
        self.sides[var.index()].flags |= flags;
        self.sides[(-var).index()].flags |= flags;
    }

    #[inline]
    pub fn is_boolean(&self, var: SignedVar) -> bool {
        self.has(var, flag::BOOLEAN)
    }

    /// For a view of a Boolean, the literal that is true at its greater value.
    #[inline]
    pub fn as_lit(&self, view: IntView) -> Option<Lit> {
        self.is_boolean(view.var).then_some(Lit(view.var.0))
    }

    #[inline]
    pub fn var_min(&self, var: SignedVar) -> i64 {
        self.sides[var.index()].min
    }

    #[inline]
    pub fn var_max(&self, var: SignedVar) -> i64 {
        -self.var_min(-var)
    }

    #[inline]
    pub fn min(&self, view: IntView) -> i64 {
        self.var_min(view.var) + view.offset
    }

    #[inline]
    pub fn max(&self, view: IntView) -> i64 {
        self.var_max(view.var) + view.offset
    }

    #[inline]
    pub fn bounds(&self, view: IntView) -> (i64, i64) {
        (self.min(view), self.max(view))
    }

    /// The lower bound after the last propagation at the root.
    #[inline]
    pub fn root_min(&self, view: IntView) -> i64 {
        self.root_min[view.var.index()] + view.offset
    }

    #[inline]
    pub fn root_max(&self, view: IntView) -> i64 {
        -self.root_min(-view)
    }

    #[inline]
    pub fn is_fixed(&self, view: IntView) -> bool {
        self.var_min(view.var) == self.var_max(view.var)
    }

    #[inline]
    pub fn value(&self, view: IntView) -> Option<i64> {
        self.is_fixed(view).then(|| self.min(view))
    }

    /// Whether search could not try the view's values one by one, so that reasons should speak of its bounds.
    #[inline]
    pub fn is_wide(&self, view: IntView) -> bool {
        self.max(view).abs_diff(self.min(view)) > self.parameters.widest_enumerated && !self.is_boolean(view.var)
    }

    /// The value that the view had when it was last fixed, or its first lower bound.
    pub fn last_value(&self, view: IntView) -> i64 {
        view.apply(self.last_value[view.var.variable()])
    }

    /// All last values, to be restored after decisions that are no part of a search.
    pub fn last_values(&self) -> Vec<i64> {
        self.last_value.clone()
    }

    pub fn restore_last_values(&mut self, saved: &[i64]) {
        self.last_value[..saved.len()].copy_from_slice(saved);
    }

    pub fn set_last_value(&mut self, view: IntView, value: i64) {
        self.last_value[view.var.variable()] = view.underlying(value);
    }

    #[inline]
    pub fn contains(&self, view: IntView, value: i64) -> bool {
        self.var_contains(view.var.positive(), view.underlying(value))
    }

    #[inline]
    pub(super) fn var_contains(&self, var: SignedVar, value: i64) -> bool {
        self.var_min(var) <= value && value <= self.var_max(var) && !self.is_hole(var, value)
    }

    #[inline]
    pub fn is_true(&self, lit: Lit) -> bool {
        self.truth[lit.index()] == Truth::True
    }

    #[inline]
    pub fn is_false(&self, lit: Lit) -> bool {
        self.truth[lit.index()] == Truth::False
    }

    #[inline]
    pub fn is_open(&self, lit: Lit) -> bool {
        self.truth[lit.index()] == Truth::Unknown
    }

    /// Whether every remaining value satisfies the atom.
    #[inline]
    pub fn entails(&self, atom: Atom) -> bool {
        match atom.relation {
            Relation::AtLeast => self.var_min(atom.var) >= atom.value,
            Relation::Equals => self.var_min(atom.var) == atom.value && self.var_max(atom.var) == atom.value,
            Relation::Differs => !self.var_contains(atom.var, atom.value),
        }
    }

    /// Whether the atom is true or false, if it is either.
    #[inline]
    pub fn truth_of(&self, atom: Atom) -> Option<bool> {
        if self.entails(atom) { Some(true) } else { self.entails(!atom).then_some(false) }
    }

    /// The remaining values in rising order.
    #[inline]
    pub fn values(&self, view: IntView) -> impl Iterator<Item = i64> + '_ {
        std::iter::successors(Some(self.min(view)), move |&value| self.next_value(view, value.checked_add(1)?))
    }

    /// The least remaining value that is at least `from`.
    #[inline]
    pub fn next_value(&self, view: IntView, from: i64) -> Option<i64> {
        let from = from.saturating_sub(view.offset).max(self.var_min(view.var));
        (from <= self.var_max(view.var)).then(|| self.skip_holes(view.var, from) + view.offset)
    }

    /// The greatest remaining value that is at most `from`.
    #[inline]
    pub fn previous_value(&self, view: IntView, from: i64) -> Option<i64> {
        self.next_value(-view, from.saturating_neg()).map(|value| -value)
    }
}
