//! A product whose factors may have either sign.

use crate::engine::{Conflict, Domains, IntView, Propagator, Status, Subscriptions, because};

/// `factors[0] * factors[1] = product`, by interval arithmetic.
pub struct SignedProduct {
    pub factors: [IntView; 2],
    pub product: IntView,
}

/// Bounds `x * y = z` from above.
fn lower_product(x: IntView, y: IntView, z: IntView, domains: &mut Domains) -> Result<(), Conflict> {
    let ((x_min, x_max), (y_min, y_max)) = (domains.bounds(x), domains.bounds(y));
    let corners = [(x_min, y_min), (x_min, y_max), (x_max, y_min), (x_max, y_max)];
    let top = corners.into_iter().fold(-i64::MAX, |top, (a, b)| top.max(a.saturating_mul(b)));
    let why = because(|_, reason| {
        if let Some(zero) = [x, y].into_iter().zip([(x_min, x_max), (y_min, y_max)]).find(|side| side.1 == (0, 0)) {
            return reason.push(zero.0.equals(0));
        }
        // A bound towards zero matters only by its sign, unless the product is negative.
        let loosen = |near: i64| if top >= 0 { near.min(0) } else { near };
        reason.extend([x.at_least(loosen(x_min)), x.at_most(-loosen(-x_max))]);
        reason.extend([y.at_least(loosen(y_min)), y.at_most(-loosen(-y_max))]);
    });
    domains.lower(z, top, why)
}

/// Bounds `x` from above in `x * y = z`.
fn lower_factor(x: IntView, y: IntView, z: IntView, domains: &mut Domains) -> Result<(), Conflict> {
    let (y, z) = if domains.max(y) < 0 { (-y, -z) } else { (y, z) };
    let ((y_min, y_max), (z_min, z_max)) = (domains.bounds(y), domains.bounds(z));
    if y_min > 0 && z_max >= 0 {
        let why = because(|_, reason| reason.extend([y.at_least(y_min), z.at_most(z_max)]));
        domains.lower(x, z_max / y_min, why)
    } else if y_min > 0 {
        let why = because(|_, reason| reason.extend([y.at_least(1), y.at_most(y_max), z.at_most(z_max)]));
        domains.lower(x, z_max.div_euclid(y_max), why)
    } else if !domains.contains(y, 0) {
        let size = z_max.max(-z_min);
        domains.lower(x, size, because(|_, reason| reason.extend([y.differs(0), z.at_most(size), z.at_least(-size)])))
    } else {
        Ok(())
    }
}

impl Propagator for SignedProduct {
    fn subscribe(&self, on: &mut Subscriptions) {
        [self.factors[0], self.factors[1], self.product].into_iter().for_each(|view| on.bounds(view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let ([x, y], z) = (self.factors, self.product);
        lower_product(x, y, z, domains)?;
        lower_product(-x, y, -z, domains)?;
        for (this, other) in [(x, y), (y, x)] {
            if !domains.contains(z, 0) {
                domains.remove(other, 0, because(|_, reason| reason.push(z.differs(0))))?;
            }
            lower_factor(this, other, z, domains)?;
            lower_factor(-this, other, -z, domains)?;
        }
        Ok(Status::Active)
    }
}
