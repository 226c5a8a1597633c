//! Branching, restarts and the search loops.

mod options;
mod report;

use std::sync::atomic::AtomicBool;

pub use options::{NogoodFilter, Options, RestartKind, Shortening, Switch, VarOrder};
pub use report::{Listener, Outcome, Statistic, Statistics, Status};

use crate::model::Model;

/// Searches until there is a proof, a limit of `options` is reached, `listener` breaks, or `stop` is set.
pub fn solve(model: &Model, options: &Options, stop: &AtomicBool, listener: &mut Listener) -> anyhow::Result<Outcome> {
    let _ = (model, options, stop, listener);
    anyhow::bail!("this build has no search engine")
}
