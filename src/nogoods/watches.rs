//! Subscriptions inside one propagator, which backtracking undoes.

use crate::engine::{Domains, Trailed};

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

    /// Makes sure that there are `count` lists.
    pub fn cover(&mut self, count: usize) {
        self.lists.resize_with(count.max(self.lists.len()), Vec::new);
    }

    /// At the root: empties all lists.
    pub fn clear(&mut self) {
        self.truncate(0);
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
        for list in self.added.drain(kept.min(self.added.len())..) {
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
