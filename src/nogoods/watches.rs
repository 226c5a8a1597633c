//! Subscriptions inside one propagator. The engine reports each literal once, however many nogoods wait for it.

use crate::engine::{Domains, Lit, Trailed};

/// The literals that the engine reports to a propagator, each with its index as the tag.
#[derive(Default)]
pub(super) struct Reported {
    known: Vec<bool>,
    fresh: Vec<Lit>,
}

impl Reported {
    pub fn add(&mut self, lit: Lit) {
        if self.known.len() <= lit.index() {
            self.known.resize(lit.index() + 1, false);
        }
        if !std::mem::replace(&mut self.known[lit.index()], true) {
            self.fresh.push(lit);
        }
    }

    /// Subscribes the running propagator, at the root and so for good. Returns the number of tags.
    pub fn subscribe(&mut self, domains: &mut Domains) -> usize {
        debug_assert_eq!(domains.level(), 0);
        self.fresh.drain(..).for_each(|lit| domains.watch_until_backtrack(lit, lit.index() as u32));
        self.known.len()
    }
}

/// Lists from which backtracking removes what was added.
pub(super) struct Watches<T> {
    lists: Vec<Vec<T>>,
    /// The list of each entry, oldest first.
    added: Vec<u32>,
    /// How much of `added` belongs to the current branch.
    valid: Trailed,
}

impl<T: Copy> Watches<T> {
    pub fn new(domains: &mut Domains) -> Self {
        Self { lists: Vec::new(), added: Vec::new(), valid: domains.new_trailed(0) }
    }

    /// Empties all lists, and makes sure that there are `count`.
    pub fn reset(&mut self, count: usize) {
        self.truncate(0);
        self.lists.resize_with(count, Vec::new);
    }

    /// Catches up with backtracking. A run of the propagator begins with this.
    #[inline]
    pub fn restore(&mut self, domains: &Domains) {
        self.truncate(domains.get(self.valid) as usize);
    }

    /// A run of the propagator that does not fail ends with this.
    #[inline]
    pub fn save(&self, domains: &mut Domains) {
        domains.put(self.valid, self.added.len() as i64);
    }

    #[inline]
    fn truncate(&mut self, kept: usize) {
        for list in self.added.drain(kept..) {
            self.lists[list as usize].pop();
        }
    }

    #[inline]
    pub fn push(&mut self, list: usize, entry: T) {
        self.lists[list].push(entry);
        self.added.push(list as u32);
    }

    /// Returns whether the entry was added.
    #[inline]
    pub fn push_unless_last(&mut self, list: usize, entry: T) -> bool
    where
        T: PartialEq,
    {
        let is_new = self.lists[list].last() != Some(&entry);
        if is_new {
            self.push(list, entry);
        }
        is_new
    }

    #[inline]
    pub fn list(&self, list: usize) -> &[T] {
        &self.lists[list]
    }
}
