//! The common form of the arithmetic functions, the same for integers and floats.

use super::Relation::*;
use super::{Arg, Comparison, Constraint, Predicate, Reification, Solution, Value, VarId, tolerance};
use crate::double_double::DoubleDouble;

impl Predicate {
    pub fn is_float_function(self) -> bool {
        (Self::FloatTimes..=Self::FloatAtanh).contains(&self)
    }
}

impl Constraint {
    /// The result and the other operands of an arithmetic function, an extremum or an element.
    pub fn function(&self) -> Option<(Function, &Arg, &[Arg])> {
        use Function::*;
        let over = |function, result, items| Some((function, result, Arg::array(items)));
        let function = match self.relation() {
            ArrayIntMaximum(result, items) | ArrayFloatMaximum(result, items) => return over(Maximum, result, items),
            ArrayIntMinimum(result, items) | ArrayFloatMinimum(result, items) => return over(Minimum, result, items),
            IfThenElseInt(conditions, values, result) if conditions.array().contains(&Arg::Bool(true)) => {
                return over(Element, result, values);
            }
            ElementInt(_, _, items, result)
            | ArrayIntElement(_, items, result)
            | ArrayVarIntElement(_, items, result)
            | ArrayFloatElement(_, items, result)
            | ArrayVarFloatElement(_, items, result) => return over(Element, result, items),
            IntMax(..) | FloatMax(..) => Maximum,
            IntMin(..) | FloatMin(..) => Minimum,
            IntAbs(..) | FloatAbs(..) => Magnitude,
            IntTimes(..) | FloatTimes(..) => Product,
            IntDiv(..) => Quotient,
            IntMod(..) => Remainder,
            IntPow(..) | IntPowFixed(..) => Power,
            _ => return None,
        };
        self.args.split_last().map(|(result, operands)| (function, result, operands))
    }

    /// The index, the first index, the items and the result of an element over integers or Booleans.
    pub fn element(&self) -> Option<(&Arg, i64, &[Arg], &Arg)> {
        match self.relation() {
            ElementInt(index, first, items, result) | ElementBool(index, first, items, result) => {
                Some((index, first.int(), items.array(), result))
            }
            ArrayIntElement(index, items, result)
            | ArrayVarIntElement(index, items, result)
            | ArrayBoolElement(index, items, result)
            | ArrayVarBoolElement(index, items, result) => Some((index, 1, items.array(), result)),
            _ => None,
        }
    }

    /// The same, over floats too.
    pub fn numeric_element(&self) -> Option<(&Arg, i64, &[Arg], &Arg)> {
        match self.relation() {
            ArrayFloatElement(index, items, result) | ArrayVarFloatElement(index, items, result) => {
                Some((index, 1, items.array(), result))
            }
            _ => self.element(),
        }
    }

    /// The argument that the constraint gives as a function of the others. Only heuristics may rely on it.
    pub fn result(&self) -> Option<&Arg> {
        match self.relation() {
            _ if self.reification != Reification::None => self.control(),
            BoolXor(.., result) | BoolAnd(.., result) | BoolOr(.., result) => Some(result),
            BoolXorImp(.., result) | BoolAndImp(.., result) | BoolOrImp(.., result) => Some(result),
            ArrayBoolAnd(_, result) | ArrayBoolOr(_, result) => Some(result),
            ArrayBoolAndImp(_, result) | ArrayBoolOrImp(_, result) => Some(result),
            IfThenElseInt(.., result) | IfThenElseBool(.., result) | CostRegular(.., result) => Some(result),
            CountEq(.., result) | Among(result, ..) | Nvalue(result, _) => Some(result),
            ArgMax(.., result) | ArgMin(.., result) => Some(result),
            _ if self.predicate.is_float_function() => self.args.last(),
            _ => self.numeric_element().map(|element| element.3).or(self.function().map(|function| function.1)),
        }
    }

    /// Whether it is a linear equation without a control.
    pub fn is_equation(&self) -> bool {
        self.reification == Reification::None && self.linear().is_some_and(|sum| sum.comparison == Comparison::Equal)
    }

    /// The positive and the negative literals, if it is a clause without a control.
    pub fn clause(&self) -> Option<(&[Arg], &[Arg])> {
        match self.required()? {
            BoolClause(positive, negative) => Some((positive.array(), negative.array())),
            BoolOr(_, _, Arg::Bool(true)) => Some((&self.args[..2], &[])),
            ArrayBoolOr(all, Arg::Bool(true)) => Some((all.array(), &[])),
            _ => None,
        }
    }

    /// The total weight of a variable, if the constraint is a sum.
    pub fn weight_of(&self, id: VarId) -> f64 {
        let terms = self.linear().into_iter().flat_map(|sum| sum.float_terms());
        terms.filter(|term| term.1.var() == Some(id)).map(|term| term.0).sum()
    }

    /// Gives the float that this equation or function defines its value.
    pub fn compute_float(&self, id: VarId, solution: &mut Solution) {
        solution.0[id.index()] = Value::Float(0.0);
        let operand = |at: usize| solution.float(&self.args[at]);
        let product = |(weight, arg)| DoubleDouble::from(weight) * DoubleDouble::from(solution.float(arg));
        let value = match self.linear().and_then(|sum| sum.float_terms().map(product).reduce(|sum, term| sum + term)) {
            Some(rest) => -rest.rounded() / self.weight_of(id),
            None => tolerance::function(self.predicate)(operand(0), operand(self.args.len() - 2)),
        };
        solution.0[id.index()] = Value::Float(value);
    }

    /// With repeats, and with the control.
    pub fn vars(&self) -> impl Iterator<Item = VarId> + '_ {
        self.args.iter().flat_map(Arg::vars)
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Function {
    Maximum,
    Minimum,
    /// The result is one of the operands.
    Element,
    Magnitude,
    Product,
    /// Of integers, like the two after it.
    Quotient,
    Remainder,
    Power,
}
