//! Linear constraints. Each is half-reified: it is enforced while its `enabler` is true.

mod inequality;
mod learnt;
mod not_equal;
mod wide;

pub use inequality::{LongSum, ShortSum};
pub use learnt::LearntSum;
pub use not_equal::SumDiffers;
pub use wide::{Wide, WideSum};

use crate::engine::{IntView, SignedVar};

/// `weight * var`, with a positive weight. No two terms of a sum share a variable.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub struct Term {
    pub weight: i64,
    pub var: SignedVar,
}

impl Term {
    #[inline]
    pub fn view(self) -> IntView {
        self.var.view()
    }
}

/// The tag for falsifying the enabler; a term's tag is its place.
const DISABLED: u32 = u32::MAX;
