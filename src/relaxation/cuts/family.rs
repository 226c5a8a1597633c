//! The families of cuts, and how many each has found.

use serde::{Deserialize, Serialize};

use crate::parameters::Parameters;

#[derive(Clone, Copy, Debug, PartialEq)]
pub enum Family {
    ImpliedBound,
    Clique,
    ProbedBound,
    Path,
    /// Mixed-integer rounding and lifted covers, on sums of rows.
    Aggregation,
    ZeroHalf,
    Gomory,
    Objective,
    Subtour,
    Capacity,
    Resource,
    Tangent,
}

impl Family {
    pub const ALL: [Self; 12] = [
        Self::ImpliedBound,
        Self::Clique,
        Self::ProbedBound,
        Self::Path,
        Self::Aggregation,
        Self::ZeroHalf,
        Self::Gomory,
        Self::Objective,
        Self::Subtour,
        Self::Capacity,
        Self::Resource,
        Self::Tangent,
    ];

    pub fn is_on(self, parameters: &Parameters) -> bool {
        match self {
            Self::ImpliedBound => parameters.cut_implied_bound,
            Self::Clique => parameters.cut_clique,
            Self::ProbedBound => parameters.cut_probed_bound,
            Self::Path => parameters.cut_path,
            Self::Aggregation => parameters.cut_aggregation,
            Self::ZeroHalf => parameters.cut_zero_half,
            Self::Gomory => parameters.cut_gomory,
            Self::Objective => parameters.cut_objective,
            Self::Subtour => parameters.cut_subtour,
            Self::Capacity => parameters.cut_capacity,
            Self::Resource => parameters.cut_resource,
            Self::Tangent => parameters.cut_tangent,
        }
    }

    /// The name of its count in `-s`.
    pub fn statistic(self) -> String {
        format!("lp{self:?}Cuts")
    }
}

/// The violated cuts that each family has found. Not all of them join the programme.
#[derive(Clone, Copy, Debug, Default, Serialize, Deserialize)]
pub struct Found([u64; Family::ALL.len()]);

impl Found {
    pub fn add(&mut self, family: Family, cuts: usize) {
        self.0[family as usize] += cuts as u64;
    }

    pub fn absorb(&mut self, other: Self) {
        self.0.iter_mut().zip(other.0).for_each(|(own, other)| *own += other);
    }

    /// The families that have found any.
    pub fn iter(self) -> impl Iterator<Item = (Family, u64)> {
        Family::ALL.into_iter().zip(self.0).filter(|&(_, cuts)| cuts > 0)
    }
}
