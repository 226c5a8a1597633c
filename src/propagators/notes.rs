//! What lazy explanations need to know beyond their tag.

use crate::engine::{Domains, Trailed};

/// The notes of the current branch.
pub struct Notes<T> {
    list: Vec<T>,
    count: Trailed,
}

impl<T: Copy> Notes<T> {
    pub fn new(domains: &mut Domains) -> Self {
        Self { list: Vec::new(), count: domains.new_trailed(0) }
    }

    #[inline]
    pub fn tag(&mut self, domains: &mut Domains, note: T) -> u32 {
        if !domains.is_explaining() {
            return 0;
        }
        let at = domains.get(self.count);
        self.list.truncate(at as usize);
        self.list.push(note);
        domains.put(self.count, at + 1);
        at as u32
    }

    pub fn get(&self, tag: u32) -> T {
        self.list[tag as usize]
    }
}
