//! Why a domain changed.

use crate::engine::domain::atom::{Atom, Lit, SignedVar};

/// A domain became empty. The engine keeps the details for conflict analysis.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Conflict;

/// Why a propagation reached no fixpoint.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Failure {
    Conflict,
    /// Someone asked to stop. That proves nothing, and the engine can propagate no more.
    Interrupted,
}

impl From<Conflict> for Failure {
    fn from(Conflict: Conflict) -> Self {
        Self::Conflict
    }
}

/// Who made a change, with just enough to explain it later.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub struct Cause {
    /// The source in the low bits, and its subject above them.
    head: u32,
    pub(in crate::engine) tag: u32,
}

#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub(in crate::engine) enum Source {
    /// Subject: the propagator. Tag: its own.
    Propagator,
    /// Tag: the clause, whose first literal was implied.
    Clause,
    /// Tag: the one literal that implies the change. Subject: one more than the propagator that says so, if any does.
    Literal,
    /// Subject: the number of atoms. Tag: where they start among the stored reasons.
    Stored,
    /// Subject: an edge's source. Tag: the edge's place there. The edge pushed its target.
    Edge,
    /// As for `Edge`, but the edge could not hold.
    BrokenEdge,
    /// The variable's own domain: a bound follows its assignment.
    Assigned,
    /// The variable's own domain: a bound skipped removed values.
    Holes,
    /// The variable's own domain: its bounds met.
    BoundsMet,
    /// True at the root, whenever it was set. Tag: its origin, in a logged run.
    Fact,
    /// A decision, or a change made while nothing is being explained.
    Decision,
}

const SOURCE_BITS: u32 = 4;

impl Cause {
    pub const DECISION: Self = Self::new(Source::Decision, 0, 0);
    pub const FACT: Self = Self::new(Source::Fact, 0, 0);
    pub(in crate::engine) const ASSIGNED: Self = Self::new(Source::Assigned, 0, 0);
    pub(in crate::engine) const HOLES: Self = Self::new(Source::Holes, 0, 0);
    pub(in crate::engine) const BOUNDS_MET: Self = Self::new(Source::BoundsMet, 0, 0);

    #[inline]
    pub(in crate::engine) const fn new(source: Source, subject: u32, tag: u32) -> Self {
        Self { head: subject << SOURCE_BITS | source as u32, tag }
    }

    #[inline]
    pub(in crate::engine) fn literal(lit: Lit) -> Self {
        Self::new(Source::Literal, 0, lit.0)
    }

    #[inline]
    pub(in crate::engine) fn source(self) -> Source {
        match self.head & ((1 << SOURCE_BITS) - 1) {
            0 => Source::Propagator,
            1 => Source::Clause,
            2 => Source::Literal,
            3 => Source::Stored,
            4 => Source::Edge,
            5 => Source::BrokenEdge,
            6 => Source::Assigned,
            7 => Source::Holes,
            8 => Source::BoundsMet,
            9 => Source::Fact,
            _ => Source::Decision,
        }
    }

    #[inline]
    pub(in crate::engine) fn subject(self) -> usize {
        (self.head >> SOURCE_BITS) as usize
    }

    #[inline]
    pub(in crate::engine) fn edge_source(self) -> SignedVar {
        SignedVar(self.head >> SOURCE_BITS)
    }
}

/// Atoms that were true before a pruning and together imply it. Atoms true at the root may be included.
#[derive(Debug, Default)]
pub struct Reason(pub(in crate::engine) Vec<Atom>);

impl Reason {
    #[inline]
    pub fn push(&mut self, atom: impl Into<Atom>) {
        self.0.push(atom.into());
    }

    #[inline]
    pub fn extend<A: Into<Atom>>(&mut self, atoms: impl IntoIterator<Item = A>) {
        self.0.extend(atoms.into_iter().map(Into::into));
    }
}
