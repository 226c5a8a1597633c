//! Listing solutions. Plain search is fastest where they are dense, so learning is called in only where they are not.

use std::sync::atomic::Ordering::Relaxed;

use super::free::Portfolio;
use crate::parameters::Parameters;
use crate::search::{Halt, Search};
use crate::strategies::Worker;

/// What a search has found and spent, so far or over a stretch.
#[derive(Clone, Copy, Default)]
pub struct Effort {
    solutions: u64,
    pub failures: u64,
    pub work: u64,
}

impl Effort {
    pub fn so_far(search: &Search) -> Self {
        let solutions = search.shared.solution_count.load(Relaxed);
        Self { solutions, failures: search.state.counters.failures, work: search.work() }
    }

    pub fn since(earlier: Self, search: &Search) -> Self {
        let now = Self::so_far(search);
        let (solutions, failures) = (now.solutions - earlier.solutions, now.failures - earlier.failures);
        Self { solutions, failures, work: now.work - earlier.work }
    }

    pub fn is_dense(self, parameters: &Parameters) -> bool {
        self.failures <= parameters.dense_failures * self.solutions
    }

    fn rate(self) -> f64 {
        self.solutions as f64 / self.work.max(1) as f64
    }
}

/// The slices of free search between the runs of the one tree that lists.
#[derive(Default)]
pub struct FreeSlices<'a> {
    portfolio: Option<Portfolio<'a>>,
    last_slice: Effort,
}

impl<'a> FreeSlices<'a> {
    /// Plays for as long as is due after a run of the tree.
    pub fn follow(&mut self, search: &mut Search<'a>, run: Effort, nearness: f64) -> Result<(), Halt> {
        if run.is_dense(search.parameters()) {
            return Ok(());
        }
        let leads = self.last_slice.rate() >= run.rate();
        let times = search.parameters().trailing_slice.max(if leads {
            search.parameters().leading_slice * (1.0 - nearness)
        } else {
            0.0
        });
        search.settle_at_root()?;
        let portfolio = self.portfolio.get_or_insert_with(|| Portfolio::new(search, Worker::ALONE));
        let (start, mut spent) = (Effort::so_far(search), 0);
        while (spent as f64) < times * run.work as f64 {
            spent += portfolio.play_turn(search)?;
        }
        self.last_slice = Effort::since(start, search);
        Ok(())
    }
}
