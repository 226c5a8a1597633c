//! What a change follows from, in a logged run.

/// Fits in a cause's tag.
#[derive(Clone, Copy, Debug, Default, PartialEq, Eq)]
pub struct Origin(pub(in crate::engine) u32);

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum OriginKind {
    /// The checker knows it already.
    Known,
    /// A part of one of the model's constraints, as the checker numbers them all.
    Part(usize),
    /// A step of the trace.
    Nogood(usize),
    /// A step of the trace that is a combination or a definition.
    Row(usize),
    /// The nogoods that restarts have recorded.
    Sequences,
}

const KIND_BITS: u32 = 2;

impl Origin {
    pub const KNOWN: Self = Self(0);
    pub const SEQUENCES: Self = Self(1 << KIND_BITS);
    /// Of the parts, and of the steps.
    pub const MOST: usize = 1 << (u32::BITS - KIND_BITS);

    pub fn part(part: usize) -> Self {
        Self((part as u32) << KIND_BITS | 1)
    }

    pub(super) fn nogood(step: usize) -> Self {
        Self((step as u32) << KIND_BITS | 2)
    }

    pub(super) fn row(step: usize) -> Self {
        Self((step as u32) << KIND_BITS | 3)
    }

    pub fn kind(self) -> OriginKind {
        let number = (self.0 >> KIND_BITS) as usize;
        match self.0 & ((1 << KIND_BITS) - 1) {
            1 => OriginKind::Part(number),
            2 => OriginKind::Nogood(number),
            3 => OriginKind::Row(number),
            _ if self == Self::KNOWN => OriginKind::Known,
            _ => OriginKind::Sequences,
        }
    }
}
