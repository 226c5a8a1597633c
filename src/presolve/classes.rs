//! A union-find over affine aliases, `x = ±y + c`.

use crate::model::{IntSet, VarId};

/// `sign * root + offset`.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash, PartialOrd, Ord)]
pub struct Alias {
    pub root: VarId,
    pub sign: i64,
    pub offset: i64,
}

impl Alias {
    pub fn of(root: VarId) -> Self {
        Self { root, sign: 1, offset: 0 }
    }

    pub fn is_identity(self) -> bool {
        (self.sign, self.offset) == (1, 0)
    }

    /// The alias's value when the root has this one.
    pub fn apply(self, value: i64) -> i64 {
        value.saturating_mul(self.sign).saturating_add(self.offset)
    }

    /// The root's value when the alias has this one.
    pub fn undo(self, value: i64) -> i64 {
        value.saturating_sub(self.offset).saturating_mul(self.sign)
    }

    /// This alias, with its root replaced by `inner`.
    pub fn over(self, inner: Self) -> Self {
        Self { root: inner.root, sign: self.sign * inner.sign, offset: self.sign * inner.offset + self.offset }
    }

    /// The root in terms of a variable that equals this alias.
    pub fn inverse(self, equal: VarId) -> Self {
        Self { root: equal, sign: self.sign, offset: -self.sign * self.offset }
    }

    /// One minus the alias.
    pub fn negated(self) -> Self {
        Self { root: self.root, sign: -self.sign, offset: 1 - self.offset }
    }

    /// The root's values at which the alias is in `values`.
    pub fn root_values(self, values: &IntSet) -> IntSet {
        let range =
            |&(low, high): &(i64, i64)| (self.undo(low).min(self.undo(high)), self.undo(low).max(self.undo(high)));
        IntSet::from_ranges(values.ranges().iter().map(range).collect())
    }
}

pub struct Classes {
    /// By variable: what it equals. The root of a class equals itself.
    pub of: Vec<Alias>,
    /// The members of each class form a ring.
    next: Vec<VarId>,
    sizes: Vec<u32>,
}

impl Classes {
    pub fn new(count: usize) -> Self {
        let next: Vec<VarId> = (0..count as u32).map(VarId).collect();
        Self { of: next.iter().copied().map(Alias::of).collect(), next, sizes: vec![1; count] }
    }

    #[inline]
    pub fn resolve(&self, alias: Alias) -> Alias {
        alias.over(self.of[alias.root.index()])
    }

    pub fn members(&self, root: VarId) -> impl Iterator<Item = VarId> + '_ {
        std::iter::successors(Some(root), move |id| Some(self.next[id.index()]).filter(|&next| next != root))
    }

    /// Records `x = y` for aliases of two different roots. Returns the root that is one no longer.
    pub fn unite(&mut self, x: Alias, y: Alias) -> VarId {
        let (small, large) = if self.sizes[x.root.index()] > self.sizes[y.root.index()] { (y, x) } else { (x, y) };
        let link = small.inverse(small.root).over(large);
        let mut member = small.root;
        for _ in 0..self.sizes[small.root.index()] {
            self.of[member.index()] = self.of[member.index()].over(link);
            member = self.next[member.index()];
        }
        self.sizes[large.root.index()] += self.sizes[small.root.index()];
        self.next.swap(small.root.index(), large.root.index());
        small.root
    }

    /// A new variable in a class of its own.
    pub fn add_root(&mut self) -> VarId {
        let id = VarId(self.of.len() as u32);
        self.of.push(Alias::of(id));
        self.next.push(id);
        self.sizes.push(1);
        id
    }

    /// A new variable that equals an alias of a root.
    pub fn add(&mut self, alias: Alias) -> VarId {
        let id = self.add_root();
        self.of[id.index()] = alias;
        self.next.swap(id.index(), alias.root.index());
        self.sizes[alias.root.index()] += 1;
        id
    }
}
