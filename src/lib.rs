//! Pawl, a FlatZinc solver for MiniZinc.

mod model;
mod search;
