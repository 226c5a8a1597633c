//! Inequalities over integers with the rules of cutting planes: addition, division and saturation. All is exact.

use crate::engine::{Domains, Lit, Past, SignedVar};

/// While the terms and the limit are below this together, a sum of multiples of two rows fits in 128 bits.
const LARGEST: i128 = 1 << 55;

/// `Σ weight * var <= limit`, with positive weights and in the order of the variables, each of which comes once.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Row {
    terms: Vec<(i128, SignedVar)>,
    limit: i128,
}

fn root_bounds(var: SignedVar, domains: &Domains) -> (i128, i128) {
    (domains.root_min(var.view()).into(), domains.root_max(var.view()).into())
}

fn gcd(a: i128, b: i128) -> i128 {
    if b == 0 { a } else { gcd(b, a % b) }
}

impl Row {
    /// In its strongest form within the root's bounds. `None` if it always holds there, or is too large.
    pub(super) fn new(mut terms: Vec<(i128, SignedVar)>, mut limit: i128, domains: &Domains) -> Option<Self> {
        terms.sort_by_key(|term| term.1);
        terms.dedup_by(|next, kept| {
            let is_same = next.1.variable() == kept.1.variable();
            kept.0 += if !is_same {
                0
            } else if next.1 == kept.1 {
                next.0
            } else {
                -next.0
            };
            is_same
        });
        let mut size = 0i128;
        for term in &mut terms {
            *term = if term.0 < 0 { (-term.0, -term.1) } else { *term };
            let (min, max) = root_bounds(term.1, domains);
            size = size.checked_add(term.0.checked_mul(max.max(-min))?)?;
            if min == max {
                limit = limit.checked_sub(std::mem::take(&mut term.0) * min)?;
            }
        }
        terms.retain(|term| term.0 != 0);
        (size.checked_add(limit.abs())? < LARGEST).then_some(())?;
        Self { terms, limit }.saturated(domains)
    }

    /// No term needs more weight than makes the row hold when it is one below its greatest value.
    fn saturated(mut self, domains: &Domains) -> Option<Self> {
        let excess = Some(self.excess(domains)).filter(|&excess| excess > 0)?;
        for (weight, var) in self.terms.iter_mut().filter(|term| term.0 > excess) {
            self.limit -= (*weight - excess) * root_bounds(*var, domains).1;
            *weight = excess;
        }
        let is_whole =
            |divisor: i128, term: &(i128, SignedVar)| Some(gcd(term.0, divisor)).filter(|&common| common > 1);
        if let Some(divisor @ 2..) = self.terms.iter().try_fold(0, is_whole) {
            self.terms.iter_mut().for_each(|term| term.0 /= divisor);
            self.limit = self.limit.div_euclid(divisor);
        }
        Some(self)
    }

    /// By how much the sum can exceed the limit.
    fn excess(&self, domains: &Domains) -> i128 {
        self.terms.iter().map(|&(weight, var)| weight * root_bounds(var, domains).1).sum::<i128>() - self.limit
    }

    /// The row that says as much while all these literals are true, and nothing otherwise.
    pub(super) fn only_if(mut self, conditions: &[Lit], domains: &Domains) -> Option<Self> {
        if conditions.is_empty() {
            return Some(self);
        }
        let excess = self.excess(domains);
        for view in conditions.iter().map(|lit| lit.view()) {
            self.terms.push((excess, view.var));
            self.limit += excess * i128::from(1 - view.offset);
        }
        Self::new(self.terms, self.limit, domains)
    }

    /// The sum of multiples of both rows in which `var` here cancels its negation there.
    pub(super) fn resolve(&self, var: SignedVar, reason: &Self, domains: &Domains) -> Option<Self> {
        let (own, other) = (self.weight_of(var)?, reason.weight_of(-var)?);
        let factors = [(self, other / gcd(own, other)), (reason, own / gcd(own, other))];
        let terms =
            factors.iter().flat_map(|&(row, factor)| row.terms.iter().map(move |term| (factor * term.0, term.1)));
        Self::new(terms.collect(), factors.iter().map(|(row, factor)| factor * row.limit).sum(), domains)
    }

    /// The Chvátal-Gomory cut in which `var` has a weight of one. Each other variable counts from the bound of the root
    /// that is nearer to its lower bound of then, so that the cut moves `var` as far as the row did.
    pub(super) fn divided_at(&self, var: SignedVar, then: &Past) -> Option<Self> {
        let (divisor, mut limit, mut shift) = (self.weight_of(var)?, self.limit, 0);
        let divide = |&(weight, var): &(i128, SignedVar)| {
            let ((min, max), bound) = (root_bounds(var, then.domains), i128::from(then.min(var.view())));
            let (origin, rounded) = if bound - min <= max - bound {
                (min, weight / divisor)
            } else {
                (max, (weight + divisor - 1) / divisor)
            };
            (limit, shift) = (limit - weight * origin, shift + rounded * origin);
            (rounded, var)
        };
        let terms = self.terms.iter().map(divide).collect();
        Self::new(terms, limit.div_euclid(divisor) + shift, then.domains)
    }

    fn weight_of(&self, var: SignedVar) -> Option<i128> {
        Some(self.terms[self.terms.binary_search_by_key(&var, |term| term.1).ok()?].0)
    }

    /// Negative if the row was violated.
    pub(super) fn slack(&self, then: &Past) -> i128 {
        self.terms.iter().fold(self.limit, |slack, &(weight, var)| slack - weight * i128::from(then.min(var.view())))
    }

    /// Whether it would have moved a bound, or failed.
    pub(super) fn propagates(&self, then: &Past) -> bool {
        let (slack, range) = (self.slack(then), |var: SignedVar| then.max(var.view()) - then.min(var.view()));
        slack < 0 || self.terms.iter().any(|&(weight, var)| weight * i128::from(range(var)) > slack)
    }

    /// Whether it only says that some variable is below its greatest value.
    pub(super) fn is_clause(&self, domains: &Domains) -> bool {
        let excess = self.excess(domains);
        self.terms.iter().all(|term| term.0 >= excess)
    }

    /// No sum of them and the limit overflows.
    pub fn terms(&self) -> impl ExactSizeIterator<Item = (i64, SignedVar)> + '_ {
        self.terms.iter().map(|&(weight, var)| (weight as i64, var))
    }

    pub fn limit(&self) -> i64 {
        self.limit as i64
    }
}
