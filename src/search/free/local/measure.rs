//! How far a constraint is from holding, and what it computes.

use crate::model::{Arg, Constraint, IntSet, Reification, Solution, Value, VarId};

/// Sums that could pass this are not kept.
const LARGEST_SUM: f64 = (1u64 << 60) as f64;

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Measure {
    /// A sum of terms against this constant.
    AtMost(i64),
    Equals(i64),
    Differs(i64),
    AllDifferent,
    /// Only the evaluator's yes or no.
    Opaque,
}

impl Measure {
    pub fn of(constraint: &Constraint, domains: &[IntSet]) -> Self {
        let measure = match constraint.predicate.name {
            "int_lin_le" | "bool_lin_le" | "int_le" => Self::AtMost(0),
            "int_lt" => Self::AtMost(-1),
            "bool_clause" => Self::AtMost(constraint.args[1].array().len() as i64 - 1),
            "int_lin_eq" | "bool_lin_eq" | "int_eq" | "bool2int" => Self::Equals(0),
            "int_lin_ne" | "int_ne" => Self::Differs(0),
            name if name.ends_with("all_different_int") => Self::AllDifferent,
            _ => Self::Opaque,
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
        !matches!(self, Self::AllDifferent | Self::Opaque)
    }

    pub fn terms(self, constraint: &Constraint) -> Vec<(i64, &Arg)> {
        match constraint.operands() {
            _ if !self.has_terms() => Vec::new(),
            [weights, vars, right] => weights.ints().into_iter().zip(vars.array()).chain([(-1, right)]).collect(),
            [Arg::Array(yes), Arg::Array(no)] => {
                yes.iter().map(|arg| (-1, arg)).chain(no.iter().map(|arg| (1, arg))).collect()
            }
            pair => [1, -1].into_iter().zip(pair).collect(),
        }
    }

    /// The price of one evaluation, in the units of `Engine::work`.
    pub fn cost(self, constraint: &Constraint) -> u64 {
        let size = || constraint.args.iter().map(|arg| arg.array().len() as u64).sum::<u64>();
        match self {
            Self::AllDifferent => 60 + 20 * size(),
            Self::Opaque if !constraint.predicate.name.ends_with("element") => 60 + size() * (8 + size().min(100)),
            _ => 60,
        }
    }

    /// Whether [`Measure::result`] can give this variable's value.
    pub fn can_compute(constraint: &Constraint, id: VarId) -> bool {
        let is_own = |arg: Option<&Arg>| arg.and_then(Arg::var) == Some(id);
        match constraint.predicate.name {
            _ if constraint.reification != Reification::None => is_own(constraint.control()),
            "int_lin_eq" => true,
            "array_int_maximum" | "array_int_minimum" => is_own(constraint.args.first()),
            "bool2int" | "int_times" | "int_plus" | "int_div" | "int_mod" | "int_abs" | "int_max" | "int_min" => {
                is_own(constraint.args.last())
            }
            name => (name.contains("bool") || name.ends_with("int_element")) && is_own(constraint.args.last()),
        }
    }

    /// The value of `id` that suits the other arguments best. It leaves `values` as they were.
    pub fn result(self, constraint: &Constraint, sum: i64, id: VarId, values: &mut Solution) -> i64 {
        let (args, old) = (&constraint.args, values.int(&Arg::Var(id)));
        let int = |at: usize| values.int(&args[at]);
        let items = || args[1].array().iter().map(|item| values.int(item));
        let result = match constraint.predicate.name {
            _ if constraint.reification != Reification::None => Some((self.gap(constraint, sum, values) == 0).into()),
            "int_lin_eq" => {
                let place = args[1].array().iter().position(|arg| arg.var() == Some(id));
                place.and_then(|place| old.checked_sub(sum.checked_div(args[0].array()[place].int())?))
            }
            "bool2int" => Some(int(0)),
            "int_times" => int(0).checked_mul(int(1)),
            "int_plus" => int(0).checked_add(int(1)),
            "int_div" => int(0).checked_div(int(1)),
            "int_mod" => int(0).checked_rem(int(1)),
            "int_abs" => int(0).checked_abs(),
            "int_max" => Some(int(0).max(int(1))),
            "int_min" => Some(int(0).min(int(1))),
            "array_int_maximum" => items().max(),
            "array_int_minimum" => items().min(),
            name if name.ends_with("int_element") => items().nth((int(0) as usize).wrapping_sub(1)),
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
            Self::AllDifferent => {
                let mut taken = values.ints(&constraint.args[0]);
                taken.sort_unstable();
                taken.windows(2).filter(|pair| pair[0] == pair[1]).count() as i64
            }
            Self::Opaque => (!(constraint.predicate.holds)(constraint.operands(), values)).into(),
        }
    }

    pub fn violation(self, constraint: &Constraint, sum: i64, values: &Solution) -> f32 {
        let gap = self.gap(constraint, sum, values);
        match constraint.control().map(|control| values.bool(control)) {
            Some(false) => f32::from(constraint.reification == Reification::Full && gap == 0),
            _ if self == Self::AllDifferent => gap as f32,
            // The root keeps constraints in large units from drowning the others.
            _ => (gap as f32).sqrt(),
        }
    }
}
