//! The model as rows of a linear programme, and what follows from them.

mod advice;
mod ball;
mod branching;
mod certificate;
mod chvatal_gomory;
mod curves;
mod cuts;
mod expression;
mod inheritance;
mod linearise;
mod lp;
mod multipliers;
mod pace;
mod placement;
mod poles;
mod polish;
mod probing;
mod propagator;
mod quadratic;
mod row;
mod rows;
mod separation;
mod source;
mod subtours;
mod sum;
#[cfg(test)]
pub mod tests;

pub use branching::Branch;
#[cfg(test)]
pub use cuts::Family;
pub use inheritance::Findings;
pub use linearise::parts::linearise_parts;
pub use lp::Lp;
pub use placement::Placement;
pub use propagator::{Counts, Relaxation, Use};
