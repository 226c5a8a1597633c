//! Local search on the model itself. It only proposes: an engine confirms each solution. See docs/improving.md.

mod agenda;
mod annealing;
mod assignment;
mod automaton;
mod compile;
mod cooling;
mod flow_shop;
mod members;
mod metaheuristic;
mod moves;
mod network;
mod node;
mod penalties;
mod repair;
mod roster;
mod routes;
mod schedule;
#[cfg(test)]
mod tests;
mod walker;

pub use annealing::Annealing;
pub use metaheuristic::{Metaheuristic, for_assignments, for_sequences};
pub use repair::Repair;
pub use walker::Walker;
