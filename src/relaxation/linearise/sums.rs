//! Linear constraints over integers, clauses and gates.

use super::values::FEW_VALUES;
use super::{Builder, Expression, Role};
use crate::engine::IntView;
use crate::model::{Arg, Comparison, Constraint, IntSet, Linear, Predicate};

impl Builder<'_> {
    pub(super) fn linear(&mut self, constraint: &Constraint, linear: Linear) -> Option<()> {
        let terms = linear.int_terms().map(|(weight, arg)| Some((weight, self.view(arg)?)));
        let terms: Vec<(i64, IntView)> = terms.collect::<Option<_>>()?;
        if self.is_identity(constraint, linear, &terms) {
            return Some(());
        }
        let (holds, fails) = self.guards(constraint)?;
        if self.by_supports(&terms, linear.comparison, &holds, &fails).is_some() {
            return Some(());
        } else if constraint.predicate == Predicate::BoolClause && fails.high > 0.0 {
            let [positive, negative] = constraint.operands() else { return None };
            let (mut literals, negative) = (self.booleans(positive.array())?, self.booleans(negative.array())?);
            literals.extend(negative.iter().map(|value| -value + 1.0));
            self.disjunction(&literals, &holds, &fails);
            return Some(());
        }
        let (holds, fails) = if linear.comparison == Comparison::Different { (fails, holds) } else { (holds, fails) };
        let is_equation = matches!(linear.comparison, Comparison::Equal | Comparison::Different);
        if is_equation && holds.high == 0.0 && fails.low == 1.0 {
            return None;
        }
        let mut sum = Expression::constant((linear.comparison == Comparison::Below).into());
        terms.iter().for_each(|&(weight, view)| self.add_number(&mut sum, weight as f64, view));
        if is_equation {
            self.equation_if(sum, &holds, &fails);
        } else {
            if fails.high > 0.0 {
                self.implies(&fails, -&sum + 1.0, Role::Lazy);
            }
            let is_short =
                sum.terms.len() <= 2 || constraint.predicate == Predicate::BoolClause && sum.terms.len() <= 4;
            self.implies(&holds, sum, if is_short { Role::Lazy } else { Role::Core });
        }
        Some(())
    }

    /// Whether the constraint only says what makes two views, or a literal and its atom, the same.
    fn is_identity(&self, constraint: &Constraint, linear: Linear, terms: &[(i64, IntView)]) -> bool {
        let mut open = terms.iter().filter(|term| !self.domains.is_fixed(term.1)).map(|term| term.1.var.positive());
        let control = constraint.control().and_then(|control| self.view(control));
        match (open.next(), open.next(), open.next(), control) {
            (None, ..) | (_, None, _, None) => true,
            (Some(x), None, _, Some(control)) => self.domains.is_fixed(control) || self.domains.owner(control.var) == x,
            (Some(x), Some(y), None, None) => x == y && linear.comparison == Comparison::Equal,
            _ => false,
        }
    }

    /// `sum = 0` if `holds`, and not if `fails`.
    pub(super) fn equation_if(&mut self, sum: Expression, holds: &Expression, fails: &Expression) {
        // At an end of its range a sum differs exactly when it is inside.
        if sum.low == 0.0 {
            self.implies(fails, -&sum + 1.0, Role::Lazy);
        } else if sum.high == 0.0 {
            self.implies(fails, sum.clone() + 1.0, Role::Lazy);
        }
        self.implies_zero(holds, sum);
    }

    /// A comparison of two variables with few values, by the values of one that those of the other need.
    fn by_supports(
        &mut self,
        terms: &[(i64, IntView)],
        comparison: Comparison,
        holds: &Expression,
        fails: &Expression,
    ) -> Option<()> {
        let (open, fixed): (Vec<_>, Vec<_>) =
            terms.get(..).filter(|all| all.len() <= 3)?.iter().partition(|term| !self.domains.is_fixed(term.1));
        let [&(a, x), &(b, y)] = open[..] else { return None };
        let suits = |view| self.is_encoded(view) && self.domains.size(view) <= FEW_VALUES;
        (suits(x) && suits(y) && fixed.len() <= 1).then_some(())?;
        let product = |weight: i64, value: i64| i128::from(weight) * i128::from(value);
        let constant: i128 = fixed.iter().map(|term| product(term.0, self.domains.min(term.1))).sum();
        let (xs, ys) = (self.choices(x)?, self.choices(y)?);
        let is_true = |x: i64, y: i64| {
            let sign = (product(a, x) + product(b, y)).cmp(&-constant);
            match comparison {
                Comparison::Equal => sign.is_eq(),
                Comparison::Different => sign.is_ne(),
                Comparison::AtMost => sign.is_le(),
                Comparison::Below => sign.is_lt(),
            }
        };
        for (guard, wanted) in [(holds, true), (fails, false)].into_iter().filter(|case| case.0.high > 0.0) {
            self.require_supports(guard, &xs, &ys, |x, y| is_true(x, y) == wanted);
        }
        Some(())
    }

    /// If `guard` is 1, the choices of `x` need those of `y` that they allow. There are at most [`FEW_VALUES`] of each.
    pub(super) fn require_supports(
        &mut self,
        guard: &Expression,
        xs: &[(i64, Expression)],
        ys: &[(i64, Expression)],
        allows: impl Fn(i64, i64) -> bool,
    ) {
        let allowed = |x: i64| (0..ys.len()).fold(0u32, |bits, at| bits | u32::from(allows(x, ys[at].0)) << at);
        let masks: Vec<u32> = xs.iter().map(|x| allowed(x.0)).collect();
        let mut distinct = masks.clone();
        distinct.sort_unstable();
        distinct.dedup();
        for mask in distinct.into_iter().filter(|mask| (mask.count_ones() as usize) < ys.len()) {
            let mut row = guard.clone() - 1.0;
            xs.iter().zip(&masks).filter(|x| x.1 & !mask == 0).for_each(|(x, _)| row.add_times(1.0, &x.1));
            (0..ys.len()).filter(|at| mask >> at & 1 == 1).for_each(|at| row.add_times(-1.0, &ys[at].1));
            self.at_most_zero(row, Role::Lazy);
        }
    }

    fn booleans(&mut self, items: &[Arg]) -> Option<Vec<Expression>> {
        items.iter().map(|item| self.value(item)).collect()
    }

    /// Some literal is true if `holds`, and none if `fails`.
    pub(super) fn disjunction(&mut self, literals: &[Expression], holds: &Expression, fails: &Expression) {
        self.at_most_zero(literals.iter().fold(holds.clone(), |row, literal| row - literal), Role::Lazy);
        literals.iter().for_each(|literal| self.at_most_zero(literal.clone() + fails - 1.0, Role::Lazy));
    }

    pub(super) fn gate(&mut self, constraint: &Constraint) -> Option<()> {
        use Predicate::*;
        let (result, inputs) = constraint.args.split_last()?;
        let inputs = self.booleans(if let [array] = inputs { array.array() } else { inputs })?;
        let is_half =
            matches!(constraint.predicate, BoolAndImp | BoolOrImp | BoolXorImp | ArrayBoolAndImp | ArrayBoolOrImp);
        let holds = self.value(result)?;
        let fails = if is_half { Expression::default() } else { -&holds + 1.0 };
        match (constraint.predicate, &inputs[..]) {
            (BoolXor | BoolXorImp, [a, b]) => {
                self.implies_zero(&holds, a.clone() + b - 1.0);
                self.implies_zero(&fails, a.clone() - b);
            }
            (BoolOr | BoolOrImp | ArrayBoolOr | ArrayBoolOrImp, _) => self.disjunction(&inputs, &holds, &fails),
            _ => self.disjunction(&Vec::from_iter(inputs.iter().map(|input| -input + 1.0)), &fails, &holds),
        }
        Some(())
    }

    pub(super) fn membership(&mut self, constraint: &Constraint, element: &Arg, set: &IntSet) -> Option<()> {
        if constraint.control().is_some() {
            let ((holds, fails), inside) = (self.guards(constraint)?, self.within_set(self.view(element)?, set)?);
            self.disjunction(&[inside], &holds, &fails);
        }
        Some(())
    }

    /// What is 1 if the view is in the set.
    pub(super) fn within_set(&mut self, view: IntView, set: &IntSet) -> Option<Expression> {
        let (min, max) = self.domains.bounds(view);
        let part = set.intersect(&IntSet::range(min, max));
        if part.ranges().len() > 2 {
            self.encode(view)?;
        }
        let mut inside = Expression::default();
        for &(low, high) in part.ranges() {
            if low == high {
                inside = inside + &self.indicator(view.equals(low));
            } else {
                inside = inside + &self.indicator(view.at_least(low)) - &self.indicator(!view.at_most(high));
            }
        }
        Some(inside.within((0.0, 1.0)))
    }
}
