//! Paths through a layered graph, which is what an automaton or a decision diagram unrolls into.
//!
//! Nodes are numbered across all layers. The root is node 0 and the terminal is the last one.

mod cost;
mod paths;

pub use cost::{CheapestPath, PricedEdge};
pub use paths::{Paths, Step};
