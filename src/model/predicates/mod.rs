//! Every predicate that Pawl accepts: its signature and its plain meaning.

mod bool;
mod counting;
mod element;
mod extension;
mod float;
mod int;
mod order;
mod permutation;
mod restart;
mod scheduling;
mod set;

use super::{Arg, Solution};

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

/// A relation over typed arguments. Predicates may share a name if their signatures differ.
#[derive(Debug)]
pub struct Predicate {
    pub name: &'static str,
    pub signature: &'static [Type],
    /// Whether `name_reif` and `name_imp` exist, each with one more Boolean argument.
    pub reifiable: bool,
    /// Checks what the signature cannot say, such as equal lengths; the error names the cause.
    pub validate: fn(&[Arg]) -> Result<(), String>,
    /// The plain meaning, written without regard to any propagator. It must not overflow or panic on valid arguments.
    pub holds: fn(&[Arg], &Solution) -> bool,
}

impl Predicate {
    const fn new(name: &'static str, signature: &'static [Type], holds: fn(&[Arg], &Solution) -> bool) -> Self {
        Self { name, signature, reifiable: false, validate: |_| Ok(()), holds }
    }

    const fn reifiable(self) -> Self {
        Self { reifiable: true, ..self }
    }

    const fn validated(self, validate: fn(&[Arg]) -> Result<(), String>) -> Self {
        Self { validate, ..self }
    }
}

/// One table for each family.
#[rustfmt::skip]
static FAMILIES: &[&[Predicate]] = &[
    int::PREDICATES,
    bool::PREDICATES,
    scheduling::PREDICATES,
    extension::PREDICATES,
    permutation::PREDICATES,
    counting::PREDICATES,
    element::PREDICATES,
    order::PREDICATES,
    set::PREDICATES,
    float::PREDICATES,
    restart::PREDICATES,
];

pub fn all() -> impl Iterator<Item = &'static Predicate> {
    FAMILIES.iter().copied().flatten()
}
