//! The part of the portfolio that outlives a run of the solver.

use std::borrow::Cow;

use serde::{Deserialize, Serialize};

use crate::search::reporting::strategy_kind::StrategyKind;

/// Where free search stands, so that a resumed one goes on with the next strategy and not with the first.
#[derive(Clone, Default, Serialize, Deserialize)]
pub struct Turns {
    pub work: u64,
    waits: Vec<(Cow<'static, str>, u64)>,
}

impl Turns {
    /// Takes the work so far, and for each strategy how long it has to wait.
    pub fn note(&mut self, work: u64, waits: impl Iterator<Item = (StrategyKind, u64)>) {
        *self = Self { work, waits: waits.map(|(kind, wait)| (kind.name().into(), wait)).collect() };
    }

    pub fn wait(&self, kind: StrategyKind) -> u64 {
        self.waits.iter().find(|(name, _)| name == kind.name()).map_or(0, |&(_, wait)| wait)
    }
}
