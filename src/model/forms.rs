//! The common form of the arithmetic functions, the same for integers and floats.

use super::Relation::*;
use super::{Arg, Constraint};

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
