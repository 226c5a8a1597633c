//! Subtotals that share out fixed amounts have a fixed sum: the shifts of all people add up to those of all days.
//! That is the redundant constraint which a modeller adds to balance loads. Propagation cannot derive it.

use std::collections::BTreeMap;

use rustc_hash::{FxHashMap, FxHashSet};

use super::{Applied, Rule};
use crate::model::{Comparison, VarId};
use crate::presolve::Alias;
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::row::{Condition, Row, Term};

#[derive(Default)]
pub struct Totals {
    has_run: bool,
}

/// `root = Σ terms + constant`
struct Subtotal {
    at: usize,
    root: VarId,
    terms: Vec<Term>,
    constant: i128,
}

/// Equations with weights of ±1. No root is in two.
#[derive(Default)]
struct Groups {
    equations: Vec<Row>,
    /// By root: its equation, and its weight there.
    of: FxHashMap<VarId, (usize, i64)>,
}

impl Groups {
    fn add(&mut self, row: Row) {
        if row.can_be_written() && row.terms.iter().all(|term| term.0.abs() == 1 && !self.of.contains_key(&term.1)) {
            self.of.extend(row.terms.iter().map(|term| (term.1, (self.equations.len(), term.0))));
            self.equations.push(row);
        }
    }

    /// One of the tests for the values of a variable is true.
    fn add_values(&mut self, reduced: &mut Reduced) {
        let mut tests = BTreeMap::<VarId, BTreeMap<i128, Alias>>::new();
        for row in Vec::from_iter(reduced.shaped(Shape::Other).into_iter().filter_map(|at| reduced.row(at))) {
            if let (Condition::Iff(control), &[(sign @ (1 | -1), root)]) = (row.condition, &row.terms[..])
                && row.comparison != Comparison::AtMost
            {
                let test = if row.comparison == Comparison::Equal { control } else { control.negated() };
                tests.entry(root).or_default().insert(i128::from(sign) * row.limit, test);
            }
        }
        for (root, tests) in tests {
            let values = reduced.values.set(root);
            let all: Option<Vec<&Alias>> = values.iter().map(|value| tests.get(&value.into())).collect();
            let Some(all) = all.filter(|all| FxHashSet::from_iter(all.iter().map(|test| test.root)).len() == all.len())
            else {
                continue;
            };
            let limit = 1 - all.iter().map(|test| i128::from(test.offset)).sum::<i128>();
            self.add(Row::new(all.iter().map(|test| (test.sign, test.root)).collect(), Comparison::Equal, limit));
        }
    }
}

impl Rule for Totals {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        if std::mem::replace(&mut self.has_run, true) {
            return Ok(0);
        }
        let (mut subtotals, mut groups) = (Vec::new(), Groups::default());
        for at in [Shape::Choice, Shape::Row].into_iter().flat_map(|shape| reduced.shaped(shape)).collect::<Vec<_>>() {
            let constraint = reduced.constraint(at);
            let Some(row) =
                constraint.is_equation().then(|| reduced.row(at)).flatten().filter(|row| row.is(Comparison::Equal))
            else {
                continue;
            };
            let root = constraint.defines.map(|id| reduced.alias(id).root);
            match root.and_then(|root| Some((root, row.solved_for(root)?))) {
                Some((root, (terms, constant))) if terms.len() > 2 && reduced.uses.count(root) > 1 => {
                    subtotals.push(Subtotal { at, root, terms, constant });
                }
                Some(_) => {}
                None => groups.add(row),
            }
        }
        if subtotals.len() < 2 {
            return Ok(0);
        }
        groups.add_values(reduced);
        subtotals.retain(|subtotal| subtotal.terms.iter().all(|term| groups.of.contains_key(&term.1)));
        let mut mentions = FxHashMap::<VarId, Vec<usize>>::default();
        for (at, subtotal) in subtotals.iter().enumerate() {
            subtotal.terms.iter().for_each(|term| mentions.entry(term.1).or_default().push(at));
        }
        let (mut is_taken, mut count) = (vec![false; subtotals.len()], 0);
        for first in 0..subtotals.len() {
            let ((weights, covered, missing), sum) = (Default::default(), Row::new(Vec::new(), Comparison::Equal, 0));
            let family = Family {
                subtotals: &subtotals,
                groups: &groups,
                is_taken: &mut is_taken,
                weights,
                covered,
                missing,
                sum,
            };
            if let Some(sum) = family.complete(first, &mentions, &mut reduced.work) {
                reduced.add(sum.written(), subtotals[first].at);
                count += 1;
            }
            if reduced.is_spent() {
                break;
            }
        }
        Ok(count)
    }
}

/// Subtotals without a common term, in which all roots of a group have one weight.
struct Family<'a> {
    subtotals: &'a [Subtotal],
    groups: &'a Groups,
    is_taken: &'a mut [bool],
    /// By group.
    weights: FxHashMap<usize, i64>,
    covered: FxHashSet<VarId>,
    /// The roots of those groups.
    missing: Vec<VarId>,
    sum: Row,
}

impl Family<'_> {
    /// Adds subtotals until they cover their groups, and returns the equation of their sum.
    fn complete(mut self, first: usize, mentions: &FxHashMap<VarId, Vec<usize>>, work: &mut u64) -> Option<Row> {
        self.join(first, work)?;
        while let Some(root) = self.missing.pop() {
            if !self.covered.contains(&root) {
                mentions.get(&root)?.iter().find_map(|&at| self.join(at, work))?;
            }
        }
        Some(self.sum).filter(|sum| sum.terms.len() > 1 && sum.can_be_written())
    }

    fn join(&mut self, at: usize, work: &mut u64) -> Option<()> {
        let Subtotal { root, terms, constant, .. } = Some(&self.subtotals[at]).filter(|_| !self.is_taken[at])?;
        *work += terms.len() as u64;
        let mut new = FxHashMap::default();
        for &(weight, own) in terms {
            let (group, sign) = self.groups.of[&own];
            let known = self.weights.get(&group).copied().unwrap_or_else(|| *new.entry(group).or_insert(weight * sign));
            (known == weight * sign && !self.covered.contains(&own)).then_some(())?;
        }
        for (&group, &weight) in &new {
            let equation = &self.groups.equations[group];
            self.sum.limit += equation.limit * i128::from(weight);
            self.missing.extend(equation.terms.iter().map(|term| term.1));
        }
        self.sum.limit += constant;
        self.sum.terms.push((1, *root));
        self.weights.extend(new);
        self.covered.extend(terms.iter().map(|term| term.1));
        self.is_taken[at] = true;
        Some(())
    }
}
