//! Constant sets of integers.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

/// A set of integers as sorted, disjoint, non-adjacent inclusive ranges. Cloning is cheap.
#[derive(Clone, Debug, PartialEq, Eq, Hash, Default, Serialize, Deserialize)]
pub struct IntSet(Arc<[(i64, i64)]>);

impl IntSet {
    /// `low..=high`, which is empty if `low > high`.
    pub fn range(low: i64, high: i64) -> Self {
        if low <= high { Self(Arc::new([(low, high)])) } else { Self::default() }
    }

    /// The union of inclusive ranges given in any order.
    pub fn from_ranges(mut ranges: Vec<(i64, i64)>) -> Self {
        ranges.retain(|&(low, high)| low <= high);
        ranges.sort_unstable();
        ranges.dedup_by(|next, kept| {
            let touches = next.0 <= kept.1.saturating_add(1);
            if touches {
                kept.1 = kept.1.max(next.1);
            }
            touches
        });
        Self(ranges.into())
    }

    pub fn ranges(&self) -> &[(i64, i64)] {
        &self.0
    }

    pub fn is_empty(&self) -> bool {
        self.0.is_empty()
    }

    /// The number of elements, saturating.
    pub fn len(&self) -> u64 {
        self.0.iter().fold(0, |sum, &(low, high)| sum.saturating_add(high.abs_diff(low)).saturating_add(1))
    }

    /// The least and the greatest element.
    pub fn bounds(&self) -> Option<(i64, i64)> {
        Some((self.0.first()?.0, self.0.last()?.1))
    }

    pub fn contains(&self, value: i64) -> bool {
        let at = self.0.partition_point(|&(_, high)| high < value);
        self.0.get(at).is_some_and(|&(low, _)| low <= value)
    }

    pub fn iter(&self) -> impl Iterator<Item = i64> + '_ {
        self.0.iter().flat_map(|&(low, high)| low..=high)
    }

    /// Each way to take one value from each set, in lexicographic order.
    pub fn product(sets: &[Self]) -> Vec<Vec<i64>> {
        sets.iter().fold(vec![Vec::new()], |rows, set| {
            rows.iter().flat_map(|row| set.iter().map(move |value| [&row[..], &[value]].concat())).collect()
        })
    }

    pub fn intersect(&self, other: &Self) -> Self {
        let (mut i, mut j, mut common) = (0, 0, Vec::new());
        while let (Some(a), Some(b)) = (self.0.get(i), other.0.get(j)) {
            common.push((a.0.max(b.0), a.1.min(b.1)));
            if a.1 < b.1 { i += 1 } else { j += 1 }
        }
        Self::from_ranges(common)
    }

    pub fn union(&self, other: &Self) -> Self {
        Self::from_ranges([self.ranges(), other.ranges()].concat())
    }

    /// The elements that are not in `other`.
    pub fn without(&self, other: &Self) -> Self {
        let Some((min, max)) = other.bounds() else { return self.clone() };
        let ends =
            [min.checked_sub(1).map(|below| (i64::MIN, below)), max.checked_add(1).map(|above| (above, i64::MAX))];
        self.intersect(&Self::from_ranges(other.gaps().chain(ends.into_iter().flatten()).collect()))
    }

    /// The ranges between this set's ranges.
    pub fn gaps(&self) -> impl Iterator<Item = (i64, i64)> + '_ {
        self.0.windows(2).map(|pair| (pair[0].1 + 1, pair[1].0 - 1))
    }
}

impl FromIterator<i64> for IntSet {
    fn from_iter<I: IntoIterator<Item = i64>>(values: I) -> Self {
        Self::from_ranges(values.into_iter().map(|value| (value, value)).collect())
    }
}
