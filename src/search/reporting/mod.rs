//! What a search tells its caller: solutions, its status and statistics.

pub mod counters;
pub mod live;
pub mod statistics;
pub mod strategy_kind;

use std::ops::ControlFlow;

use statistics::Statistics;

use crate::model::Solution;

/// How a search ended.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
#[non_exhaustive]
pub enum Status {
    /// All solutions were reported, or the last one is optimal.
    Complete,
    /// There is no solution.
    Unsatisfiable,
    /// The objective has no bound.
    Unbounded,
    /// The search ended without a proof, with or without solutions.
    Stopped,
}

/// Receives each solution, not yet checked against the model, and may end the search.
/// The solutions of an optimisation improve strictly.
pub type Listener<'a> = dyn FnMut(Solution, &dyn Fn() -> Statistics) -> ControlFlow<()> + Send + 'a;

#[derive(Clone, Debug)]
pub struct Outcome {
    pub status: Status,
    pub statistics: Statistics,
}
