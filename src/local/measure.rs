//! How far a constraint is from holding, and what it computes.

use crate::model::Predicate::*;
use crate::model::{Arg, Comparison, Constraint, IntSet, Reification, Solution, Value, VarId};

/// Sums that could pass this are not kept.
const LARGEST_SUM: f64 = (1u64 << 60) as f64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// A sum of terms against this constant.
    AtMost(i64),
    Equals(i64),
    Differs(i64),
    /// Only the evaluator's yes or no.
    Opaque,
}

impl Measure {
    pub fn of(constraint: &Constraint, domains: &[IntSet]) -> Self {
        let measure = match constraint.linear().filter(|linear| !linear.is_float).map(|linear| linear.comparison) {
            _ if matches!(constraint.predicate, IntPlus | BoolEq | BoolLe | BoolLt | BoolNot | BoolDiffer) => {
                Self::Opaque
            }
            Some(Comparison::AtMost) => Self::AtMost(0),
            Some(Comparison::Below) => Self::AtMost(-1),
            Some(Comparison::Equal) => Self::Equals(0),
            Some(Comparison::Different) => Self::Differs(0),
            None => Self::Opaque,
        };
        let largest = |arg: &Arg| match arg.var().and_then(|id| domains[id.index()].bounds()) {
            Some((low, high)) => (low as f64).abs().max((high as f64).abs()),
            None => (arg.int() as f64).abs(),
        };
        let terms = measure.terms(constraint).into_iter();
        let magnitude: f64 = terms.map(|(weight, arg)| (weight as f64).abs().max(1.0) * largest(arg)).sum();
        if magnitude > LARGEST_SUM { Self::Opaque } else { measure }
    }

    pub fn has_terms(self) -> bool {
        self != Self::Opaque
    }

    pub fn terms(self, constraint: &Constraint) -> Vec<(i64, &Arg)> {
        constraint.linear().filter(|_| self.has_terms()).map_or_else(Vec::new, |linear| linear.int_terms().collect())
    }

    /// The price of one evaluation, in the units of `Engine::work`.
    pub fn cost(self, constraint: &Constraint) -> u64 {
        let size = || constraint.args.iter().map(|arg| arg.array().len() as u64).sum::<u64>();
        match self {
            Self::Opaque
                if !matches!(
                    constraint.predicate,
                    ArrayIntElement | ArrayVarIntElement | ArrayBoolElement | ArrayVarBoolElement
                ) =>
            {
                60 + size() * (8 + size().min(100))
            }
            _ => 60,
        }
    }

    /// Whether [`Measure::result`] can give this variable's value.
    pub fn can_compute(constraint: &Constraint, id: VarId) -> bool {
        let is_own = |arg: Option<&Arg>| arg.and_then(Arg::var) == Some(id);
        match constraint.predicate {
            _ if constraint.reification != Reification::None => is_own(constraint.control()),
            IntLinEq => true,
            ArrayIntMaximum | ArrayIntMinimum => is_own(constraint.args.first()),
            Bool2Int | IntTimes | IntPlus | IntDiv | IntMod | IntAbs | IntMax | IntMin => {
                is_own(constraint.args.last())
            }
            ArrayIntElement | ArrayVarIntElement | ArrayBoolElement | ArrayVarBoolElement | ElementBool
            | IfThenElseBool => is_own(constraint.args.last()),
            predicate => (BoolEq..=ArrayBoolXor).contains(&predicate) && is_own(constraint.args.last()),
        }
    }

    /// The value of `id` that suits the other arguments best. It leaves `values` as they were.
    pub fn result(self, constraint: &Constraint, sum: i64, id: VarId, values: &mut Solution) -> i64 {
        let (args, old) = (&constraint.args, values.int(&Arg::Var(id)));
        let int = |at: usize| values.int(&args[at]);
        let items = || args[1].array().iter().map(|item| values.int(item));
        let result = match constraint.predicate {
            _ if constraint.reification != Reification::None => Some((self.gap(constraint, sum, values) == 0).into()),
            IntLinEq => {
                let place = args[1].array().iter().position(|arg| arg.var() == Some(id));
                place.and_then(|place| old.checked_sub(sum.checked_div(args[0].array()[place].int())?))
            }
            Bool2Int => Some(int(0)),
            IntTimes => int(0).checked_mul(int(1)),
            IntPlus => int(0).checked_add(int(1)),
            IntDiv => int(0).checked_div(int(1)),
            IntMod => int(0).checked_rem(int(1)),
            IntAbs => int(0).checked_abs(),
            IntMax => Some(int(0).max(int(1))),
            IntMin => Some(int(0).min(int(1))),
            ArrayIntMaximum => items().max(),
            ArrayIntMinimum => items().min(),
            ArrayIntElement | ArrayVarIntElement => items().nth((int(0) as usize).wrapping_sub(1)),
            _ => {
                values.0[id.index()] = Value::Int(1);
                let is_true = constraint.holds(values);
                values.0[id.index()] = Value::Int(old);
                Some(is_true.into())
            }
        };
        result.unwrap_or(old)
    }

    /// Zero if the relation holds, whatever its control says.
    fn gap(self, constraint: &Constraint, sum: i64, values: &Solution) -> i64 {
        match self {
            Self::AtMost(limit) => (sum - limit).max(0),
            Self::Equals(target) => (sum - target).abs(),
            Self::Differs(target) => (sum == target).into(),
            Self::Opaque => (!constraint.predicate.holds(constraint.operands(), values)).into(),
        }
    }

    pub fn violation(self, constraint: &Constraint, sum: i64, values: &Solution) -> f32 {
        let gap = self.gap(constraint, sum, values);
        match constraint.control().map(|control| values.bool(control)) {
            Some(false) => f32::from(constraint.reification == Reification::Full && gap == 0),
            // The root keeps constraints in large units from drowning the others.
            _ => (gap as f32).sqrt(),
        }
    }
}
