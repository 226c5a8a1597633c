//! Pawl, a FlatZinc solver for MiniZinc.

#[doc(hidden)]
pub mod cli;
mod engine;
mod flatzinc;
mod lower;
mod model;
mod nogoods;
mod propagators;
mod search;
#[cfg(test)]
mod testing;
