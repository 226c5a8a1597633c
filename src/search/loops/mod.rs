//! The search loops: depth-first with nogoods, conflict-driven clause learning, and dives.

pub mod dive;
pub mod learning;
pub mod objective_steps;
pub mod plain;
pub mod plan;
pub mod restarts;

use super::driver::Search;
use super::halt::Halt;
use plan::{End, Plan};

/// One run from the root, with learning or without.
pub fn run(search: &mut Search, plan: Plan, learns: bool) -> Result<End, Halt> {
    if learns { learning::run(search, plan) } else { plain::run(search, plan) }
}
