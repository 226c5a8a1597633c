//! Seeded brute-force checks of constraints: their solutions, their strength and their explanations.

mod brute_force;
mod case;
mod check;
mod creeping;
mod deadline;
mod growth;
pub mod planted;
mod random_model;
mod reducible_model;
pub mod searches;

pub use brute_force::{Assignment, assignment, solutions};
pub use case::{Case, array};
pub use check::{Check, ShowOnPanic, Strength};
pub use deadline::Deadline;
pub use random_model::random_model;
pub use reducible_model::reducible_model;

/// A number of random cases, multiplied by `PAWL_TEST_SCALE` if that is set.
pub fn scaled(cases: u64) -> u64 {
    cases * std::env::var("PAWL_TEST_SCALE").map_or(1, |text| text.parse().expect("a number"))
}
