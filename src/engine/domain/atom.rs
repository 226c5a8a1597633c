//! Signed variables, literals, views and atoms.

use std::ops::{Add, Neg, Not, Sub};

use serde::{Deserialize, Serialize};

/// No variable takes a value beyond `±LIMIT`, so a bound can always be negated and stepped by one.
pub const LIMIT: i64 = i64::MAX - 1;

/// A variable or its negation. The upper bound of `x` is kept as the lower bound of `-x`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct SignedVar(pub(in crate::engine) u32);

impl SignedVar {
    pub fn of(variable: usize) -> Self {
        Self(2 * variable as u32)
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    /// The number of the variable, which its negation shares.
    #[inline]
    pub fn variable(self) -> usize {
        (self.0 >> 1) as usize
    }

    #[inline]
    pub fn is_negated(self) -> bool {
        self.0 & 1 == 1
    }

    #[inline]
    pub fn positive(self) -> Self {
        Self(self.0 & !1)
    }

    /// Turns a value of the variable into a value of `self`, and back.
    #[inline]
    pub fn signed(self, value: i64) -> i64 {
        if self.is_negated() { value.saturating_neg() } else { value }
    }

    pub fn view(self) -> IntView {
        IntView { var: self, offset: 0 }
    }
}

impl Neg for SignedVar {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// A Boolean variable or its negation. A Boolean is a variable over `0..=1`, and a literal is true
/// when the lower bound of its signed variable has risen.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Lit(pub(in crate::engine) u32);

impl Lit {
    pub const TRUE: Self = Self(0);
    pub const FALSE: Self = Self(1);

    pub fn constant(value: bool) -> Self {
        if value { Self::TRUE } else { Self::FALSE }
    }

    #[inline]
    pub fn index(self) -> usize {
        self.0 as usize
    }

    #[inline]
    pub fn var(self) -> SignedVar {
        SignedVar(self.0)
    }

    /// 1 if the literal is true, else 0.
    #[inline]
    pub fn view(self) -> IntView {
        IntView { var: self.var(), offset: i64::from(self.0 & 1) }
    }

    #[inline]
    pub fn atom(self) -> Atom {
        Atom::at_least(self.var(), i64::from(!self.0 & 1))
    }
}

impl Not for Lit {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        Self(self.0 ^ 1)
    }
}

/// `var + offset`. Whoever adds an offset must keep the view's values within `±LIMIT`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct IntView {
    pub var: SignedVar,
    pub offset: i64,
}

impl IntView {
    /// A view of variable 1, which is fixed to zero.
    pub const fn constant(value: i64) -> Self {
        Self { var: SignedVar(2), offset: value }
    }

    #[inline]
    pub fn at_least(self, value: i64) -> Atom {
        Atom::at_least(self.var, value.saturating_sub(self.offset))
    }

    #[inline]
    pub fn at_most(self, value: i64) -> Atom {
        Atom::at_least(-self.var, self.offset.saturating_sub(value))
    }

    #[inline]
    pub fn equals(self, value: i64) -> Atom {
        Atom { var: self.var.positive(), relation: Relation::Equals, value: self.underlying(value) }
    }

    #[inline]
    pub fn differs(self, value: i64) -> Atom {
        Atom { var: self.var.positive(), relation: Relation::Differs, value: self.underlying(value) }
    }

    /// The value of the unsigned variable at which the view has `value`.
    #[inline]
    pub(in crate::engine) fn underlying(self, value: i64) -> i64 {
        self.var.signed(value.saturating_sub(self.offset))
    }

    /// The view's value when its unsigned variable has `value`.
    #[inline]
    pub fn apply(self, value: i64) -> i64 {
        self.var.signed(value).saturating_add(self.offset)
    }
}

impl Neg for IntView {
    type Output = Self;

    #[inline]
    fn neg(self) -> Self {
        Self { var: -self.var, offset: -self.offset }
    }
}

impl Add<i64> for IntView {
    type Output = Self;

    #[inline]
    fn add(self, shift: i64) -> Self {
        Self { var: self.var, offset: self.offset + shift }
    }
}

impl Sub<i64> for IntView {
    type Output = Self;

    #[inline]
    fn sub(self, shift: i64) -> Self {
        Self { var: self.var, offset: self.offset - shift }
    }
}

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub enum Relation {
    AtLeast,
    Equals,
    Differs,
}

/// `var >= value`, `var = value` or `var != value`. The last two are only ever over unsigned variables.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord, Serialize, Deserialize)]
pub struct Atom {
    pub var: SignedVar,
    pub relation: Relation,
    pub value: i64,
}

impl Atom {
    pub const TRUE: Self = Self::at_least(SignedVar(0), 1);
    pub const FALSE: Self = Self::at_least(SignedVar(1), 0);

    #[inline]
    pub const fn at_least(var: SignedVar, value: i64) -> Self {
        Self { var, relation: Relation::AtLeast, value }
    }

    /// Whether the atom holds when its unsigned variable has `value`.
    pub fn holds_at(self, value: i64) -> bool {
        match self.relation {
            Relation::AtLeast => self.var.signed(value) >= self.value,
            Relation::Equals => value == self.value,
            Relation::Differs => value != self.value,
        }
    }
}

impl Not for Atom {
    type Output = Self;

    #[inline]
    fn not(self) -> Self {
        match self.relation {
            Relation::AtLeast => Self::at_least(-self.var, 1i64.saturating_sub(self.value)),
            Relation::Equals => Self { relation: Relation::Differs, ..self },
            Relation::Differs => Self { relation: Relation::Equals, ..self },
        }
    }
}

impl From<Lit> for Atom {
    #[inline]
    fn from(lit: Lit) -> Self {
        lit.atom()
    }
}
