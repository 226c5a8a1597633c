//! Seeded brute-force checks of constraints: their solutions, their strength and their explanations.

mod brute_force;
mod case;
mod check;

pub use brute_force::{Assignment, assignment, solutions};
pub use case::{Case, array};
pub use check::{Check, Strength};
