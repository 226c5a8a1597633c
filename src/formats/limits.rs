//! The sizes past which a file is refused. `docs/input.md` states them.

/// Brackets inside brackets. It bounds every recursion over an expression.
pub const NESTING_DEPTH: usize = 100;
/// The elements of an array, or the terms of a row.
pub const ARRAY_LENGTH: usize = 50_000_000;
pub const VARIABLES: usize = 20_000_000;
/// What gzip may unpack to. A few kilobytes could otherwise fill the memory.
pub const UNPACKED_BYTES: u64 = 2 << 30;
