//! Constraint filtering, one family to a module. Propagators know only the engine.

pub mod equality;
pub mod linear;
