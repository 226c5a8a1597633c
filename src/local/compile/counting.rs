//! Constraints on how often values occur, as one sum for each value.

use super::{Compiler, MOST_TERMS};
use crate::local::node::{Kind, Term, Test};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, IntSet};

impl Compiler<'_> {
    /// The values that some item may have, if there are few enough to count each.
    fn range_of(&self, items: &Arg) -> Option<Vec<i64>> {
        let bounds = |item: &Arg| match item.var().map(|id| &self.parts.slots[id.index()]) {
            Some(slot) => (slot.low as i64, slot.high as i64),
            None => (item.int(), item.int()),
        };
        self.countable(items, &IntSet::from_ranges(items.array().iter().map(bounds).collect()))
    }

    fn countable(&self, items: &Arg, values: &IntSet) -> Option<Vec<i64>> {
        let is_small =
            values.bounds().is_none_or(|(low, high)| i32::try_from(low).is_ok() && i32::try_from(high).is_ok());
        let room = (MOST_TERMS / 2).saturating_sub(self.parts.terms.item_count()) as u64;
        (is_small && values.len().saturating_mul(items.array().len() as u64) <= room).then(|| values.iter().collect())
    }

    /// The sum of the weights of the items that have this value, which must fit in 32 bits.
    fn count(&mut self, items: &Arg, value: i64, weight: impl Fn(usize) -> f64) -> Vec<Term> {
        let mut terms = Vec::new();
        for (place, item) in items.array().iter().enumerate() {
            match item.var().map(|id| (id.0, &self.parts.slots[id.index()])) {
                // A tour may leave the domains of its links.
                Some((slot, bounds)) if (bounds.low..=bounds.high).contains(&(value as f64)) => {
                    terms.push(Term { only_at: Some(value as i32), ..Term::of(weight(place), slot) });
                }
                None if item.int() == value => terms.push(self.offset(weight(place))),
                _ => {}
            }
        }
        terms
    }

    fn keep_between(&mut self, terms: Vec<Term>, low: i64, high: i64) {
        self.measure(Kind::Gap(Test::In(IntSet::range(low, high))), terms);
    }

    fn keep_within(&mut self, items: &Arg, first: i64, count: usize) {
        for slot in self.slots(items.array()) {
            let (bounds, last) = (&self.parts.slots[slot as usize], first + count as i64 - 1);
            if bounds.low < first as f64 || bounds.high > last as f64 {
                self.keep_between(vec![Term::of(1.0, slot)], first, last);
            }
        }
    }

    /// Posts nothing if this is no counting constraint, or too large a one.
    pub(super) fn counting(&mut self, at: usize, constraint: &Constraint) -> Option<()> {
        let once = |_| 1.0;
        let numbers =
            |first: &Arg, count: usize| Some(IntSet::range(first.int(), first.int().checked_add(count as i64 - 1)?));
        let (mut terms, count, test, sign) = match constraint.relation() {
            AllDifferent(items, except) => {
                for value in self.range_of(items)?.into_iter().filter(|&value| !except.set().contains(value)) {
                    let terms = self.count(items, value, once);
                    self.keep_between(terms, 0, 1);
                }
                return Some(());
            }
            Inverse(f, f_first, g, g_first) if f.array().len() == g.array().len() => {
                for (value, place) in self.countable(f, &numbers(g_first, g.array().len())?)?.into_iter().zip(g.array())
                {
                    let terms = self.count(f, value, once);
                    self.keep_between(terms, 1, 1);
                    let terms = self.count(f, value, |place| f_first.number() + place as f64);
                    self.bind(at, place, Kind::Sum(1.0), terms);
                }
                return Some(());
            }
            GlobalCardinality(items, values, _) | GlobalCardinalityLowUp(items, values, ..) => {
                self.countable(items, &values.ints().into_iter().collect())?;
                for (place, value) in values.ints().into_iter().enumerate() {
                    let terms = self.count(items, value, once);
                    match &constraint.args[2..] {
                        [least, most] => {
                            self.keep_between(terms, least.array()[place].int(), most.array()[place].int())
                        }
                        counts => self.bind(at, &counts[0].array()[place], Kind::Sum(1.0), terms),
                    }
                }
                return Some(());
            }
            BinPackingLoad(loads, bins, weights, first) | BinPackingCapa(loads, bins, weights, first) => {
                for (bin, load) in
                    self.countable(bins, &numbers(first, loads.array().len())?)?.into_iter().zip(loads.array())
                {
                    let terms = self.count(bins, bin, |item| weights.array()[item].number());
                    match constraint.relation() {
                        BinPackingCapa(..) => self.keep_between(terms, i64::MIN, load.int()),
                        _ => self.bind(at, load, Kind::Sum(1.0), terms),
                    }
                }
                self.keep_within(bins, first.int(), loads.array().len());
                return Some(());
            }
            Among(count, items, values) => {
                let values = self.countable(items, values.set())?;
                (values.into_iter().flat_map(|value| self.count(items, value, once)).collect(), count, Test::Zero, 1.0)
            }
            Nvalue(count, items) => {
                let values = self.range_of(items)?;
                let occurs = |value| {
                    let terms = self.count(items, value, once);
                    Term::of(1.0, self.compute(Kind::Truth(Test::NotZero), terms))
                };
                (values.into_iter().map(occurs).collect(), count, Test::Zero, 1.0)
            }
            CountEq(items, value, count) => (self.occurrences(items, value), count, Test::Zero, 1.0),
            CountNeq(items, value, count) => (self.occurrences(items, value), count, Test::NotZero, 1.0),
            CountGeq(items, value, count) => (self.occurrences(items, value), count, Test::AtMostZero, 1.0),
            CountLeq(items, value, count) => (self.occurrences(items, value), count, Test::AtMostZero, -1.0),
            Member(items, value) => (self.occurrences(items, value), &Arg::Int(1), Test::AtMostZero, -1.0),
            _ => return None,
        };
        if constraint.control().is_none() && matches!(test, Test::Zero) {
            self.bind(at, count, Kind::Sum(1.0), terms);
        } else {
            terms.push(Term::of(-1.0, self.slot(count)));
            terms.iter_mut().for_each(|term| term.weight *= sign);
            self.require(at, constraint.control().map(|control| (control, constraint.reification)), (test, terms));
        }
        Some(())
    }

    fn occurrences(&mut self, items: &Arg, value: &Arg) -> Vec<Term> {
        if let Some(value) = value.var().is_none().then(|| value.int()).filter(|&value| i32::try_from(value).is_ok()) {
            return self.count(items, value, |_| 1.0);
        }
        let (value, items) = (self.slot(value), self.slots(items.array()));
        let equals = |item| {
            Term::of(1.0, self.compute(Kind::Truth(Test::Zero), vec![Term::of(1.0, item), Term::of(-1.0, value)]))
        };
        items.into_iter().map(equals).collect()
    }
}
