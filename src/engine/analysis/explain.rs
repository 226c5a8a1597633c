//! Turning an event's cause into the atoms that imply it.

use super::cause::Source;
use crate::engine::domain::event::Change;
use crate::engine::domain::flag;
use crate::engine::domain::literals::boolean_literal;
use crate::engine::{Atom, Cause, Engine, Inequality, Lit, Past, Pruning, Reason, Relation, SignedVar};

/// A true atom, the event that made it true, and its literal if that is known without a search.
#[derive(Clone, Copy, Debug)]
pub struct Premise {
    pub atom: Atom,
    pub lit: Option<Lit>,
    pub(in crate::engine) event: u32,
}

/// The premises of one change, with budget to build them.
#[derive(Default)]
pub(in crate::engine) struct Premises {
    pub list: Vec<Premise>,
    scratch: Reason,
}

impl Engine {
    /// A true literal as a premise, unless it is taken for granted.
    #[inline(always)]
    pub(in crate::engine) fn literal_premise(&self, lit: Lit) -> Option<Premise> {
        debug_assert!(self.domains.is_true(lit), "a reason's literal is true");
        let side = self.domains.sides[lit.index()];
        (side.event >= self.first_premise).then(|| {
            let of_owner = side.flags & flag::LINKED != 0 && self.domains.trail[side.event as usize].var != lit.var();
            let atom = if of_owner { self.domains.atom_of(lit) } else { lit.atom() };
            Premise { atom, lit: Some(lit), event: side.event }
        })
    }

    #[inline(always)]
    pub(in crate::engine) fn add_literal_premise(&self, lit: Lit, premises: &mut Vec<Premise>) {
        if let Some(premise) = self.literal_premise(lit) {
            premises.push(premise);
        }
    }

    #[inline]
    pub(in crate::engine) fn add_premise(&self, atom: Atom, premises: &mut Vec<Premise>) {
        debug_assert!(self.domains.entails(atom), "a reason's atom is true: {atom:?}");
        if self.domains.is_boolean(atom.var) {
            return self.add_literal_premise(boolean_literal(atom), premises);
        }
        let event = self.domains.event_of(atom);
        if event >= self.first_premise {
            premises.push(Premise { atom, lit: None, event });
        }
    }

    /// The premise as a bound, if a bound event made it true by passing a value.
    #[inline]
    pub(in crate::engine) fn as_set(&self, premise: Premise) -> Atom {
        let event = &self.domains.trail[premise.event as usize];
        if premise.atom.relation == Relation::Differs && event.change == Change::Bound {
            Atom::at_least(event.var, event.var.signed(premise.atom.value) + 1)
        } else {
            premise.atom
        }
    }

    /// Appends the premises of a premise, leaving out what is true at the root.
    #[inline]
    pub(in crate::engine) fn explain_premise(&self, premise: Premise, premises: &mut Premises) {
        let (cause, start) = (self.domains.trail[premise.event as usize].cause, premises.list.len());
        self.explain(self.as_set(premise), cause, premise.event, premises);
        debug_assert!(
            premises.list[start..].iter().all(|earlier| earlier.event < premise.event),
            "a reason of {premise:?} by {cause:?} came later: {:?}",
            &premises.list[start..]
        );
    }

    /// Appends atoms that are true and cannot all hold.
    pub(in crate::engine) fn explain_conflict(&self, premises: &mut Premises) {
        let (refused, cause) = self.domains.conflict.expect("a conflict was recorded");
        self.explain(refused, cause, self.domains.trail.len() as u32, premises);
        self.add_premise(!refused, &mut premises.list);
    }

    #[inline]
    pub(in crate::engine) fn explain(&self, atom: Atom, cause: Cause, before: u32, premises: &mut Premises) {
        let (domains, list) = (&self.domains, &mut premises.list);
        let then = Past { domains, before };
        let var = atom.var.positive();
        match cause.source() {
            Source::Clause => {
                self.clauses.literals(cause.tag)[1..].iter().for_each(|&lit| self.add_literal_premise(!lit, list));
            }
            Source::Literal => self.add_literal_premise(Lit(cause.tag), list),
            Source::Propagator => {
                premises.scratch.0.clear();
                let pruning = Pruning { tag: cause.tag, atom };
                self.propagators[cause.subject()].propagator.explain(pruning, &then, &mut premises.scratch);
                premises.scratch.0.iter().for_each(|&atom| self.add_premise(atom, list));
            }
            Source::Stored => {
                let atoms = &domains.stored.0[cause.tag as usize..][..cause.subject()];
                atoms.iter().for_each(|&atom| self.add_premise(atom, list));
            }
            Source::Edge => {
                let (enabler, source) = then.explain_edge(cause, atom.value);
                self.add_literal_premise(enabler, list);
                self.add_premise(source, list);
            }
            Source::BrokenEdge => then.explain_broken_edge(cause).into_iter().for_each(|a| self.add_premise(a, list)),
            Source::Assigned => self.add_premise(var.view().equals(domains.var_min(var)), list),
            Source::BoundsMet => {
                self.add_premise(var.view().at_least(atom.value), list);
                self.add_premise(var.view().at_most(atom.value), list);
            }
            Source::Holes => {
                let from = domains.trail[before as usize].value;
                self.add_premise(Atom::at_least(atom.var, from), list);
                let (low, high) = if atom.var.is_negated() { (1 - atom.value, -from) } else { (from, atom.value - 1) };
                domains.for_each_removal(var, low, high, |value, event| {
                    if event >= self.first_premise {
                        list.push(Premise { atom: var.view().differs(value), lit: None, event });
                    }
                });
            }
            Source::Fact => {}
            Source::Decision => unreachable!("a decision has no reason"),
        }
    }

    /// Inequalities of which one holds given the true atoms added to `reason`, and that moved a bound as the cause did.
    pub(in crate::engine) fn inequalities_behind(&self, cause: Cause, reason: &mut Reason) -> Vec<Inequality> {
        match cause.source() {
            Source::Edge | Source::BrokenEdge => {
                let edge = self.domains.edge(cause);
                reason.push(edge.enabler);
                let terms = [(1, cause.edge_source().view()), (1, -edge.target.view())];
                Vec::from_iter(edge.gap.checked_neg().map(|limit| Inequality::of_ints(terms, limit)))
            }
            Source::Propagator => {
                self.propagators[cause.subject()].propagator.linearise(cause.tag, &self.domains, reason)
            }
            _ => Vec::new(),
        }
    }

    /// Calls `blame` with the unsigned variables of the constraint that just failed. It needs no reasons.
    pub fn blame_conflict(&self, mut blame: impl FnMut(SignedVar)) {
        let Some((refused, cause)) = self.domains.conflict else { return };
        let mut blame = |var: SignedVar| blame(self.domains.owner(var));
        let mut blame_scope = |propagator: usize| {
            let scope = self.scope(propagator);
            scope.iter().for_each(|&var| blame(var));
            if !scope.contains(&self.domains.owner(refused.var)) {
                blame(refused.var);
            }
        };
        match (self.failed_propagator, cause.source()) {
            (Some(propagator), _) => blame_scope(propagator),
            (None, Source::Clause) => self.clauses.literals(cause.tag).iter().for_each(|lit| blame(lit.var())),
            (None, Source::Literal) => [Lit(cause.tag).var(), refused.var].into_iter().for_each(blame),
            (None, Source::Edge) => [cause.edge_source(), refused.var].into_iter().for_each(blame),
            _ => blame(refused.var),
        }
    }

    /// Every implication on the trail, and the conflict if `failed`, as premises and a conclusion.
    /// A bound is explained at each strength that its event covers, up to a few.
    #[cfg(test)]
    pub fn implications(&self, failed: bool) -> Vec<(Vec<Atom>, Atom)> {
        let mut found = Vec::new();
        let mut premises = Premises::default();
        let mut keep = |premises: &mut Premises, before: usize, conclusion: Atom| {
            assert!(premises.list.iter().all(|p| (p.event as usize) < before), "a reason of {conclusion:?} came later");
            found.push((premises.list.drain(..).map(|premise| premise.atom).collect(), conclusion));
        };
        for (at, event) in self.domains.trail.iter().enumerate() {
            if event.level as usize <= self.assumed.levels || event.cause == Cause::DECISION {
                continue;
            }
            let view = event.var.view();
            let conclusions = match event.change {
                Change::Literal => vec![Lit(event.var.0).atom()],
                Change::Removal => vec![view.differs(event.value)],
                Change::Fixed => vec![view.equals(event.value)],
                Change::Bound => {
                    let reached = Past { domains: &self.domains, before: at as u32 + 1 }.min(view);
                    (event.value + 1..reached).take(3).chain([reached]).map(|bound| view.at_least(bound)).collect()
                }
            };
            for conclusion in conclusions {
                self.explain(conclusion, event.cause, at as u32, &mut premises);
                keep(&mut premises, at, conclusion);
            }
        }
        if failed {
            self.explain_conflict(&mut premises);
            keep(&mut premises, self.domains.trail.len(), Atom::FALSE);
        }
        found
    }
}
