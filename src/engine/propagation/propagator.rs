//! What the engine asks of a constraint.

use std::any::Any;

use crate::engine::{Atom, Conflict, Domains, Inequality, IntView, Past, Priority, Reason, Relation, Subscriptions};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Status {
    /// Run again if the propagator's own changes wake it. Always safe.
    Active,
    /// A second run would change nothing, provided that no variable occurs twice and that each bound
    /// moved exactly as far as asked. The engine checks both provisos.
    Fixpoint,
    /// Every remaining assignment satisfies the constraint, so it sleeps until backtracking.
    Entailed,
}

/// A change to explain. A bound may be weaker than the one that was set: only so much is needed.
#[derive(Clone, Copy, Debug)]
pub struct Pruning {
    pub tag: u32,
    pub(in crate::engine) atom: Atom,
}

/// Each accessor takes the view that the propagator changed, which it knows from the tag.
impl Pruning {
    /// After `raise`: the lower bound to explain.
    #[inline]
    pub fn lower_bound(self, view: IntView) -> i64 {
        debug_assert!(self.atom.var == view.var && self.atom.relation == Relation::AtLeast);
        self.atom.value + view.offset
    }

    /// After `lower`: the upper bound to explain.
    #[inline]
    pub fn upper_bound(self, view: IntView) -> i64 {
        -self.lower_bound(-view)
    }

    /// After `remove`: the value that was removed.
    #[inline]
    pub fn removed(self, view: IntView) -> i64 {
        debug_assert_eq!(self.atom.var.variable(), view.var.variable());
        let on_boolean = self.atom.relation == Relation::AtLeast;
        view.apply(if on_boolean { self.atom.var.signed(self.atom.value - 1) } else { self.atom.value })
    }
}

/// A constraint's filtering. It must fail if its variables are all fixed and violate it, and it must
/// be right for constants and for views that share a variable.
pub trait Propagator: Any + Send {
    fn subscribe(&self, on: &mut Subscriptions);

    fn priority(&self) -> Priority {
        Priority::Fast
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict>;

    /// Explains a change or failure that was made with a `u32` tag. Trailed state is not as it was then.
    fn explain(&self, _pruning: Pruning, _then: &Past, _reason: &mut Reason) {
        unreachable!("a propagator that passes tags explains them");
    }

    /// If it holds nogoods: those that made the change with this tag, in the order in which they propagate.
    fn nogoods_behind(&self, _tag: u32) -> Vec<Vec<Atom>> {
        Vec::new()
    }

    /// For a bound that was moved with this tag: inequalities, of which one holds given the true atoms added to
    /// `reason`, that pass bounds on as the propagator did. The engine adds them up round a slowly converging cycle,
    /// and in conflict analysis. There the tag may be of any change or failure, and they must hold all the same.
    fn linearise(&self, _tag: u32, _domains: &Domains, _reason: &mut Reason) -> Vec<Inequality> {
        Vec::new()
    }

    /// The nearest value, from `from` upwards or downwards, that the view advised with `tag` could take.
    /// It only guides search, so it may be wrong.
    fn next_fit(&mut self, _tag: u32, from: i64, _is_rising: bool, _domains: &Domains) -> Option<i64> {
        Some(from)
    }
}
