//! How a propagator hands over the cause of a change.

use super::cause::Source;
use crate::engine::{Cause, Domains, Lit, Reason};

/// The ways in which a propagator justifies a change. Each is looked at only if the domain really changes:
/// - a `u32` tag, handed back to `Propagator::explain` if analysis ever asks (the cheapest);
/// - a true [`Lit`] that implies the change by itself;
/// - [`because`], for reasons that cannot be rebuilt later;
/// - a [`Cause`] from [`Domains::store`], to share one such reason among several changes.
pub trait Why {
    fn cause(self, domains: &mut Domains) -> Cause;
}

impl Why for u32 {
    #[inline]
    fn cause(self, domains: &mut Domains) -> Cause {
        Cause::new(Source::Propagator, domains.queue.running, self)
    }
}

impl Why for Lit {
    #[inline]
    fn cause(self, domains: &mut Domains) -> Cause {
        Cause::new(Source::Literal, domains.queue.running + 1, self.0)
    }
}

impl Why for Cause {
    #[inline]
    fn cause(self, _: &mut Domains) -> Cause {
        self
    }
}

pub struct Eager<F>(F);

/// A reason built on the spot, from the domains before the change. `build` runs only while learning is on.
#[inline]
pub fn because<F: FnOnce(&Domains, &mut Reason)>(build: F) -> Eager<F> {
    Eager(build)
}

impl<F: FnOnce(&Domains, &mut Reason)> Why for Eager<F> {
    #[inline]
    fn cause(self, domains: &mut Domains) -> Cause {
        domains.store(self.0)
    }
}

impl Domains {
    /// Whether anything will ask for reasons.
    #[inline]
    pub fn is_explaining(&self) -> bool {
        self.explaining && self.level() > 0
    }

    /// Builds a reason now and keeps it until backtracking.
    #[inline]
    pub fn store(&mut self, build: impl FnOnce(&Domains, &mut Reason)) -> Cause {
        match self.running_origin() {
            Some(origin) => self.store_from(origin, build),
            None if self.is_explaining() => self.store_reason(build),
            None => Cause::DECISION,
        }
    }

    #[inline]
    pub(in crate::engine) fn store_reason(&mut self, build: impl FnOnce(&Domains, &mut Reason)) -> Cause {
        let mut stored = std::mem::take(&mut self.stored);
        let start = stored.0.len();
        build(self, &mut stored);
        let cause = Cause::new(Source::Stored, (stored.0.len() - start) as u32, start as u32);
        self.stored = stored;
        cause
    }
}
