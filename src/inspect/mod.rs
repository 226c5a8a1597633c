//! Observers that let a person look into a search.

pub mod audit;
pub mod profiler;
