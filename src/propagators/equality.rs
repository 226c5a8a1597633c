//! Equality and disequality between two views.

use crate::engine::{
    Conflict, Domains, Inequality, IntView, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions,
};

/// Holes are copied between equal views only while they are at most this wide.
const WIDEST_COPY: u64 = 1 << 12;

/// `x != other` for each of `others`, enforced when `x` is fixed. Each of the others has its own.
pub struct Differs {
    pub x: IntView,
    pub others: Box<[IntView]>,
}

impl Propagator for Differs {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.fixed(self.x);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if let Some(value) = domains.value(self.x) {
            for &other in &self.others {
                domains.remove(other, value, 0)?;
            }
        }
        Ok(Status::Active)
    }

    fn explain(&self, _: Pruning, then: &Past, reason: &mut Reason) {
        reason.push(self.x.equals(then.min(self.x)));
    }
}

/// `if_equal -> x = y` and `if_different -> x != y`. Domain consistent once a side is fixed or a literal is true.
pub struct Equality {
    pub sides: [IntView; 2],
    pub if_equal: Lit,
    pub if_different: Lit,
}

/// A tag is one of these plus the side that it is about.
mod tag {
    pub const RAISED: u32 = 0;
    pub const LOWERED: u32 = 2;
    pub const HOLE_COPIED: u32 = 4;
    pub const VALUE_AVOIDED: u32 = 6;
    pub const BELOW_OTHER: u32 = 8;
    pub const VALUE_MISSING: u32 = 10;
    pub const SAME_VALUE: u32 = 12;
    pub const VALUE_COPIED: u32 = 14;
}

impl Equality {
    fn oriented(&self) -> [(u32, IntView, IntView); 2] {
        [(0, self.sides[0], self.sides[1]), (1, self.sides[1], self.sides[0])]
    }

    fn enforce_equal(&self, domains: &mut Domains) -> Result<Status, Conflict> {
        for (side, this, other) in self.oriented() {
            if let Some(value) = domains.value(other).filter(|_| !domains.is_wide(this)) {
                domains.assign(this, value, tag::VALUE_COPIED + side)?;
                domains.set_true(!self.if_different, tag::SAME_VALUE)?;
                return Ok(Status::Entailed);
            }
        }
        for (side, this, other) in self.oriented() {
            domains.raise(this, domains.min(other), tag::RAISED + side)?;
            domains.lower(this, domains.max(other), tag::LOWERED + side)?;
        }
        for (side, this, other) in self.oriented() {
            let (min, max) = domains.bounds(this);
            if !domains.may_have_holes(other) || max.abs_diff(min) > WIDEST_COPY {
                continue;
            }
            for from in (min..=max).step_by(64) {
                let mut lost = domains.window(this, from) & !domains.window(other, from);
                while lost != 0 {
                    domains.remove(this, from + i64::from(lost.trailing_zeros()), tag::HOLE_COPIED + side)?;
                    lost &= lost - 1;
                }
            }
        }
        Ok(Status::Active)
    }
}

impl Propagator for Equality {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.when_true(self.if_equal);
        on.when_true(self.if_different);
        for side in self.sides {
            if self.if_equal == Lit::FALSE { on.fixed(side) } else { on.domain(side) }
        }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        if domains.is_true(self.if_equal) {
            return self.enforce_equal(domains);
        }
        for (side, this, other) in self.oriented() {
            let (min, max) = domains.bounds(this);
            if max < domains.min(other) {
                domains.set_true(!self.if_equal, tag::BELOW_OTHER + side)?;
                return Ok(Status::Entailed);
            } else if min < max {
                continue;
            }
            if domains.is_true(self.if_different) {
                domains.remove(other, min, tag::VALUE_AVOIDED + side)?;
            }
            if !domains.contains(other, min) {
                domains.set_true(!self.if_equal, tag::VALUE_MISSING + side)?;
                return Ok(Status::Entailed);
            } else if domains.is_fixed(other) {
                domains.set_true(!self.if_different, tag::SAME_VALUE)?;
                return Ok(Status::Entailed);
            }
        }
        Ok(Status::Fixpoint)
    }

    fn linearise(&self, tag: u32, _: &Domains, reason: &mut Reason) -> Vec<Inequality> {
        let (_, this, other) = self.oriented()[tag as usize % 2];
        let (lesser, greater) = match tag & !1 {
            tag::RAISED => (other, this),
            tag::LOWERED => (this, other),
            _ => return Vec::new(),
        };
        reason.push(self.if_equal);
        vec![Inequality::between(lesser, greater)]
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let (_, this, other) = self.oriented()[pruning.tag as usize % 2];
        let if_equal = self.if_equal.atom();
        reason.extend(match pruning.tag & !1 {
            tag::RAISED => [if_equal, other.at_least(pruning.lower_bound(this))],
            tag::LOWERED => [if_equal, other.at_most(pruning.upper_bound(this))],
            tag::HOLE_COPIED => [if_equal, other.differs(pruning.removed(this))],
            tag::VALUE_COPIED => [if_equal, other.equals(then.min(other))],
            tag::VALUE_AVOIDED => [self.if_different.atom(), this.equals(then.min(this))],
            tag::BELOW_OTHER => [this.at_most(then.max(this)), other.at_least(then.max(this) + 1)],
            tag::VALUE_MISSING => [this.equals(then.min(this)), other.differs(then.min(this))],
            _ => [this.equals(then.min(this)), other.equals(then.min(this))],
        });
    }
}
