//! `--checkpoint`: saving a search and resuming it.
//!
//! Each search hands in what it knows when it is next at the root, and a thread of its own writes the file. The
//! solutions are read after that, so the file holds every solution that its nogoods rest on.

mod client;
mod file;
mod format;
mod migration;
#[cfg(test)]
mod tests;
mod writer;

pub use client::Client;
pub use migration::migrate;
pub use writer::{Writer, is_foreign, is_listing};
