//! Distances between two views of different variables, domain consistent.

use crate::engine::{Conflict, Domains, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions};

/// `|x - other| > gap` for each of `others`, enforced when `x` has become narrow. Each of the others has its own.
pub struct Apart {
    pub x: IntView,
    /// By falling gap.
    pub others: Box<[(IntView, i64)]>,
}

/// A tag is one of these plus three times the place in `others`.
const RAISED: u32 = 0;
const LOWERED: u32 = 1;
const REMOVED: u32 = 2;

impl Propagator for Apart {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.bounds(self.x);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let (min, max) = domains.bounds(self.x);
        for (&(other, gap), tag) in self.others.iter().zip((0..).step_by(3)) {
            // These values are too close to every value of `x`.
            let (mut low, high) = (max - gap, min + gap);
            if low > high {
                break;
            } else if low <= domains.min(other) {
                domains.raise(other, high + 1, tag + RAISED)?;
            } else if domains.max(other) <= high {
                domains.lower(other, low - 1, tag + LOWERED)?;
            } else {
                while let Some(value) = domains.next_value(other, low).filter(|&value| value <= high) {
                    domains.remove(other, value, tag + REMOVED)?;
                    low = value + 1;
                }
            }
        }
        Ok(Status::Active)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let (other, gap) = self.others[pruning.tag as usize / 3];
        let (x, other) = if pruning.tag % 3 == LOWERED { (-self.x, -other) } else { (self.x, other) };
        if pruning.tag % 3 == REMOVED {
            let value = pruning.removed(other);
            reason.extend([x.at_least(value - gap), x.at_most(value + gap)]);
        } else {
            let max = then.max(x);
            reason.extend([
                x.at_least(pruning.lower_bound(other) - 1 - gap),
                x.at_most(max),
                other.at_least(max - gap),
            ]);
        }
    }
}

/// `|x - y| = distance`, as far as it prunes `y`.
pub struct AtDistance {
    pub x: IntView,
    pub y: IntView,
    pub distance: i64,
}

impl Propagator for AtDistance {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.domain(self.x);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let mut next = Some(domains.min(self.y));
        while let Some(value) = next {
            if !domains.contains(self.x, value - self.distance) && !domains.contains(self.x, value + self.distance) {
                domains.remove(self.y, value, 0)?;
            }
            next = domains.next_value(self.y, value + 1);
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, _: &Past, reason: &mut Reason) {
        let value = pruning.removed(self.y);
        reason.extend([self.x.differs(value - self.distance), self.x.differs(value + self.distance)]);
    }
}
