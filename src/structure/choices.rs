//! Choices: decisions with a few options, such as a task's machine or mode, and the variables that each decides alone.
//!
//! A choice is a small integer, an exactly-one group or the row of a table. What follows from it is tabulated, so
//! it does not matter whether the model reads a duration through an element, a sum of 0/1 terms or a conditional.

use std::sync::Arc;

use super::aliases::Aliases;
use crate::lists::Lists;
use crate::model::{Arg, Comparison, Constraint, Function, Model, Reification, Relation, Solution, Value, VarId};

const MOST_OPTIONS: usize = 512;
/// A definition is followed back through so many steps, each with so many operands.
const DEEPEST: usize = 6;
const MOST_OPERANDS: usize = 64;
/// Amounts are cut off here, so that half a million of them can be added.
pub const LARGEST: i64 = 1 << 42;

/// A number for each option of one choice. Choice 0 has a single option, and stands for constants.
#[derive(Clone, Debug, PartialEq, Eq, Hash)]
pub struct Amount {
    pub choice: u32,
    values: Arc<[i64]>,
}

impl From<i64> for Amount {
    fn from(value: i64) -> Self {
        Self::new(0, [value])
    }
}

impl Amount {
    pub fn new(choice: u32, values: impl IntoIterator<Item = i64>) -> Self {
        let values: Arc<[i64]> = values.into_iter().map(|value| value.clamp(-LARGEST, LARGEST)).collect();
        match values[..] {
            [first, _, ..] if values.iter().all(|&value| value == first) => Self::from(first),
            _ => Self { choice: if values.len() == 1 { 0 } else { choice }, values },
        }
    }

    /// Its value when each choice has this option.
    #[inline]
    pub fn at(&self, options: &[u16]) -> i64 {
        self.values[usize::from(options[self.choice as usize])]
    }

    /// By option.
    pub fn values(&self) -> &[i64] {
        &self.values
    }

    /// A constant has its value under any option of any choice.
    pub fn under(&self, option: usize) -> i64 {
        self.values[option.min(self.values.len() - 1)]
    }

    pub fn least(&self) -> i64 {
        self.values.iter().copied().fold(LARGEST, i64::min)
    }

    pub fn greatest(&self) -> i64 {
        self.values.iter().copied().fold(-LARGEST, i64::max)
    }

    pub fn map(&self, function: impl Fn(i64) -> i64) -> Self {
        Self::new(self.choice, self.values.iter().map(|&value| function(value)))
    }

    pub fn times(&self, factor: i64) -> Self {
        if factor == 1 { self.clone() } else { self.map(|value| value.saturating_mul(factor)) }
    }

    /// `None` if the two depend on different choices.
    pub fn zip(&self, other: &Self, function: impl Fn(i64, i64) -> i64) -> Option<Self> {
        (self.choice == other.choice || self.choice.min(other.choice) == 0).then(|| {
            let options = 0..self.values.len().max(other.values.len());
            Self::new(self.choice.max(other.choice), options.map(|at| function(self.under(at), other.under(at))))
        })
    }

    /// Joins a list that stands for the `function` of its members, of which it keeps one for each choice.
    pub fn join(self, list: &mut Vec<Self>, function: impl Fn(i64, i64) -> i64) {
        match list.iter().enumerate().find_map(|(at, member)| Some((at, member.zip(&self, &function)?))) {
            Some((at, both)) => list[at] = both,
            None => list.push(self),
        }
    }
}

/// What a search needs of the choices, once they are all made.
#[derive(Default)]
pub struct Decisions {
    /// By choice: the options that it may have. There is at least one.
    pub options: Vec<Vec<u16>>,
    /// The variables that follow from one choice each.
    pub amounts: Vec<(VarId, Amount)>,
}

impl Decisions {
    pub fn first_options(&self) -> Vec<u16> {
        self.options.iter().map(|allowed| allowed[0]).collect()
    }

    pub fn values(&self, options: &[u16]) -> impl Iterator<Item = (VarId, i64)> {
        self.amounts.iter().map(|(id, amount)| (*id, amount.at(options)))
    }

    /// For a solution with these values of the variables: the option of each choice that agrees with them, as far as any does.
    pub fn options_of(&self, values: &[f64]) -> Vec<u16> {
        let mut fitting = self.options.clone();
        for (id, amount) in &self.amounts {
            let fits = |&option: &u16| amount.under(option.into()) as f64 == values[id.index()];
            let left = &mut fitting[amount.choice as usize];
            if left.iter().any(fits) {
                left.retain(fits);
            }
        }
        fitting.iter().map(|left| left[0]).collect()
    }
}

/// What gives a class of aliases its value. The later kinds are preferred.
#[derive(Clone, Copy, PartialEq, Eq, PartialOrd, Ord)]
enum Source {
    Table,
    ExactlyOne,
    Definition,
}

pub struct Choices<'m> {
    model: &'m Model,
    aliases: &'m Aliases,
    /// By variable: the constraints that it is in, each once.
    pub mentions: Lists<u32>,
    /// By root of a class.
    sources: Lists<(Source, u32)>,
    /// By constraint: its variables that no choice decides yet.
    open: Vec<u32>,
    /// By constraint: whether it holds under all allowed options.
    pub is_settled: Vec<bool>,
    /// By choice and option.
    pub is_allowed: Vec<Vec<bool>>,
    /// By variable.
    pub of: Vec<Option<Amount>>,
    /// By variable: whether it is not to follow from a choice, as a start is not.
    pub is_barred: Vec<bool>,
    /// An integer with more values is no choice.
    pub most_options: usize,
    scratch: Solution,
}

impl<'m> Choices<'m> {
    /// Choices are made when they are first asked for.
    pub fn new(model: &'m Model, aliases: &'m Aliases) -> Self {
        let (mut mentions, mut sources, mut open) = (Vec::new(), Vec::new(), Vec::new());
        let mut last_seen = vec![u32::MAX; model.variables.len()];
        for (constraint, at) in model.constraints.iter().zip(0..) {
            let before = mentions.len();
            let new = constraint.vars().filter(|id| std::mem::replace(&mut last_seen[id.index()], at) != at);
            mentions.extend(new.map(|id| (id.0, at)));
            open.push((mentions.len() - before) as u32);
            let mut note = |source, id: VarId| sources.push((aliases.of[id.index()].root.0, (source, at)));
            if aliases.absorbed[at as usize] {
                continue;
            } else if let Some(Relation::Table(items, _)) = constraint.required() {
                items.vars().for_each(|id| note(Source::Table, id));
            } else if let Some(literals) = exactly_one(model, constraint) {
                literals.into_iter().for_each(|(id, _)| note(Source::ExactlyOne, id));
            } else if let Some(id) = constraint.result().map_or(constraint.defines, Arg::var) {
                note(Source::Definition, id);
            }
        }
        sources.sort_by_key(|&(_, (source, at))| (std::cmp::Reverse(source), open[at as usize]));
        let count = model.variables.len();
        Self {
            model,
            aliases,
            mentions: Lists::grouped(count, mentions),
            sources: Lists::grouped(count, sources),
            is_settled: vec![false; open.len()],
            open,
            is_allowed: vec![vec![true]],
            of: vec![None; count],
            is_barred: vec![false; count],
            most_options: MOST_OPTIONS,
            scratch: Solution(vec![Value::Int(0); count]),
        }
    }

    /// The argument as an amount, if it is a constant or a known choice decides it.
    pub fn known(&self, arg: &Arg) -> Option<Amount> {
        arg.var().map_or_else(|| Some(arg.int().into()), |id| self.of[id.index()].clone())
    }

    /// The same, after making the choice that it follows from.
    pub fn find(&mut self, id: VarId) -> Option<Amount> {
        self.trace(id, 0, false)
    }

    /// The same, and a variable that follows from no single choice becomes one.
    pub fn force(&mut self, arg: &Arg) -> Option<Amount> {
        self.known(arg).or_else(|| self.trace(arg.var()?, 0, true))
    }

    pub fn has_definition(&self, id: VarId) -> bool {
        self.sources.of(self.aliases.of[id.index()].root.0).iter().any(|source| source.0 == Source::Definition)
    }

    fn trace(&mut self, id: VarId, depth: usize, is_forced: bool) -> Option<Amount> {
        if self.of[id.index()].is_some() || self.is_barred[id.index()] || depth > DEEPEST {
            return self.of[id.index()].clone();
        }
        let (model, aliases) = (self.model, self.aliases);
        let root = aliases.of[id.index()].root;
        for (source, at) in Vec::from_iter(self.sources.of(root.0).iter().copied().take(4)) {
            let constraint = &model.constraints[at as usize];
            match source {
                Source::Definition if self.open[at as usize] as usize <= MOST_OPERANDS => {
                    let mut operands = constraint.vars().filter(|operand| aliases.of[operand.index()].root != root);
                    _ = operands.all(|operand| self.trace(operand, depth + 1, false).is_some());
                }
                Source::Definition => {}
                _ if !is_forced && self.has_definition(id) => {}
                Source::ExactlyOne | Source::Table => self.choose_row(constraint),
            }
            if self.of[id.index()].is_some() {
                return self.of[id.index()].clone();
            }
        }
        let values = model.variables[id.index()].domain.values();
        let values = values.filter(|values| (1..=self.most_options as u64).contains(&values.len()))?;
        if is_forced || !self.has_definition(id) {
            self.add(vec![(id, values.iter().collect())]);
        }
        self.of[id.index()].clone()
    }

    /// Makes a choice among the solutions of an exactly-one group or a table.
    fn choose_row(&mut self, constraint: &Constraint) {
        if let Relation::Table(items, rows) = constraint.relation() {
            let column = |at| rows.array().iter().skip(at).step_by(items.array().len()).map(Arg::int).collect();
            let columns = items.array().iter().enumerate().filter_map(|(at, item)| Some((item.var()?, column(at))));
            self.choose_columns(columns.collect());
        } else if let Some(literals) = exactly_one(self.model, constraint) {
            self.choose_literal(&literals, literals.len());
        }
    }

    /// Makes a choice of the literal that is true. With one option more than literals, the last is that none is.
    pub fn choose_literal(&mut self, literals: &[(VarId, bool)], options: usize) {
        if options <= self.most_options && literals.iter().all(|literal| self.is_free(literal.0)) {
            let column = |at, is_positive| (0..options).map(move |option| i64::from((option == at) == is_positive));
            let columns = literals.iter().enumerate();
            self.choose_columns(columns.map(|(at, &(id, sign))| (id, column(at, sign).collect())).collect());
        }
    }

    fn is_free(&self, id: VarId) -> bool {
        self.of[id.index()].is_none() && !self.is_barred[id.index()]
    }

    fn choose_columns(&mut self, columns: Vec<(VarId, Vec<i64>)>) {
        let suits =
            |(id, values): &(VarId, Vec<i64>)| self.is_free(*id) && (1..=self.most_options).contains(&values.len());
        if !columns.is_empty() && columns.iter().all(suits) {
            self.add(columns);
        }
    }

    /// Fails if a choice has no option left.
    pub fn decisions(&self) -> Option<Decisions> {
        let allowed =
            |all: &Vec<bool>| Vec::from_iter((0..all.len() as u16).filter(|&option| all[usize::from(option)]));
        let options = Vec::from_iter(self.is_allowed.iter().map(allowed));
        let amounts = self.model.ids().zip(&self.of).filter_map(|(id, amount)| Some((id, amount.clone()?)));
        options.iter().all(|options| !options.is_empty()).then(|| Decisions { options, amounts: amounts.collect() })
    }

    /// A new choice, with these variables' values by option. Then tabulates all that follows from it.
    fn add(&mut self, mut decided: Vec<(VarId, Vec<i64>)>) {
        let (model, choice) = (self.model, self.is_allowed.len());
        self.is_allowed.push(vec![true; decided[0].1.len()]);
        let mut waiting = Vec::new();
        loop {
            for (id, values) in decided.drain(..) {
                if self.of[id.index()].is_some() {
                    continue;
                }
                for (is_allowed, &value) in self.is_allowed[choice].iter_mut().zip(&values) {
                    *is_allowed &= model.variables[id.index()].domain.contains(&Value::Int(value));
                    *is_allowed &= value.unsigned_abs() <= LARGEST as u64;
                }
                self.of[id.index()] = Some(Amount::new(choice as u32, values));
                for &at in self.mentions.of(id.0) {
                    self.open[at as usize] -= 1;
                    waiting.extend((self.open[at as usize] <= 1).then_some(at as usize));
                }
            }
            let Some(at) = waiting.pop() else { return };
            decided.extend(self.settle(at, choice));
        }
    }

    /// Drops the options that break a constraint within this choice, and gives the values of the variable it defines.
    fn settle(&mut self, at: usize, choice: usize) -> Option<(VarId, Vec<i64>)> {
        let constraint = &self.model.constraints[at];
        let is_own = |id: VarId| match &self.of[id.index()] {
            Some(amount) => amount.choice == 0 || amount.choice as usize == choice,
            None => !self.is_barred[id.index()] && !self.model.variables[id.index()].domain.is_float(),
        };
        (!self.is_settled[at] && constraint.vars().all(is_own)).then_some(())?;
        let unknown = constraint.vars().find(|id| self.of[id.index()].is_none());
        let is_defined = |id| constraint.is_equation() || constraint.result() == Some(&Arg::Var(id));
        unknown.is_none_or(is_defined).then_some(())?;
        let (mut results, variables) = (Vec::new(), Vec::from_iter(constraint.vars()));
        for option in 0..self.is_allowed[choice].len() {
            for id in &variables {
                self.scratch.0[id.index()] =
                    Value::Int(self.of[id.index()].as_ref().map_or(0, |own| own.under(option)));
            }
            results.push(solve_for(self.model, constraint, unknown, &mut self.scratch)?);
        }
        self.is_settled[at] = true;
        self.is_allowed[choice].iter_mut().zip(&results).for_each(|(allowed, result)| *allowed &= result.is_some());
        let any = results.iter().flatten().next().copied().unwrap_or(0);
        Some((unknown?, results.into_iter().map(|result| result.unwrap_or(any)).collect()))
    }
}

/// The value of the unknown, if any, under which the constraint holds with the solution's other values.
/// Fails if that cannot be worked out.
pub fn solve_for(
    model: &Model,
    constraint: &Constraint,
    unknown: Option<VarId>,
    solution: &mut Solution,
) -> Option<Option<i64>> {
    let candidates = unknown.map_or(Some(vec![0]), |id| candidates(model, constraint, id, solution))?;
    Some(candidates.into_iter().find(|&value| {
        unknown.inspect(|id| solution.0[id.index()] = Value::Int(value));
        constraint.holds(solution)
    }))
}

/// Values among which a definition's result is, given its operands. A half-reified control is true where it may be.
fn candidates(model: &Model, constraint: &Constraint, result: VarId, solution: &Solution) -> Option<Vec<i64>> {
    if model.variables[result.index()].domain.bounds() == Some((0, 1)) {
        return Some(vec![1, 0]);
    } else if let Some((index, first, items, _)) = constraint.element() {
        let place = solution.int(index).checked_sub(first).and_then(|place| usize::try_from(place).ok());
        return Some(Vec::from_iter(place.and_then(|place| items.get(place)).map(|item| solution.int(item))));
    } else if let Some(sum) = constraint.linear().filter(|sum| !sum.is_float && constraint.is_equation()) {
        let own = sum.int_terms().filter(|term| term.1.var() == Some(result)).map(|term| i128::from(term.0));
        let rest = sum.int_terms().map(|(weight, arg)| i128::from(weight) * i128::from(solution.int(arg)));
        let quotient = rest.fold(0, i128::saturating_sub).checked_div(own.sum())?;
        return Some(Vec::from_iter(i64::try_from(quotient)));
    }
    let (function, _, operands) = constraint.function()?;
    let values = Vec::from_iter(operands.iter().map(|operand| solution.int(operand)));
    Some(match function {
        Function::Maximum | Function::Minimum | Function::Element => values,
        Function::Magnitude => Vec::from_iter(values[0].checked_abs()),
        Function::Product => Vec::from_iter(values[0].checked_mul(values[1])),
        Function::Quotient => Vec::from_iter(values[0].checked_div(values[1])),
        Function::Remainder => Vec::from_iter(values[0].checked_rem(values[1])),
        Function::Power => return None,
    })
}

/// The variables of an equation that makes exactly one literal true, each with its sign.
pub fn exactly_one(model: &Model, constraint: &Constraint) -> Option<Vec<(VarId, bool)>> {
    let (mut literals, limit) = cardinality(model, constraint, Comparison::Equal)?;
    match limit {
        1 => {}
        _ if limit == literals.len() as i64 - 1 => literals.iter_mut().for_each(|literal| literal.1 ^= true),
        _ => return None,
    }
    Some(literals)
}

/// The same for an inequality that lets at most one be true. A clause is seldom meant so.
pub fn at_most_one(model: &Model, constraint: &Constraint) -> Option<Vec<(VarId, bool)>> {
    let (literals, limit) = cardinality(model, constraint, Comparison::AtMost)?;
    (limit == 1 && literals.iter().all(|literal| literal.1) && constraint.clause().is_none()).then_some(literals)
}

/// Two or more literals, and the number that the constraint compares their count with.
fn cardinality(model: &Model, constraint: &Constraint, comparison: Comparison) -> Option<(Vec<(VarId, bool)>, i64)> {
    let sum = constraint.linear().filter(|sum| !sum.is_float && constraint.reification == Reification::None)?;
    (sum.comparison == comparison).then_some(())?;
    let (mut literals, mut constant) = (Vec::new(), 0i64);
    for (weight, arg) in sum.int_terms() {
        match arg.var() {
            None => constant = constant.checked_add(weight.checked_mul(arg.int())?)?,
            Some(id) if weight.unsigned_abs() == 1 && model.variables[id.index()].domain.bounds() == Some((0, 1)) => {
                literals.push((id, weight == 1));
            }
            Some(_) => return None,
        }
    }
    let limit = (literals.iter().filter(|literal| !literal.1).count() as i64).checked_sub(constant)?;
    (literals.len() > 1).then_some((literals, limit))
}
