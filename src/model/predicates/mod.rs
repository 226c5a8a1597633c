//! Every predicate that Pawl accepts: its signature and its plain meaning.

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
}
