//! Constraints on times in one form, whether the model reifies them, uses a big-M or writes a conditional expression.

use rustc_hash::FxHashMap;

use super::Finder;
use crate::lists::Lists;
use crate::model::{Arg, Comparison, Constraint, Function, Reification, Relation, VarId};
use crate::structure::choices::LARGEST;

/// Two times, a duration, a set-up and three switches.
const MOST_TERMS: usize = 7;
const LONGEST_CLAUSE: usize = 6;

/// `Σ weight * variable + constant` is at most zero, or is zero.
#[derive(Clone)]
pub struct Row {
    pub terms: Vec<(i64, VarId)>,
    pub constant: i64,
    pub is_equation: bool,
}

/// The root of a class of aliases has a value.
pub type Guard = (VarId, i64);

/// If all guards hold, one of the rows does.
#[derive(Clone)]
pub struct Rule {
    pub constraint: usize,
    pub guards: Vec<Guard>,
    pub rows: Vec<Row>,
}

/// The equations between other variables that guards stand for, such as `machine[a] = machine[b]`.
pub type Equalities = FxHashMap<Guard, Row>;

impl Row {
    fn of<'a>(terms: impl IntoIterator<Item = (i64, &'a Arg)>, is_equation: bool) -> Option<Self> {
        let mut row = Self { terms: Vec::new(), constant: 0, is_equation };
        for (weight, arg) in terms {
            match arg.var() {
                Some(id) => row.terms.push((weight, id)),
                None => row.constant = row.constant.checked_add(weight.checked_mul(arg.int())?)?,
            }
            let is_modest = weight.unsigned_abs().max(row.constant.unsigned_abs()) <= LARGEST as u64;
            (is_modest && row.terms.len() <= MOST_TERMS).then_some(())?;
        }
        Some(row)
    }

    /// What a linear constraint says where it holds, and where it does not.
    fn sides(constraint: &Constraint) -> Option<[Option<Self>; 2]> {
        let sum = constraint.linear().filter(|sum| !sum.is_float && constraint.clause().is_none())?;
        let mut row = Self::of(sum.int_terms(), matches!(sum.comparison, Comparison::Equal | Comparison::Different))?;
        row.constant += i64::from(sum.comparison == Comparison::Below);
        Some(match sum.comparison {
            Comparison::Equal => [Some(row), None],
            Comparison::Different => [None, Some(row)],
            Comparison::AtMost | Comparison::Below => {
                let terms = row.terms.iter().map(|&(weight, id)| (-weight, id)).collect();
                let negation = Self { terms, constant: 1 - row.constant, is_equation: false };
                [Some(row), Some(negation)]
            }
        })
    }
}

impl Finder<'_> {
    fn guard(&self, id: VarId, value: i64) -> Guard {
        let alias = self.aliases.of[id.index()];
        (alias.root, value.saturating_sub(alias.offset).saturating_mul(alias.sign))
    }

    fn width(&self, id: VarId) -> u64 {
        self.model.variables[id.index()].domain.bounds().map_or(u64::MAX, |(low, high)| high.abs_diff(low))
    }

    /// The two widest variables that no choice decides, if they could be points in time.
    fn likely_times(&self, row: &Row) -> Option<[(i64, VarId); 2]> {
        let mut open = row.terms.clone();
        open.retain(|&(_, id)| {
            self.choices.of[id.index()].is_none() && (self.width(id) > 1 || self.is_time[id.index()])
        });
        open.sort_by_key(|&(_, id)| std::cmp::Reverse((self.is_time[id.index()], self.width(id))));
        let &[a, b, ref rest @ ..] = &open[..] else { return None };
        let is_lag =
            |(_, id): &(i64, VarId)| !self.is_time[id.index()] && (!self.is_cost[id.index()] || self.width(*id) <= 2);
        rest.iter().all(is_lag).then_some(())?;
        (a.0.abs() == 1 && b.0.abs() == 1 && (row.is_equation || a.0 != b.0)).then_some([a, b])
    }

    /// Finds the points in time, and gives the rules on them. Without resources, conditional differences are the clue.
    pub(super) fn rules(&mut self, lacks_resources: bool) -> (Vec<Rule>, Equalities) {
        let mut cases = Vec::new();
        (0..self.model.constraints.len()).for_each(|at| _ = self.add_cases(at, &mut cases));
        cases.iter_mut().for_each(|case| self.split_off_big_m(case));
        self.spread_times(&cases, lacks_resources);
        let is_timed = |case: &Rule| case.rows[0].terms.iter().any(|term| self.is_time[term.1.index()]);
        let (cases, others): (Vec<_>, Vec<_>) = cases.into_iter().partition(is_timed);
        let equalities = others.into_iter().filter(|case| case.guards.len() == 1 && case.rows[0].is_equation);
        (self.through_clauses(cases), equalities.map(|mut case| (case.guards[0], case.rows.remove(0))).collect())
    }

    /// The rules of one constraint, each with one row.
    fn add_cases(&self, at: usize, cases: &mut Vec<Rule>) -> Option<()> {
        let constraint = &self.model.constraints[at];
        let mut add = |guards, row| cases.push(Rule { constraint: at, guards, rows: vec![row] });
        let equation = |x, y| Row::of([(1, x), (-1, y)], true);
        if let Some([holds, fails]) = Row::sides(constraint) {
            let Some(control) = constraint.control() else { return holds.map(|row| add(Vec::new(), row)) };
            let control = control.var()?;
            holds.into_iter().for_each(|row| add(vec![self.guard(control, 1)], row));
            let fails = fails.filter(|row| row.is_equation || constraint.reification == Reification::Full);
            fails.into_iter().for_each(|row| add(vec![self.guard(control, 0)], row));
        } else if let Relation::IfThenElseInt(conditions, values, result) = constraint.relation() {
            let mut earlier = Vec::new();
            for (condition, value) in conditions.array().iter().zip(values.array()).take(LONGEST_CLAUSE) {
                let own = condition.var().map(|id| self.guard(id, 1));
                if *condition != Arg::Bool(false) {
                    add(earlier.iter().copied().chain(own).collect(), equation(result, value)?);
                }
                (*condition != Arg::Bool(true)).then_some(())?;
                earlier.extend(condition.var().map(|id| self.guard(id, 0)));
            }
        } else if let Some((index, first, items, result)) = constraint.element() {
            let is_open = result.var().is_some_and(|id| self.choices.of[id.index()].is_none());
            let mut values = self.choices.known(index).filter(|_| is_open)?.values().to_vec();
            values.dedup();
            for value in values {
                let item = items.get(usize::try_from(value.checked_sub(first)?).ok()?)?;
                add(Vec::from_iter(index.var().map(|id| self.guard(id, value))), equation(result, item)?);
            }
        } else if let Some((Function::Product, result, [x, y])) = constraint.function() {
            let is_switch = |id: &VarId| self.model.variables[id.index()].domain.bounds() == Some((0, 1));
            let switched = |(switch, value): (&Arg, _)| Some((switch.var().filter(is_switch)?, value));
            let (switch, value) = [(x, y), (y, x)].into_iter().find_map(switched)?;
            add(vec![self.guard(switch, 1)], equation(result, value)?);
            add(vec![self.guard(switch, 0)], Row::of([(1, result)], true)?);
        } else if let Some((Function::Maximum, result, operands)) = constraint.function() {
            let is_integer = |id: &VarId| !self.model.variables[id.index()].domain.is_float();
            result.var().filter(is_integer).filter(|id| !self.is_cost[id.index()])?;
            for operand in operands {
                add(Vec::new(), Row::of([(1, operand), (-1, result)], false)?);
            }
        }
        Some(())
    }

    /// Turns the 0/1 terms that switch a difference off into guards.
    fn split_off_big_m(&self, Rule { guards, rows, .. }: &mut Rule) {
        let row = &mut rows[0];
        let Some(times) = self.likely_times(row).filter(|_| !row.is_equation) else { return };
        let least = (self.width(times[0].1).min(self.width(times[1].1)) / 3).max(2);
        row.terms.retain(|&(weight, id)| {
            let bounds = self.model.variables[id.index()].domain.bounds();
            let is_big_m = bounds == Some((0, 1)) && weight.unsigned_abs() >= least;
            if is_big_m {
                guards.push(self.guard(id, i64::from(weight > 0)));
                row.constant += weight.max(0);
            }
            !is_big_m
        });
    }

    /// What a difference ties to a point in time is one too, unless it is a cost that the difference only bounds.
    fn spread_times(&mut self, cases: &[Rule], lacks_resources: bool) {
        let mut links = Vec::new();
        for case in cases {
            let Some([(_, a), (_, b)]) = self.likely_times(&case.rows[0]) else { continue };
            let is_equation = case.rows[0].is_equation;
            let onward = [(a, b), (b, a)].into_iter().filter(|(_, to)| is_equation || !self.is_cost[to.index()]);
            links.extend(onward.map(|(from, to)| (from.0, to)));
            if lacks_resources && !is_equation && !case.guards.is_empty() {
                (self.is_time[a.index()], self.is_time[b.index()]) = (true, true);
            }
        }
        let links = Lists::grouped(self.is_time.len(), links);
        let mut waiting = Vec::from_iter(self.model.ids().filter(|id| self.is_time[id.index()]));
        while let Some(id) = waiting.pop() {
            self.choices.is_barred[id.index()] = true;
            waiting.extend(links.of(id.0).iter().filter(|to| !std::mem::replace(&mut self.is_time[to.index()], true)));
        }
    }

    /// Puts the reified rows in the place of their controls, in the clauses that have any.
    fn through_clauses(&self, cases: Vec<Rule>) -> Vec<Rule> {
        let is_reified = |case: &Rule| {
            let control = self.model.constraints[case.constraint].control();
            control.is_some_and(|control| self.choices.known(control).is_none())
        };
        let (reified, mut rules): (Vec<_>, Vec<_>) = cases.into_iter().partition(is_reified);
        let by_control = Vec::from_iter(reified.iter().map(|case| (case.guards[0].0.0, case)));
        let by_control = Lists::grouped(self.is_time.len(), by_control);
        // A Boolean that enables one constraint and whose negation enables another needs no clause.
        let has_opposite = |case: &Rule| {
            let is_opposite = |other: &&Rule| other.guards[0] != case.guards[0] && other.constraint != case.constraint;
            by_control.of(case.guards[0].0.0).iter().take(LONGEST_CLAUSE).any(is_opposite)
        };
        rules.extend(reified.iter().filter(|case| has_opposite(case)).cloned());
        for (at, constraint) in self.model.constraints.iter().enumerate() {
            let Some((positive, negative)) = constraint.clause() else { continue };
            let literals = positive.iter().map(|arg| (arg, 1)).chain(negative.iter().map(|arg| (arg, 0)));
            let (mut guards, mut alternatives) = (Vec::new(), Vec::new());
            for (id, value) in literals.take(LONGEST_CLAUSE + 1).filter_map(|(arg, value)| Some((arg.var()?, value))) {
                let literal = self.guard(id, value);
                let enabled = by_control.of(literal.0.0).iter().take(LONGEST_CLAUSE);
                match Vec::from_iter(enabled.filter(|case| case.guards == [literal]).map(|case| &case.rows[0])) {
                    rows if rows.is_empty() => guards.push(self.guard(id, 1 - value)),
                    rows => alternatives.push(rows),
                }
            }
            let mut add = |rows| rules.push(Rule { constraint: at, guards: guards.clone(), rows });
            match &alternatives[..] {
                _ if positive.len() + negative.len() > LONGEST_CLAUSE => {}
                [rows] => rows.iter().for_each(|&row| add(vec![row.clone()])),
                [first, second] => add(vec![first[0].clone(), second[0].clone()]),
                _ => {}
            }
        }
        rules
    }
}
