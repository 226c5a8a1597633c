//! Constraint filtering, one family to a module. Propagators know only the engine.

pub mod arithmetic;
pub mod distance;
pub mod element;
pub mod equality;
pub mod linear;
pub mod scheduling;
