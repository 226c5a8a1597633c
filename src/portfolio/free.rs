//! Free search: small strategies take turns, and a bandit moves time to those that pay.

use std::convert::Infallible;

use super::roles::Part;
use crate::model::Restart;
use crate::search::{Halt, Search, Shared, VarOrder};
use crate::strategies::{Bandit, Entry, GainScale, Seat, Strategy, take_turn, turn_length};
use crate::strategies::{cores, depth_first, linear, lns, local_search, probing, root_probing, tree};
use crate::strategies::{vivification, warm_start};

type Row = for<'a> fn(&mut Search<'a>, Seat) -> Entry<'a>;

/// While one strategy keeps improving the solution, it gets about four fifths of the bandit's time.
const BONUS: f64 = 4.0;

/// The first turns go in this order.
const ROWS: &[Row] = &[
    warm_start::entry,
    local_search::entry,
    linear::branch_and_cut::entry,
    linear::diving::entry,
    linear::induced::entry,
    tree::model,
    tree::activity,
    tree::activity_with_saved_phase,
    tree::variable_activity,
    tree::dom_wdeg,
    depth_first::entry,
    probing::entry,
    cores::entry,
    root_probing::entry,
    vivification::entry,
    |search, seat| lns::entry(search, seat, run_for),
];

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
pub fn run(
    search: &mut Search,
    seat: Seat,
    mut between_turns: impl FnMut(&mut Search, Played) -> Result<(), Halt>,
) -> Result<Infallible, Halt> {
    let mut portfolio = Portfolio::new(search, seat);
    loop {
        let work = portfolio.play_turn(search)?;
        let due_in_cubes = portfolio.part.due_in_cubes(search.strategy, work);
        between_turns(search, Played { work, due_in_cubes })?;
    }
}

/// Searches a neighbourhood's own model for about this much work.
pub fn run_for(search: &mut Search, work: u64) -> Halt {
    let end = search.work() + work;
    let in_time = |search: &mut Search, _| if search.work() < end { Ok(()) } else { Err(Halt::Stopped) };
    let Err(halt) = run(search, Seat { thread: 0, threads: 1 }, in_time);
    search.finish(halt)
}

pub(super) struct Portfolio<'a> {
    strategies: Vec<Box<dyn Strategy<'a> + 'a>>,
    seat: Seat,
    part: Part,
    bandit: Bandit,
    /// For each strategy that has a quota: the work that it is owed.
    credits: Vec<Option<f64>>,
    gains: GainScale,
    total_work: u64,
}

impl<'a> Portfolio<'a> {
    pub fn new(search: &mut Search<'a>, seat: Seat) -> Self {
        debug_assert_eq!(search.domains().level(), 0, "strategies take what is fixed now for a fact");
        let part = Part::take(search, seat);
        let strategies: Vec<_> = ROWS.iter().filter_map(|row| row(search, seat)).collect();
        let turns = &search.state.turns;
        let waits = strategies.iter().map(|strategy| turns.wait(strategy.name()));
        let shares = strategies.iter().map(|strategy| strategy.share(seat));
        let bandit = Bandit::new(shares).with_bonus(BONUS).with_waits(waits);
        let credits = strategies.iter().map(|strategy| (strategy.share(seat) == 0.0).then_some(1.0)).collect();
        Self { strategies, seat, part, credits, bandit, gains: GainScale::default(), total_work: turns.work }
    }

    /// Returns the turn's work.
    pub fn play_turn(&mut self, search: &mut Search<'a>) -> Result<u64, Halt> {
        search.settle_at_root()?;
        let (shared, length) = (search.shared, turn_length(search, self.total_work));
        let (best, bound) = (shared.best(), shared.bound());
        self.part.follow(shared, self.total_work);
        let factors = Vec::from_iter(self.strategies.iter().map(|strategy| self.part.factor(strategy.name())));
        let can_play = |at: usize| factors[at] > 0.0 && self.strategies[at].is_ready(search);
        let is_owed = |at: &usize| self.credits[*at] > Some(0.0) && can_play(*at);
        if let Some(owed) = (0..self.credits.len()).find(is_owed) {
            let spent = take_turn(self.strategies[owed].as_mut(), search, length)?;
            self.credits[owed] = self.credits[owed].map(|credit| credit - spent as f64);
            self.total_work += spent;
            return Ok(spent);
        }
        for (at, strategy) in self.strategies.iter().enumerate() {
            self.bandit.set_share(at, factors[at] * strategy.share(self.seat) * strategy.promise(search));
        }
        let chosen = self.bandit.choose(|at| self.credits[at].is_none() && can_play(at));
        let names = self.strategies.iter().map(|strategy| strategy.name());
        search.state.turns.note(self.total_work, names.zip(self.bandit.waits_after(chosen, length)));
        let before = successes(search);
        let spent = take_turn(self.strategies[chosen].as_mut(), search, length)?;
        self.total_work += spent;
        // What other threads have achieved meanwhile is not this strategy's merit.
        let [has_improved, has_proved] = [0, 1].map(|at| self.seat.threads == 1 || successes(search)[at] > before[at]);
        let reward = match (best, shared.best()) {
            (Some(old), Some(new)) => {
                let closed = shared.bound().abs_diff(bound) as f64 / old.abs_diff(bound).max(1) as f64;
                let gain = if has_improved { old.abs_diff(new) } else { 0 };
                self.gains.reward(gain) + if has_proved { closed } else { 0.0 }
            }
            (None, Some(_)) if has_improved => 1.0,
            _ => 0.0,
        };
        for ((credit, strategy), factor) in self.credits.iter_mut().zip(&self.strategies).zip(factors) {
            if let Some(credit) = credit.as_mut().filter(|_| strategy.is_ready(search)) {
                *credit += factor * strategy.quota(search) * spent as f64;
            }
        }
        if shared.best() != best {
            search.state.gaining_work += spent;
        }
        self.bandit.update(chosen, spent, reward);
        Ok(spent)
    }
}

/// How often this thread has improved the solution, and the bound.
fn successes(search: &Search) -> [u64; 2] {
    let totals = search.totals();
    [totals.strategies.iter().map(|share| share.improvements).sum(), totals.bounds_proved]
}
