//! What the portfolio asks of a strategy.

use crate::parameters::Parameters;
use crate::search::StrategyKind;
use crate::search::{Halt, Search};

pub trait Strategy<'a> {
    fn kind(&self) -> StrategyKind;

    /// Its share of the time when nothing pays. All shares together come to about ten.
    fn share(&self, parameters: &Parameters) -> f64;

    /// A factor on its share, for what the search has shown so far.
    fn share_factor(&self, _search: &Search) -> f64 {
        1.0
    }

    /// Work that it gets outside the bandit, for each unit that the bandit hands out. Its share is then zero.
    fn quota(&self, _search: &Search) -> f64 {
        0.0
    }

    fn is_ready(&self, _search: &Search) -> bool {
        true
    }

    /// Plays part of a turn, or all of it. A turn begins at the root, after propagation, and may end at any level.
    fn play(&mut self, search: &mut Search<'a>, turn: Turn) -> Result<Next, Halt>;
}

/// A strategy, if it suits the model and the options.
pub type Entry<'a> = Option<Box<dyn Strategy<'a> + 'a>>;

pub type Constructor = for<'a> fn(&mut Search<'a>, Worker) -> Entry<'a>;

#[derive(Clone, Copy)]
pub struct Turn {
    pub work: u64,
    /// The value of `Search::work` at which the turn is over.
    pub deadline: u64,
}

#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Next {
    /// Play again if any of the turn is left.
    Again,
    Pass,
}

/// A thread's place in its team.
#[derive(Clone, Copy)]
pub struct Worker {
    pub thread: usize,
    pub threads: usize,
}

impl Worker {
    pub const ALONE: Self = Self { thread: 0, threads: 1 };

    pub fn is_first(self) -> bool {
        self.thread == 0
    }
}

/// Whether the search has done this much work for each constraint.
pub fn has_earned(search: &Search, price: u64) -> bool {
    search.work() >= price * search.shared.model.constraints.len() as u64
}

/// The work of one turn, after `work` in all.
pub fn turn_length(search: &Search, work: u64) -> u64 {
    search.parameters().shortest_turn + work / search.parameters().turn_divisor
}

/// Has a strategy play for about this much work, and returns how much it is charged.
pub fn take_turn<'a>(strategy: &mut dyn Strategy<'a>, search: &mut Search<'a>, work: u64) -> Result<u64, Halt> {
    let (started, delegated) = (search.work(), search.delegated_work());
    let turn = Turn { work, deadline: started + work };
    search.strategy = strategy.kind();
    let mut next = Ok(Next::Again);
    while next == Ok(Next::Again) && search.work() < turn.deadline {
        search.charge(50);
        next = strategy.play(search, turn);
    }
    let spent = search.work() - started + (search.delegated_work() - delegated);
    search.state.counters.strategy(strategy.kind()).work += spent;
    next.map(|_| spent.max(work))
}
