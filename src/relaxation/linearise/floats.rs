//! Floats as columns, their sums, and the functions that need envelopes.

use rustc_hash::FxHashMap;

use super::{Builder, Expression, Linearised, Role, Row, Source};
use crate::engine::{Atom, IntView};
use crate::lower::{FloatRelation, FloatTerm, Representation};
use crate::model::{Arg, Comparison, Constraint, Domain, Function, Predicate, Relation, decimal};
use crate::propagators::float::{from_ordinal, ordinal};
use crate::relaxation::curves::{Curve, Form, LEAK, Operand};
use crate::relaxation::row::{Column, DOUBT};

/// Keys are the engine variables of ordinals.
#[derive(Default)]
pub struct Floats {
    declared: FxHashMap<usize, (f64, f64)>,
    /// The integer that a float equals.
    integers: FxHashMap<usize, IntView>,
    /// The objective, and the place of the sum that stands in for it.
    objective: Option<(usize, usize)>,
}

impl Builder<'_> {
    pub(super) fn find_floats(&mut self) {
        for (variable, made) in self.model.variables.iter().zip(&self.lowered.variables) {
            if let (Domain::Float(low, high), Representation::Float(view)) = (&variable.domain, made) {
                self.floats.declared.insert(view.var.variable(), (*low, *high));
            }
        }
        for constraint in
            self.model.constraints.iter().filter(|constraint| constraint.predicate == Predicate::Int2Float)
        {
            if let (Some(from), Some(to)) = (self.view(&constraint.args[0]), self.ordinal(&constraint.args[1])) {
                self.floats.integers.entry(to.var.variable()).or_insert(from);
            }
        }
        let Some(objective) = self.lowered.hints.float_objective.map(|view| view.var.variable()) else { return };
        let sums = self.lowered.hints.float_relations.iter().enumerate();
        let mentions = sums.flat_map(|(place, sum)| sum.terms.0.iter().map(move |term| (place, sum, term)));
        let mentions: Vec<_> = mentions.filter(|mention| mention.2.view.var.variable() == objective).collect();
        let defines = |(place, sum, term): &&(usize, &FloatRelation, &FloatTerm)| {
            let is_alone = mentions.iter().filter(|other| other.0 == *place).count() == 1;
            let is_equation = sum.comparison == Comparison::Equal && self.domains.is_true(sum.enabler);
            is_alone && is_equation && term.weight == 1.0 && !self.has_big_m(sum)
        };
        if mentions.len() <= 3 && !self.floats.integers.contains_key(&objective) {
            self.floats.objective = mentions.iter().find(defines).map(|mention| (objective, mention.0));
        }
    }

    /// The ordinal of a float argument.
    pub(super) fn ordinal(&self, arg: &Arg) -> Option<IntView> {
        match (arg, arg.var().map(|id| &self.lowered.variables[id.index()])) {
            (Arg::Float(value), _) => Some(IntView::constant(ordinal(*value))),
            (_, Some(Representation::Float(view))) => Some(*view),
            _ => None,
        }
    }

    pub(super) fn float(&mut self, view: IntView) -> Expression {
        if let Some(ordinal) = self.domains.value(view) {
            return Expression::constant(from_ordinal(ordinal)).inexact();
        } else if view.var.is_negated() {
            return -&self.float(-view);
        }
        let variable = view.var.variable();
        if !self.numbers.contains_key(&variable) {
            let value = self.new_float(view).inexact().within(Source::Float(view).bounds(self.domains));
            self.numbers.insert(variable, value);
        }
        self.numbers[&variable].clone()
    }

    fn new_float(&mut self, view: IntView) -> Expression {
        let variable = view.var.variable();
        let (low, high) = self.floats.declared[&variable];
        if let Some(&integer) = self.floats.integers.get(&variable) {
            return self.number(integer);
        } else if let Some((_, place)) = self.floats.objective.filter(|objective| objective.0 == variable) {
            let terms = self.lowered.hints.float_relations[place].terms.0.iter();
            let (own, rest): (Vec<&FloatTerm>, Vec<_>) = terms.partition(|term| term.view.var.variable() == variable);
            let value = &self.float_sum(rest) * if own[0].view == view { -1.0 } else { 1.0 };
            self.at_most_zero(-&value + low, Role::Lazy);
            self.at_most_zero(value.clone() - high, Role::Lazy);
            return value;
        }
        let value = self.new_column(Source::Float(view));
        self.made.stated[value.terms[0].0] = (low, high);
        value
    }

    pub(super) fn float_sum<'t>(&mut self, terms: impl IntoIterator<Item = &'t FloatTerm>) -> Expression {
        let mut sum = Expression::default().inexact();
        for term in terms {
            let value = self.float(term.view);
            sum.add_times(term.weight, &value);
            if term.is_constant {
                sum.allow(term.weight * decimal::cancellation_error(value.constant));
            } else if term.integer.is_some() {
                sum.allow(decimal::cancellation_error(term.weight) * value.high.max(-value.low));
            }
        }
        sum
    }

    /// A row that holds only where the atom does.
    pub(super) fn push_if(&mut self, condition: Atom, row: Option<Row>, role: Role) {
        let conditions = Vec::from_iter(Some(condition).filter(|&atom| !self.domains.entails(atom)));
        self.push(row.map(|row| Row { conditions, ..row }), role);
    }

    pub(super) fn relax_floats(&mut self) {
        for made in &self.lowered.variables {
            if let &Representation::Float(view) = made {
                let value = self.float(view);
                self.made.floats.push((view, value));
            }
        }
        for constraint in
            self.model.constraints.iter().filter(|constraint| constraint.predicate == Predicate::Int2Float)
        {
            if let (Some(from), Some(to)) = (self.value(&constraint.args[0]), self.value(&constraint.args[1]))
                && from.terms != to.terms
            {
                self.is_zero(from - &to);
            }
        }
        for (place, sum) in self.lowered.hints.float_relations.iter().enumerate() {
            let is_definition = |(variable, at)| at == place && self.numbers.contains_key(&variable);
            if !self.domains.is_false(sum.enabler) && !self.floats.objective.is_some_and(is_definition) {
                self.float_relation(sum);
            }
        }
    }

    /// A big-M row rests on bounds that propagation found, so the sum also gets a row of its own.
    fn float_relation(&mut self, sum: &FloatRelation) {
        if self.has_big_m(sum) || self.can_cancel(sum) {
            return self.big_m_relation(sum);
        }
        let (value, is_certain) = (self.float_sum(&*sum.terms.0), self.domains.is_true(sum.enabler));
        let is_equation = sum.comparison == Comparison::Equal;
        if !is_certain {
            let guard = self.indicator(sum.enabler.atom());
            if is_equation {
                self.implies_zero(&guard, value.clone())
            } else {
                self.implies(&guard, value.clone(), Role::Lazy)
            }
        }
        let columns = &self.made.columns;
        let row = if is_equation { value.equal_to_zero(columns) } else { value.at_most_zero(columns) };
        let role = match sum.comparison {
            Comparison::Below => Role::Strict,
            _ if is_certain => Role::Core,
            _ => Role::Lazy,
        };
        if let Some(Row { terms, low, high, .. }) = row.as_ref().filter(|_| role == Role::Core)
            && let [(column, weight)] = terms[..]
            && !columns[column].is_integer
        {
            let ((least, most), ends) = (self.made.stated[column], (low / weight, high / weight));
            self.made.stated[column] = (least.max(ends.0.min(ends.1)), most.min(ends.0.max(ends.1)));
            return;
        }
        self.push_if(sum.enabler.atom(), row, role);
    }

    /// Finds the 0/1 columns that switch the operands of squares off, by rows of two terms.
    pub(super) fn find_switches(&mut self) {
        let Linearised { rows, columns, curves, .. } = &mut self.made;
        // By column, and whether it is its upper bound that is zero when the switch is.
        let mut limits = FxHashMap::default();
        for (row, _) in rows.iter().filter(|own| !curves.is_empty() && own.0.conditions.is_empty()) {
            let [a, b] = row.terms[..] else { continue };
            for ((column, weight), (switch, step)) in [(a, b), (b, a)] {
                let Column { low: 0.0, high: 1.0, is_integer: true } = columns[switch] else { continue };
                let is_inverted = step > 0.0;
                if row.high - step.max(0.0) + row.leeway + DOUBT * step.max(0.0) <= LEAK * weight.abs() {
                    limits.entry((column, weight > 0.0)).or_insert((switch, is_inverted));
                }
            }
        }
        for curve in curves.iter_mut() {
            let Some(base) = curve.square().map(|square| square.0).filter(|base| base.constant == 0.0) else {
                continue;
            };
            let [(column, 1.0)] = base.terms[..] else { continue };
            let (above, below) = (limits.get(&(column, true)), limits.get(&(column, false)));
            curve.switch = above.filter(|_| base.low >= -LEAK || below == above).map(|&(switch, is_inverted)| {
                let switch = Expression::column(switch, columns[switch]);
                if is_inverted { -&switch + 1.0 } else { switch }
            });
        }
    }

    /// Notes a function of floats that is not linear.
    pub(super) fn curve(&mut self, constraint: &Constraint) -> Option<()> {
        let operand = |builder: &mut Self, arg: &Arg, sign: i64| {
            let view = builder.ordinal(arg).map(|view| if sign < 0 { -view } else { view })?;
            Some(Operand { view, value: builder.float(view) })
        };
        let (form, result, operands): (_, _, Vec<(&Arg, i64)>) = match (constraint.function(), constraint.relation()) {
            (Some((Function::Maximum, result, items)), _) => {
                (Form::Maximum, (result, 1), items.iter().map(|x| (x, 1)).collect())
            }
            (Some((Function::Minimum, result, items)), _) => {
                (Form::Maximum, (result, -1), items.iter().map(|x| (x, -1)).collect())
            }
            (_, Relation::FloatAbs(x, result)) => (Form::Maximum, (result, 1), vec![(x, 1), (x, -1)]),
            (_, Relation::FloatDiv(x, y, result)) if y.var().is_none() || x.var().is_some() => {
                (Form::Smooth(Predicate::FloatTimes), (x, 1), vec![(result, 1), (y, 1)])
            }
            _ if (Predicate::FloatTimes..=Predicate::FloatAtanh).contains(&constraint.predicate) => {
                let (result, operands) = constraint.args.split_last()?;
                (Form::Smooth(constraint.predicate), (result, 1), vec![(&operands[0], 1), (operands.last()?, 1)])
            }
            _ => return None,
        };
        let result = operand(self, result.0, result.1)?.value;
        let operands: Vec<Operand> =
            operands.into_iter().map(|(arg, sign)| operand(self, arg, sign)).collect::<Option<_>>()?;
        if form == Form::Smooth(Predicate::FloatTimes)
            && let Some(fixed) = operands.iter().position(|operand| operand.value.terms.is_empty())
        {
            if constraint.predicate == Predicate::FloatDiv {
                self.is_zero(&operands[1 - fixed].value * operands[fixed].value.constant - &result);
            }
        } else {
            self.made.curves.push(Curve { form, operands, result, switch: None });
        }
        Some(())
    }
}
