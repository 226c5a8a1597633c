//! Free search: a portfolio of all strategies, which take turns on each thread.

use std::convert::Infallible;

use super::companion;
use super::roles::Allocation;
use crate::model::Restart;
use crate::search::{Halt, Search, Shared, StrategyKind, VarOrder};
use crate::strategies::{Constructor, Scheduler, Worker, bounds, complete, lns, local_search, try_corners, warm_start};

/// Whether Pawl chooses its own strategies. An order, no restarts, or restarts with their nogoods ask for one search.
pub fn is_allowed(shared: &Shared) -> bool {
    let options = shared.options;
    let unguided = options.free || shared.model.search.phases.is_empty();
    let unguided = unguided && !shared.model.has_restart_functions();
    let names_nogoods = options.nogoods.is_some() || options.shorten.is_some();
    let names_restarts = options.restarts(None).is_some_and(|kind| kind == Restart::None || names_nogoods);
    unguided && options.var_order == VarOrder::Model && !names_restarts
}

/// A turn that is over: its work, and the work that it makes due in the team's tree of cubes.
#[derive(Clone, Copy)]
pub struct Played {
    pub work: u64,
    pub due_in_cubes: u64,
}

/// Runs until the search halts.
pub fn run<'a>(
    search: &mut Search<'a>,
    worker: Worker,
    mut between_turns: impl FnMut(&mut Search, Played) -> Result<(), Halt>,
) -> Result<Infallible, Halt> {
    if worker.is_first() {
        try_corners(search)?;
        bounds::load::raise(search)?;
        bounds::knapsack::solve(search)?;
    }
    let mut portfolio = Portfolio::new(search, worker);
    let mut turn = |search: &mut Search<'a>| {
        let work = portfolio.play_turn(search)?;
        let due_in_cubes = portfolio.due_in_cubes(search, work);
        between_turns(search, Played { work, due_in_cubes }).map(|()| work)
    };
    if worker.is_first() && search.parameters().use_reformulation && !search.shared.model.has_black_boxes() {
        companion::accompany(search, &mut turn)?;
    }
    loop {
        turn(search)?;
    }
}

pub(super) struct Portfolio<'a> {
    allocation: Allocation<'a>,
    scheduler: Scheduler<'a>,
}

impl<'a> Portfolio<'a> {
    pub fn new(search: &mut Search<'a>, worker: Worker) -> Self {
        // The first turns go in this order.
        let (first, last): ([Constructor; 4], [Constructor; 1]) = (
            [warm_start::entry, bounds::packing::entry, local_search::lists::entry, local_search::entry],
            [lns::entry],
        );
        let allocation = Allocation::take(search, worker);
        Self { allocation, scheduler: Scheduler::new(search, worker, &[&first, complete::STRATEGIES, &last].concat()) }
    }

    /// After a turn. Where branch and cut is the likelier proof, cubes must not crowd it out.
    fn due_in_cubes(&self, search: &Search, work: u64) -> u64 {
        let due = self.allocation.due_in_cubes(search.strategy, work);
        let quota = if due > 0 { self.scheduler.quota_of(StrategyKind::BranchAndCut, search) } else { 0.0 };
        (due as f64 / (1.0 + quota * quota)) as u64
    }

    /// Returns the turn's work.
    pub fn play_turn(&mut self, search: &mut Search<'a>) -> Result<u64, Halt> {
        self.allocation.follow(search.shared, self.scheduler.total_work);
        self.scheduler.play_turn(search, |kind| self.allocation.factor(kind))
    }
}
