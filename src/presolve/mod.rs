//! From a model to a smaller model, and a way back.

pub mod scaling;
