//! Every predicate that Pawl accepts: its signature and its plain meaning.

pub mod black_box;
mod counting;
mod element;
mod extension;
mod float;
mod graph;
mod int;
mod list;
mod meaning;
mod order;
mod permutation;
mod restart;
mod scheduling;
mod set;
mod validation;

pub use list::{Predicate, Relation};

/// The type of an argument. A `Var…` position also takes constants.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Type {
    Bool,
    Int,
    Float,
    Set,
    VarBool,
    VarInt,
    VarFloat,
    VarSet,
    Bools,
    Ints,
    Floats,
    Sets,
    VarBools,
    VarInts,
    VarFloats,
    VarSets,
    BlackBox,
}

impl Type {
    /// Of an array.
    pub fn element(self) -> Option<Self> {
        Some(match self {
            Self::Bools => Self::Bool,
            Self::Ints => Self::Int,
            Self::Floats => Self::Float,
            Self::Sets => Self::Set,
            Self::VarBools => Self::VarBool,
            Self::VarInts => Self::VarInt,
            Self::VarFloats => Self::VarFloat,
            Self::VarSets => Self::VarSet,
            _ => return None,
        })
    }
}

impl Predicate {
    /// Whether its arguments alone say when it holds, and neither the search nor another program has a say.
    pub fn is_relation(self) -> bool {
        self < Self::OnRestartStatus
    }
}

/// What a predicate demands of its integers once the case that a solution is in has been chosen.
/// That decides whether a search within 64 bits speaks for integers without bounds, so a wrong entry is a wrong proof.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Cases {
    NoIntegers,
    /// It is linear or an arithmetic function, and its weights are read from that form.
    Form,
    /// It only compares variables with each other and with constants.
    Comparisons,
    /// The same for its first argument, the starts. Its other operands are in sums with weights of one.
    Schedule,
    /// Sums with weights of one.
    UnitSums,
    /// Nothing is known, and so nothing is claimed. This is always safe.
    Nonlinear,
}

/// How well the relaxation's rows describe a predicate that is not reified. That only steers the portfolio.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Rows {
    Tight,
    /// Or there are none.
    Weak,
}
