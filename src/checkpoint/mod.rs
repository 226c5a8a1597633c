//! `--checkpoint`: saving a search and resuming it.
//!
//! Each search hands in what it knows when it is next at the root, and a thread of its own writes the file. The
//! solutions are read after that, so the file holds every solution that its nogoods rest on.

mod diary;
mod file;
mod format;
mod keeper;
mod migration;
#[cfg(test)]
mod tests;

pub use diary::Diary;
pub use keeper::{Keeper, is_foreign, is_listing};
pub use migration::migrate;
