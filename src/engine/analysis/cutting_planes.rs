//! Conflict analysis by cutting planes, as in IntSat and RoundingSat: the violated inequality and those behind its
//! bounds are added up, until the sum would have propagated before the last decision.
//!
//! It runs beside the analysis that learns a clause, so it may give up whenever it likes.

use super::cause::Source;
use super::explain::Premises;
use super::row::Row;
use crate::backoff::Backoff;
use crate::engine::domain::flag;
use crate::engine::{Atom, Cause, Engine, Lit, Past, Reason, Relation, SignedVar};

/// Conflicts without a row for each one that is then skipped, and the most that are skipped.
const PATIENCE: u32 = 16;
const LONGEST_PAUSE: u32 = 32;
const MOST_WAITING: usize = 40;

pub(in crate::engine) struct CuttingPlanes {
    waiting: Vec<Row>,
    backoff: Backoff,
}

impl Engine {
    /// From now on, conflicts below no assumed level may also give rows.
    pub fn derive_rows(&mut self) {
        let backoff = Backoff::new(PATIENCE, LONGEST_PAUSE);
        self.cutting_planes.get_or_insert(CuttingPlanes { waiting: Vec::new(), backoff });
    }

    /// Those that were derived since the last call.
    pub fn take_rows(&mut self) -> Vec<Row> {
        self.cutting_planes.as_mut().map_or_else(Vec::new, |own| std::mem::take(&mut own.waiting))
    }

    /// Before the backjump.
    pub(super) fn try_cutting_planes(&mut self) {
        let Some(mut own) = self.cutting_planes.take() else { return };
        if own.waiting.len() < MOST_WAITING && !self.is_assuming() && own.backoff.is_due() {
            let mut terms_read = 0;
            let row = self.derive_row(&mut terms_read).filter(|row| !own.waiting.contains(row));
            self.work += 15 * terms_read as u64;
            if terms_read > 0 {
                own.backoff.note(row.is_some());
            }
            own.waiting.extend(row);
        }
        self.cutting_planes = Some(own);
    }

    /// A bound without a usable reason stays in the row.
    fn derive_row(&self, terms_read: &mut usize) -> Option<Row> {
        let (domains, parameters) = (&self.domains, &self.domains.parameters);
        let ((refused, cause), mut before) = (domains.conflict?, domains.trail.len() as u32);
        let level_start = Past { domains, before: domains.levels.last()?.events };
        let (mut row, mut has_skipped) = (self.reason_row(refused, cause, before)?, false);
        *terms_read += row.terms().len();
        (row.slack(&domains.now()) < 0).then_some(())?;
        for _ in 0..parameters.most_row_steps {
            let latest = row.terms().map(|(_, var)| (self.event_before(var, before), var)).max();
            let (at, var) = latest.filter(|latest| latest.0 >= level_start.before)?;
            let (then, event) = (Past { domains, before: at }, domains.trail[at as usize]);
            let bound = Atom::at_least(var, Past { domains, before: at + 1 }.min(var.view()));
            // A linked literal may have followed its variable.
            let reason = (event.var == var).then(|| self.reason_row(bound, event.cause, at)).flatten();
            *terms_read += row.terms().len() + reason.as_ref().map_or(0, |reason| reason.terms().len());
            let violated_at = if has_skipped { domains.now() } else { then };
            let resolve = |reason: &Row| row.resolve(var, reason, domains).filter(|sum| sum.slack(&violated_at) < 0);
            let sum = reason.and_then(|reason| resolve(&reason).or_else(|| resolve(&reason.divided_at(-var, &then)?)));
            match sum.filter(|sum| sum.terms().len() <= parameters.longest_row) {
                Some(sum) if sum.propagates(&level_start) => return (!sum.is_clause(domains)).then_some(sum),
                Some(sum) => row = sum,
                None => has_skipped = true,
            }
            before = at;
        }
        None
    }

    /// The last event before this one that raised the lower bound, or 0.
    fn event_before(&self, var: SignedVar, before: u32) -> u32 {
        let latest = self.domains.sides[var.index()].event;
        match self.domains.is_boolean(var) {
            _ if latest < before => latest,
            true => 0,
            false => self.domains.first_late_event(var, |at, _| at >= before).map_or(latest, |event| event.previous),
        }
    }

    fn reason_row(&self, bound: Atom, cause: Cause, before: u32) -> Option<Row> {
        match cause.source() {
            Source::Clause | Source::Literal => self.clausal_reason(bound, cause, before),
            _ => self.linear_reason(cause),
        }
    }

    /// The constraint behind a change, if it is an inequality under conditions that have literals.
    fn linear_reason(&self, cause: Cause) -> Option<Row> {
        let mut conditions = Reason::default();
        let [inequality] = self.inequalities_behind(cause, &mut conditions).try_into().ok()?;
        let (terms, limit) = inequality.over_integers()?;
        let conditions = self.lasting_literals(conditions.0)?;
        Row::new(terms, limit, &self.domains)?.only_if(&conditions, &self.domains)
    }

    /// A bound under the condition of its premises, if those have literals.
    fn clausal_reason(&self, bound: Atom, cause: Cause, before: u32) -> Option<Row> {
        (bound.relation == Relation::AtLeast && !self.domains.has(bound.var, flag::RECYCLABLE)).then_some(())?;
        let mut premises = Premises::default();
        self.explain(bound, cause, before, &mut premises);
        let conditions = self.lasting_literals(premises.list.iter().map(|premise| premise.atom))?;
        Row::new(vec![(1, -bound.var)], (-bound.value).into(), &self.domains)?.only_if(&conditions, &self.domains)
    }

    /// Those of the atoms that are not facts. A row must not hold a literal that may be recycled.
    fn lasting_literals(&self, atoms: impl IntoIterator<Item = Atom>) -> Option<Vec<Lit>> {
        let domains = &self.domains;
        let lasting = |atom| domains.find_literal(atom).filter(|lit| !domains.has(lit.var(), flag::RECYCLABLE));
        atoms.into_iter().filter(|&atom| !domains.now().is_fact(atom)).map(lasting).collect()
    }
}
