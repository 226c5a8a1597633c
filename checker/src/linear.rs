//! Linear expressions over variables and atoms, in exact arithmetic.

use anyhow::{Context, Result};

use crate::domains::{Atom, Domains, Op, Var};

pub const TOO_LARGE: &str = "a sum may exceed 126 bits";
const WIDEST_TRIED: u64 = 1 << 12;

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

    fn value_at(self, value: i64) -> i128 {
        if let Self::Truth(atom) = self { atom.holds_at(value).into() } else { value.into() }
    }

    fn bounds(self, domains: &Domains) -> (i128, i128) {
        match self {
            Self::Value(var) => (domains.min(var).into(), domains.max(var).into()),
            Self::Truth(atom) => (domains.entails(atom).into(), (!domains.entails(!atom)).into()),
        }
    }
}

/// `Σ weight * term + constant`, over distinct terms in the order of their variables.
/// Its magnitudes add up to less than 2^126, so no sum overflows.
#[derive(Clone, Debug, PartialEq)]
pub struct Sum {
    terms: Box<[(i128, Term)]>,
    constant: i128,
}

impl Sum {
    /// Equal within the domains, which may only shrink from now on.
    pub fn new(mut terms: Vec<(i128, Term)>, mut constant: i128, domains: &Domains) -> Result<Self> {
        let magnitude = terms.iter().try_fold(constant.unsigned_abs(), |total, &(weight, term)| {
            total.checked_add(weight.unsigned_abs().checked_mul(2 * u128::from(domains.magnitude(term.var())) + 2)?)
        });
        magnitude.filter(|&magnitude| magnitude < 1 << 126).context(TOO_LARGE)?;
        for (weight, term) in &mut terms {
            let (min, max) = term.bounds(domains);
            match *term {
                _ if min == max => constant += std::mem::take(weight) * min,
                // A variable with two values stands for its atoms.
                Term::Truth(atom) if domains.width(atom.var) == 1 => {
                    let (low, high) = domains.bounds(atom.var);
                    let (sign, false_at) = if atom.holds_at(high) { (1, low) } else { (-1, high) };
                    (*weight, *term) = (sign * *weight, Term::Value(atom.var));
                    constant -= *weight * i128::from(false_at);
                }
                // An atom stands for its negation.
                Term::Truth(atom @ Atom { op: Op::AtMost | Op::Differs, .. }) => {
                    (constant, *weight, *term) = (constant + *weight, -*weight, Term::Truth(!atom));
                }
                _ => {}
            }
        }
        terms.sort_unstable_by_key(|term| (term.1.var(), term.1));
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

    pub fn terms(&self) -> &[(i128, Term)] {
        &self.terms
    }

    pub fn constant(&self) -> i128 {
        self.constant
    }

    /// No value is outside these. They are exact if all terms are fixed.
    pub fn bounds(&self, domains: &Domains) -> (i128, i128) {
        bounds(&self.terms, self.constant, domains)
    }

    /// No value is greater. It tries each value of a narrow variable that has several terms.
    pub fn greatest(&self, domains: &Domains) -> i128 {
        let greatest = |terms: &[(i128, Term)]| {
            let var = terms[0].1.var();
            if terms.len() == 1 || domains.width(var) > WIDEST_TRIED {
                return bounds(terms, 0, domains).1;
            }
            let value_at = |value: i64| terms.iter().map(|&(weight, term)| weight * term.value_at(value)).sum();
            domains.values(var).map(value_at).fold(i128::MIN, i128::max)
        };
        self.terms.chunk_by(|a, b| a.1.var() == b.1.var()).map(greatest).sum::<i128>() + self.constant
    }

    /// Whether the common divisor of the open terms' weights keeps the sum from zero.
    pub fn misses_zero(&self, domains: &Domains) -> bool {
        let is_open = |term: Term| term.bounds(domains).0 < term.bounds(domains).1;
        let divisor = self.terms.iter().filter(|term| is_open(term.1)).fold(0, |divisor, term| gcd(divisor, term.0));
        divisor > 1 && self.bounds(domains).0 % divisor != 0
    }
}

fn bounds(terms: &[(i128, Term)], constant: i128, domains: &Domains) -> (i128, i128) {
    terms.iter().fold((constant, constant), |(least, most), &(weight, term)| {
        let (min, max) = term.bounds(domains);
        let (low, high) = if weight > 0 { (min, max) } else { (max, min) };
        (least + weight * low, most + weight * high)
    })
}

pub fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a.abs() } else { gcd(b, a % b) }
}
