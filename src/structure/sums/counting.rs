//! The global constraints that count the items with each value, and automata.

use std::collections::BTreeMap;

use super::{Automaton, EVERYTHING, Form, Reader, Step, Term};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, IntSet, VarId};
use crate::structure::choices::{Amount, Choices};

/// By value: a constant, and the terms of the items that may take it.
type Loads = BTreeMap<i64, (i64, Vec<Term>)>;

/// The two sides of an `inverse`, if nothing else reads the second. It then only says that the first is a permutation.
pub fn one_sided_inverse<'m>(constraint: &'m Constraint, choices: &Choices) -> Option<(&'m Arg, &'m Arg)> {
    let Inverse(f, _, g, _) = constraint.required()? else { return None };
    [(f, g), (g, f)].into_iter().find(|sides| sides.1.vars().all(|id| choices.mentions.of(id.0).len() == 1))
}

impl Reader<'_> {
    /// Those with several results, or none. Their items must be amounts.
    pub(super) fn read_global(&mut self, constraint: &Constraint) -> Option<()> {
        let up_to = |most: &Arg| IntSet::range(0, most.int());
        match constraint.required()? {
            AllDifferent(items, except) if except.set().is_empty() && self.is_crowded(items) => self.keep_apart(items),
            AllDifferent(items, except) => {
                let loads = self.loads(items, None, |value| !except.set().contains(value))?;
                loads.keys().try_for_each(|&value| self.limit_load(&loads, value, &IntSet::range(0, 1)))
            }
            Inverse(..) => {
                let loads = self.loads(one_sided_inverse(constraint, &self.choices)?.0, None, |_| true)?;
                loads.keys().try_for_each(|&value| self.limit_load(&loads, value, &IntSet::range(0, 1)))
            }
            GlobalCardinality(items, values, counts) => {
                let loads = self.loads(items, None, |_| true)?;
                values
                    .ints()
                    .into_iter()
                    .zip(counts.array())
                    .try_for_each(|(value, count)| self.equate_load(&loads, value, count))
            }
            GlobalCardinalityLowUp(items, values, least, most) => {
                let (loads, limits) = (self.loads(items, None, |_| true)?, least.ints().into_iter().zip(most.ints()));
                let mut values = values.ints().into_iter().zip(limits);
                values
                    .try_for_each(|(value, (least, most))| self.limit_load(&loads, value, &IntSet::range(least, most)))
            }
            BinPackingLoad(said, bins, weights, first) => {
                let loads = self.bin_loads(bins, weights, first.int(), said)?;
                (first.int()..).zip(said.array()).try_for_each(|(bin, load)| self.equate_load(&loads, bin, load))
            }
            BinPackingCapa(capacities, bins, weights, first) => {
                let loads = self.bin_loads(bins, weights, first.int(), capacities)?;
                (first.int()..)
                    .zip(capacities.array())
                    .try_for_each(|(bin, most)| self.limit_load(&loads, bin, &up_to(most)))
            }
            Nvalue(count, items) => {
                let (loads, is_used) = (self.loads(items, None, |_| true)?, Step::Within((1, EVERYTHING.1)));
                let used = loads.keys().map(|&value| Some((1, self.load(&loads, value)?.then(is_used.clone()))));
                let used: Vec<_> = used.collect::<Option<_>>()?;
                let total = self.linear(used)?;
                self.equate(count, total)
            }
            Regular(word, states, first, next, start, accepting) => {
                let symbols = next.array().len().checked_div(states.int() as usize).filter(|&symbols| symbols > 0)?;
                self.network.automata.push(Automaton {
                    word: self.amounts(word)?,
                    first_symbol: first.int(),
                    transitions: next.ints().chunks(symbols).map(Vec::from).collect(),
                    start: start.int(),
                    accepting: accepting.set().clone(),
                });
                Some(())
            }
            _ => None,
        }
    }

    /// How many items have one of the values.
    pub(super) fn count(&mut self, items: &Arg, values: &IntSet) -> Option<Form> {
        let loads = self.loads(items, None, |value| values.contains(value))?;
        let fixed = loads.values().map(|load| load.0).sum();
        let terms = loads.into_values().flat_map(|load| load.1).collect();
        Some(self.total(terms, Vec::new())?.then(Step::Affine(1, fixed)))
    }

    fn amounts(&self, items: &Arg) -> Option<Vec<Amount>> {
        let amount = |item| if let Form::Amount(amount) = self.form(item)? { Some(amount) } else { None };
        items.array().iter().map(amount).collect()
    }

    fn loads(&mut self, items: &Arg, weights: Option<&Arg>, counts: impl Fn(i64) -> bool) -> Option<Loads> {
        let mut loads = Loads::new();
        for (at, item) in self.amounts(items)?.iter().enumerate() {
            self.spend(item.values().len() / 8)?;
            let weight = weights.map_or(1, |weights| weights.array()[at].int());
            for (option, &value) in (0..).zip(item.values()).filter(|(_, value)| counts(**value)) {
                let (fixed, terms) = loads.entry(value).or_default();
                match item.choice {
                    0 => *fixed = fixed.checked_add(weight)?,
                    choice => terms.push(Term { choice, option, weight }),
                }
            }
        }
        Some(loads)
    }

    fn bin_loads(&mut self, bins: &Arg, weights: &Arg, first: i64, by_bin: &Arg) -> Option<Loads> {
        let names = IntSet::range(first, first.checked_add(by_bin.array().len() as i64 - 1)?);
        self.amounts(bins)?.into_iter().try_for_each(|bin| self.limit(&Form::Amount(bin), &names))?;
        self.loads(bins, Some(weights), |_| true)
    }

    fn load(&mut self, loads: &Loads, value: i64) -> Option<Form> {
        let (fixed, terms) = loads.get(&value).cloned().unwrap_or_default();
        let total = self.total(terms, Vec::new())?;
        self.linear([(1, total), (fixed, 1.into())])
    }

    fn limit_load(&mut self, loads: &Loads, value: i64, allowed: &IntSet) -> Option<()> {
        let load = self.load(loads, value)?;
        self.limit(&load, allowed)
    }

    fn equate_load(&mut self, loads: &Loads, value: i64, result: &Arg) -> Option<()> {
        let load = self.load(loads, value)?;
        self.equate(result, load)
    }

    /// Whether the items are a clique of a graph to be coloured, which differ from others too, and no permutation.
    fn is_crowded(&self, items: &Arg) -> bool {
        let has_values_to_spare =
            |item| self.label(item).is_some_and(|label| label.values().len() > items.array().len());
        let keeps_apart = |&&at: &&u32| {
            matches!(self.model.constraints[at as usize].required(), Some(AllDifferent(..) | IntNe(..) | IntLinNe(..)))
        };
        let has_other_rivals = |id: VarId| self.choices.mentions.of(id.0).iter().filter(keeps_apart).nth(1).is_some();
        items.array().iter().all(has_values_to_spare) && items.vars().any(has_other_rivals)
    }

    fn keep_apart(&mut self, items: &Arg) -> Option<()> {
        let (items, never) = (self.amounts(items)?, IntSet::range(0, 0));
        for (a, b) in items.iter().enumerate().flat_map(|(at, a)| items[..at].iter().map(move |b| (a, b))) {
            let same = self.same_label(a.choice, b.choice)?;
            self.limit(&same, &never)?;
        }
        Some(())
    }
}
