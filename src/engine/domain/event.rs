//! What the trail records.

use std::cell::RefCell;

use rustc_hash::FxHashMap;
use thin_vec::ThinVec;

use super::atom::{Lit, SignedVar};
use crate::engine::analysis::cause::Cause;

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Change {
    /// The literal `var` became true.
    Literal,
    /// The lower bound of `var` rose from `value`, which `previous` had set.
    Bound,
    /// `var` lost `value`.
    Removal,
    /// `var` became `value`. Its bounds have events of their own.
    Fixed,
}

#[derive(Clone, Copy, Debug)]
pub(in crate::engine) struct Event {
    pub value: i64,
    pub var: SignedVar,
    pub previous: u32,
    pub cause: Cause,
    pub level: u32,
    pub change: Change,
}

impl Event {
    pub const ROOT: Self =
        Self { value: i64::MIN, var: SignedVar(0), previous: 0, cause: Cause::FACT, level: 0, change: Change::Literal };
}

/// Where each stack stood when a level began.
pub(in crate::engine) struct Level {
    pub events: u32,
    pub assigned: u32,
    pub saved_cells: u32,
    pub stored: u32,
    pub entailed: u32,
    /// Literals made later for atoms that became true at this level.
    pub late_literals: ThinVec<Lit>,
}

/// The events, oldest first, of the bounds that were searched since the trail last shrank.
#[derive(Default)]
pub(in crate::engine) struct Chains(pub RefCell<FxHashMap<SignedVar, Vec<u32>>>);

impl Chains {
    /// To be called whenever events leave the trail.
    #[inline]
    pub fn outdate(&mut self) {
        if !self.0.get_mut().is_empty() {
            *self = Self::default();
        }
    }
}
