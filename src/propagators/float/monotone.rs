//! A monotone link between two variables.

use super::last_passing;
use crate::engine::{Conflict, Domains, IntView, Propagator, Status, Subscriptions, because};

/// `to = map(from)`, where `map` never falls.
pub struct MonotoneMap {
    pub from: IntView,
    pub to: IntView,
    pub map: fn(i64) -> i64,
}

impl Propagator for MonotoneMap {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.bounds(self.from);
        on.bounds(self.to);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        for (sign, from, to) in [(1, self.from, self.to), (-1, -self.from, -self.to)] {
            let map = |value: i64| sign * (self.map)(sign * value);
            let ((min, max), least) = (domains.bounds(from), domains.min(to));
            if map(min) < least {
                let short = last_passing(min, max, |value| map(value) < least);
                domains.raise(from, short + 1, because(|_, reason| reason.push(to.at_least(map(short) + 1))))?;
            } else {
                domains.raise(to, map(min), because(|_, reason| reason.push(from.at_least(min))))?;
            }
        }
        Ok(Status::Active)
    }
}
