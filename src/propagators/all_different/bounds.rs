//! Bounds consistency, explained by the narrowest Hall interval.

use crate::engine::{Conflict, Domains, IntView, Priority, Propagator, Reason, Status, Subscriptions, because};
use crate::propagators::throttle::Throttle;

/// A view's bounds at the start of a run, as the half-open `low..end`, and their ranks among all bounds.
#[derive(Clone, Copy)]
struct Interval {
    view: IntView,
    low: i64,
    end: i64,
    low_rank: usize,
    end_rank: usize,
}

/// Keeps bounds out of every interval that as many other views fill as it has values.
pub struct HallIntervals {
    intervals: Box<[Interval]>,
    by_low: Box<[usize]>,
    by_end: Box<[usize]>,
    // By rank, with a sentinel at each end.
    points: Vec<i64>,
    /// As `points`, but with wide gaps narrowed so that differences cannot overflow.
    positions: Vec<i64>,
    /// The values not yet taken between this point and the one before.
    room: Box<[i64]>,
    /// Links over points without room.
    full: Box<[usize]>,
    /// Links over Hall intervals.
    hall: Box<[usize]>,
    throttle: Throttle,
}

fn follow(links: &[usize], mut at: usize) -> usize {
    while links[at] > at {
        at = links[at];
    }
    at
}

fn redirect(links: &mut [usize], mut at: usize, end: usize, target: usize) {
    while at != end {
        at = std::mem::replace(&mut links[at], target);
    }
}

impl HallIntervals {
    pub fn new(views: &[IntView], throttle: Throttle) -> Self {
        let ranks = 2 * views.len() + 2;
        Self {
            intervals: views.iter().map(|&view| Interval { view, low: 0, end: 0, low_rank: 0, end_rank: 0 }).collect(),
            by_low: (0..views.len()).collect(),
            by_end: (0..views.len()).collect(),
            points: Vec::with_capacity(ranks),
            positions: Vec::with_capacity(ranks),
            room: vec![0; ranks].into(),
            full: vec![0; ranks].into(),
            hall: vec![0; ranks].into(),
            throttle,
        }
    }

    fn filter(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        for interval in &mut self.intervals {
            (interval.low, interval.end) = (domains.min(interval.view), domains.max(interval.view) + 1);
        }
        self.by_low.sort_unstable_by_key(|&at| self.intervals[at].low);
        self.by_end.sort_unstable_by_key(|&at| self.intervals[at].end);
        let lower = self.raise_all(domains);
        self.mirror();
        let upper = lower.and_then(|()| self.raise_all(domains));
        self.mirror();
        upper
    }

    /// Negates every view, so that raising lowers.
    fn mirror(&mut self) {
        for interval in &mut self.intervals {
            (interval.view, interval.low, interval.end) = (-interval.view, 1 - interval.end, 1 - interval.low);
        }
        std::mem::swap(&mut self.by_low, &mut self.by_end);
        self.by_low.reverse();
        self.by_end.reverse();
    }

    fn rank(&mut self) {
        let plenty = self.intervals.len() as i64 + 2;
        let (points, positions) = (&mut self.points, &mut self.positions);
        points.clear();
        positions.clear();
        points.push(i64::MIN);
        positions.push(0);
        let mut rank_of = |point: i64| {
            let last = points.len() - 1;
            if point != points[last] {
                positions.push(positions[last] + point.saturating_sub(points[last]).min(plenty));
                points.push(point);
            }
            points.len() - 1
        };
        let mut lows = self.by_low.iter().peekable();
        for &ending in &self.by_end {
            let end = self.intervals[ending].end;
            while let Some(&starting) = lows.next_if(|&&at| self.intervals[at].low < end) {
                self.intervals[starting].low_rank = rank_of(self.intervals[starting].low);
            }
            self.intervals[ending].end_rank = rank_of(end);
        }
        positions.push(positions[positions.len() - 1] + plenty);
        for (rank, pair) in (1..).zip(positions.windows(2)) {
            (self.full[rank], self.hall[rank], self.room[rank]) = (rank - 1, rank - 1, pair[1] - pair[0]);
        }
    }

    fn raise_all(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.rank();
        for order in 0..self.by_end.len() {
            let at = self.by_end[order];
            let Interval { low_rank, end_rank, end, .. } = self.intervals[at];
            let mut spare = follow(&self.full, low_rank + 1);
            let start = self.full[spare];
            self.room[spare] -= 1;
            if self.room[spare] == 0 {
                self.full[spare] = spare + 1;
                spare = follow(&self.full, spare + 1);
                self.full[spare] = start;
            }
            redirect(&mut self.full, low_rank + 1, spare, spare);
            let slack = self.room[spare] - (self.positions[spare] - self.positions[end_rank]);
            if slack < 0 {
                return self.raise(at, end, domains);
            }
            if self.hall[low_rank] > low_rank {
                let beyond = follow(&self.hall, low_rank);
                self.raise(at, self.points[beyond], domains)?;
                redirect(&mut self.hall, low_rank, beyond, beyond);
            }
            if slack == 0 {
                let from = std::mem::replace(&mut self.hall[end_rank], start - 1);
                redirect(&mut self.hall, from, start - 1, end_rank);
            }
        }
        Ok(())
    }

    fn raise(&self, at: usize, end: i64, domains: &mut Domains) -> Result<(), Conflict> {
        domains.raise(self.intervals[at].view, end, because(|_, reason| self.explain_raise(at, end, reason)))
    }

    /// Finds the narrowest interval up to `end` that others fill and in which view `at` starts.
    fn explain_raise(&self, at: usize, end: i64, reason: &mut Reason) {
        let raised = self.intervals[at];
        let others = self.by_low.iter().rev().filter(|&&other| other != at).map(|&other| &self.intervals[other]);
        let inside = others.filter(|other| other.end <= end);
        let fills = |&(other, count): &(&Interval, u64)| other.low <= raised.low && count >= end.abs_diff(other.low);
        let (first, count) = inside.clone().zip(1..).find(fills).expect("a Hall interval ends here");
        reason.push(raised.view.at_least(first.low));
        for other in inside.take(count as usize) {
            reason.extend([other.view.at_least(first.low), other.view.at_most(end - 1)]);
        }
    }
}

impl Propagator for HallIntervals {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.intervals.iter().for_each(|interval| on.bounds(interval.view));
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let outcome;
        (self.throttle, outcome) = self.throttle.run(domains, |domains| self.filter(domains));
        outcome.map(|()| Status::Fixpoint)
    }
}
