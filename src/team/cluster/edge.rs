//! What a rank keeps about one neighbour.

use super::backlog::Backlog;
use super::message::{Parcel, Standing};
use crate::team::cubes::Method;

/// The most parcels that may be on their way to a neighbour, so that a slow one is not flooded.
pub const WINDOW: usize = 8;

#[derive(Default)]
pub struct Edge {
    pub rank: usize,
    pub is_upward: bool,
    /// Parcels sent that have no receipt yet, and parcels received that were given none.
    pub unconfirmed: usize,
    pub receipts_owed: usize,
    pub backlog: Backlog,
    /// A parcel that must wait for this many solutions to go first.
    pub held: Option<(Parcel, usize)>,
    /// What the neighbour is known to have.
    pub best: Option<i64>,
    pub bound: Option<i64>,
    pub method: Option<Method>,
    pub cubes_sent: u64,
    pub cubes_received: u64,
    /// The last standing that the neighbour has told, and the last that it was told.
    pub heard: Option<Standing>,
    pub told: Option<Standing>,
    /// The neighbour has said farewell.
    pub has_left: bool,
}

impl Edge {
    pub fn is_open(&self) -> bool {
        self.unconfirmed < WINDOW && !self.has_left
    }

    fn standing(&self) -> Option<Standing> {
        self.heard.filter(|standing| standing.cubes_received == self.cubes_sent)
    }

    pub fn wants_cube(&self) -> bool {
        self.standing().is_some_and(|standing| standing.is_idle)
    }

    pub fn is_finished(&self) -> bool {
        self.standing().is_some_and(|standing| standing.is_finished)
    }
}

/// `value`, if it is not what the neighbour already has.
pub fn news<T: Copy + PartialEq>(known: &mut Option<T>, value: Option<T>) -> Option<T> {
    let value = value.filter(|value| *known != Some(*value))?;
    *known = Some(value);
    Some(value)
}
