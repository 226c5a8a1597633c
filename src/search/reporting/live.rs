//! The statistics of a solve while it runs, for a caller that cannot wait for it to come back.

use std::sync::{Arc, Mutex};
use std::time::Instant;

use super::counters::Counters;
use super::statistics::{Figures, Statistic, Statistics, describe};
use super::strategy_kind::StrategyKind;
use crate::presolve::Presolved;
use crate::search::lock::lock;
use crate::structure::Structure;

/// The work between two updates by one search: about 10 ms.
const PERIOD: u64 = 5_000_000;

/// Clones share their figures, which are sums over all threads and all searches of the solve.
#[derive(Clone, Debug, Default)]
pub struct LiveStatistics {
    figures: Arc<Mutex<Board>>,
    ignores_bound: bool,
}

#[derive(Clone, Debug, Default)]
struct Board {
    /// Those of the model, and when its presolve began.
    model: Option<(Figures, Instant)>,
    /// By slot.
    counters: Vec<Counters>,
    bound: Option<Statistic>,
    strategy: Option<StrategyKind>,
    /// `None` unless it is asked for.
    structure: Option<Vec<String>>,
}

impl LiveStatistics {
    /// Has [`LiveStatistics::begin`] describe the structure, all of which a search may never look for.
    pub fn ask_for_structure(&self) {
        lock(&self.figures).structure = Some(Vec::new());
    }

    /// Only the first model of a solve counts.
    pub fn begin(&self, presolved: &Presolved) {
        let mut board = lock(&self.figures);
        if board.model.is_some() {
            return;
        }
        board.model = Some((describe(presolved), presolved.started()));
        if board.structure.is_some() && !presolved.is_refuted {
            drop(board);
            let structure = Structure::of(&presolved.model).describe();
            lock(&self.figures).structure = Some(structure);
        }
    }

    pub fn structure(&self) -> Vec<String> {
        lock(&self.figures).structure.clone().unwrap_or_default()
    }

    pub fn bound(&self) -> Option<Statistic> {
        lock(&self.figures).bound.clone()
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

    /// `None` until presolve is done. The objective is left to the caller, who has the solutions.
    pub fn read(&self) -> Option<Statistics> {
        let Board { model, counters: all, bound, strategy, .. } = lock(&self.figures).clone();
        let mut counters = Counters::default();
        all.iter().for_each(|own| counters.absorb(own));
        model.map(|(model, started)| Statistics {
            model,
            counters,
            time: started.elapsed(),
            bound,
            strategy,
            ..Statistics::default()
        })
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

    pub fn update(&self, counters: Counters, strategy: StrategyKind, bound: Option<Statistic>) {
        let mut figures = lock(&self.live.figures);
        (figures.counters[self.place], figures.strategy) = (counters, Some(strategy));
        figures.bound = bound.filter(|_| !self.live.ignores_bound).or(figures.bound.take());
    }
}
