//! From constraints to forms and limits. A constraint is read once all its variables but its result have forms.

use std::collections::hash_map::Entry;

use super::arithmetic::{WIDEST_TABLE, terms_of};
use super::{EVERYTHING, Form, Network, Range, Reader, Step};
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Function, IntSet, Linear, Model, Reification, Solution, Value, VarId};
use crate::structure::choices::{Amount, Choices, solve_for};

/// That a form lies in a range, or outside it.
struct Condition {
    form: Form,
    range: Range,
    is_negated: bool,
}

impl<'m> Reader<'m> {
    /// Reads what it can over these choices. `labelled` are the integers that were made choices.
    pub fn new(model: &'m Model, choices: Choices<'m>, labelled: &[VarId]) -> Self {
        let mut labels = vec![None; choices.is_allowed.len()];
        for amount in labelled.iter().filter_map(|id| choices.of[id.index()].as_ref()) {
            if amount.choice != 0 && amount.values().is_sorted_by(|a, b| a < b) {
                labels[amount.choice as usize].get_or_insert(amount.clone());
            }
        }
        let mut open = vec![0; model.constraints.len()];
        let unknown = model.ids().filter(|id| choices.of[id.index()].is_none());
        unknown.flat_map(|id| choices.mentions.of(id.0)).for_each(|&at| open[at as usize] += 1);
        let mut reader = Self {
            model,
            network: Network { labels, ..Network::default() },
            is_read: choices.is_settled.clone(),
            forms: choices.of.iter().map(|amount| amount.clone().map(Form::Amount)).collect(),
            open,
            waiting: (0..model.constraints.len() as u32).rev().collect(),
            totals: Default::default(),
            tables: Default::default(),
            entries: 0,
            scratch: Solution(vec![Value::Int(0); model.variables.len()]),
            choices,
        };
        reader.read_waiting();
        reader
    }

    fn read_waiting(&mut self) {
        while let Some(at) = self.waiting.pop().filter(|_| self.spend(0).is_some()) {
            let (at, constraint) = (at as usize, &self.model.constraints[at as usize]);
            if !self.is_read[at] {
                let read = self.read_global(constraint);
                self.is_read[at] = read.is_some() || self.open[at] <= 1 && self.read(constraint).is_some();
            }
        }
    }

    /// Gives a cost that inequalities only hold up the least value that they allow. Fails unless their other variables
    /// have forms. Those with another such cost, which is barred from being a choice, are left as rules.
    pub fn read_lower_bounds(&mut self, id: VarId) -> Option<()> {
        let model = self.model;
        let rows = self.choices.mentions.of(id.0).iter().map(|&at| at as usize);
        let is_barred = |other: VarId| other != id && self.choices.is_barred[other.index()];
        let is_own = |row: &Constraint| !row.is_equation() && !row.vars().any(is_barred);
        let rows = Vec::from_iter(rows.filter(|&at| is_own(&model.constraints[at])));
        (self.forms[id.index()].is_none() && rows.iter().all(|&at| self.open[at] == 1)).then_some(())?;
        let mut bounds = Vec::from_iter(model.variables[id.index()].domain.bounds().map(|bounds| bounds.0.into()));
        for &at in &rows {
            let (weight, rest) = self.split(model.constraints[at].linear()?, Some(id))?;
            bounds.push(if weight == -1 {
                rest
            } else {
                rest.then(Step::Ceiling(weight.checked_neg().filter(|&size| size > 0)?))
            });
        }
        let least = self.maximum(bounds)?;
        self.equate(&Arg::Var(id), least)?;
        rows.into_iter().for_each(|at| self.is_read[at] = true);
        self.read_waiting();
        Some(())
    }

    /// The weight of a variable in a sum, and the rest of that.
    fn split(&mut self, sum: Linear, id: Option<VarId>) -> Option<(i64, Form)> {
        (!sum.is_float).then_some(())?;
        let (own, rest): (Vec<_>, Vec<_>) = sum.int_terms().partition(|term| id.is_some() && term.1.var() == id);
        let rest: Vec<_> =
            rest.into_iter().map(|(weight, arg)| Some((weight, self.form(arg)?))).collect::<Option<_>>()?;
        Some((own.iter().try_fold(0i64, |sum, term| sum.checked_add(term.0))?, self.linear(rest)?))
    }

    /// Defines a variable that has no form yet, and limits any other operand.
    pub(super) fn equate(&mut self, result: &Arg, form: Form) -> Option<()> {
        let Some(id) = result.var().filter(|id| self.forms[id.index()].is_none()) else {
            let difference = self.linear([(1, form), (-1, self.form(result)?)])?;
            return self.limit(&difference, &IntSet::range(0, 0));
        };
        let domain = &self.model.variables[id.index()].domain;
        (!domain.is_float()).then_some(())?;
        // The engine refuses a solution whose objective is too bad, and the search gains from passing through such.
        if let Some(values) = domain.values().filter(|_| self.model.goal.objective() != Some(result)) {
            self.limit(&form, &values)?;
        }
        self.forms[id.index()] = Some(form);
        for &at in self.choices.mentions.of(id.0) {
            self.open[at as usize] -= 1;
            self.waiting.extend((self.open[at as usize] <= 1).then_some(at));
        }
        Some(())
    }

    fn read(&mut self, constraint: &Constraint) -> Option<()> {
        let unknown = constraint.vars().find(|id| self.forms[id.index()].is_none());
        if let Some(id) = unknown.filter(|_| constraint.is_equation()) {
            let (weight, rest) =
                self.split(constraint.linear()?, unknown).filter(|split| split.0.unsigned_abs() == 1)?;
            return self.equate(&Arg::Var(id), rest.then(Step::Affine(-weight, 0)));
        }
        let result = constraint.result();
        (unknown.is_none() || result.and_then(Arg::var) == unknown).then_some(())?;
        if let Some(form) = self.function(constraint) {
            return self.equate(result?, form);
        }
        let Some(condition) = self.condition(constraint) else { return self.tabulate(constraint, unknown) };
        let is_half = constraint.reification == Reification::Half
            || matches!(
                constraint.relation(),
                BoolAndImp(..) | BoolOrImp(..) | BoolXorImp(..) | ArrayBoolAndImp(..) | ArrayBoolOrImp(..)
            );
        self.impose(condition, result.unwrap_or(&Arg::Bool(true)), is_half)
    }

    /// A control that only implies the condition is true where it may be.
    fn impose(&mut self, Condition { form, range, is_negated }: Condition, control: &Arg, is_half: bool) -> Option<()> {
        let (inside, known) = (IntSet::range(range.0, range.1), self.form(control));
        if let Some(value) = known.as_ref().and_then(Form::constant) {
            let outside = IntSet::range(EVERYTHING.0, EVERYTHING.1).without(&inside);
            let values = if (value == 1) != is_negated { inside } else { outside };
            return if is_half && value == 0 { Some(()) } else { self.limit(&form, &values) };
        }
        let truth =
            form.then(Step::Within(range)).then(if is_negated { Step::Affine(-1, 1) } else { Step::Affine(1, 0) });
        let Some(known) = known.filter(|_| is_half) else { return self.equate(control, truth) };
        let margin = self.linear([(1, truth), (-1, known)])?;
        self.limit(&margin, &IntSet::range(0, 1))
    }

    fn condition(&mut self, constraint: &Constraint) -> Option<Condition> {
        let (least, most) = EVERYTHING;
        let mut of_trues = |items: &[Arg], range| {
            let forms: Vec<_> = items.iter().map(|item| Some((1, self.form(item)?))).collect::<Option<_>>()?;
            Some((self.linear(forms)?, range, false))
        };
        let (form, range, is_negated) = match constraint.relation() {
            BoolAnd(..) | BoolAndImp(..) => of_trues(&constraint.args[..2], (2, most))?,
            BoolOr(..) | BoolOrImp(..) => of_trues(&constraint.args[..2], (1, most))?,
            BoolXor(..) | BoolXorImp(..) => of_trues(&constraint.args[..2], (1, 1))?,
            ArrayBoolAnd(items, _) | ArrayBoolAndImp(items, _) => {
                of_trues(items.array(), (items.array().len() as i64, most))?
            }
            ArrayBoolOr(items, _) | ArrayBoolOrImp(items, _) => of_trues(items.array(), (1, most))?,
            Member(items, value) => (self.occurrences(items, value)?, (1, most), false),
            CountEq(items, value, count)
            | CountNeq(items, value, count)
            | CountLeq(items, value, count)
            | CountGeq(items, value, count) => {
                let operands = [(1, self.occurrences(items, value)?), (-1, self.form(count)?)];
                let range = match constraint.relation() {
                    CountLeq(..) => (0, most),
                    CountGeq(..) => (least, 0),
                    _ => (0, 0),
                };
                (self.linear(operands)?, range, matches!(constraint.relation(), CountNeq(..)))
            }
            SetIn(element, Arg::Set(set)) if set.ranges().len() == 1 => (self.form(element)?, set.bounds()?, false),
            _ => {
                let sum = constraint.linear()?;
                let is_negated = sum.comparison == Comparison::Different;
                match (sum.comparison, self.compared_labels(sum)) {
                    (Comparison::AtMost, _) => (self.split(sum, None)?.1, (least, 0), false),
                    (Comparison::Below, _) => (self.split(sum, None)?.1, (least, -1), false),
                    (_, Some([a, b])) => (self.same_label(a, b)?, (1, most), is_negated),
                    (_, None) => (self.split(sum, None)?.1, (0, 0), is_negated),
                }
            }
        };
        Some(Condition { form, range, is_negated })
    }

    fn occurrences(&mut self, items: &Arg, value: &Arg) -> Option<Form> {
        let value = self.form(value)?.constant()?;
        self.count(items, &IntSet::range(value, value))
    }

    /// The argument's amount, if that is its choice's label.
    pub fn label(&self, arg: &Arg) -> Option<&Amount> {
        let amount = self.choices.of[arg.var()?.index()].as_ref()?;
        self.network.labels[amount.choice as usize].as_ref().filter(|&label| label == amount)
    }

    /// The two choices, if the sum is the difference of their labels. Automata and diagrams suit narrow ones better.
    fn compared_labels(&self, sum: Linear) -> Option<[u32; 2]> {
        const FEWEST_OPTIONS: usize = 9;
        let mut terms = (!sum.is_float).then(|| sum.int_terms().filter(|term| *term.1 != Arg::Int(0)))?;
        let (Some(a), Some(b), None) = (terms.next(), terms.next(), terms.next()) else { return None };
        let labels = [self.label(a.1)?, self.label(b.1)?];
        let is_difference = a.0 != 0 && a.0.checked_neg() == Some(b.0) && labels[0].choice != labels[1].choice;
        (is_difference && labels[0].values().len() >= FEWEST_OPTIONS).then(|| labels.map(|label| label.choice))
    }

    /// The form of the constraint's result.
    fn function(&mut self, constraint: &Constraint) -> Option<Form> {
        match constraint.required()? {
            CountEq(items, value, _) => return self.occurrences(items, value),
            Among(_, items, values) => return self.count(items, values.set()),
            _ => {}
        }
        if let Some((index, first, items, _)) = constraint.element() {
            let (index, last) = (self.form(index)?, first.checked_add(items.len().checked_sub(1)? as i64)?);
            let constants = items.iter().map(|item| item.var().is_none().then(|| item.int()));
            let table = match self.tables.entry(items.as_ptr()) {
                Entry::Occupied(known) => known.get().clone(),
                Entry::Vacant(new) => new.insert(constants.collect::<Option<_>>()?).clone(),
            };
            self.limit(&index, &IntSet::range(first, last))?;
            return Some(index.then(Step::Lookup(first, table)));
        }
        let (function, _, operands) = constraint.function()?;
        let forms: Vec<_> = operands.iter().map(|operand| self.form(operand)).collect::<Option<_>>()?;
        let negated = |form: Form| form.then(Step::Affine(-1, 0));
        match (function, &forms[..]) {
            (Function::Maximum, _) => self.maximum(forms),
            (Function::Minimum, _) => self.maximum(forms.into_iter().map(negated).collect()).map(negated),
            (Function::Magnitude, [x]) => Some(x.clone().then(Step::Magnitude)),
            (Function::Power, [x, exponent]) if exponent.constant() == Some(2) => Some(x.clone().then(Step::Square)),
            (Function::Product, [x, _]) if operands[0] == operands[1] => Some(x.clone().then(Step::Square)),
            (Function::Product, [x, y]) if x.range() == (0, 1) && y.range() == (0, 1) => {
                Some(self.linear([(1, x.clone()), (1, y.clone())])?.then(Step::Within((2, EVERYTHING.1))))
            }
            _ => None,
        }
    }

    /// Any constraint whose variables depend on one sum, or on two choices, by trying each value.
    fn tabulate(&mut self, constraint: &Constraint, unknown: Option<VarId>) -> Option<()> {
        unknown.is_none_or(|id| !self.model.variables[id.index()].domain.is_float()).then_some(())?;
        let known = Vec::from_iter(constraint.vars().filter_map(|id| Some((id, self.forms[id.index()].clone()?))));
        let (mut choices, mut sums) = (Vec::new(), Vec::new());
        for (_, form) in known.iter().filter(|(_, form)| form.constant().is_none()) {
            match form {
                Form::Amount(amount) => choices.push(amount.choice),
                Form::Of(sum, ..) => sums.push(*sum),
            }
        }
        choices.sort_unstable();
        choices.dedup();
        sums.dedup();
        let width = |choice: u32| self.choices.is_allowed[choice as usize].len() as i64;
        // The argument counts through the options of the last choice fastest.
        let stride = choices.last().map_or(1, |&last| width(last));
        let argument = match (&choices[..], &sums[..]) {
            ([], &[sum]) => Form::Of(sum, Default::default(), self.network.sums[sum as usize].range),
            ([_] | [_, _], []) => {
                let step = |choice| if Some(&choice) == choices.last() { 1 } else { stride };
                let places = Vec::from_iter(choices.iter().map(|&choice| Amount::new(choice, 0..width(choice))));
                let terms = places.iter().flat_map(|place| terms_of(place, move |option| step(place.choice) * option));
                self.total(terms.collect(), Vec::new())?
            }
            _ => return None,
        };
        let (low, high) = Some(argument.range()).filter(|(low, high)| high - low < WIDEST_TABLE)?;
        self.spend((high - low) as usize * (4 + known.len()))?;
        let mut results = Vec::new();
        for x in low..=high {
            for (id, form) in &known {
                self.scratch.0[id.index()] = Value::Int(match form {
                    Form::Amount(amount) if Some(&amount.choice) == choices.last() => {
                        amount.under((x % stride) as usize)
                    }
                    Form::Amount(amount) => amount.under((x / stride) as usize),
                    Form::Of(_, curve, _) => curve.at(x),
                });
            }
            results.push(solve_for(self.model, constraint, unknown, &mut self.scratch)?);
        }
        self.limit(&argument, &(low..).zip(&results).filter_map(|(x, result)| result.map(|_| x)).collect())?;
        let Some(id) = unknown else { return Some(()) };
        let any = *results.iter().flatten().next()?;
        let table = results.into_iter().map(|result| result.unwrap_or(any)).collect();
        self.equate(&Arg::Var(id), argument.then(Step::Lookup(low, table)))
    }
}
