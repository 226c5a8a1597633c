//! The values that each class of variables may still take.

use crate::model::{Domain, IntSet, Model, VarId};

/// Larger numbers take no part in arithmetic: such a bound counts as infinite, and such a weight hides its row.
pub const LARGEST: i64 = 1 << 48;

/// The model has no solution, with integers of any size.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Infeasible;

pub fn is_modest(number: impl Into<i128>) -> bool {
    number.into().abs() <= i128::from(LARGEST)
}

/// By root. A float or a set looks like an integer without bounds.
pub struct Values {
    bounds: Vec<(i64, i64)>,
    /// Where there may be gaps: the values are those of this set that lie within the bounds.
    sparse: Vec<Option<IntSet>>,
}

impl Values {
    pub fn new(model: &Model) -> Result<Self, Infeasible> {
        let count = model.variables.len();
        let mut values = Self { bounds: Vec::with_capacity(count), sparse: Vec::with_capacity(count) };
        for variable in &model.variables {
            let (bounds, set) = match &variable.domain {
                Domain::Bool => ((0, 1), None),
                Domain::Int(Some(set)) => (set.bounds().ok_or(Infeasible)?, Some(set)),
                _ => ((i64::MIN, i64::MAX), None),
            };
            values.bounds.push(bounds);
            values.sparse.push(set.filter(|set| set.ranges().len() > 1).cloned());
        }
        Ok(values)
    }

    /// For a root that comes after all others.
    pub(super) fn add(&mut self, root: VarId, low: i64, high: i64) {
        self.bounds.resize(root.index() + 1, (low, high));
        self.sparse.resize(root.index() + 1, None);
    }

    #[inline]
    pub fn bounds(&self, root: VarId) -> (i64, i64) {
        self.bounds[root.index()]
    }

    /// The bounds, if both are modest.
    #[inline]
    pub fn finite(&self, root: VarId) -> Option<(i64, i64)> {
        Some(self.bounds(root)).filter(|&(low, high)| -LARGEST <= low && high <= LARGEST)
    }

    #[inline]
    pub fn value(&self, root: VarId) -> Option<i64> {
        self.finite(root).filter(|(low, high)| low == high).map(|bounds| bounds.0)
    }

    /// The lesser value, if there are just two and they are neighbours.
    #[inline]
    pub fn binary(&self, root: VarId) -> Option<i64> {
        self.finite(root).filter(|(low, high)| high - low == 1).map(|bounds| bounds.0)
    }

    /// Whether every value from `low` to `high` is left.
    pub fn covers(&self, root: VarId, low: i128, high: i128) -> bool {
        let (min, max) = self.bounds(root);
        let has_range = |set: &IntSet| {
            let at = set.ranges().partition_point(|range| i128::from(range.1) < high);
            i128::from(set.ranges()[at].0) <= low
        };
        i128::from(min) <= low && high <= i128::from(max) && self.sparse[root.index()].as_ref().is_none_or(has_range)
    }

    pub fn has_gaps(&self, root: VarId) -> bool {
        let (low, high) = self.bounds(root);
        !self.covers(root, low.into(), high.into())
    }

    pub fn set(&self, root: VarId) -> IntSet {
        let (low, high) = self.bounds(root);
        match &self.sparse[root.index()] {
            None => IntSet::range(low, high),
            Some(set) if set.bounds() == Some((low, high)) => set.clone(),
            Some(set) => set.intersect(&IntSet::range(low, high)),
        }
    }

    /// Says whether a value went.
    pub(super) fn narrow(&mut self, root: VarId, low: i64, high: i64) -> Result<bool, Infeasible> {
        let old = self.bounds(root);
        let (mut low, mut high) = (low.max(old.0), high.min(old.1));
        if let Some(ranges) = self.sparse[root.index()].as_ref().filter(|_| low <= high).map(IntSet::ranges) {
            low = low.max(ranges[ranges.partition_point(|range| range.1 < low)].0);
            high = high.min(ranges[ranges.partition_point(|range| range.0 <= high) - 1].1);
        }
        self.bounds[root.index()] = (low, high);
        if low <= high { Ok((low, high) != old) } else { Err(Infeasible) }
    }

    /// Takes a subset of the values.
    pub(super) fn assign(&mut self, root: VarId, set: IntSet) -> Result<(), Infeasible> {
        self.bounds[root.index()] = set.bounds().ok_or(Infeasible)?;
        self.sparse[root.index()] = Some(set).filter(|set| set.ranges().len() > 1);
        Ok(())
    }
}
