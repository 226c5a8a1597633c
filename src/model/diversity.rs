//! What MiniZinc's diversity annotations ask for.

use serde::{Deserialize, Serialize};

use super::Arg;

#[derive(Clone, Copy, Debug, PartialEq, Eq, Serialize, Deserialize)]
pub enum Metric {
    /// The number of cells that differ.
    Hamming,
    /// The sum of the cells' differences.
    Manhattan,
}

/// How several distances make one.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Serialize, Deserialize)]
pub enum Aggregator {
    #[default]
    Sum,
    Min,
    Max,
}

/// One `diverse_pairwise`: a distance between two solutions.
#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Measure {
    pub cells: Vec<Arg>,
    pub metric: Metric,
    /// Each two solutions must be so far apart.
    pub least: f64,
    pub most: f64,
    pub weight: f64,
}

impl Measure {
    pub fn new(cells: Vec<Arg>, metric: Metric) -> Self {
        Self { cells, metric, least: 0.0, most: f64::INFINITY, weight: 1.0 }
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Diversity {
    /// From `diversity_incremental`: how many solutions, and within how many per cent of the best objective.
    pub incremental: Option<(u64, f64)>,
    pub measures: Vec<Measure>,
    /// Over the measures.
    pub combinator: Aggregator,
    /// Over the earlier solutions.
    pub aggregator: Option<Aggregator>,
}
