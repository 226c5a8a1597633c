//! Pawl, a FlatZinc solver for MiniZinc.

#[doc(hidden)]
pub mod cli;
mod flatzinc;
mod model;
mod search;
