//! What a run is asked to do, and how it ends.

use crate::engine::Atom;
use crate::search::branching::Style;

/// One run: a search from the root until it restarts.
#[derive(Clone, Copy, Debug)]
pub struct Plan<'a> {
    pub style: Style,
    /// The run ends after this many failures,
    pub failures: u64,
    /// or at the first failure after `Search::work` has reached this,
    pub deadline: u64,
    /// or at a solution, if this is set.
    pub stop_at_solution: bool,
    /// A run that learns lasts at least this many times as long again as it took to reach its first failure.
    pub patience: u64,
    /// Whether the run goes on below its assumptions.
    pub completes: bool,
    /// Whether a run without learning takes each variable's values in the opposite order.
    pub is_mirrored: bool,
    /// Whether a run without learning leaves its branch unrecorded.
    pub forgets: bool,
    /// Whether a run with learning replaces a nogood's atoms of one level by the one that they come from.
    pub shrinks: bool,
    /// Whether a run with learning raises the activity of what took part in a conflict.
    pub bumps: bool,
    /// The first decisions.
    pub assumptions: &'a [Atom],
}

impl Plan<'_> {
    pub fn new(style: Style, failures: u64) -> Self {
        Self {
            style,
            failures,
            deadline: u64::MAX,
            stop_at_solution: false,
            patience: 0,
            completes: true,
            is_mirrored: false,
            forgets: false,
            shrinks: true,
            bumps: true,
            assumptions: &[],
        }
    }
}

/// How a run ended, when the search can go on.
#[derive(Clone, Debug, PartialEq, Eq)]
pub enum End {
    Budget,
    Solution,
    /// These assumptions cannot all hold.
    Refuted(Vec<Atom>),
}
