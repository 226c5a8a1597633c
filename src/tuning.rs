//! The constants that set the solver's pace. Tests shrink them, so that small models reach every code path.

use serde::{Deserialize, Serialize};

/// Amounts of work are in the units of `Engine::work`.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub struct Tuning {
    /// The work of a strategy's first turn.
    pub shortest_turn: u64,
    /// Most first solutions come sooner than this, and then local search costs nothing.
    pub local_search_after: u64,
    /// For each constraint, the work that must go by before a strategy may build the constraint graph,
    pub graph_price: u64,
    /// or a second engine. Large models that are easy are then solved without either.
    pub engine_price: u64,
    /// A model without floats gets no relaxation before this much work.
    pub relaxation_delay: u64,
    /// Keeps the first dive after a restart to a small part of the run, however large the model.
    pub dive_patience: u64,
    /// The least work, and the fewest conflicts, by which `--learning auto` judges.
    pub shortest_slice: u64,
    pub fewest_conflicts: u64,
    /// The work between two questions to the observers.
    pub look_period: u64,
    /// Mail waits for this much work, and for a share of all work so far, before it ends a run.
    pub mail_patience: u64,
    /// The work, for each variable, between two searches for root facts to send.
    pub scan_period: u64,
    /// How often an idle thread looks at the limits and the mail.
    pub idle_milliseconds: u64,
    /// The work between two exchanges of a repeatable run.
    pub exchange_period: u64,
    /// A search that is over sooner than this calls in no other rank.
    pub recruiting_milliseconds: u64,
    /// How long the first rank's threads pause at each look. Without that, no other rank gets to search a small model.
    pub handicap_microseconds: u64,
    /// The least work of free search between two visits to the shared tree.
    pub shortest_absence: u64,
    /// The work for which a team puts the annotation's tree first. Free search then gets more and more of the time.
    pub head_start: u64,
    /// After this much work, a few minutes' worth, a search's stores of clauses, sequences and open nodes grow no more.
    pub growing_work: u64,
    /// After solutions with this many values in all, a directed search may take larger steps.
    pub flood: u64,
    /// The failures that each independent part of a model gets in the first round.
    pub first_round_failures: u64,
    /// A bound's events are followed one by one up to this many, and beyond that by bisection.
    pub longest_walk: usize,
    /// A machine with more tasks, and a `diffn` with more boxes, gets no literals for pairs.
    pub most_ordered_tasks: usize,
    pub most_ordered_boxes: usize,
    /// The most rows of a table, and the most steps of an automaton without costs, that become clauses.
    pub most_clausal_rows: usize,
    pub most_clausal_steps: usize,
    /// The most words of supports in one compact table.
    pub most_support_words: usize,
    /// A counting constraint that needs more literals, far more than its size, gets none.
    pub most_counted_literals: u64,
    /// Variables with more values are compared through a graph of their equalities.
    pub widest_enumerated: u64,
    /// The events of one propagation after which it is searched for a creeping cycle,
    pub creep_patience: usize,
    /// and after which it is swept in order. Large models get more.
    pub sweep_patience: usize,
    /// The events that a branch may hold before it is crowded. Large models get more.
    pub branch_room: usize,
    /// Failures on crowded branches suggest that the spared work was needed, and this many widen the room.
    pub crowded_failures: u32,
    /// On a crowded branch, slight changes are passed on over this many constraints from the decision.
    pub reach: u32,
    /// A global with this many items has a stand-in for crowded branches.
    pub fewest_for_stand_in: usize,
}

impl Default for Tuning {
    fn default() -> Self {
        Self {
            shortest_turn: 2_000_000,
            local_search_after: 200_000_000,
            graph_price: 500,
            engine_price: 1500,
            relaxation_delay: 4_000_000,
            dive_patience: 4,
            shortest_slice: 6_000_000,
            fewest_conflicts: 200,
            look_period: 100_000,
            mail_patience: 5_000_000,
            scan_period: 500,
            idle_milliseconds: 5,
            exchange_period: 500_000,
            recruiting_milliseconds: 10,
            handicap_microseconds: 0,
            shortest_absence: 20_000_000,
            head_start: 500_000_000,
            growing_work: 60_000_000_000,
            flood: 40_000,
            first_round_failures: 250,
            longest_walk: 24,
            most_ordered_tasks: 100,
            most_ordered_boxes: 100,
            most_clausal_rows: 64,
            most_clausal_steps: 20_000,
            most_support_words: 1 << 23,
            most_counted_literals: 200_000,
            widest_enumerated: 1 << 16,
            creep_patience: 1 << 12,
            sweep_patience: 1 << 14,
            branch_room: 1 << 19,
            crowded_failures: 100,
            reach: 6,
            fewest_for_stand_in: 400,
        }
    }
}

#[cfg(test)]
impl Tuning {
    /// Switches strategies and modes, and looks at the team, at almost every failure.
    pub fn restless() -> Self {
        Self {
            shortest_turn: 300,
            local_search_after: 0,
            graph_price: 0,
            engine_price: 0,
            relaxation_delay: 0,
            dive_patience: 0,
            shortest_slice: 200,
            fewest_conflicts: 1,
            look_period: 0,
            mail_patience: 500,
            scan_period: 10,
            idle_milliseconds: 1,
            exchange_period: 100,
            recruiting_milliseconds: 0,
            shortest_absence: 300,
            head_start: 3000,
            growing_work: 20_000,
            flood: 0,
            first_round_failures: 1,
            longest_walk: 2,
            most_ordered_tasks: 4,
            most_ordered_boxes: 2,
            ..Self::default()
        }
    }

    /// As `restless`, and treats every model as huge: almost every branch is crowded.
    pub fn cramped(seed: u64) -> Self {
        Self {
            most_counted_literals: 0,
            widest_enumerated: 0,
            creep_patience: 1 + seed as usize % 11,
            sweep_patience: seed as usize % 7,
            branch_room: 1 + seed as usize % 5,
            reach: seed as u32 % 3,
            fewest_for_stand_in: 0,
            ..Self::restless()
        }
    }
}
