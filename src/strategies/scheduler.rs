//! Gives strategies turns of equal work on one thread. A multi-armed bandit moves time to those that pay.

use super::bandit::{Bandit, GainScale};
use super::strategy::{Constructor, Strategy, Worker, take_turn, turn_length};
use super::tree;
use crate::search::{Halt, Search, StrategyKind};

pub struct Scheduler<'a> {
    strategies: Vec<Box<dyn Strategy<'a> + 'a>>,
    worker: Worker,
    bandit: Bandit,
    /// For each strategy that has a quota: the work that it is owed.
    credits: Vec<Option<f64>>,
    gains: GainScale,
    pub total_work: u64,
}

impl<'a> Scheduler<'a> {
    pub fn new(search: &mut Search<'a>, worker: Worker, constructors: &[Constructor]) -> Self {
        debug_assert_eq!(search.domains().level(), 0, "strategies take what is fixed now for a fact");
        search.state.learn_rows();
        let mut strategies: Vec<_> = constructors.iter().filter_map(|construct| construct(search, worker)).collect();
        let is_needed = |kind| kind == StrategyKind::DomWdeg && tree::needs_dom_wdeg(search);
        strategies.retain(|strategy| strategy.kind().is_on(search.parameters()) || is_needed(strategy.kind()));
        let turns = &search.state.turns;
        let waits = strategies.iter().map(|strategy| turns.wait(strategy.kind()));
        let shares = strategies.iter().map(|strategy| strategy.share(search.parameters()));
        let bandit = Bandit::new(shares).with_bonus(search.parameters().strategy_bonus).with_waits(waits);
        let credits =
            strategies.iter().map(|strategy| (strategy.share(search.parameters()) == 0.0).then_some(1.0)).collect();
        Self { strategies, worker, credits, bandit, gains: GainScale::default(), total_work: turns.work }
    }

    /// The work that a strategy which paces itself now gets for each unit of the others'.
    pub fn quota_of(&self, kind: StrategyKind, search: &Search) -> f64 {
        let strategy = self.strategies.iter().find(|strategy| strategy.kind() == kind && strategy.is_ready(search));
        strategy.map_or(0.0, |strategy| strategy.quota(search))
    }

    /// Returns the turn's work. `factor` scales a strategy's share or quota, and at zero it does not play.
    pub fn play_turn(&mut self, search: &mut Search<'a>, factor: impl Fn(StrategyKind) -> f64) -> Result<u64, Halt> {
        search.settle_at_root()?;
        let (shared, length) = (search.shared, turn_length(search, self.total_work));
        let (best, bound) = (shared.best(), shared.bound());
        let factors = Vec::from_iter(self.strategies.iter().map(|strategy| factor(strategy.kind())));
        let can_play = |at: usize| factors[at] > 0.0 && self.strategies[at].is_ready(search);
        let is_owed = |at: &usize| self.credits[*at] > Some(0.0) && can_play(*at);
        if let Some(owed) = (0..self.credits.len()).find(is_owed) {
            let spent = take_turn(self.strategies[owed].as_mut(), search, length)?;
            self.credits[owed] = self.credits[owed].map(|credit| credit - spent as f64);
            self.total_work += spent;
            return Ok(spent);
        }
        for (at, strategy) in self.strategies.iter().enumerate() {
            self.bandit
                .set_share(at, factors[at] * strategy.share(search.parameters()) * strategy.share_factor(search));
        }
        let chosen = self.bandit.choose(|at| self.credits[at].is_none() && can_play(at));
        let kinds = self.strategies.iter().map(|strategy| strategy.kind());
        search.state.turns.note(self.total_work, kinds.zip(self.bandit.waits_after(chosen, length)));
        let before = successes(search);
        let spent = take_turn(self.strategies[chosen].as_mut(), search, length)?;
        self.total_work += spent;
        // What other threads have achieved meanwhile is not this strategy's merit.
        let [has_improved, has_proved] =
            [0, 1].map(|at| self.worker.threads == 1 || successes(search)[at] > before[at]);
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
            search.state.gained_at = search.work() + search.delegated_work();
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
