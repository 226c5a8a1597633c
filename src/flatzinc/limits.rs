//! The sizes past which a file is refused. `docs/input.md` states them.

/// Brackets inside brackets. It bounds every recursion over an expression.
pub const NESTING_DEPTH: usize = 100;
pub const ARRAY_LENGTH: usize = 100_000_000;
pub const VARIABLES: usize = 100_000_000;
