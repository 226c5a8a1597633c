//! The statistics of a solve while it runs, for a caller that cannot wait for it to come back.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::counters::Counters;
use super::lock::lock;
use super::report::{Statistic, Statistics};

/// The work between two updates by one search: about 10 ms.
const PERIOD: u64 = 5_000_000;

/// Clones share their figures, which are sums over all threads and all searches of the solve.
#[derive(Clone, Debug, Default)]
pub struct LiveStatistics {
    figures: Arc<Mutex<Figures>>,
    ignores_bound: bool,
}

#[derive(Clone, Debug, Default)]
pub(super) struct Figures {
    /// Those of the model, and when its presolve began.
    pub model: Option<(Statistics, Instant)>,
    /// By slot.
    pub counters: Vec<Counters>,
    pub bound: Option<Statistic>,
}

impl LiveStatistics {
    /// Only the first model of a solve counts.
    pub(super) fn describe(&self, model: Statistics, started: Instant) {
        lock(&self.figures).model.get_or_insert((model, started));
    }

    /// For searches whose objective is not the solve's.
    pub fn without_bound(self) -> Self {
        Self { ignores_bound: true, ..self }
    }

    pub fn slot(&self) -> Slot {
        let mut figures = lock(&self.figures);
        figures.counters.push(Counters::default());
        Slot { live: self.clone(), place: figures.counters.len() - 1, due: 0 }
    }

    pub(super) fn figures(&self) -> Figures {
        lock(&self.figures).clone()
    }
}

/// Where one search leaves its counts.
pub struct Slot {
    live: LiveStatistics,
    place: usize,
    due: u64,
}

impl Slot {
    /// Whether it is time for an update. If so, the next period begins.
    pub fn take_turn(&mut self, work: u64) -> bool {
        let is_due = work >= self.due;
        if is_due {
            self.due = work + PERIOD;
        }
        is_due
    }

    pub fn update(&self, counters: Counters, bound: Option<Statistic>) {
        let mut figures = lock(&self.live.figures);
        figures.counters[self.place] = counters;
        figures.bound = bound.filter(|_| !self.live.ignores_bound).or(figures.bound.take());
    }
}
