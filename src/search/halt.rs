//! Why a search can go no further.

use crate::engine::{Conflict, Failure};

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Halt {
    /// No new or better solution exists, under whatever the search takes for granted.
    Exhausted,
    /// A limit was reached, or someone asked to stop.
    Stopped,
}

/// For a failure at the root, or at a level that is taken for granted.
impl From<Failure> for Halt {
    fn from(failure: Failure) -> Self {
        match failure {
            Failure::Conflict => Self::Exhausted,
            Failure::Interrupted => Self::Stopped,
        }
    }
}

impl From<Conflict> for Halt {
    fn from(Conflict: Conflict) -> Self {
        Self::Exhausted
    }
}
