//! Counting what a search does.

use std::time::{Duration, Instant};

use serde::{Deserialize, Serialize};

use super::strategy_kind::StrategyKind;
use crate::relaxation::Counts;

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct StrategyShare {
    pub kind: StrategyKind,
    pub work: u64,
    pub improvements: u64,
    /// Of a local search: how many it has priced, and in what time.
    pub moves: u64,
    pub move_time: Duration,
}

impl StrategyShare {
    pub fn count_moves(&mut self, moves: u64, started: Instant) {
        self.moves += moves;
        self.move_time += started.elapsed();
    }
}

#[derive(Clone, Debug, Default, Serialize, Deserialize)]
pub struct Counters {
    pub nodes: u64,
    pub failures: u64,
    pub restarts: u64,
    pub peak_depth: u64,
    /// Conflicts after which the search went back more than one level.
    pub backjumps: u64,
    pub learnt_clauses: u64,
    pub learnt_rows: u64,
    /// How often the root had a better bound on the objective than any other search.
    pub bounds_proved: u64,
    pub propagators: u64,
    pub propagations: u64,
    pub unit_propagations: u64,
    pub nogoods: u64,
    pub nogood_sequences: u64,
    pub nogood_literals: u64,
    pub nogood_prunings: u64,
    pub shorten_time: Duration,
    /// From the start of the search to the end of lowering.
    pub init_time: Duration,
    pub strategies: Vec<StrategyShare>,
    pub relaxation: Counts,
    pub work: u64,
}

impl Counters {
    pub fn strategy(&mut self, kind: StrategyKind) -> &mut StrategyShare {
        let at = self.strategies.iter().position(|share| share.kind == kind).unwrap_or_else(|| {
            self.strategies.push(StrategyShare { kind, work: 0, improvements: 0, moves: 0, move_time: Duration::ZERO });
            self.strategies.len() - 1
        });
        &mut self.strategies[at]
    }

    /// Adds what another engine counted.
    pub fn absorb(&mut self, other: &Self) {
        self.nodes += other.nodes;
        self.failures += other.failures;
        self.restarts += other.restarts;
        self.peak_depth = self.peak_depth.max(other.peak_depth);
        self.backjumps += other.backjumps;
        self.learnt_clauses += other.learnt_clauses;
        self.learnt_rows += other.learnt_rows;
        self.bounds_proved += other.bounds_proved;
        self.propagators = self.propagators.max(other.propagators);
        self.propagations += other.propagations;
        self.unit_propagations += other.unit_propagations;
        self.nogoods += other.nogoods;
        self.nogood_sequences += other.nogood_sequences;
        self.nogood_literals += other.nogood_literals;
        self.nogood_prunings += other.nogood_prunings;
        self.shorten_time += other.shorten_time;
        self.init_time = if self.init_time.is_zero() { other.init_time } else { self.init_time };
        self.relaxation.absorb(other.relaxation);
        self.work += other.work;
        for share in &other.strategies {
            let own = self.strategy(share.kind);
            own.work += share.work;
            own.improvements += share.improvements;
            own.moves += share.moves;
            own.move_time += share.move_time;
        }
    }
}
