//! Listing solutions. Plain search is fastest where they are dense, so learning is called in only where they are not.

use std::sync::atomic::Ordering::Relaxed;

use super::free::Portfolio;
use crate::search::{Halt, Search};
use crate::strategies::Seat;

/// Solutions are dense up to this many failures for each.
const DENSE: u64 = 200;
/// Free search gets this many times the work of the last run while it finds at least as much, and else this many.
const LEADING_STINT: f64 = 6.0;
const TRAILING_STINT: f64 = 0.1;

/// What a search has found and spent, so far or over a stretch.
#[derive(Clone, Copy, Default)]
pub struct Harvest {
    solutions: u64,
    pub failures: u64,
    pub work: u64,
}

impl Harvest {
    pub fn so_far(search: &Search) -> Self {
        let solutions = search.shared.solution_count.load(Relaxed);
        Self { solutions, failures: search.state.counters.failures, work: search.work() }
    }

    pub fn since(earlier: Self, search: &Search) -> Self {
        let now = Self::so_far(search);
        let (solutions, failures) = (now.solutions - earlier.solutions, now.failures - earlier.failures);
        Self { solutions, failures, work: now.work - earlier.work }
    }

    pub fn is_dense(self) -> bool {
        self.failures <= DENSE * self.solutions
    }

    fn rate(self) -> f64 {
        self.solutions as f64 / self.work.max(1) as f64
    }
}

/// Free search as the rival of the one tree that lists.
#[derive(Default)]
pub struct Rival<'a> {
    portfolio: Option<Portfolio<'a>>,
    last_stint: Harvest,
}

impl<'a> Rival<'a> {
    /// Plays for as long as is due after a run of the tree.
    pub fn follow(&mut self, search: &mut Search<'a>, run: Harvest, promise: f64) -> Result<(), Halt> {
        if run.is_dense() {
            return Ok(());
        }
        let leads = self.last_stint.rate() >= run.rate();
        let times = TRAILING_STINT.max(if leads { LEADING_STINT * (1.0 - promise) } else { 0.0 });
        search.settle_at_root()?;
        let portfolio = self.portfolio.get_or_insert_with(|| Portfolio::new(search, Seat { thread: 0, threads: 1 }));
        let (start, mut spent) = (Harvest::so_far(search), 0);
        while (spent as f64) < times * run.work as f64 {
            spent += portfolio.play_turn(search)?;
        }
        self.last_stint = Harvest::since(start, search);
        Ok(())
    }
}
