//! `y = f(x)` for a function that never falls. Each reason is one bound, the weakest that will do.

use crate::engine::{Conflict, Domains, Inequality, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// A function that never falls. Results saturate at `±i64::MAX`.
pub trait Rising: Send + 'static {
    fn at(&self, x: i64) -> i64;

    /// The least `x` with `at(x) >= y`.
    fn first_reaching(&self, y: i64) -> i64;

    /// The divisor, if the function is a quotient.
    fn divisor(&self) -> Option<i64> {
        None
    }
}

/// Division by a positive constant, rounding towards zero.
pub struct Quotient(pub i64);

impl Rising for Quotient {
    fn at(&self, x: i64) -> i64 {
        x / self.0
    }

    fn first_reaching(&self, y: i64) -> i64 {
        let first = i128::from(y) * i128::from(self.0) - i128::from(if y > 0 { 0 } else { self.0 - 1 });
        first.clamp((-i64::MAX).into(), i64::MAX.into()) as i64
    }

    fn divisor(&self) -> Option<i64> {
        Some(self.0)
    }
}

/// `|x|` to a power of at least two, with the sign of `x`.
pub struct Monomial(pub u32);

impl Rising for Monomial {
    fn at(&self, x: i64) -> i64 {
        x.signum() * x.saturating_abs().saturating_pow(self.0)
    }

    fn first_reaching(&self, y: i64) -> i64 {
        let magnitude = y.unsigned_abs() as f64;
        let root = if self.0 == 2 { magnitude.sqrt() } else { magnitude.powf(1.0 / f64::from(self.0)) };
        // The estimate is off by less than two.
        let mut x = y.signum() * root as i64 - 2;
        while self.at(x) < y {
            x += 1;
        }
        x
    }
}

/// A base of at least two to the power of `x`, which is zero for a negative `x`.
pub struct Exponential(pub i64);

impl Rising for Exponential {
    fn at(&self, x: i64) -> i64 {
        if x < 0 { 0 } else { self.0.saturating_pow(x.min(64) as u32) }
    }

    fn first_reaching(&self, y: i64) -> i64 {
        match y {
            ..=0 => -i64::MAX,
            1 => 0,
            _ => i64::from((y - 1).ilog(self.0)) + 1,
        }
    }
}

pub struct Monotone<F> {
    pub function: F,
    pub x: IntView,
    pub y: IntView,
}

const X_RAISED: u32 = 0;
const X_LOWERED: u32 = 1;
const Y_RAISED: u32 = 2;
const Y_LOWERED: u32 = 3;

impl<F: Rising> Propagator for Monotone<F> {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.bounds(self.x);
        on.bounds(self.y);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let Self { function, x, y } = self;
        domains.raise(*x, function.first_reaching(domains.min(*y)), X_RAISED)?;
        domains.lower(*x, function.first_reaching(domains.max(*y) + 1) - 1, X_LOWERED)?;
        domains.raise(*y, function.at(domains.min(*x)), Y_RAISED)?;
        domains.lower(*y, function.at(domains.max(*x)), Y_LOWERED)?;
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, tag: u32, domains: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        let Some(divisor) = self.function.divisor() else { return Vec::new() };
        let (x, y) = if matches!(tag, X_RAISED | Y_LOWERED) { (self.x, self.y) } else { (-self.x, -self.y) };
        // Only a negative quotient is rounded up.
        let is_rounded_down = domains.min(x) >= 0;
        reason.extend(is_rounded_down.then(|| x.at_least(0)));
        vec![Inequality::of_ints([(divisor, y), (1, -x)], if is_rounded_down { 0 } else { divisor - 1 })]
    }

    fn explain(&self, pruning: Pruning, _: &Past, reason: &mut Reason) {
        let Self { function, x, y } = self;
        reason.push(match pruning.tag {
            X_RAISED => !y.at_most(function.at(pruning.lower_bound(*x) - 1)),
            X_LOWERED => !y.at_least(function.at(pruning.upper_bound(*x) + 1)),
            Y_RAISED => x.at_least(function.first_reaching(pruning.lower_bound(*y))),
            _ => !x.at_least(function.first_reaching(pruning.upper_bound(*y) + 1)),
        });
    }
}
