//! Products of factors that are not negative at the root, as two inequalities that wake apart.

use crate::engine::{Conflict, Domains, Inequality, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// The tags below this one are places of factors.
const LIMIT_MOVED: u32 = 2;

/// Rounds up; the dividend is not negative and the divisor is positive.
fn divide_up(dividend: i64, divisor: i64) -> i64 {
    (dividend as u64).div_ceil(divisor as u64) as i64
}

/// The factor that a change with this tag is about, or else the wider one, and the other.
fn moving_and_steady(factors: [IntView; 2], tag: u32, domains: &Domains) -> (IntView, IntView) {
    let is_second_wider = domains.size(factors[1]) > domains.size(factors[0]);
    let place = if tag == LIMIT_MOVED { usize::from(is_second_wider) } else { tag as usize };
    (factors[place], factors[1 - place])
}

/// `factors[0] * factors[1] <= limit`, none of them negative.
pub struct ProductAtMost {
    pub factors: [IntView; 2],
    pub limit: IntView,
}

impl Propagator for ProductAtMost {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.factors.iter().for_each(|&factor| on.lower(factor));
        on.upper(self.limit);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let least = self.factors.map(|factor| domains.min(factor));
        domains.raise(self.limit, least[0].saturating_mul(least[1]), LIMIT_MOVED)?;
        let limit = domains.max(self.limit);
        for (place, &factor) in self.factors.iter().enumerate() {
            if domains.max(factor).saturating_mul(least[1 - place]) > limit {
                domains.lower(factor, limit / least[1 - place], place as u32)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        let (moving, steady) = moving_and_steady(self.factors, tag, domains);
        reason.push(steady.at_least(domains.min(steady)));
        vec![Inequality::of_ints([(domains.min(steady), moving), (1, -self.limit)], 0)]
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag == LIMIT_MOVED {
            let ([x, y], product) = (self.factors, pruning.lower_bound(self.limit));
            let x_needed = divide_up(product, then.min(y)).max(then.root_min(x));
            return reason.extend([x.at_least(x_needed), y.at_least(divide_up(product, x_needed))]);
        }
        let (this, other) = (self.factors[pruning.tag as usize], self.factors[1 - pruning.tag as usize]);
        let excluded = pruning.upper_bound(this) + 1;
        let needed = (then.max(self.limit) / excluded + 1).max(then.root_min(other));
        reason.extend([other.at_least(needed), self.limit.at_most(excluded.saturating_mul(needed) - 1)]);
    }
}

/// `factors[0] * factors[1] >= limit`, none of them negative.
pub struct ProductAtLeast {
    pub factors: [IntView; 2],
    pub limit: IntView,
}

impl Propagator for ProductAtLeast {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.factors.iter().for_each(|&factor| on.upper(factor));
        on.lower(self.limit);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let most = self.factors.map(|factor| domains.max(factor));
        let product = most[0].saturating_mul(most[1]);
        domains.lower(self.limit, product, LIMIT_MOVED)?;
        // Only a limit that shares a variable with a factor can be above the product here.
        let limit = domains.min(self.limit).min(product);
        for (place, &factor) in self.factors.iter().enumerate() {
            if domains.min(factor).saturating_mul(most[1 - place]) < limit {
                domains.raise(factor, divide_up(limit, most[1 - place]), place as u32)?;
            }
        }
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        let (moving, steady) = moving_and_steady(self.factors, tag, domains);
        reason.push(steady.at_most(domains.max(steady)));
        vec![Inequality::of_ints([(domains.max(steady), -moving), (1, self.limit)], 0)]
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        if pruning.tag == LIMIT_MOVED {
            if let Some(zero) = self.factors.iter().find(|&&factor| then.max(factor) == 0) {
                return reason.push(zero.at_most(0));
            }
            let ([x, y], product) = (self.factors, pruning.upper_bound(self.limit));
            let x_allowed = (product / then.max(y)).min(then.root_max(x));
            return reason.extend([x.at_most(x_allowed), y.at_most(product / x_allowed)]);
        }
        let (this, other) = (self.factors[pruning.tag as usize], self.factors[1 - pruning.tag as usize]);
        let excluded = pruning.lower_bound(this) - 1;
        if excluded == 0 {
            return reason.push(self.limit.at_least(1));
        }
        let allowed = ((then.min(self.limit) - 1) / excluded).min(then.root_max(other));
        reason.extend([other.at_most(allowed), self.limit.at_least(excluded * allowed + 1)]);
    }
}
