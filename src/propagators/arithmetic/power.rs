//! A power whose base and exponent both vary.

use crate::engine::{Conflict, Domains, IntView, Propagator, Status, Subscriptions, because};

/// `base` to the `exponent`, saturating at `±i64::MAX`. A negative exponent divides one by the power.
pub fn power(base: i64, exponent: i64) -> Option<i64> {
    let magnitude = match base.saturating_abs() {
        0 if exponent < 0 => return None,
        size if exponent < 0 => i64::from(size == 1),
        size => size.saturating_pow(exponent.min(64) as u32),
    };
    Some(if base < 0 && exponent % 2 != 0 { -magnitude } else { magnitude })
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
            let why = because(|_, reason| reason.extend([base.equals(base_min), exponent.equals(least)]));
            match power(base_min, least) {
                Some(value) => domains.assign(result, value, why)?,
                None => return Err(domains.fail(why)),
            }
            return Ok(Status::Entailed);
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
