//! The acceptance criterion: where LNS goes when it is stuck. Sideways, then uphill, and at last a restart elsewhere.

use std::sync::Arc;

use fastrand::Rng;

use crate::engine::IntView;
use crate::search::Shared;

pub struct Acceptance {
    objective: IntView,
    /// The solution that the neighbourhoods are around.
    pub current: Arc<[i64]>,
    /// The best since the walk last jumped.
    home: Arc<[i64]>,
    /// The best objective that it has taken notice of.
    best_seen: i64,
    /// Whether it stays with its own solution while that improves, whatever others find.
    is_independent: bool,
    /// Neighbourhoods since each of the three improved.
    since_current: u64,
    since_home: u64,
    since_best: u64,
}

/// What the next neighbourhood is for.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Aim {
    /// A solution that costs at most this.
    Within(i64),
    /// Any solution far from here.
    Afresh,
}

impl Acceptance {
    pub fn new(objective: IntView, current: Arc<[i64]>, is_independent: bool) -> Self {
        let (home, best_seen) = (Arc::clone(&current), objective.apply(current[objective.var.variable()]));
        Self { objective, current, home, best_seen, is_independent, since_current: 0, since_home: 0, since_best: 0 }
    }

    fn cost_of(&self, solution: &[i64]) -> i64 {
        self.objective.apply(solution[self.objective.var.variable()])
    }

    pub fn cost(&self) -> i64 {
        self.cost_of(&self.current)
    }

    /// The neighbourhoods that have failed to improve on the best solution.
    pub fn since_best(&self) -> u64 {
        self.since_best
    }

    /// Whether it works on a solution that is worse than the best.
    pub fn is_away(&self) -> bool {
        self.cost_of(&self.home) > self.best_seen
    }

    /// The neighbourhoods that have failed to improve on where it is.
    pub fn fruitless(&self) -> u64 {
        if self.is_away() { self.since_home } else { self.since_best }
    }

    pub fn jump(&mut self, solution: Arc<[i64]>) {
        (self.home, self.current, self.since_home, self.since_current) = (Arc::clone(&solution), solution, 0, 0);
    }

    /// Catches up with the other searches. `gain` is the size of a usual improvement.
    pub fn aim(&mut self, shared: &Shared, gain: f64, random: &mut Rng) -> Aim {
        let is_content = self.is_independent && self.since_home < shared.options.parameters.lns_sideways_after;
        if !is_content && shared.best().is_some_and(|best| best < self.best_seen) {
            shared.pool().offer(self.cost_of(&self.home), &self.home);
            shared.latest().into_iter().for_each(|best| self.jump(best));
            (self.best_seen, self.since_best) = (shared.best().unwrap_or(self.best_seen), 0);
        }
        if self.since_home
            >= if self.is_away() {
                shared.options.parameters.lns_leave_after / 3
            } else {
                shared.options.parameters.lns_leave_after
            }
        {
            shared.pool().offer(self.cost_of(&self.home), &self.home);
            let next = match random.u32(..4) {
                0..=2 if self.is_away() => shared.latest(),
                0 => shared.pool().any_but(&self.home, random),
                _ => None,
            };
            self.since_home = 0;
            let Some(next) = next else { return Aim::Afresh };
            self.jump(next);
        }
        let (cost, floor) = (self.cost(), self.cost_of(&self.home));
        Aim::Within(match self.since_current {
            since
                if since % shared.options.parameters.lns_uphill_after
                    == shared.options.parameters.lns_uphill_after - 1 =>
            {
                floor.max(cost - 1).saturating_add((gain * 2.0 * random.f64()) as i64 + 1)
            }
            since => cost - i64::from(since < shared.options.parameters.lns_sideways_after || random.u32(..3) > 0),
        })
    }

    /// After a neighbourhood that began at this cost.
    pub fn note_step(&mut self, from: i64) {
        let cost = self.cost();
        self.since_current = if cost < from { 0 } else { self.since_current + 1 };
        (self.since_home, self.since_best) = (self.since_home + 1, self.since_best + u64::from(!self.is_away()));
        if cost < self.cost_of(&self.home) {
            (self.home, self.since_home) = (Arc::clone(&self.current), 0);
        }
        if cost < self.best_seen {
            (self.best_seen, self.since_best) = (cost, 0);
        }
    }
}
