//! A linear expression being put into normal form.

use crate::engine::{Domains, IntView, SignedVar};
use crate::propagators::linear::{Term, Wide};

/// Sums of at most this magnitude leave room for the differences that propagation takes.
const NARROW: i64 = 1 << 61;

/// `Σ weight * var + constant`, exact.
#[derive(Clone, Debug, Default)]
pub struct Sum {
    pub(super) terms: Vec<(Wide, SignedVar)>,
    pub(super) constant: Wide,
}

impl Sum {
    pub fn of(terms: impl IntoIterator<Item = (i64, IntView)>) -> Self {
        let mut sum = Self::default();
        terms.into_iter().for_each(|(weight, view)| sum.add(weight, view));
        sum
    }

    pub fn add(&mut self, weight: impl Into<Wide>, view: IntView) {
        let weight = weight.into();
        self.terms.push((weight, view.var));
        self.constant += weight * Wide::from(view.offset);
    }

    pub fn plus(mut self, constant: impl Into<Wide>) -> Self {
        self.constant += constant.into();
        self
    }

    pub fn minus(self, constant: impl Into<Wide>) -> Self {
        self.plus(-constant.into())
    }

    pub fn negated(&self) -> Self {
        Self { terms: self.terms.iter().map(|&(weight, var)| (weight, -var)).collect(), constant: -self.constant }
    }

    /// Leaves one term, of positive weight, for each variable that is not fixed.
    pub(super) fn normalise(&mut self, domains: &Domains) {
        for (weight, var) in &mut self.terms {
            if let Some(value) = domains.value(var.view()) {
                self.constant += std::mem::take(weight) * Wide::from(value);
            } else if var.is_negated() {
                (*weight, *var) = (-*weight, -*var);
            }
        }
        self.terms.sort_by_key(|term| term.1);
        self.terms.dedup_by(|next, kept| {
            let same = next.1 == kept.1;
            if same {
                kept.0 += next.0;
            }
            same
        });
        self.terms.retain(|term| term.0 != 0);
        for (weight, var) in self.terms.iter_mut().filter(|term| term.0 < 0) {
            (*weight, *var) = (-*weight, -*var);
        }
    }

    /// Divides a normal sum by its weights' common divisor, rounding the constant up. Returns whether that was exact.
    pub(super) fn reduce(&mut self) -> bool {
        let gcd = |mut a: Wide, mut b: Wide| {
            while b != 0 && a != 1 {
                (a, b) = (b, a % b);
            }
            a
        };
        let divisor = self.terms.iter().map(|term| term.0).reduce(gcd).unwrap_or(Wide::ONE);
        if divisor == 1 {
            return true;
        }
        self.terms.iter_mut().for_each(|term| term.0 /= divisor);
        let exact = self.constant % divisor == 0;
        self.constant = -(-self.constant).div_euclid(divisor);
        exact
    }

    /// The least and the greatest value of a normal sum.
    pub(super) fn bounds(&self, domains: &Domains) -> (Wide, Wide) {
        self.terms.iter().fold((self.constant, self.constant), |(min, max), &(weight, var)| {
            (min + weight * Wide::from(domains.var_min(var)), max + weight * Wide::from(domains.var_max(var)))
        })
    }

    /// The terms and the constant of a normal sum in 64 bits, if no partial sum can overflow.
    pub(super) fn narrow(&self, domains: &Domains) -> Option<(Vec<Term>, i64)> {
        let largest = |var: SignedVar| domains.root_min(var.view()).abs().max(domains.root_max(var.view()).abs());
        let magnitude =
            self.terms.iter().fold(self.constant.abs(), |sum, term| sum + term.0 * Wide::from(largest(term.1)));
        let terms = self.terms.iter().map(|&(weight, var)| Term { weight: weight.as_i64(), var });
        (magnitude <= Wide::from(NARROW)).then(|| (terms.collect(), self.constant.as_i64()))
    }
}

/// The nearest 64-bit value; beyond `±LIMIT` that is as good as the number itself.
pub fn saturate(value: Wide) -> i64 {
    value.clamp(Wide::from(-i64::MAX), Wide::from(i64::MAX)).as_i64()
}
