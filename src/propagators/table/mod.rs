//! Views that together take one of some listed rows. Both propagators are domain consistent.
//!
//! Each takes its columns with exactly the values that its rows have there, and at least one row.

mod binary;
mod compact;
mod cover;
mod rows;

pub use binary::BinaryTable;
pub use compact::CompactTable;
