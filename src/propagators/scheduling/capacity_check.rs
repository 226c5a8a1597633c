//! A resource that moves no task. It reserves compulsory parts, fails on overload, and tells search where a task fits.

use rustc_hash::FxHashMap;

use super::notes::Notes;
use super::time_table::explain_load;
use super::{Demand, LARGEST, Task};
use crate::engine::{
    Conflict, Domains, IntView, Lit, Past, Propagator, Pruning, Reason, Status, Subscriptions, Trailed,
};
use crate::propagators::resource_profile::ResourceProfile;

/// Stands in for the filters of a large resource, machine or all-different.
pub struct CapacityCheck {
    demands: Vec<Demand>,
    capacity: IntView,
    load: ResourceProfile,
    /// By task: the start, end and height of what it has reserved.
    reserved: Vec<[Trailed; 3]>,
    /// By direction, length and room: a search for a start that began here ended there.
    searches: FxHashMap<(bool, i64, i64), (i64, i64)>,
    /// The times at which the load raised the capacity.
    notes: Notes<i64>,
}

impl CapacityCheck {
    pub fn new(demands: Vec<Demand>, capacity: IntView, domains: &mut Domains) -> Self {
        let reserved = demands.iter().map(|_| [0; 3].map(|zero| domains.new_trailed(zero))).collect();
        let (load, notes) = (ResourceProfile::new(domains), Notes::new(domains));
        Self { demands, capacity, load, reserved, searches: FxHashMap::default(), notes }
    }

    /// No two of the views, all within `LARGEST`, share a value outside the `exempt` inclusive ranges.
    pub fn of_values(views: &[IntView], exempt: &[(i64, i64)], domains: &mut Domains) -> Self {
        let one = IntView::constant(1);
        let demands = views.iter().map(|&view| Demand { task: Task::fixed(view, 1, Lit::TRUE), usage: one });
        let mut check = Self::new(demands.collect(), one, domains);
        for &(low, high) in exempt {
            check.load.shift(low.max(-LARGEST), high.min(LARGEST) + 1, -(views.len() as i64));
        }
        check
    }

    fn catch_up(&mut self, domains: &Domains) {
        if self.load.catch_up(domains) {
            self.searches.clear();
        }
    }

    fn reserve(&mut self, at: usize, domains: &mut Domains) -> Result<(), Conflict> {
        let Demand { task, usage } = self.demands[at];
        let part @ [from, to, height] = [domains.max(task.start), domains.min(task.end), domains.min(usage)];
        let old = self.reserved[at].map(|cell| domains.get(cell));
        if !domains.is_true(task.present) || from >= to || height == 0 || part == old {
            return Ok(());
        }
        if old[2] > 0 {
            self.load.reserve(old[0], old[1], -old[2], domains);
        }
        self.load.reserve(from, to, height, domains);
        self.reserved[at].into_iter().zip(part).for_each(|(cell, value)| domains.put(cell, value));
        let (time, peak) = self.load.peak(from, to);
        if peak <= domains.min(self.capacity) {
            return Ok(());
        }
        let tag = self.notes.tag(domains, time);
        domains.raise(self.capacity, peak, tag)
    }
}

impl Propagator for CapacityCheck {
    fn subscribe(&self, on: &mut Subscriptions) {
        for (Demand { task, usage }, tag) in self.demands.iter().zip(0..) {
            let mut on = on.tagged(tag);
            on.upper(task.start);
            on.lower(task.end);
            on.lower(*usage);
            on.when_true(task.present);
            on.advise(task.start);
        }
    }

    fn propagate(&mut self, domains: &mut Domains) -> Result<Status, Conflict> {
        self.catch_up(domains);
        while let Some(at) = domains.next_change() {
            self.reserve(at as usize, domains)?;
        }
        Ok(Status::Active)
    }

    fn next_fit(&mut self, tag: u32, from: i64, is_rising: bool, domains: &Domains) -> Option<i64> {
        let Demand { task, usage } = self.demands[tag as usize];
        if !domains.is_true(task.present) {
            return Some(from);
        }
        self.catch_up(domains);
        let (length, room) = (task.length(domains), domains.max(self.capacity) - domains.min(usage));
        let [own_from, own_to, own_height] = self.reserved[tag as usize].map(|cell| domains.get(cell));
        let nearest =
            |load: &ResourceProfile, from| load.nearest_stretch(from, is_rising, length, |height| height <= room);
        if own_height > 0 {
            self.load.shift(own_from, own_to, -own_height);
            let fit = nearest(&self.load, from);
            self.load.shift(own_from, own_to, own_height);
            return fit;
        }
        let (began, ended) = self.searches.entry((is_rising, length, room)).or_insert((from, from));
        if !(*began.min(ended)..=*began.max(ended)).contains(&from) {
            (*began, *ended) = (from, from);
        }
        *ended = nearest(&self.load, *ended)?;
        Some(*ended)
    }

    fn explain(&self, pruning: Pruning, then: &Past, reason: &mut Reason) {
        let time = self.notes.get(pruning.tag);
        explain_load(&self.demands, None, (time, time + 1), pruning.lower_bound(self.capacity), then, reason);
    }
}
