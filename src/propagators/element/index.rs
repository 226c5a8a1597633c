//! Domain-consistent equations of two and three terms, such as the index into an array of several dimensions.

use super::ones;
use super::reasons::{explain_apart, explain_each_place};
use crate::engine::{Conflict, Domains, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions};

mod tag {
    pub const X_RAISED: u32 = 0;
    pub const X_LOWERED: u32 = 1;
    pub const X_REMOVED: u32 = 2;
    pub const X_ASSIGNED: u32 = 3;
    pub const Y_REMOVED: u32 = 4;
    pub const Z_RAISED: u32 = 5;
    pub const Z_LOWERED: u32 = 6;
    pub const Z_REMOVED: u32 = 7;
    pub const Z_ASSIGNED: u32 = 8;
}

/// `z = factor * x`, for a positive factor and a `z` that has only multiples of it.
pub struct Scaled {
    pub factor: i64,
    pub x: IntView,
    pub z: IntView,
}

impl Propagator for Scaled {
    fn subscribe(&self, on: &mut Subscriptions) {
        on.domain(self.x);
        on.domain(self.z);
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let Self { factor, x, z } = *self;
        if let Some(value) = domains.value(x) {
            return domains.assign(z, factor * value, tag::Z_ASSIGNED).map(|()| Status::Entailed);
        } else if let Some(value) = domains.value(z) {
            return domains.assign(x, value / factor, tag::X_ASSIGNED).map(|()| Status::Entailed);
        }
        domains.raise(x, domains.min(z) / factor, tag::X_RAISED)?;
        domains.lower(x, domains.max(z) / factor, tag::X_LOWERED)?;
        let (min, max) = domains.bounds(x);
        domains.raise(z, factor * min, tag::Z_RAISED)?;
        domains.lower(z, factor * max, tag::Z_LOWERED)?;
        if domains.size(z).min(domains.size(x)) <= max.abs_diff(min) {
            for value in min..=max {
                match (domains.contains(x, value), domains.contains(z, factor * value)) {
                    (true, false) => domains.remove(x, value, tag::X_REMOVED)?,
                    (false, true) => domains.remove(z, factor * value, tag::Z_REMOVED)?,
                    _ => {}
                }
            }
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Self { factor, x, z } = *self;
        reason.push(match pruning.tag {
            tag::X_RAISED => z.at_least(factor * (pruning.lower_bound(x) - 1) + 1),
            tag::X_LOWERED => z.at_most(factor * (pruning.upper_bound(x) + 1) - 1),
            tag::X_REMOVED => z.differs(factor * pruning.removed(x)),
            tag::X_ASSIGNED => z.equals(then.min(z)),
            tag::Z_RAISED => x.at_least(-(-pruning.lower_bound(z)).div_euclid(factor)),
            tag::Z_LOWERED => x.at_most(pruning.upper_bound(z).div_euclid(factor)),
            tag::Z_REMOVED => x.differs(pruning.removed(z) / factor),
            _ => x.equals(then.min(x)),
        });
    }
}

/// The holes of `z = stride * x + y`, for a positive stride, 64 values of `y` at a time. It is meant to run after the
/// equation's bounds, which have better reasons.
pub struct Strided {
    stride: i64,
    x: IntView,
    y: IntView,
    z: IntView,
    /// Scratch bitsets: the values of `y` with those that have support, and those of `z` that have.
    y_words: Vec<(u64, u64)>,
    z_words: Vec<u64>,
}

impl Strided {
    pub fn new(stride: i64, x: IntView, y: IntView, z: IntView) -> Self {
        Self { stride, x, y, z, y_words: Vec::new(), z_words: Vec::new() }
    }
}

impl Propagator for Strided {
    fn subscribe(&self, on: &mut Subscriptions) {
        [self.x, self.y, self.z].into_iter().for_each(|view| on.domain(view));
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let Self { stride, x, y, z, y_words, z_words } = self;
        let (stride, x, y, z) = (*stride, *x, *y, *z);
        let ((x_min, x_max), (y_min, y_max), (z_min, z_max)) =
            (domains.bounds(x), domains.bounds(y), domains.bounds(z));
        if x_min == x_max && y_min == y_max && z_min == z_max && z_min == stride * x_min + y_min {
            return Ok(Status::Entailed);
        }
        y_words.clear();
        y_words.extend((y_min..y_max + 1).step_by(64).map(|from| (domains.window(y, from), 0)));
        // A spare word at each end takes the empty parts of rows that stick out.
        z_words.clear();
        z_words.resize((z_max - z_min) as usize / 64 + 3, 0);
        for from in (x_min..x_max + 1).step_by(64) {
            for row in ones(domains.window(x, from)).map(|bit| from + bit as i64) {
                let mut supported = false;
                for ((present, kept), start) in y_words.iter_mut().zip((stride * row + y_min..).step_by(64)) {
                    let common = *present & domains.window(z, start);
                    if common != 0 {
                        let at = (start - z_min + 64) as usize;
                        z_words[at / 64] |= common << (at % 64);
                        z_words[at / 64 + 1] |= common >> 1 >> (63 - at % 64);
                        (*kept, supported) = (*kept | common, true);
                    }
                }
                if !supported {
                    domains.remove(x, row, tag::X_REMOVED)?;
                }
            }
        }
        for (&(present, kept), from) in y_words.iter().zip((y_min..).step_by(64)) {
            ones(present & !kept).try_for_each(|bit| domains.remove(y, from + bit as i64, tag::Y_REMOVED))?;
        }
        for (&kept, from) in z_words[1..].iter().zip((z_min..z_max + 1).step_by(64)) {
            let lost = domains.window(z, from) & !kept;
            ones(lost).try_for_each(|bit| domains.remove(z, from + bit as i64, tag::Z_REMOVED))?;
        }
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let Self { stride, x, y, z, .. } = *self;
        // The rows that put `anchor + stride * row` within `low..=high`.
        let rows =
            |anchor: i64, low: i64, high: i64| -(anchor - low).div_euclid(stride)..=(high - anchor).div_euclid(stride);
        match pruning.tag {
            tag::X_REMOVED => explain_apart(y + stride * pruning.removed(x), z, then, reason),
            tag::Y_REMOVED => {
                let column = pruning.removed(y);
                let rows = rows(column, then.root_min(z), then.root_max(z));
                explain_each_place(x, rows, |row| z.differs(stride * row + column), then, reason);
            }
            _ => {
                let value = pruning.removed(z);
                let rows = rows(-value, -then.root_max(y), -then.root_min(y));
                explain_each_place(x, rows, |row| y.differs(value - stride * row), then, reason);
            }
        }
    }
}
