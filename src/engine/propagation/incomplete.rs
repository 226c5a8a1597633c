//! Incomplete propagation, for a branch over the trail budget: slight steps of bounds far from the decision are deferred.
//!
//! A step is slight unless the variable's width passes a power of two, so a branch passes on few steps of each bound.
//! A deferred step is taken up when the variable is fixed, so every constraint is still checked, and after a failure.

use rustc_hash::FxHashMap;

use crate::engine::domain::event::Change;
use crate::engine::domain::flag;
use crate::engine::{Conflict, Domains, Engine, Failure, SignedVar, Trailed};

pub(in crate::engine) struct Deferred {
    /// By unsigned variable: the propagators that may have missed a step of it.
    readers: FxHashMap<SignedVar, Vec<u32>>,
    /// The unsigned variables of the steps deferred on this branch. Those before `taken_up` are dealt with.
    variables: Vec<SignedVar>,
    count: Trailed,
    taken_up: Trailed,
}

impl Deferred {
    pub fn new(domains: &mut Domains) -> Self {
        let (count, taken_up) = (domains.new_trailed(0), domains.new_trailed(0));
        Self { readers: FxHashMap::default(), variables: Vec::new(), count, taken_up }
    }

    /// Once the branch is no longer over budget.
    pub fn forget(&mut self) {
        self.readers = FxHashMap::default();
    }

    fn note(&mut self, var: SignedVar, domains: &mut Domains) {
        self.variables.truncate(domains.get(self.count) as usize);
        self.variables.push(var.positive());
        domains.put(self.count, self.variables.len() as i64);
    }
}

impl Domains {
    /// Whether the running propagator should leave out what search can find out by failing.
    #[inline]
    pub fn is_incomplete(&self) -> bool {
        self.is_incomplete
    }

    /// Whether the last step of a bound came at event `far` or later, and was slight.
    fn is_slight(&self, side: SignedVar, far: u32) -> bool {
        let (at, max) = (self.sides[side.index()].event, self.var_max(side));
        let bits = |min: i64| max.abs_diff(min).leading_zeros();
        at >= far && !self.is_boolean(side) && bits(self.var_min(side)) == bits(self.trail[at as usize].value)
    }
}

impl Engine {
    /// Propagates in waves, each one constraint further from the decision.
    pub(in crate::engine) fn propagate_incompletely(&mut self) -> Result<(), Failure> {
        self.domains.is_incomplete = true;
        let outcome = self.pass_waves();
        self.domains.is_incomplete = false;
        outcome
    }

    fn pass_waves(&mut self) -> Result<(), Failure> {
        let (mut waves, mut far, mut wave_start) = (0, u32::MAX, self.event_head as u32);
        loop {
            self.propagate_literals(u32::MAX)?;
            let (is_new, end) = (self.event_head < self.domains.trail.len(), self.domains.trail.len());
            if is_new {
                wave_start = self.event_head as u32;
                far = if waves == self.domains.parameters.reach { wave_start } else { far };
                waves += 1;
            }
            while self.event_head < end {
                self.event_head += 1;
                self.pass_event(self.event_head as u32 - 1, far)?;
            }
            // Slower propagators wait until nothing else is left.
            let runs = if is_new { self.domains.queue.fast_count() } else { 1 };
            for _ in 0..runs {
                self.propagate_literals(u32::MAX)?;
                let Some(id) = self.domains.queue.start_next() else { return Ok(()) };
                if !self.defer(id as u32, wave_start, far) {
                    self.run(id)?;
                }
            }
        }
    }

    fn pass_event(&mut self, at: u32, far: u32) -> Result<(), Conflict> {
        let event = self.domains.trail[at as usize];
        let is_latest = self.domains.sides[event.var.index()].event == at;
        if event.change == Change::Fixed {
            return self.take_up(event.var);
        } else if event.change != Change::Bound || !is_latest || !self.domains.has(event.var, flag::EDGES) {
            return Ok(());
        } else if !self.domains.is_slight(event.var, far) {
            return self.pass_along_edges(event.var, u32::MAX);
        }
        self.deferred.note(event.var, &mut self.domains);
        Ok(())
    }

    /// Ends the run of a link at once if the only news since event `since` are slight steps.
    fn defer(&mut self, id: u32, since: u32, far: u32) -> bool {
        if far == u32::MAX || !self.is_link(id) {
            return false;
        }
        let sides = self.scope(id as usize).iter().flat_map(|&var| [var, -var]);
        let moved = sides.filter(|side| self.domains.sides[side.index()].event >= since);
        let Some(side) = moved.clone().next() else { return false };
        if !moved.clone().all(|side| self.domains.is_slight(side, far)) {
            return false;
        }
        let readers = self.deferred.readers.entry(side.positive()).or_default();
        if !readers.contains(&id) {
            readers.push(id);
        }
        self.deferred.note(side, &mut self.domains);
        self.domains.queue.finish();
        true
    }

    fn take_up(&mut self, var: SignedVar) -> Result<(), Conflict> {
        self.deferred.readers.get(&var).into_iter().flatten().for_each(|&id| self.domains.queue.wake_with_all_tags(id));
        [var, -var].into_iter().try_for_each(|side| self.pass_along_edges(side, u32::MAX))
    }

    pub(in crate::engine) fn take_up_deferred(&mut self) -> Result<(), Conflict> {
        let [from, to] = [self.deferred.taken_up, self.deferred.count].map(|cell| self.domains.get(cell));
        self.domains.put(self.deferred.taken_up, to);
        let mut variables = self.deferred.variables[from as usize..to as usize].to_vec();
        self.work += 8 * variables.len() as u64;
        variables.sort_unstable();
        variables.dedup();
        variables.into_iter().try_for_each(|var| self.take_up(var))
    }
}
