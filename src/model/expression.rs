//! Linear expressions, as programs and files of linear programmes write them.

use std::ops::{Add, AddAssign, Mul, Neg, Sub};

use super::{Solution, Value, VarId};

/// Up to here a float without a fraction is the integer that it seems.
const LARGEST_WHOLE: f64 = (1u64 << 53) as f64;
/// Adding two expressions that both have more terms merges their like terms, or repeated doubling would fill the memory.
const LONGEST_UNMERGED: usize = 64;

/// Arithmetic on integers is exact. What leaves 64 bits becomes NaN, which no constraint takes.
#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Number {
    Int(i64),
    Float(f64),
}

impl Number {
    pub fn float(self) -> f64 {
        match self {
            Self::Int(value) => value as f64,
            Self::Float(value) => value,
        }
    }

    /// The integer that it equals, if there is one.
    pub fn whole(self) -> Option<i64> {
        match self {
            Self::Int(value) => Some(value),
            Self::Float(value) => (value.fract() == 0.0 && value.abs() <= LARGEST_WHOLE).then_some(value as i64),
        }
    }

    fn combine(self, other: Self, exact: fn(i64, i64) -> Option<i64>, rounded: fn(f64, f64) -> f64) -> Self {
        match (self, other) {
            (Self::Int(x), Self::Int(y)) => exact(x, y).map_or(Self::Float(f64::NAN), Self::Int),
            _ => Self::Float(rounded(self.float(), other.float())),
        }
    }
}

impl Default for Number {
    fn default() -> Self {
        Self::Int(0)
    }
}

impl Add for Number {
    type Output = Self;

    fn add(self, other: Self) -> Self {
        self.combine(other, i64::checked_add, f64::add)
    }
}

impl Mul for Number {
    type Output = Self;

    fn mul(self, other: Self) -> Self {
        self.combine(other, i64::checked_mul, f64::mul)
    }
}

impl Neg for Number {
    type Output = Self;

    fn neg(self) -> Self {
        self * Self::Int(-1)
    }
}

/// A Boolean counts as 0 or 1, and a variable may occur more than once.
#[derive(Clone, Debug, Default)]
pub struct Expression {
    pub terms: Vec<(Number, VarId)>,
    pub constant: Number,
}

impl Expression {
    /// With each variable once and in order, and no weight of zero.
    pub fn merged(mut self) -> Self {
        self.terms.sort_by_key(|term| term.1);
        self.terms.dedup_by(|next, kept| (next.1 == kept.1).then(|| kept.0 = kept.0 + next.0).is_some());
        self.terms.retain(|term| term.0.float() != 0.0);
        self
    }

    /// Of a Boolean.
    pub fn negation(&self) -> Self {
        Self::from(Number::Int(1)) - self.clone()
    }

    /// `None` if the solution lacks one of its variables.
    pub fn value(&self, solution: &Solution) -> Option<Number> {
        self.terms.iter().try_fold(self.constant, |sum, &(weight, id)| match *solution.0.get(id.index())? {
            Value::Int(value) => Some(sum + weight * Number::Int(value)),
            Value::Float(value) => Some(sum + weight * Number::Float(value)),
            Value::Set(_) => None,
        })
    }
}

impl From<Number> for Expression {
    fn from(constant: Number) -> Self {
        Self { terms: Vec::new(), constant }
    }
}

impl From<VarId> for Expression {
    fn from(id: VarId) -> Self {
        Self { terms: vec![(Number::Int(1), id)], constant: Number::Int(0) }
    }
}

impl AddAssign<&Expression> for Expression {
    fn add_assign(&mut self, other: &Self) {
        let should_merge = other.terms.len() > LONGEST_UNMERGED.max(self.terms.len() / 4) && !self.terms.is_empty();
        self.terms.extend_from_slice(&other.terms);
        self.constant = self.constant + other.constant;
        if should_merge {
            *self = std::mem::take(self).merged();
        }
    }
}

impl Mul<Number> for Expression {
    type Output = Self;

    fn mul(mut self, factor: Number) -> Self {
        self.terms.iter_mut().for_each(|term| term.0 = term.0 * factor);
        Self { constant: self.constant * factor, ..self }
    }
}

impl Sub for Expression {
    type Output = Self;

    fn sub(mut self, other: Self) -> Self {
        self += &(other * Number::Int(-1));
        self
    }
}
