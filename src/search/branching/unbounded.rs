//! Decisions on integers without bounds, whose values cannot be tried one by one from an end.

use rustc_hash::FxHashMap;

use crate::engine::{Atom, Domains, IntView, Relation};
use crate::lower::Unbounded;

/// Narrower domains are left to the value choice.
const NARROW: u64 = 64;

pub struct Tempering {
    radius: Option<IntView>,
    /// By variable: its view, and whether that has no lower bound of its own.
    views: FxHashMap<usize, (IntView, bool)>,
    objective: Option<IntView>,
}

impl Tempering {
    pub fn new(unbounded: &Unbounded, objective: Option<IntView>) -> Self {
        let views = unbounded.views.iter().map(|&entry| (entry.0.var.variable(), entry)).collect();
        Self { radius: unbounded.radius, views, objective }
    }

    /// The first decision: the smallest box that is not yet refuted.
    #[inline]
    pub fn enclose(&self, domains: &Domains) -> Option<Atom> {
        self.radius.filter(|&radius| !domains.is_fixed(radius)).map(|radius| radius.at_most(domains.min(radius)))
    }

    /// Turns a decision for an end of a wide range into one for a half, towards zero if the end is artificial.
    #[inline]
    pub fn temper(&self, atom: Atom, domains: &Domains) -> Atom {
        if self.views.is_empty() {
            return atom;
        }
        let Some(&(view, is_open_below)) = self.views.get(&atom.var.variable()) else { return atom };
        let (min, max) = domains.bounds(view);
        let takes_end = atom.relation == Relation::AtLeast && atom.value == domains.var_max(atom.var);
        let is_objective = self.objective.is_some_and(|objective| objective.var == -atom.var);
        let (falls, middle) = (atom.var != view.var, min.midpoint(max));
        match falls {
            _ if !takes_end || max.abs_diff(min) <= NARROW => atom,
            true if is_open_below && !is_objective && min < 0 => view.at_least(if max < 0 { middle } else { 0 }),
            true => view.at_most(middle),
            false => view.at_least(middle),
        }
    }
}
