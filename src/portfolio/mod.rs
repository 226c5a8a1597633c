//! Who plays next on one thread: the one search that was asked for, or the strategies of free search.

mod companion;
pub mod directed;
mod flood;
pub mod free;
mod listing;
mod mode;
mod on_restart;
mod roles;
#[cfg(test)]
mod tests;
