//! Pairwise different values, at three strengths. The stronger two are posted on top of [`DistinctValues`].

mod bounds;
mod domain;
mod values;

pub use bounds::HallIntervals;
pub use domain::HallSets;
pub use values::DistinctValues;

/// Whether one of some sorted, disjoint, inclusive ranges holds the value.
#[inline]
fn is_among(ranges: &[(i64, i64)], value: i64) -> bool {
    ranges.get(ranges.partition_point(|range| range.1 < value)).is_some_and(|range| range.0 <= value)
}
