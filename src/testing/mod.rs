//! Seeded brute-force checks of constraints: their solutions, their strength and their explanations.

pub mod assignments;
mod brute_force;
mod case;
pub mod certificates;
mod check;
mod deadline;
mod flatzinc;
mod growth;
mod mixed_model;
pub mod planted;
mod programmes;
mod random_model;
mod reducible_model;
pub mod routes;
pub mod schedules;
pub mod searches;
mod slow_convergence;
mod structured;
mod text;

pub use brute_force::{Assignment, assignment, solutions};
pub use case::{Case, array};
pub use check::{Check, ShowOnPanic, Strength};
pub use deadline::Deadline;
pub use flatzinc::as_flatzinc;
pub use mixed_model::{constraining, mixed_model};
pub use programmes::programme;
pub use random_model::random_model;
pub use reducible_model::reducible_model;
pub use structured::structured;
pub use text::{Text, list};

/// A number of random cases, multiplied by `PAWL_TEST_SCALE` if that is set.
pub fn scaled(cases: u64) -> u64 {
    cases * setting("PAWL_TEST_SCALE").unwrap_or(1)
}

/// The seeds of so many cases, scaled. They start at `PAWL_TEST_SEED` if that is set.
pub fn seeds(cases: u64) -> std::ops::Range<u64> {
    let first = setting("PAWL_TEST_SEED").unwrap_or(0);
    first..first + scaled(cases)
}

fn setting(name: &str) -> Option<u64> {
    std::env::var(name).ok().map(|text| text.parse().expect(name))
}
