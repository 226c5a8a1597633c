//! The integer terms and the constants of a sum over floats, which add up exactly.

use crate::double_double::{DoubleDouble, PRECISION};
use crate::engine::{Atom, Domains, IntView};

/// `weight * view + error * |view|`, with a positive weight that dwarfs the error.
#[derive(Clone, Copy)]
pub struct IntegerTerm {
    pub weight: DoubleDouble,
    pub error: f64,
    pub view: IntView,
}

impl IntegerTerm {
    pub fn at(self, value: i64) -> DoubleDouble {
        let product = if value.unsigned_abs() == 1 {
            if value > 0 { self.weight } else { -self.weight }
        } else {
            self.weight * value.into()
        };
        product + (self.error * (value as f64).abs()).into()
    }

    /// At least the greatest value at which the term is at most `room`, which is the difference of numbers of this size.
    pub(super) fn greatest_within(self, room: f64, size: f64) -> i64 {
        let room = room + 8.0 * f64::EPSILON * room.abs() + PRECISION * size;
        (room / (self.weight.rounded() + self.error * room.signum())).floor() as i64
    }

    #[inline]
    pub(super) fn least(self, domains: &Domains) -> DoubleDouble {
        self.at(domains.min(self.view))
    }
}

#[derive(Clone, Default)]
pub struct IntegerPart {
    pub terms: Box<[IntegerTerm]>,
    pub constant: DoubleDouble,
}

impl IntegerPart {
    pub fn least(&self, domains: &Domains) -> DoubleDouble {
        let nonzero = self.terms.iter().filter(|term| domains.min(term.view) != 0);
        nonzero.fold(self.constant, |sum, term| sum + term.least(domains))
    }

    pub fn greatest(&self, domains: &Domains) -> DoubleDouble {
        self.terms.iter().fold(self.constant, |sum, term| sum + term.at(domains.max(term.view)))
    }

    /// The bounds that [`IntegerPart::least`] rests on.
    pub fn premises<'a>(&'a self, domains: &'a Domains) -> impl Iterator<Item = Atom> + 'a {
        self.terms.iter().map(|term| term.view.at_least(domains.min(term.view)))
    }
}
