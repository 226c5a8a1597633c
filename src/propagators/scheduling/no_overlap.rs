//! Boxes that must not overlap, pair by pair but without a literal for each pair.

use crate::engine::{Conflict, Domains, IntView, Lit, Priority, Propagator, Reason, Status, Subscriptions, because};

/// A box's extent along one axis.
#[derive(Clone, Copy, Debug)]
pub struct Span {
    pub start: IntView,
    pub end: IntView,
}

/// Of two present boxes, one ends before the other starts on some axis. Only boxes that changed are looked at.
pub struct NoOverlap {
    /// Box by box.
    spans: Vec<Span>,
    pub(super) axes: usize,
    pub(super) present: Vec<Lit>,
    changed: Vec<usize>,
    is_changed: Vec<bool>,
    /// For each box, those that it could meet at the root. Empty if that spares too few pairs.
    neighbours: Vec<Vec<u32>>,
}

/// The lists of neighbours hold at most this many boxes in all.
const MOST_NEIGHBOURS: usize = 4_000_000;

impl NoOverlap {
    pub fn new(spans: Vec<Span>, axes: usize, present: Vec<Lit>) -> Self {
        Self {
            spans,
            axes,
            is_changed: vec![false; present.len()],
            present,
            changed: Vec::new(),
            neighbours: Vec::new(),
        }
    }

    /// Spares the pairs that are apart for good, as most are when one axis is given.
    pub fn with_neighbours(mut self, domains: &Domains) -> Self {
        let count = self.present.len();
        let mut room = (count * count / 2).min(MOST_NEIGHBOURS);
        let may_meet = |a, b| a != b && self.ways(a, b).all(|(end, start)| domains.max(end) > domains.min(start));
        let lists = (0..count).map(|a| {
            let list: Vec<u32> = (0..count).filter(|&b| may_meet(a, b)).map(|b| b as u32).collect();
            room = room.checked_sub(list.len())?;
            Some(list)
        });
        self.neighbours = if count * count <= 16 * MOST_NEIGHBOURS {
            lists.collect::<Option<_>>().unwrap_or_default()
        } else {
            Vec::new()
        };
        self
    }

    #[inline]
    fn separate_if_tight(&self, a: usize, b: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let mut open = 0;
        for (own, other) in self.spans(a).iter().zip(self.spans(b)) {
            open += u32::from(domains.min(own.end) <= domains.max(other.start));
            open += u32::from(domains.min(other.end) <= domains.max(own.start));
            if open > 1 {
                return Ok(());
            }
        }
        if a == b { Ok(()) } else { self.separate(a, b, domains) }
    }

    #[inline]
    pub(super) fn spans(&self, at: usize) -> &[Span] {
        &self.spans[at * self.axes..][..self.axes]
    }

    /// The ways to keep two boxes apart, each an end that is at most a start.
    fn ways(&self, a: usize, b: usize) -> impl Iterator<Item = (IntView, IntView)> + '_ {
        self.spans(a).iter().zip(self.spans(b)).flat_map(|(a, b)| [(a.end, b.start), (b.end, a.start)])
    }

    /// Adds why every way but `kept` is closed, and which of the two boxes are present.
    fn explain(&self, (a, b): (usize, usize), kept: Option<usize>, domains: &Domains, reason: &mut Reason) {
        reason.extend([self.present[a], self.present[b]].into_iter().filter(|&lit| domains.is_true(lit)));
        for (_, (end, start)) in self.ways(a, b).enumerate().filter(|way| Some(way.0) != kept) {
            // Any cut between the two will do; one that is true at the root needs no atom.
            let (low, high) = (domains.max(start), domains.min(end) - 1);
            let cut = if domains.root_max(start) <= high {
                domains.root_max(start)
            } else if domains.root_min(end) > low {
                domains.root_min(end) - 1
            } else {
                low + (high - low) / 2
            };
            reason.extend([start.at_most(cut), end.at_least(cut + 1)]);
        }
    }

    /// Acts on two boxes that have at most one way left.
    pub(super) fn separate(&self, a: usize, b: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let (sure, other) = if domains.is_true(self.present[a]) { (a, b) } else { (b, a) };
        if !domains.is_true(self.present[sure]) || domains.is_false(self.present[other]) {
            return Ok(());
        }
        let open = self.ways(a, b).enumerate().find(|&(_, (end, start))| domains.min(end) <= domains.max(start));
        let Some((way, (end, start))) = open else {
            let why = because(|domains, reason| self.explain((a, b), None, domains, reason));
            return match domains.is_true(self.present[other]) {
                true => Err(domains.fail(why)),
                false => domains.set_true(!self.present[other], why),
            };
        };
        if domains.is_true(self.present[other]) {
            for (from, to) in [(end, start), (-start, -end)] {
                let bound = domains.min(from);
                let why = because(|domains, reason| {
                    self.explain((a, b), Some(way), domains, reason);
                    reason.push(from.at_least(bound));
                });
                domains.raise(to, bound, why)?;
            }
        }
        Ok(())
    }
}

impl Propagator for NoOverlap {
    fn subscribe(&self, on: &mut Subscriptions) {
        for (at, &present) in self.present.iter().enumerate() {
            let mut on = on.tagged(at as u32);
            on.when_true(present);
            for span in self.spans(at) {
                on.upper(span.start);
                on.lower(span.end);
            }
        }
    }

    fn priority(&self) -> Priority {
        Priority::Linear
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.changed.drain(..).for_each(|at| self.is_changed[at] = false);
        while let Some(at) = domains.next_change() {
            if !std::mem::replace(&mut self.is_changed[at as usize], true) {
                self.changed.push(at as usize);
            }
        }
        for &a in &self.changed {
            if domains.is_false(self.present[a]) {
                continue;
            }
            let listed = self.neighbours.get(a);
            domains.charge(3 * listed.map_or(self.present.len(), Vec::len));
            match listed {
                Some(near) => near.iter().try_for_each(|&b| self.separate_if_tight(a, b as usize, domains))?,
                None => (0..self.present.len()).try_for_each(|b| self.separate_if_tight(a, b, domains))?,
            }
        }
        Ok(Status::Active)
    }
}
