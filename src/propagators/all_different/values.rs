//! Value consistency.

use super::is_among;
use crate::engine::{Conflict, Domains, IntView, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed};

/// A fixed view's value leaves all others, unless it is exempt.
pub struct DistinctValues {
    views: Box<[IntView]>,
    exempt: Box<[(i64, i64)]>,
    /// Views and their numbers. The first `waiting_count` have not given up a value yet.
    waiting: Box<[(IntView, u32)]>,
    waiting_count: Trailed,
    /// By view: its place in `waiting`.
    places: Box<[u32]>,
}

impl DistinctValues {
    pub fn new(views: &[IntView], exempt: &[(i64, i64)], domains: &mut Domains) -> Self {
        Self {
            views: views.into(),
            exempt: exempt.into(),
            waiting: views.iter().copied().zip(0..).collect(),
            waiting_count: domains.new_trailed(views.len() as i64),
            places: (0..views.len() as u32).collect(),
        }
    }
}

impl Propagator for DistinctValues {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.views.iter().zip(0..).for_each(|(&view, tag)| on.tagged(tag).fixed(view));
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let mut count = domains.get(self.waiting_count) as usize;
        while let Some(tag) = domains.next_change() {
            let place = self.places[tag as usize] as usize;
            let Some(value) = domains.value(self.views[tag as usize]).filter(|_| place < count) else { continue };
            count -= 1;
            self.waiting.swap(place, count);
            self.places.swap(tag as usize, self.waiting[place].1 as usize);
            if !is_among(&self.exempt, value) {
                self.waiting[..count].iter().try_for_each(|&(other, _)| domains.remove(other, value, tag))?;
            }
        }
        domains.put(self.waiting_count, count as i64);
        Ok(Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let taker = self.views[pruning.tag as usize];
        reason.push(taker.equals(then.min(taker)));
    }
}
