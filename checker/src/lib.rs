//! Checks a proof in DRCP against a FlatZinc model. It shares no code with the solver: see `docs/proofs.md`.
//!
//! In the order in which to read them:
//! - `flatzinc` reads the text, and `meaning` states each constraint as one or a few [`model::Part`]s;
//! - `rules` shows that a part cannot hold within some [`domains::Domains`];
//! - `verifier` replays the lines of a proof, which `words` takes apart.
//!
//! [`Model::read`], [`check`] and [`Verdict`] are the stable interface. The rest is public only for Pawl, which
//! must number variables and parts as the checker does.

#![forbid(unsafe_code)]

#[doc(hidden)]
pub mod domains;
mod flatzinc;
#[doc(hidden)]
pub mod linear;
mod meaning;
#[doc(hidden)]
pub mod model;
mod rules;
mod verdict;
mod verifier;
mod words;

pub use model::Model;
pub use verdict::{Claim, Verdict};
pub use verifier::check;
