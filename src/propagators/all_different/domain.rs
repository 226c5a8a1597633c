//! Domain consistency by matching over bitsets, explained by Hall sets.

use std::ops::Range;

use rustc_hash::FxHashSet;

use super::is_among;
use crate::engine::{
    Conflict, Domains, IntView, Past, Priority, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::throttle::Throttle;
use crate::propagators::tracked::{bit, ones_in};

const NONE: usize = usize::MAX;
/// A view with more values than this at the start adds none of them to the graph.
const LARGEST_DOMAIN: u64 = 1 << 12;
/// Limits on the depth of recursion and on the words in the graph.
const MOST_VIEWS: usize = 1 << 11;
const MOST_WORDS: usize = 1 << 20;
/// A Hall set whose values lie further apart is explained by its views' own domains.
const WIDEST_EXPLAINED: u64 = 1 << 10;

/// Removes the values of each set of views that has only as many values as views.
///
/// Fixed views are left to value consistency. A view with a value that is exempt or not in the graph can
/// always step aside, so it loses values but is in no Hall set.
pub struct HallSets {
    views: Box<[IntView]>,
    /// The first of 64 consecutive values, and which of them are in the graph. A slot is a bit of these.
    windows: Box<[(i64, u64)]>,
    /// By view: its matched slot. Any matching will do to start from, so backtracking leaves it alone.
    mate: Box<[usize]>,
    /// By matched slot: its view.
    holder: Box<[usize]>,
    // By view, a set of slots each.
    rows: Box<[u64]>,
    /// The slots next to the view's subtree in the depth-first search.
    reach: Box<[u64]>,
    /// `stacked` when the search came to the view.
    stacked_before: Box<[u64]>,
    // Sets of slots.
    unseen: Box<[u64]>,
    /// Slots that are unmatched or can be made so.
    free: Box<[u64]>,
    stacked: Box<[u64]>,
    stack: Vec<usize>,
    open: Vec<usize>,
    confined: Vec<usize>,
    /// The Hall sets used on this branch: a header with the size, then each value with its view, by value.
    used: Vec<(i64, usize)>,
    used_length: Trailed,
    throttle: Throttle,
}

impl HallSets {
    /// `None` if the graph would be empty or too large.
    pub fn new(views: &[IntView], exempt: &[(i64, i64)], throttle: Throttle, domains: &mut Domains) -> Option<Self> {
        if views.len() > MOST_VIEWS {
            return None;
        }
        let small = views.iter().filter(|&&view| domains.size(view) <= LARGEST_DOMAIN);
        // Views over the same interval add nothing new.
        let mut intervals = FxHashSet::default();
        let telling = small.filter(|&&view| domains.may_have_holes(view) || intervals.insert(domains.bounds(view)));
        let values: FxHashSet<i64> = telling.flat_map(|&view| domains.values(view)).collect();
        let mut values = Vec::from_iter(values);
        values.sort_unstable();
        let mut windows: Vec<(i64, u64)> = Vec::new();
        for value in values.into_iter().filter(|&value| !is_among(exempt, value)) {
            match windows.last_mut() {
                Some((first, members)) if value.abs_diff(*first) < 64 => *members |= 1 << (value - *first),
                _ => windows.push((value, 1)),
            }
        }
        let sets = |count: usize| vec![0; count * windows.len()].into_boxed_slice();
        (1..=MOST_WORDS).contains(&(views.len() * windows.len())).then(|| Self {
            views: views.into(),
            mate: vec![NONE; views.len()].into(),
            holder: vec![NONE; 64 * windows.len()].into(),
            rows: sets(views.len()),
            reach: sets(views.len()),
            stacked_before: sets(views.len()),
            unseen: sets(1),
            free: sets(1),
            stacked: sets(1),
            windows: windows.as_slice().into(),
            stack: Vec::new(),
            open: Vec::new(),
            confined: Vec::new(),
            used: Vec::new(),
            used_length: domains.new_trailed(0),
            throttle: throttle.with_steps(32 * (views.len() * windows.len()) as u64),
        })
    }

    fn span(&self, view: usize) -> Range<usize> {
        view * self.windows.len()..(view + 1) * self.windows.len()
    }

    fn value(&self, slot: usize) -> i64 {
        self.windows[slot / 64].0 + (slot % 64) as i64
    }

    fn first_among(&self, view: usize, slots: &[u64]) -> Option<usize> {
        let mut common = self.rows[self.span(view)].iter().zip(slots).enumerate();
        common.find_map(|(at, (row, slots))| ones_in(at, row & slots).next())
    }

    /// Reads the domains, and keeps what is still valid of the matching.
    fn load(&mut self, domains: &Domains) {
        self.open.clear();
        self.open.extend((0..self.views.len()).filter(|&at| !domains.is_fixed(self.views[at])));
        self.confined.clear();
        self.free.fill(!0);
        for &at in &self.open {
            let (view, span, mut count) = (self.views[at], self.span(at), 0);
            let row = &mut self.rows[span];
            for (word, &(first, members)) in row.iter_mut().zip(&self.windows) {
                *word = domains.window(view, first) & members;
                count += word.count_ones() as usize;
            }
            if count >= self.open.len() || count as u64 != domains.size(view) {
                continue;
            }
            self.confined.push(at);
            let slot = self.mate[at];
            if slot != NONE && row[slot / 64] & self.free[slot / 64] & bit(slot) != 0 {
                self.free[slot / 64] &= !bit(slot);
                self.holder[slot] = at;
            } else {
                self.mate[at] = NONE;
            }
        }
    }

    /// Looks for an augmenting path. If there is none, the views it met are on the stack and form a Hall set.
    fn augment(&mut self, view: usize) -> bool {
        let slot = match self.first_among(view, &self.free) {
            Some(slot) => slot,
            None => loop {
                let Some(slot) = self.first_among(view, &self.unseen) else { return false };
                self.unseen[slot / 64] &= !bit(slot);
                self.stack.push(self.holder[slot]);
                if self.augment(self.holder[slot]) {
                    break slot;
                }
            },
        };
        self.free[slot / 64] &= !bit(slot);
        (self.mate[view], self.holder[slot]) = (slot, view);
        true
    }

    /// Keeps the Hall set on the stack from `base` on for explanations, and returns its tag.
    fn record(&mut self, base: usize, domains: &mut Domains) -> u32 {
        if !domains.is_explaining() {
            return 0;
        }
        let start = domains.get(self.used_length) as usize;
        self.used.truncate(start);
        self.used.push((0, self.stack.len() - base));
        for &view in &self.stack[base..] {
            self.used.push((self.value(self.mate[view]), view));
        }
        self.used[start + 1..].sort_unstable();
        domains.put(self.used_length, self.used.len() as i64);
        start as u32
    }

    /// Finds strongly connected components, sinks first, so each is a Hall set by itself unless it reaches a free slot.
    fn visit(&mut self, view: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let (span, slot, base) = (self.span(view), self.mate[view], self.stack.len());
        for (word, at) in span.clone().enumerate() {
            (self.stacked_before[at], self.reach[at]) = (self.stacked[word], self.rows[at]);
        }
        self.unseen[slot / 64] &= !bit(slot);
        self.stacked[slot / 64] |= bit(slot);
        self.stack.push(view);
        while let Some(next) = self.first_among(view, &self.unseen) {
            let child = self.holder[next];
            self.visit(child, domains)?;
            span.clone().zip(self.span(child)).for_each(|(own, childs)| self.reach[own] |= self.reach[childs]);
        }
        if span.clone().any(|at| self.reach[at] & self.stacked_before[at] != 0) {
            return Ok(());
        }
        let is_loose = span.clone().zip(&self.free).any(|(at, free)| self.reach[at] & free != 0);
        span.clone().enumerate().for_each(|(word, at)| self.stacked[word] &= !self.stacked_before[at]);
        if is_loose {
            self.free.iter_mut().zip(&self.stacked).for_each(|(free, component)| *free |= component);
        } else {
            self.reserve_component(base, domains)?;
        }
        self.stacked.copy_from_slice(&self.stacked_before[span]);
        self.stack.truncate(base);
        Ok(())
    }

    /// Takes the slots in `stacked` from all views but those on the stack from `base` on.
    fn reserve_component(&mut self, base: usize, domains: &mut Domains) -> Result<(), Conflict> {
        // The members' rows have been searched, and nothing is to be removed from them any more.
        for at in base..self.stack.len() {
            let span = self.span(self.stack[at]);
            self.rows[span].fill(0);
        }
        let mut tag = None;
        for at in 0..self.open.len() {
            let other = self.open[at];
            if self.first_among(other, &self.stacked).is_some() {
                let tag = *tag.get_or_insert_with(|| self.record(base, domains));
                self.remove(other, &self.stacked, tag, domains)?;
            }
        }
        Ok(())
    }

    fn remove(&self, view: usize, slots: &[u64], tag: u32, domains: &mut Domains) -> Result<(), Conflict> {
        let common = self.rows[self.span(view)].iter().zip(slots).enumerate();
        let mut lost = common.flat_map(|(at, (row, slots))| ones_in(at, row & slots));
        lost.try_for_each(|slot| domains.remove(self.views[view], self.value(slot), tag))
    }

    fn filter(&mut self, domains: &mut Domains) -> Result<(), Conflict> {
        self.load(domains);
        for at in 0..self.confined.len() {
            let view = self.confined[at];
            if self.mate[view] == NONE {
                self.unseen.fill(!0);
                self.stack.clear();
                if !self.augment(view) {
                    let tag = self.record(0, domains);
                    return self.remove(view, &self.rows[self.span(view)], tag, domains);
                }
            }
        }
        self.stack.clear();
        self.stacked.fill(0);
        self.unseen.iter_mut().zip(&self.free).for_each(|(unseen, free)| *unseen = !free);
        for at in 0..self.confined.len() {
            let slot = self.mate[self.confined[at]];
            if self.unseen[slot / 64] & bit(slot) != 0 {
                self.visit(self.confined[at], domains)?;
            }
        }
        Ok(())
    }
}

impl Propagator for HallSets {
    fn subscribe(&self, on: &mut Subscriptions) {
        self.views.iter().for_each(|&view| on.domain(view));
    }

    fn priority(&self) -> Priority {
        Priority::Slow
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        let outcome;
        (self.throttle, outcome) = self.throttle.run(domains, |domains| self.filter(domains));
        outcome.map(|()| Status::Fixpoint)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let header = pruning.tag as usize;
        let set = &self.used[header + 1..][..self.used[header].1];
        let (low, high) = (set[0].0, set[set.len() - 1].0);
        for view in set.iter().map(|member| self.views[member.1]) {
            if low == high || high.abs_diff(low) > WIDEST_EXPLAINED {
                then.describe(view, reason);
                continue;
            }
            reason.extend([view.at_least(low), view.at_most(high)]);
            let gaps = set.windows(2).flat_map(|pair| pair[0].0 + 1..pair[1].0);
            reason.extend(gaps.map(|value| view.differs(value)));
        }
    }
}
