//! A power whose base and exponent both vary.

use super::Evaluated;
use crate::engine::{Conflict, Domains, IntView, Propagator, Status, Subscriptions, because};

/// `base` to the `exponent`, if that is defined and fits. A negative exponent divides one by the power.
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    match base {
        0 => (exponent >= 0).then_some((exponent == 0).into()),
        -1 | 1 => Some(if exponent % 2 == 0 { 1 } else { base }),
        _ if exponent < 0 => Some(0),
        _ => base.checked_pow(exponent.min(64) as u32),
    }
}

/// `result = base ^ exponent`. It bounds the result, and both operands once the base is positive.
pub struct Power {
    pub base: IntView,
    pub exponent: IntView,
    pub result: IntView,
}

impl Propagator for Power {
    fn subscribe(&self, on: &mut Subscriptions) {
        [self.base, self.exponent, self.result].into_iter().for_each(|view| on.bounds(view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let Self { base, exponent, result } = *self;
        let ((base_min, base_max), (least, most)) = (domains.bounds(base), domains.bounds(exponent));
        if base_min == base_max && least == most {
            return Evaluated { operands: [base, exponent], result, function: power }.propagate(domains);
        }
        let size = base_max.max(-base_min).max(1);
        let top = size.saturating_pow(most.clamp(0, 64) as u32);
        let below = [base.at_most(size), base.at_least(-size), exponent.at_most(most.max(0))];
        domains.lower(result, top, because(|_, reason| reason.extend(below)))?;
        domains.raise(result, -top, because(|_, reason| reason.extend(below)))?;
        if base_min < 1 || least < 0 {
            return Ok(Status::Active);
        }
        let above = [base.at_least(base_min), exponent.at_least(least)];
        let bottom = base_min.saturating_pow(least.min(64) as u32);
        domains.raise(result, bottom, because(|_, reason| reason.extend(above)))?;
        let ceiling = domains.max(result);
        let limited = || because(|_, reason| reason.extend([above[0], above[1], result.at_most(ceiling)]));
        if base_min > 1 {
            domains.lower(exponent, ceiling.ilog(base_min).into(), limited())?;
        }
        if least > 0 {
            domains.lower(base, if least == 1 { ceiling } else { ceiling.isqrt() }, limited())?;
        }
        Ok(Status::Active)
    }
}
