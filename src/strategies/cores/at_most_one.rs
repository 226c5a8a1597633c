//! At-most-one cliques among the objective's terms: only one term of a clique can be at its least.
//!
//! One clique is worth all the cores of its pairs.

use std::cmp::Reverse;

use rustc_hash::FxHashMap;

use crate::engine::{Atom, IntView, Relation};
use crate::search::{Halt, Prober, Search};

/// In all the terms' lists together.
const MOST_EDGES: usize = 1_000_000;

/// Two terms are neighbours if they cannot both be at their least.
pub struct ConflictGraph {
    /// For each term, the atom that it is above the least value that it had when probing began.
    rises: Vec<Atom>,
    /// The terms whose rise an atom with this [`key`] may imply.
    terms_of: FxHashMap<Atom, Vec<usize>>,
    neighbours: Vec<Vec<usize>>,
    probed: usize,
    room: usize,
}

/// All lower bounds of one variable share a key.
fn key(atom: Atom) -> Atom {
    if atom.relation == Relation::AtLeast { Atom { value: 0, ..atom } } else { atom }
}

impl ConflictGraph {
    pub fn new(terms: &[(i64, IntView)], search: &Search) -> Self {
        let domains = search.domains();
        let rises = Vec::from_iter(terms.iter().map(|term| domains.stable(!term.1.at_most(domains.min(term.1))).get()));
        let mut terms_of = FxHashMap::<_, Vec<_>>::default();
        rises.iter().enumerate().for_each(|(at, &rise)| terms_of.entry(key(rise)).or_default().push(at));
        Self { rises, terms_of, neighbours: vec![Vec::new(); terms.len()], probed: 0, room: MOST_EDGES }
    }

    fn is_probed(&self) -> bool {
        self.probed == self.rises.len() || self.room == 0
    }

    /// At the root: probes terms until the deadline, and returns whether that is finished.
    pub fn probe(&mut self, search: &mut Search, deadline: u64) -> Result<bool, Halt> {
        search.probing(|prober| {
            while !self.is_probed() && prober.work() < deadline {
                self.probe_next(prober)?;
            }
            Ok::<_, Halt>(())
        })?;
        if !self.is_probed() {
            return Ok(false);
        }
        // A term whose bound rose meanwhile has already paid for its conflicts.
        let is_current = |at: usize| !search.domains().entails(self.rises[at]);
        for (own, list) in self.neighbours.iter_mut().enumerate() {
            list.retain(|&other| other != own && is_current(own) && is_current(other));
            list.sort_unstable();
            list.dedup();
        }
        Ok(true)
    }

    fn probe_next(&mut self, prober: &mut Prober) -> Result<(), Halt> {
        let own = self.probed;
        self.probed += 1;
        prober.charge(20);
        if prober.domains().truth_of(self.rises[own]).is_some() {
            return Ok(());
        }
        for implied in prober.implied_by(!self.rises[own])?.iter().flat_map(|all| all.iter()).map(|atom| atom.get()) {
            for &other in self.terms_of.get(&key(implied)).into_iter().flatten() {
                if implied.value >= self.rises[other].value {
                    self.neighbours[own].push(other);
                    self.neighbours[other].push(own);
                    self.room = self.room.saturating_sub(2);
                }
            }
        }
        Ok(())
    }

    /// The terms that have neighbours, heaviest first, and of those the ones with the fewest.
    pub fn seeds(&self, terms: &[(i64, IntView)]) -> Vec<usize> {
        let mut seeds: Vec<usize> = (0..self.neighbours.len()).filter(|&at| !self.neighbours[at].is_empty()).collect();
        seeds.sort_by_key(|&at| (-terms[at].0, self.neighbours[at].len()));
        seeds
    }

    /// A greedy clique around a term, of terms that each have at least half the weight that it has now.
    pub fn clique(&self, seed: usize, terms: &[(i64, IntView)], search: &mut Search) -> Vec<usize> {
        let is_heavy = |&at: &usize| terms[seed].0 > 0 && terms[at].0 > (terms[seed].0 - 1) / 2;
        let mut candidates: Vec<usize> = self.neighbours[seed].iter().copied().filter(is_heavy).collect();
        candidates.sort_by_key(|&at| (terms[at].0, Reverse(self.neighbours[at].len())));
        let mut clique = vec![seed];
        while let Some(next) = candidates.pop() {
            clique.push(next);
            search.charge(10 * candidates.len() as u64);
            candidates.retain(|at| self.neighbours[next].binary_search(at).is_ok());
        }
        clique
    }
}
