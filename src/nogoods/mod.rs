//! Increasing nogoods (Lee, Schulte and Zhu, AAAI 2016): what a restart must not forget.

use crate::engine::Atom;

/// One step of a branch.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Step {
    /// A left branch.
    Positive(Atom),
    /// A right branch: the positives before it imply this atom.
    Negative(Atom),
}
