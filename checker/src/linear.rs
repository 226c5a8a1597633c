//! Linear expressions over variables and atoms, in exact arithmetic.

use anyhow::{Context, Result};

use crate::domains::{Atom, Domains, Op, Var};

#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub enum Term {
    Value(Var),
    /// 1 if the atom holds, and 0 if not.
    Truth(Atom),
}

impl Term {
    pub fn var(self) -> Var {
        let (Self::Value(var) | Self::Truth(Atom { var, .. })) = self;
        var
    }

    fn bounds(self, domains: &Domains) -> (i128, i128) {
        match self {
            Self::Value(var) => (domains.min(var).into(), domains.max(var).into()),
            Self::Truth(atom) => (domains.entails(atom).into(), (!domains.entails(!atom)).into()),
        }
    }
}

/// `Σ weight * term + constant`, over distinct terms. Its magnitudes add up to less than 2^126, so no sum overflows.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    terms: Box<[(i128, Term)]>,
    constant: i128,
}

pub const TOO_LARGE: &str = "a sum may exceed 126 bits";

impl Sum {
    /// Equal within the domains, which may only shrink from now on.
    pub fn new(mut terms: Vec<(i128, Term)>, mut constant: i128, domains: &Domains) -> Result<Self> {
        let magnitude = terms.iter().try_fold(constant.unsigned_abs(), |total, &(weight, term)| {
            let largest = if let Term::Value(var) = term { domains.magnitude(var).max(1) } else { 1 };
            total.checked_add(weight.unsigned_abs().checked_mul(u128::from(largest) + 1)?)
        });
        magnitude.filter(|&magnitude| magnitude < 1 << 126).context(TOO_LARGE)?;
        for (weight, term) in &mut terms {
            let (min, max) = term.bounds(domains);
            match *term {
                _ if min == max => constant += std::mem::take(weight) * min,
                Term::Truth(atom) => {
                    // An atom and its negation share a term, which for a Boolean is the variable.
                    let is_boolean = domains.bounds(atom.var) == (0, 1);
                    let is_negated = match atom.op {
                        Op::Equals | Op::Differs if is_boolean => (atom.op == Op::Equals) == (atom.value == 0),
                        op => matches!(op, Op::AtMost | Op::Differs),
                    };
                    if is_negated {
                        (constant, *weight, *term) = (constant + *weight, -*weight, Term::Truth(!atom));
                    }
                    *term = if is_boolean { Term::Value(atom.var) } else { *term };
                }
                Term::Value(_) => {}
            }
        }
        terms.sort_unstable_by_key(|term| term.1);
        terms.dedup_by(|next, kept| {
            kept.0 += if next.1 == kept.1 { next.0 } else { 0 };
            next.1 == kept.1
        });
        terms.retain(|term| term.0 != 0);
        Ok(Self { terms: terms.into(), constant })
    }

    /// `Σ multiplier * sum`.
    pub fn combine<'a>(sums: impl IntoIterator<Item = (i128, &'a Self)>, domains: &Domains) -> Result<Self> {
        let (mut terms, mut constant) = (Vec::new(), 0i128);
        for (multiplier, sum) in sums {
            for &(weight, term) in &sum.terms {
                terms.push((weight.checked_mul(multiplier).context(TOO_LARGE)?, term));
            }
            let share = sum.constant.checked_mul(multiplier);
            constant = share.and_then(|share| constant.checked_add(share)).context(TOO_LARGE)?;
        }
        Self::new(terms, constant, domains)
    }

    /// At most zero exactly when this one is: divided by its weights' common divisor, with the constant rounded up.
    pub fn rounded(mut self) -> Self {
        let divisor = self.terms.iter().fold(0, |divisor, term| gcd(divisor, term.0)).max(1);
        self.terms.iter_mut().for_each(|term| term.0 /= divisor);
        self.constant = -(-self.constant).div_euclid(divisor);
        self
    }

    pub fn terms(&self) -> &[(i128, Term)] {
        &self.terms
    }

    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// No value is outside these. They are exact if all terms are fixed.
    pub fn bounds(&self, domains: &Domains) -> (i128, i128) {
        self.terms.iter().fold((self.constant, self.constant), |(least, most), &(weight, term)| {
            let (min, max) = term.bounds(domains);
            let (low, high) = if weight > 0 { (min, max) } else { (max, min) };
            (least + weight * low, most + weight * high)
        })
    }

    /// Whether the common divisor of the open terms' weights keeps the sum from zero.
    pub fn misses_zero(&self, domains: &Domains) -> bool {
        let is_open = |term: Term| term.bounds(domains).0 < term.bounds(domains).1;
        let divisor = self.terms.iter().filter(|term| is_open(term.1)).fold(0, |divisor, term| gcd(divisor, term.0));
        divisor > 1 && self.bounds(domains).0 % divisor != 0
    }
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
