//! Common forms of the arithmetic builtins, the same for integers and floats.

use super::{Arg, Constraint};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Comparison {
    Equal,
    Different,
    AtMost,
    Below,
}

/// `Σ weight * operand` compared with zero. A weight is a constant integer or float; an operand may be constant.
pub struct Linear<'a> {
    pub terms: Vec<(Arg, &'a Arg)>,
    pub comparison: Comparison,
}

impl Constraint {
    /// What the predicate says, whatever its reification, if that is linear.
    pub fn linear(&self) -> Option<Linear<'_>> {
        let (name, args) = (self.predicate.name, self.operands());
        let kind = match name {
            "int2float" | "bool2int" => "eq",
            "bool_lin_eq" => "lin_eq",
            _ => name.strip_prefix("int_").or_else(|| name.strip_prefix("float_"))?,
        };
        let comparison = match kind.trim_start_matches("lin_") {
            "eq" | "plus" => Comparison::Equal,
            "ne" => Comparison::Different,
            "le" => Comparison::AtMost,
            "lt" => Comparison::Below,
            _ => return None,
        };
        let (right, left) = args.split_last()?;
        let mut terms: Vec<_> = match kind.starts_with("lin_") {
            true => left[0].array().iter().cloned().zip(left[1].array()).collect(),
            false => left.iter().map(|operand| (Arg::Int(1), operand)).collect(),
        };
        terms.push((Arg::Int(-1), right));
        Some(Linear { terms, comparison })
    }

    /// The result and the other operands of an arithmetic function, an extremum or an element.
    pub fn function(&self) -> Option<(Function, &Arg, &[Arg])> {
        use Function::*;
        let args = &self.args[..];
        let function = match self.predicate.name {
            "array_int_maximum" | "array_float_maximum" => return Some((Maximum, &args[0], args[1].array())),
            "array_int_minimum" | "array_float_minimum" => return Some((Minimum, &args[0], args[1].array())),
            "pawl_element_int" => return Some((Element, &args[3], args[2].array())),
            "pawl_if_then_else_int" if args[0].array().contains(&Arg::Bool(true)) => {
                return Some((Element, &args[2], args[1].array()));
            }
            "array_int_element" | "array_var_int_element" | "array_float_element" | "array_var_float_element" => {
                return Some((Element, &args[2], args[1].array()));
            }
            "int_max" | "float_max" => Maximum,
            "int_min" | "float_min" => Minimum,
            "int_abs" | "float_abs" => Magnitude,
            "int_times" | "float_times" => Product,
            "int_div" => Quotient,
            "int_mod" => Remainder,
            "int_pow" | "int_pow_fixed" => Power,
            _ => return None,
        };
        args.split_last().map(|(result, operands)| (function, result, operands))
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
