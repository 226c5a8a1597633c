//! A MiniZinc model as its author wrote it: its text, edited copies of it, and the compiler that flattens them.

pub mod access;
pub mod compiler;
mod generators;
pub mod input;
pub mod names;
pub mod sites;
pub mod source;
pub mod tokens;
