//! Variables, and linear expressions over them.

use std::iter::Sum;
use std::ops::{Add, AddAssign, Mul, Neg, Not, Sub};
use std::sync::atomic::{AtomicU64, Ordering};

use anyhow::{Result, ensure};

use crate::model::{Expression, Number, VarId};

/// Whose variables an expression has.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub(super) enum Owner {
    /// It is a constant.
    #[default]
    Nobody,
    Session(u64),
    Several,
}

impl Owner {
    pub fn unique() -> Self {
        static NEXT: AtomicU64 = AtomicU64::new(0);
        Self::Session(NEXT.fetch_add(1, Ordering::Relaxed))
    }

    pub fn with(self, other: Self) -> Self {
        match (self, other) {
            (Self::Nobody, one) | (one, Self::Nobody) => one,
            _ if self == other => self,
            _ => Self::Several,
        }
    }

    pub fn admit(self, other: Self) -> Result<()> {
        ensure!(other == Self::Nobody || other == self, "a variable belongs to another model");
        Ok(())
    }
}

/// A variable of one [`Session`](super::Session).
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Var {
    pub(super) owner: Owner,
    pub(super) id: VarId,
    pub(super) is_boolean: bool,
}

/// A constant plus a weighted sum of variables, made with `+`, `-`, `*` and [`Iterator::sum`].
///
/// A Boolean counts as 0 or 1, and `!b` is `1 - b`. Those two and the constants are the *literals*.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Expr {
    pub(super) owner: Owner,
    pub(super) linear: Expression,
    /// Whether its value is shown as a Boolean.
    pub(super) is_boolean: bool,
}

impl Expr {
    fn constant(number: Number) -> Self {
        Self { linear: number.into(), ..Self::default() }
    }

    fn times(self, factor: Number) -> Self {
        Self { owner: self.owner, linear: self.linear * factor, is_boolean: false }
    }
}

impl From<Var> for Expr {
    fn from(Var { owner, id, is_boolean }: Var) -> Self {
        Self { owner, linear: id.into(), is_boolean }
    }
}

impl From<&Var> for Expr {
    fn from(var: &Var) -> Self {
        Self::from(*var)
    }
}

impl From<&Expr> for Expr {
    fn from(expr: &Expr) -> Self {
        expr.clone()
    }
}

impl From<bool> for Expr {
    fn from(value: bool) -> Self {
        Self { is_boolean: true, ..Self::constant(Number::Int(value.into())) }
    }
}

impl<T: Into<Expr>> AddAssign<T> for Expr {
    fn add_assign(&mut self, other: T) {
        let other = other.into();
        (self.owner, self.is_boolean) = (self.owner.with(other.owner), false);
        self.linear += &other.linear;
    }
}

impl<T: Into<Expr>> Sum<T> for Expr {
    fn sum<I: Iterator<Item = T>>(terms: I) -> Self {
        terms.fold(Self::default(), Add::add)
    }
}

/// The operators of a variable or an expression.
macro_rules! operators {
    ($($operand:ty),+) => {$(
        impl<T: Into<Expr>> Add<T> for $operand {
            type Output = Expr;

            fn add(self, other: T) -> Expr {
                let mut sum = Expr::from(self);
                sum += other;
                sum
            }
        }

        impl<T: Into<Expr>> Sub<T> for $operand {
            type Output = Expr;

            fn sub(self, other: T) -> Expr {
                self + other.into().times(Number::Int(-1))
            }
        }

        impl Neg for $operand {
            type Output = Expr;

            fn neg(self) -> Expr {
                Expr::from(self).times(Number::Int(-1))
            }
        }

        impl Not for $operand {
            type Output = Expr;

            fn not(self) -> Expr {
                let literal = Expr::from(self);
                Expr { linear: literal.linear.negation(), ..literal }
            }
        }
    )+};
}

/// A type of number as a constant, and as a factor on either side.
macro_rules! numbers {
    ($($number:ty => $kind:ident),+) => {$(
        impl From<$number> for Expr {
            fn from(value: $number) -> Self {
                Self::constant(Number::$kind(value.into()))
            }
        }

        numbers!(@factor $number, $kind, Var);
        numbers!(@factor $number, $kind, Expr);
    )+};
    (@factor $number:ty, $kind:ident, $operand:ty) => {
        impl Mul<$number> for $operand {
            type Output = Expr;

            fn mul(self, factor: $number) -> Expr {
                Expr::from(self).times(Number::$kind(factor.into()))
            }
        }

        impl Mul<$operand> for $number {
            type Output = Expr;

            fn mul(self, operand: $operand) -> Expr {
                operand * self
            }
        }
    };
}

operators!(Var, Expr);
numbers!(i64 => Int, f64 => Float);
