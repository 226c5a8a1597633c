//! Constraint filtering, one family to a module. Propagators know only the engine.

pub mod all_different;
pub mod arithmetic;
pub mod black_box;
pub mod cardinality;
pub mod circuit;
pub mod distance;
pub mod distinct_count;
pub mod element;
pub mod equality;
pub mod equality_graph;
pub mod float;
pub mod graph;
pub mod interned;
pub mod inverse;
pub mod layered;
pub mod lex;
pub mod linear;
mod notes;
pub mod parity;
pub mod resource_profile;
pub mod scheduling;
pub mod table;
pub mod tally;
pub mod throttle;
pub mod tracked;
