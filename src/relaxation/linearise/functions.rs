//! Elements, extrema, magnitudes, products and quotients.

use super::{Builder, Expression, LARGEST_BIG_M, Role};
use crate::model::{Arg, Constraint, Function, Relation};
use crate::relaxation::curves::{above_maximum, product_envelope};
use crate::relaxation::cuts::IntegerSquare;

/// An element of more variables than this gets no big-M row for each.
const MOST_ITEMS: usize = 64;

/// The index, the first index, the items and the result of an element.
pub fn element_parts(constraint: &Constraint) -> Option<(&Arg, i64, &[Arg], &Arg)> {
    use Relation::*;
    match constraint.relation() {
        ElementInt(index, first, items, result) | ElementBool(index, first, items, result) => {
            Some((index, first.int(), items.array(), result))
        }
        ArrayIntElement(index, items, result)
        | ArrayVarIntElement(index, items, result)
        | ArrayBoolElement(index, items, result)
        | ArrayVarBoolElement(index, items, result)
        | ArrayFloatElement(index, items, result)
        | ArrayVarFloatElement(index, items, result) => Some((index, 1, items.array(), result)),
        _ => None,
    }
}

impl Builder<'_> {
    pub(super) fn function(&mut self, constraint: &Constraint) -> Option<()> {
        if let Some((index, first, items, result)) = element_parts(constraint) {
            return self.element(index, first, items, result);
        }
        let curve = self.curve(constraint);
        let Some((function, result, operands)) = constraint.function() else { return curve };
        let is_square = matches!(operands, [x, y] if x == y && function == Function::Product)
            || matches!((function, operands), (Function::Power, [_, Arg::Int(2)]));
        let result = self.value(result)?;
        let items: Vec<Expression> = operands.iter().map(|operand| self.value(operand)).collect::<Option<_>>()?;
        match (function, &items[..]) {
            (Function::Maximum, _) => self.maximum(&result, &items),
            (Function::Minimum, _) => self.maximum(&-&result, &Vec::from_iter(items.iter().map(|item| -item))),
            (Function::Magnitude, [x]) => self.magnitude(&result, x),
            (Function::Product, [x, y]) if x.terms.is_empty() => self.is_zero(y * x.constant - &result),
            (Function::Product, [x, y]) if y.terms.is_empty() => self.is_zero(x * y.constant - &result),
            (_, [x, _]) if is_square && curve.is_none() => self.square(&result, x),
            (Function::Product, [x, y]) => self.product(&result, x, y),
            (Function::Quotient, [x, y]) if y.terms.is_empty() && y.constant > 0.0 => {
                let remainder = x.clone() - &(&result * y.constant);
                let most = |end: f64| if end > 0.0 { y.clone() - 1.0 } else { Expression::default() };
                self.at_most_zero(-&remainder - &most(-x.low), Role::Lazy);
                self.at_most_zero(remainder - &most(x.high), Role::Lazy);
            }
            _ => return None,
        }
        Some(())
    }

    fn maximum(&mut self, result: &Expression, items: &[Expression]) {
        items.iter().for_each(|item| self.at_most_zero(item.clone() - result, Role::Lazy));
        if items.iter().all(|item| item.low.abs() <= LARGEST_BIG_M) {
            self.at_most_zero(above_maximum(result, items), Role::Lazy);
        }
    }

    fn magnitude(&mut self, result: &Expression, x: &Expression) {
        self.at_most_zero(x.clone() - result, Role::Lazy);
        self.at_most_zero(-x - result, Role::Lazy);
        // The chord between the values next to zero, as where a mean is not whole.
        if let Some((low, high)) = x.neighbours(0.0).filter(|&(low, high)| low < 0.0 && high - low <= 1e7) {
            self.at_most_zero(x * (high + low) - 2.0 * high * low - &(result * (high - low)), Role::Lazy);
        }
        // The chord between the ends, which are moved out to zero and to whole numbers.
        let (low, high) = (x.low.min(0.0).floor(), x.high.max(0.0).ceil());
        if high - low <= 1e7 {
            self.at_most_zero(result * (high - low) - &(x * (high + low)) + 2.0 * high * low, Role::Lazy);
        }
    }

    fn product(&mut self, result: &Expression, x: &Expression, y: &Expression) {
        product_envelope(result, x, y).for_each(|row| self.at_most_zero(row, Role::Lazy));
    }

    fn square(&mut self, result: &Expression, x: &Expression) {
        self.product(result, x, x);
        self.made.structures.squares.push(IntegerSquare { base: x.clone(), result: result.clone() });
    }

    fn element(&mut self, index: &Arg, first: i64, items: &[Arg], result: &Arg) -> Option<()> {
        let (index, is_float) = (self.view(index)?, self.ordinal(result).is_some());
        let result = self.value(result)?;
        if items.iter().all(|item| item.var().is_none()) {
            let chosen = self.look_up(index, first, |place| items[place].number())?;
            self.is_zero(chosen - &result);
            return Some(());
        }
        let mut branches = Vec::new();
        for (value, taken) in self.choices(index)? {
            let item = self.value(items.get(usize::try_from(value.checked_sub(first)?).ok()?)?)?;
            if is_float {
                self.push_if(
                    index.equals(value),
                    (item.clone() - &result).equal_to_zero(&self.made.columns),
                    Role::Lazy,
                );
            }
            branches.push((taken, item));
        }
        for sign in [1.0, -1.0] {
            let least = |item: &Expression| if sign > 0.0 { item.low } else { -item.high };
            if branches.iter().all(|branch| least(&branch.1).abs() <= LARGEST_BIG_M) {
                let row = branches.iter().fold(&result * -sign, |row, (taken, item)| row + &(taken * least(item)));
                self.at_most_zero(row, Role::Lazy);
            }
        }
        if branches.len() <= MOST_ITEMS || result.high - result.low <= 1.0 {
            branches.into_iter().for_each(|(taken, item)| self.implies_zero(&taken, item - &result));
        }
        Some(())
    }

    /// The result is the value of the first true condition.
    pub(super) fn conditional(&mut self, conditions: &Arg, values: &Arg, result: &Arg) -> Option<()> {
        let (result, mut earlier) = (self.value(result)?, Expression::default());
        for (condition, value) in conditions.array().iter().zip(values.array()).take(MOST_ITEMS / 8) {
            let condition = self.value(condition)?;
            // Below zero it only loosens a big-M row.
            let is_first = condition.clone() - &earlier;
            let difference = self.value(value)? - &result;
            self.implies_zero(&is_first, difference);
            earlier = earlier + &condition;
        }
        Some(())
    }
}
