//! The one form of all linear constraints, over integers, Booleans or floats.

use super::{Arg, Constraint, Predicate};

static ONE: Arg = Arg::Int(1);

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Comparison {
    Equal,
    Different,
    AtMost,
    Below,
}

/// `Σ weight * operand` compared with zero, borrowed from a constraint. An operand may be constant, or repeated.
#[derive(Clone, Copy, Debug)]
pub struct Linear<'a> {
    pub comparison: Comparison,
    /// Whether the sum is over floats, and so holds up to the tolerance.
    pub is_float: bool,
    /// One for each of the first operands. If there are none, all of these have the weight `sign`.
    weights: &'a [Arg],
    first: &'a [Arg],
    /// These have the weight `-sign`.
    second: &'a [Arg],
    sign: i64,
    constant: i64,
}

impl<'a> Linear<'a> {
    /// The right side comes last, as a term. A weight is a constant integer or float.
    pub fn terms(self) -> impl Iterator<Item = (Arg, &'a Arg)> + Clone {
        self.weighed(Arg::clone, Arg::Int)
    }

    /// The terms of a sum that is not over floats. A Boolean counts as 0 or 1.
    pub fn int_terms(self) -> impl Iterator<Item = (i64, &'a Arg)> + Clone {
        self.weighed(Arg::int, |weight| weight)
    }

    pub fn float_terms(self) -> impl Iterator<Item = (f64, &'a Arg)> + Clone {
        self.weighed(Arg::number, |weight| weight as f64)
    }

    /// Whether the model gave an array of weights.
    pub fn is_weighted(self) -> bool {
        !self.weights.is_empty()
    }

    fn weighed<W>(
        self,
        given: impl Fn(&Arg) -> W + Copy,
        whole: impl Fn(i64) -> W + Copy,
    ) -> impl Iterator<Item = (W, &'a Arg)> + Clone {
        let weight = move |at: usize| self.weights.get(at).map_or_else(|| whole(self.sign), given);
        let first = self.first.iter().enumerate().map(move |(at, operand)| (weight(at), operand));
        let second = self.second.iter().map(move |operand| (whole(-self.sign), operand));
        let constant = (self.constant != 0).then_some(self.constant).into_iter();
        first.chain(second).chain(constant.map(move |constant| (whole(constant), &ONE)))
    }
}

impl Predicate {
    /// What the predicate says of these operands, if that is linear.
    #[inline]
    pub fn linear(self, operands: &[Arg]) -> Option<Linear<'_>> {
        use Comparison::*;
        use Predicate::*;
        let (comparison, is_float) = match self {
            IntEq | IntLinEq | IntPlus | BoolEq | BoolLinEq | Bool2Int | BoolNot | BoolDiffer => (Equal, false),
            IntNe | IntLinNe => (Different, false),
            IntLe | IntLinLe | BoolLe | BoolLinLe | BoolClause => (AtMost, false),
            IntLt | BoolLt => (Below, false),
            FloatEq | FloatLinEq | FloatPlus | Int2Float => (Equal, true),
            FloatNe | FloatLinNe => (Different, true),
            FloatLe | FloatLinLe => (AtMost, true),
            FloatLt | FloatLinLt => (Below, true),
            _ => return None,
        };
        let (first, second) = operands.split_at(operands.len() - 1);
        let plain = Linear { comparison, is_float, weights: &[], first, second, sign: 1, constant: 0 };
        Some(match (self, operands) {
            (BoolNot | BoolDiffer, _) => Linear { first: operands, second: &[], constant: -1, ..plain },
            (BoolClause, [positive, negative]) => {
                let (first, second) = (positive.array(), negative.array());
                Linear { first, second, sign: -1, constant: 1 - second.len() as i64, ..plain }
            }
            (_, [Arg::Array(weights), terms, _]) => Linear { weights, first: terms.array(), ..plain },
            _ => plain,
        })
    }
}

impl Constraint {
    /// What the predicate says, whatever its reification, if that is linear.
    #[inline]
    pub fn linear(&self) -> Option<Linear<'_>> {
        self.predicate.linear(self.operands())
    }
}
