//! The ways in which free search can spend a turn.

mod bandit;
pub mod cores;
pub mod depth_first;
pub mod linear;
pub mod lns;
pub mod local_search;
pub mod probing;
pub mod root_probing;
mod strategy;
pub mod tree;
pub mod vivification;
pub mod warm_start;

pub use bandit::{Bandit, GainScale};
pub use lns::Lns;
pub use strategy::{Entry, Seat, Strategy, take_turn, turn_length};
