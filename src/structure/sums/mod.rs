//! Variables as functions of sums over choices: loads, counts, clauses and the indices of look-ups alike.
//!
//! A constraint then limits a sum, and the objective gives costs to options and to sums. It does not matter whether
//! the model holds its decisions in integers, 0/1 matrices or sets.

mod arithmetic;
mod counting;
mod curve;
mod reading;

use std::sync::Arc;

pub use counting::one_sided_inverse;
pub use curve::{Curve, EVERYTHING, Range, Step, hull};
use rustc_hash::FxHashMap;

use super::choices::{Amount, Choices};
use crate::model::{Arg, IntSet, Model, Solution};

/// Terms and tabulated values, beyond which reading takes too long.
const MOST_ENTRIES: usize = 8_000_000;

/// A weight that counts while the choice has the option.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Term {
    pub choice: u32,
    pub option: u16,
    pub weight: i64,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Kind {
    Total,
    /// The greatest of the terms that count and of the parts.
    Maximum,
    /// 1 if two choices have the same label, and otherwise 0.
    SameLabel([u32; 2]),
}

#[derive(Clone, Debug)]
pub struct Sum {
    pub kind: Kind,
    /// In order.
    pub terms: Vec<Term>,
    /// Earlier sums, each through a function.
    pub parts: Vec<(u32, Curve)>,
    /// It has no value outside this.
    pub range: Range,
    /// The values that the constraints allow, unless they allow all.
    pub allowed: Option<IntSet>,
    /// These add to the cost.
    pub costs: Vec<Curve>,
}

impl Sum {
    #[inline]
    pub fn cost(&self, value: i64) -> i64 {
        self.costs.iter().map(|curve| curve.at(value)).sum()
    }

    /// The distance to the nearest value that is allowed.
    pub fn violation(&self, value: i64) -> i64 {
        let ranges = self.allowed.iter().flat_map(|allowed| allowed.ranges());
        ranges.map(|&(low, high)| (low - value).max(value - high).max(0)).min().unwrap_or(0)
    }

    /// The size of a typical term, and at least 1.
    pub fn mean_weight(&self) -> f64 {
        let sizes = self.terms.iter().map(|term| term.weight.unsigned_abs() as f64);
        (sizes.sum::<f64>() / self.terms.len().max(1) as f64).max(1.0)
    }

    pub fn is_felt(&self) -> bool {
        self.allowed.is_some() || !self.costs.is_empty()
    }

    pub fn terms_by_choice(&self) -> impl Iterator<Item = &[Term]> {
        self.terms.chunk_by(|a, b| a.choice == b.choice)
    }

    /// The choices that it reads itself.
    pub fn choices(&self) -> Vec<u32> {
        match self.kind {
            Kind::SameLabel(pair) => pair.into(),
            _ => self.terms_by_choice().map(|terms| terms[0].choice).collect(),
        }
    }
}

/// A word that a `regular` must accept.
pub struct Automaton {
    pub word: Vec<Amount>,
    pub first_symbol: i64,
    /// By state and symbol. States count from 1, and 0 is the failing one.
    pub transitions: Vec<Vec<i64>>,
    pub start: i64,
    pub accepting: IntSet,
}

impl Automaton {
    pub fn after(&self, state: i64, symbol: i64) -> Option<i64> {
        let row = self.transitions.get(usize::try_from(state - 1).ok()?)?;
        row.get(usize::try_from(symbol.checked_sub(self.first_symbol)?).ok()?).copied().filter(|&state| state != 0)
    }
}

/// A variable's value.
#[derive(Clone, Debug)]
pub enum Form {
    Amount(Amount),
    /// A function of this sum, with its range.
    Of(u32, Curve, Range),
}

impl From<i64> for Form {
    fn from(value: i64) -> Self {
        Self::Amount(value.into())
    }
}

impl Form {
    pub fn then(self, step: Step) -> Self {
        match self {
            _ if matches!(step, Step::Affine(0, _)) => step.at(0).into(),
            Self::Amount(amount) if matches!(step, Step::Affine(1, 0)) => Self::Amount(amount),
            Self::Amount(amount) => Self::Amount(amount.map(|value| step.at(value))),
            Self::Of(sum, curve, range) => match step.image(range) {
                (low, high) if low == high => low.into(),
                range => Self::Of(sum, curve.then(step), range),
            },
        }
    }

    pub fn range(&self) -> Range {
        match self {
            Self::Amount(amount) => (amount.least(), amount.greatest()),
            Self::Of(.., range) => *range,
        }
    }

    fn constant(&self) -> Option<i64> {
        if let Self::Amount(amount @ Amount { choice: 0, .. }) = self { Some(amount.under(0)) } else { None }
    }
}

/// All that the constraints and the objective come to.
#[derive(Default)]
pub struct Network {
    /// Each comes after its parts.
    pub sums: Vec<Sum>,
    pub automata: Vec<Automaton>,
    /// By choice: the integer that it gives a value, if it is made from one.
    pub labels: Vec<Option<Amount>>,
    /// By choice and option. The cost is these, the costs of the sums and the constant.
    pub costs: Vec<Vec<i64>>,
    pub constant: i64,
}

impl Network {
    pub fn value(&self, sum: u32, options: &[u16]) -> i64 {
        self.combine(&self.sums[sum as usize], options, |part| self.value(part, options))
    }

    /// The value of a sum whose parts have these values.
    pub fn combine(&self, sum: &Sum, options: &[u16], value: impl Fn(u32) -> i64) -> i64 {
        let terms = sum.terms.iter().filter(|term| options[term.choice as usize] == term.option);
        let all = terms.map(|term| term.weight).chain(sum.parts.iter().map(|(part, curve)| curve.at(value(*part))));
        let label = |choice: u32| self.labels[choice as usize].as_ref().map(|label| label.at(options));
        match sum.kind {
            Kind::Total => all.sum(),
            Kind::Maximum => all.max().unwrap_or(0),
            Kind::SameLabel([a, b]) => i64::from(label(a) == label(b)),
        }
    }

    /// By sum.
    pub fn values(&self, options: &[u16]) -> Vec<i64> {
        let mut values = Vec::with_capacity(self.sums.len());
        for sum in &self.sums {
            let value = self.combine(sum, options, |part| values[part as usize]);
            values.push(value);
        }
        values
    }

    pub fn form_value(&self, form: &Form, options: &[u16]) -> i64 {
        match form {
            Form::Amount(amount) => amount.at(options),
            Form::Of(sum, curve, _) => curve.at(self.value(*sum, options)),
        }
    }

    /// The cost, and the total violation of the sums.
    pub fn evaluate(&self, options: &[u16]) -> (i64, i64) {
        let own = self.costs.iter().zip(options).map(|(costs, &option)| costs[usize::from(option)]);
        let start = (self.constant + own.sum::<i64>(), 0);
        self.sums
            .iter()
            .zip(self.values(options))
            .fold(start, |(cost, violation), (sum, value)| (cost + sum.cost(value), violation + sum.violation(value)))
    }

    /// The choices on which a sum depends, in order.
    pub fn scope(&self, sum: u32) -> Vec<u32> {
        let (mut scope, mut parts) = (Vec::new(), std::collections::BTreeSet::from([sum]));
        while let Some(part) = parts.pop_last() {
            scope.extend(self.sums[part as usize].choices());
            parts.extend(self.sums[part as usize].parts.iter().map(|part| part.0));
        }
        scope.sort_unstable();
        scope.dedup();
        scope
    }

    /// The scope of each sum, unless that takes more than so many steps.
    pub fn scopes(&self, mut steps: usize) -> Option<Vec<Vec<u32>>> {
        let mut scopes: Vec<Vec<u32>> = Vec::new();
        for sum in &self.sums {
            let inherited = sum.parts.iter().flat_map(|part| &scopes[part.0 as usize]);
            let mut scope = Vec::from_iter(sum.choices().into_iter().chain(inherited.copied()));
            steps = steps.checked_sub(scope.len())?;
            scope.sort_unstable();
            scope.dedup();
            scopes.push(scope);
        }
        Some(scopes)
    }

    /// Drops the sums that nothing depends on.
    pub fn prune(&mut self) {
        let mut is_needed = Vec::from_iter(self.sums.iter().map(Sum::is_felt));
        for (at, sum) in self.sums.iter().enumerate().rev() {
            sum.parts.iter().for_each(|part| is_needed[part.0 as usize] |= is_needed[at]);
        }
        let mut numbers = Vec::new();
        for (mut sum, is_needed) in std::mem::take(&mut self.sums).into_iter().zip(is_needed) {
            numbers.push(self.sums.len() as u32);
            if is_needed {
                sum.parts.iter_mut().for_each(|part| part.0 = numbers[part.0 as usize]);
                self.sums.push(sum);
            }
        }
    }

    /// Shares a cost out among the options and the sums that it adds up.
    fn charge(&mut self, form: Form) {
        let (at, curve) = match form {
            Form::Amount(amount) => {
                let costs = self.costs[amount.choice as usize].iter_mut().enumerate();
                return costs.for_each(|(option, cost)| *cost += amount.under(option));
            }
            Form::Of(at, curve, _) => (at as usize, curve),
        };
        let Some((factor, addend)) = curve.as_affine().filter(|_| self.sums[at].kind == Kind::Total) else {
            return self.sums[at].costs.push(curve);
        };
        self.constant += addend;
        for term in &self.sums[at].terms {
            self.costs[term.choice as usize][usize::from(term.option)] += factor * term.weight;
        }
        for (part, curve) in self.sums[at].parts.clone() {
            self.charge(Form::Of(part, curve.then(Step::Affine(factor, 0)), EVERYTHING));
        }
    }
}

/// Reads constraints into a network. What it cannot read is left to the caller.
pub struct Reader<'m> {
    model: &'m Model,
    pub choices: Choices<'m>,
    pub network: Network,
    /// By constraint.
    pub is_read: Vec<bool>,
    /// By variable.
    forms: Vec<Option<Form>>,
    /// By constraint: its variables without a form.
    open: Vec<u32>,
    waiting: Vec<u32>,
    /// The sums without parts, by a hash of their terms, and the model's constant arrays.
    totals: FxHashMap<u64, u32>,
    tables: FxHashMap<*const Arg, Arc<[i64]>>,
    entries: usize,
    scratch: Solution,
}

impl Reader<'_> {
    pub fn form(&self, arg: &Arg) -> Option<Form> {
        match arg {
            Arg::Var(id) => self.forms[id.index()].clone(),
            Arg::Int(_) | Arg::Bool(_) => Some(arg.int().into()),
            _ => None,
        }
    }

    /// Fails if the objective has no form.
    pub fn read_objective(&mut self) -> Option<()> {
        let sign = self.model.goal.sign() as i64;
        let objective = self.model.goal.objective().map_or(Some(0.into()), |objective| self.form(objective))?;
        self.network.costs = self.choices.is_allowed.iter().map(|options| vec![0; options.len()]).collect();
        self.network.charge(objective.then(Step::Affine(sign, 0)));
        Some(())
    }

    /// Fails once there are too many entries.
    fn spend(&mut self, entries: usize) -> Option<()> {
        self.entries += entries;
        (self.entries <= MOST_ENTRIES).then_some(())
    }
}
