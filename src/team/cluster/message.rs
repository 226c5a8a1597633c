//! What neighbours say to each other.

use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::search::knowledge::Knowledge;
use crate::search::{Counters, Found};
use crate::team::cubes::{Cube, Method};

#[derive(Serialize, Deserialize)]
pub enum Message {
    /// Downwards: begins a search. It holds an encoded [`Job`](super::Job).
    Job(Arc<[u8]>),
    /// Downwards: what the root has from a checkpoint.
    Legacy(Arc<Knowledge>),
    Parcel(Parcel),
    /// This many more parcels were taken in.
    Receipt(usize),
    /// The search is ending.
    Stop,
    /// Upwards, and the last word of a search: all ranks of the subtree have ended, and their solutions were sent.
    Farewell(Report),
    /// From the transport: nothing more will come from this neighbour, for this reason.
    Lost(String),
}

/// The news since the last parcel.
#[derive(Default, Serialize, Deserialize)]
pub struct Parcel {
    /// Upwards. They go no later than whatever was proved from them, so the root has them before it relies on that.
    pub solutions: Vec<Found>,
    /// Downwards: the best objective, and its solution's values.
    pub incumbent: Option<(i64, Option<Arc<[i64]>>)>,
    pub bound: Option<i64>,
    pub knowledge: Knowledge,
    pub cube: Option<Cube>,
    pub standing: Option<Standing>,
    /// Downwards.
    pub method: Option<Method>,
}

impl Parcel {
    pub fn is_empty(&self) -> bool {
        let has_values = !self.solutions.is_empty() || self.incumbent.is_some() || self.bound.is_some();
        let has_work = self.cube.is_some() || self.standing.is_some() || self.method.is_some();
        !has_values && !has_work && self.knowledge.is_empty()
    }
}

/// How a rank stands in the shared search tree. It is out of date while a cube is on its way to that rank.
#[derive(Clone, Copy, PartialEq, Eq, Serialize, Deserialize)]
pub struct Standing {
    /// The cubes that it has had from this neighbour.
    pub cubes_received: u64,
    /// It has no cube.
    pub is_idle: bool,
    /// Nor has any rank below it. Only a cube from its parent can change that.
    pub is_finished: bool,
}

/// How a search ended on some ranks.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Report {
    /// One of them has proved that no new or better solution exists.
    pub is_exhausted: bool,
    pub counters: Counters,
    pub error: Option<String>,
    /// The most that one of them has sent.
    pub peak_bytes: u64,
}

impl Report {
    pub fn absorb(&mut self, other: &Self) {
        self.is_exhausted |= other.is_exhausted;
        self.counters.absorb(&other.counters);
        self.error = self.error.take().or_else(|| other.error.clone());
        self.peak_bytes = self.peak_bytes.max(other.peak_bytes);
    }
}
