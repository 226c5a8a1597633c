//! The subsolvers of free search, in the sense of CP-SAT, and the scheduler that gives them turns.

mod bandit;
pub mod bounds;
pub mod complete;
mod cores;
mod depth_first;
mod linear;
pub mod lns;
pub mod local_search;
mod objective_probing;
mod root_probing;
mod scheduler;
mod strategy;
mod tree;
mod vivification;
pub mod warm_start;

pub use linear::corners::try_corners;
pub use linear::linear_tree_quota;
pub use lns::Lns;
pub use scheduler::Scheduler;
pub use strategy::{Constructor, Worker, has_earned, take_turn, turn_length};
