//! Floats that only scale integers, restated as integers.

mod denominators;
pub mod fraction;
mod scaled;

pub use scaled::Scaled;
