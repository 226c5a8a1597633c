//! What waits for a variable to change.

use thin_vec::ThinVec;

use super::atom::{Lit, SignedVar};
use crate::engine::propagation::queue::Subscriber;

#[derive(Default)]
pub(in crate::engine) struct Listeners {
    pub bound: ThinVec<Subscriber>,
    pub sums: ThinVec<SumWatch>,
    pub edges: ThinVec<Edge>,
    pub enabled_edges: ThinVec<EdgeId>,
}

/// One term's share in a `Slack`.
#[derive(Clone, Copy)]
pub(in crate::engine) struct SumWatch {
    pub weight: i64,
    pub slack: u32,
    pub propagator: u32,
}

/// `enabler -> target >= source + gap`, kept at its source.
#[derive(Clone, Copy)]
pub(in crate::engine) struct Edge {
    pub gap: i64,
    pub target: SignedVar,
    pub enabler: Lit,
}

#[derive(Clone, Copy)]
pub(in crate::engine) struct EdgeId {
    pub source: SignedVar,
    pub place: u32,
}

/// By rising value.
pub(in crate::engine) type List = ThinVec<(i64, Subscriber)>;

/// The watched atoms of one variable.
#[derive(Default)]
pub(in crate::engine) struct AtomWatches {
    /// For the variable, and for its negation.
    pub at_least: [List; 2],
    pub equals: List,
    pub differs: List,
}
