//! Terms of the objective of which only one can be at its least. One such group is worth all the cores of its pairs.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::{IntView, SignedVar};
use crate::search::{Halt, Search};

/// In all the terms' lists together.
const MOST_RIVALS: usize = 1_000_000;

pub struct Rivals {
    /// Each term, and its least value when probing began.
    floors: Vec<(IntView, i64)>,
    places: FxHashMap<SignedVar, usize>,
    /// By term: those that cannot be at their floors with it.
    lists: Vec<Vec<usize>>,
    probed: usize,
    room: usize,
}

impl Rivals {
    pub fn new(terms: &[(i64, IntView)], search: &Search) -> Self {
        Self {
            floors: terms.iter().map(|term| (term.1, search.domains().min(term.1))).collect(),
            places: terms.iter().map(|term| term.1.var).zip(0..).collect(),
            lists: vec![Vec::new(); terms.len()],
            probed: 0,
            room: MOST_RIVALS,
        }
    }

    /// At the root: probes terms until the deadline, and returns whether that is finished.
    pub fn probe(&mut self, search: &mut Search, deadline: u64) -> Result<bool, Halt> {
        let phases = search.domains().last_values();
        while self.probed < self.floors.len() && self.room > 0 && search.work() < deadline {
            self.probe_next(search)?;
        }
        let domains = &mut search.state.lowered.engine.domains;
        domains.restore_last_values(&phases);
        if self.probed < self.floors.len() && self.room > 0 {
            return Ok(false);
        }
        // A term whose bound rose meanwhile has already paid for its rivalries.
        let is_current = |at: usize| domains.min(self.floors[at].0) == self.floors[at].1;
        for (own, list) in self.lists.iter_mut().enumerate() {
            list.retain(|&other| is_current(own) && is_current(other));
            list.sort_unstable();
            list.dedup();
        }
        Ok(true)
    }

    fn probe_next(&mut self, search: &mut Search) -> Result<(), Halt> {
        let (own, (view, floor)) = (self.probed, self.floors[self.probed]);
        self.probed += 1;
        search.charge(20);
        let engine = &mut search.state.lowered.engine;
        if engine.domains.truth_of(view.at_most(floor)).is_some() {
            return Ok(());
        }
        engine.decide(view.at_most(floor));
        if engine.propagate().is_ok() {
            let domains = &engine.domains;
            // Linked literals have no events of their own.
            let raised = domains.true_literals().iter().map(|lit| lit.var()).chain(domains.changed_since(0));
            for &other in raised.filter_map(|var| self.places.get(&var)) {
                if domains.min(self.floors[other].0) > self.floors[other].1 {
                    self.lists[own].push(other);
                    self.lists[other].push(own);
                    self.room = self.room.saturating_sub(2);
                }
            }
        }
        engine.backtrack(0);
        if engine.was_interrupted() { Err(Halt::Stopped) } else { Ok(()) }
    }

    /// The terms that have rivals, heaviest first, and of those the ones with the least choice.
    pub fn seeds(&self, terms: &[(i64, IntView)]) -> Vec<usize> {
        let mut seeds: Vec<usize> = (0..self.lists.len()).filter(|&at| !self.lists[at].is_empty()).collect();
        seeds.sort_by_key(|&at| (-terms[at].0, self.lists[at].len()));
        seeds
    }

    /// Rivals of each other around a term, each with at least half the weight that it has now.
    pub fn group(&self, seed: usize, terms: &[(i64, IntView)], search: &mut Search) -> Vec<usize> {
        let is_heavy = |&at: &usize| terms[seed].0 > 0 && terms[at].0 > (terms[seed].0 - 1) / 2;
        let mut candidates: Vec<usize> = self.lists[seed].iter().copied().filter(is_heavy).collect();
        candidates.sort_by_key(|&at| (terms[at].0, Reverse(self.lists[at].len())));
        let mut group = vec![seed];
        while let Some(next) = candidates.pop() {
            group.push(next);
            search.charge(10 * candidates.len() as u64);
            candidates.retain(|at| self.lists[next].binary_search(at).is_ok());
        }
        group
    }
}
