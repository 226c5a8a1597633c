//! The constants that set the solver's pace. Tests shrink them, so that small models reach every code path.

/// Amounts of work are in the units of `Engine::work`.
#[derive(Clone, Copy, Debug)]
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
    /// The least work of free search between two visits to the shared tree.
    pub shortest_absence: u64,
    /// The work for which a team puts the annotation's tree first. Free search then gets more and more of the time.
    pub head_start: u64,
    /// After solutions with this many values in all, a directed search may take larger steps.
    pub flood: u64,
    /// The failures that each independent part of a model gets in the first round.
    pub first_round_failures: u64,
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
            shortest_absence: 20_000_000,
            head_start: 500_000_000,
            flood: 250_000,
            first_round_failures: 250,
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
            shortest_absence: 300,
            head_start: 3000,
            flood: 0,
            first_round_failures: 1,
        }
    }
}
