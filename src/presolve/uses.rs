//! Where each class of variables occurs, and which way it can move without harm.

use super::classes::Alias;
use crate::model::VarId;

const END: u32 = u32::MAX;

/// Whether a constraint may break when a variable falls, and when it rises.
pub type Locks = [bool; 2];
pub const BOTH: Locks = [true; 2];

#[derive(Clone, Copy)]
struct Column {
    count: u32,
    locks: [u32; 2],
    first: u32,
    last: u32,
}

const UNUSED: Column = Column { count: 0, locks: [0; 2], first: END, last: END };

pub struct Uses {
    /// By root.
    columns: Vec<Column>,
    /// A constraint, and the next link of the same class. The links of removed constraints stay.
    links: Vec<(u32, u32)>,
}

impl Uses {
    pub fn new(count: usize) -> Self {
        Self { columns: vec![UNUSED; count], links: Vec::new() }
    }

    /// For a root that comes after all others.
    pub(super) fn add(&mut self, root: VarId) {
        self.columns.resize(root.index() + 1, UNUSED);
    }

    /// How often the remaining constraints mention the class.
    pub fn count(&self, root: VarId) -> u32 {
        self.columns[root.index()].count
    }

    /// How many of those mentions oppose a fall, and how many a rise.
    pub fn locks(&self, root: VarId) -> [u32; 2] {
        self.columns[root.index()].locks
    }

    /// Every constraint that has mentioned the class, perhaps more than once.
    pub(super) fn constraints(&self, root: VarId) -> impl Iterator<Item = usize> + '_ {
        let link = |at: u32| self.links.get(at as usize);
        let first = link(self.columns[root.index()].first);
        std::iter::successors(first, move |previous| link(previous.1)).map(|link| link.0 as usize)
    }

    #[inline]
    pub(super) fn link(&mut self, root: VarId, constraint: usize) {
        let column = &mut self.columns[root.index()];
        let next = std::mem::replace(&mut column.first, self.links.len() as u32);
        column.last = if next == END { column.first } else { column.last };
        self.links.push((constraint as u32, next));
    }

    /// Counts a mention of an alias, or with a `change` of -1 takes it back.
    #[inline]
    pub(super) fn tally(&mut self, alias: Alias, locks: Locks, change: i32) {
        let column = &mut self.columns[alias.root.index()];
        column.count = column.count.wrapping_add_signed(change);
        for side in (0..2).filter(|&side| locks[side ^ usize::from(alias.sign < 0)]) {
            column.locks[side] = column.locks[side].wrapping_add_signed(change);
        }
    }

    /// Hands the uses of a former root to the alias that it equals.
    pub(super) fn merge(&mut self, former: VarId, alias: Alias) {
        let from = self.columns[former.index()];
        let to = &mut self.columns[alias.root.index()];
        to.count += from.count;
        (0..2).for_each(|side| to.locks[side] += from.locks[side ^ usize::from(alias.sign < 0)]);
        if from.first != END {
            self.links[from.last as usize].1 = to.first;
            (to.first, to.last) = (from.first, if to.first == END { from.last } else { to.last });
        }
    }
}
