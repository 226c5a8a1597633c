//! What a column stands for in the engine.

use super::row::{Column, EXACT};
use crate::engine::log::Quantity;
use crate::engine::{Atom, Domains, IntView};
use crate::propagators::float::{from_ordinal, ordinal};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Source {
    Int(IntView),
    /// The float of this ordinal.
    Float(IntView),
    /// 1 if the atom holds. It needs no literal.
    Atom(Atom),
    /// A 0 or 1 that the engine does not know, such as the use of a table's row.
    Hidden,
}

impl Source {
    /// The current bounds, rounded outward.
    #[inline]
    pub fn bounds(self, domains: &Domains) -> (f64, f64) {
        match self {
            Self::Int(view) => (integer_floor(domains.min(view)), -integer_floor(domains.min(-view))),
            Self::Float(view) => (float_floor(domains.min(view)), -float_floor(domains.min(-view))),
            Self::Atom(atom) if domains.entails(!atom) => (0.0, 0.0),
            Self::Atom(atom) => (f64::from(domains.entails(atom)), 1.0),
            Self::Hidden => (0.0, 1.0),
        }
    }

    pub fn column(self, domains: &Domains) -> Column {
        let (low, high) = self.bounds(domains);
        Column { low, high, is_integer: !self.is_float() }
    }

    /// In a logged run, whose columns are unsigned variables and atoms.
    pub fn quantity(self) -> Quantity {
        match self {
            Self::Int(view) => Quantity::Value(view.var),
            Self::Atom(atom) => Quantity::Truth(atom),
            Self::Float(_) | Self::Hidden => unreachable!("a proof has no such column"),
        }
    }

    pub fn is_float(self) -> bool {
        matches!(self, Self::Float(_))
    }

    /// The value, given those of the engine's variables.
    pub fn value_in(self, solution: &[i64]) -> f64 {
        match self {
            Self::Int(view) => view.apply(solution[view.var.variable()]) as f64,
            Self::Float(view) => from_ordinal(view.apply(solution[view.var.variable()])),
            Self::Atom(atom) => f64::from(atom.holds_at(solution[atom.var.variable()])),
            Self::Hidden => f64::NAN,
        }
    }

    /// A true atom that gives the current lower bound, or else the upper one.
    #[inline]
    pub fn premise(self, is_lower: bool, domains: &Domains) -> Atom {
        match self {
            Self::Int(view) | Self::Float(view) if is_lower => view.at_least(domains.min(view)),
            Self::Int(view) | Self::Float(view) => view.at_most(domains.max(view)),
            Self::Atom(atom) => {
                Some(if is_lower { atom } else { !atom }).filter(|&a| domains.entails(a)).unwrap_or(Atom::TRUE)
            }
            Self::Hidden => Atom::TRUE,
        }
    }

    /// The atom for "at most `bound`", if the engine can say that.
    pub fn at_most(self, bound: f64) -> Option<Atom> {
        match self {
            Self::Int(view) => (bound.abs() < EXACT).then(|| view.at_most(bound.floor() as i64)),
            Self::Float(view) => bound.is_finite().then(|| view.at_most(ordinal(bound))),
            Self::Atom(atom) => (0.0..1.0).contains(&bound).then(|| !atom),
            Self::Hidden => None,
        }
    }

    /// The atom for "at least `bound`", if the engine can say that.
    pub fn at_least(self, bound: f64) -> Option<Atom> {
        let below = if self.is_float() { bound.next_down() } else { bound.ceil() - 1.0 };
        self.at_most(below).map(|atom| !atom)
    }
}

#[inline]
fn integer_floor(value: i64) -> f64 {
    let rounded = value as f64;
    if rounded.abs() < EXACT { rounded } else { rounded.next_down() }
}

#[inline]
fn float_floor(ordinal: i64) -> f64 {
    Some(from_ordinal(ordinal)).filter(|&value| value > f64::MIN).unwrap_or(f64::NEG_INFINITY)
}
