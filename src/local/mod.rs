//! Local search on the model itself. It only proposes: an engine confirms each solution. See docs/improving.md.

mod agenda;
mod annealing;
mod automaton;
mod compile;
mod moves;
mod network;
mod node;
mod repair;
#[cfg(test)]
mod tests;
mod walker;

pub use annealing::Annealing;
pub use repair::Repair;
pub use walker::Walker;
