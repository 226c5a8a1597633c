//! The table: each parameter's meaning, name, type and default. Work is counted as by `Engine::work`.

use super::parameters;

parameters! {
    // Switches: strategies of free search.
    /// The annotation, with learning and restarts.
    use_model: bool = true;
    /// The annotation, with neither.
    use_depth_first: bool = true;
    /// VSIDS, at the best solution's values.
    use_activity: bool = true;
    /// VSIDS, at saved phases.
    use_activity_saved_phase: bool = true;
    /// VSIDS on whole variables.
    use_variable_activity: bool = true;
    /// dom/wdeg with increasing nogoods. It plays all the same if `activity` cannot.
    use_dom_wdeg: bool = true;
    /// Steps on the objective, from above and from below.
    use_objective_probing: bool = true;
    /// Core-guided search.
    use_cores: bool = true;
    /// Large neighbourhood search.
    use_lns: bool = true;
    /// Neighbourhoods that are solved as models of their own.
    use_lns_submodels: bool = true;
    /// Local search.
    use_local_search: bool = true;
    /// Local search on lists, where the model has a structure for them.
    use_list_search: bool = true;
    /// The repair of a warm start.
    use_warm_start: bool = true;
    /// The relaxation's root and its tree.
    use_branch_and_cut: bool = true;
    /// Rounding, dives and the feasibility pump.
    use_diving: bool = true;
    /// RINS and RENS.
    use_rins: bool = true;
    /// Cube and conquer, in a team.
    use_cubes: bool = true;
    /// Failed-literal probing.
    use_root_probing: bool = true;
    /// Inequalities from conflicts, by cutting planes.
    use_learnt_rows: bool = true;
    /// Substitution of equivalent literals, and congruence of gates.
    use_equivalences: bool = true;
    /// Vivification of learnt clauses.
    use_vivification: bool = true;
    /// Bounds from packings and cliques.
    use_packing: bool = true;
    /// A second search, of the model without its symmetries, on a lattice or with its quadratic forms as squares.
    use_reformulation: bool = true;

    // Switches: presolve rules.
    /// Variables that equal others, up to sign and offset.
    presolve_aliases: bool = true;
    /// Bound and coefficient tightening on rows.
    presolve_bounds: bool = true;
    /// Functions whose operands decide them.
    presolve_functions: bool = true;
    /// Conditionals that are a maximum, a minimum or a table.
    presolve_conditionals: bool = true;
    /// A constraint with one open variable becomes its domain.
    presolve_last_variable: bool = true;
    /// Divisibility in equations.
    presolve_remainders: bool = true;
    /// Rows that are multiples of each other.
    presolve_parallel_rows: bool = true;
    /// Reifications of one comparison.
    presolve_reifications: bool = true;
    /// Common subexpressions.
    presolve_subexpressions: bool = true;
    /// Definitions of variables that nothing reads.
    presolve_unused_definitions: bool = true;
    /// Singleton columns.
    presolve_singletons: bool = true;
    /// Dual fixing.
    presolve_dual_fixing: bool = true;
    /// Terms that occur only in the objective.
    presolve_objective_terms: bool = true;
    /// Binary clauses merged into at-most-one cliques.
    presolve_cliques: bool = true;
    /// Disequalities merged into `all_different`.
    presolve_all_different: bool = true;
    /// Redundant rows, dual fixing and slacks, over floats.
    presolve_floats: bool = true;
    /// Sums that several differences have in common.
    presolve_shared_sums: bool = true;
    /// The sum of subtotals that share out fixed amounts.
    presolve_totals: bool = true;
    /// Dominated columns.
    presolve_dominated_columns: bool = true;
    /// Independent parts are solved one by one.
    presolve_components: bool = true;

    // Switches: families of cuts.
    /// Implied bounds.
    cut_implied_bound: bool = true;
    /// Cliques.
    cut_clique: bool = true;
    /// Bounds that exclusive literals move together.
    cut_probed_bound: bool = true;
    /// Paths of balance equations.
    cut_path: bool = true;
    /// Mixed-integer rounding and lifted covers.
    cut_aggregation: bool = true;
    /// Zero-half cuts.
    cut_zero_half: bool = true;
    /// Gomory's cuts.
    cut_gomory: bool = true;
    /// The rounding of the objective's bound.
    cut_objective: bool = true;
    /// Subtour elimination.
    cut_subtour: bool = true;
    /// Rounded capacities along routes.
    cut_capacity: bool = true;
    /// Completion times and energy on resources.
    cut_resource: bool = true;
    /// Envelopes of nonlinear functions.
    cut_tangent: bool = true;

    // Switches: degraded modes, for models on which full propagation would be too slow.
    /// Incomplete propagation on a branch with too many events.
    use_trail_budget: bool = true;
    /// Cheap propagators in place of large globals on such a branch.
    use_fallbacks: bool = true;
    /// The sum of a slowly converging cycle.
    use_cycle_cuts: bool = true;
    /// Long propagations in topological order.
    use_sweeps: bool = true;
    /// Back-off for redundant filters that find nothing.
    use_throttles: bool = true;
    /// Overload checking and time-table edge finding on a cumulative resource.
    use_energy_windows: bool = true;
    /// A proof that Pumpkin's checker could read uses no rows until its trace has so many words.
    plain_proof_words: u64 = 20_000_000;
    /// Aggressive objective steps in a directed search with a flood of solutions.
    use_flood_control: bool = true;

    // The scheduler of free search.
    /// A single knapsack is solved by dynamic programming if its table has at most so many cells.
    knapsack_cells: u64 = 2_000_000;
    /// The work of a strategy's first turn.
    shortest_turn: u64 = 2_000_000;
    /// A turn also lasts for one part in this many of all work so far.
    turn_divisor: u64 = 100;
    /// The weight that the best-paying strategy gains, relative to all base shares together.
    strategy_bonus: f64 = 4.0;
    /// The work, for each constraint, before a strategy may build the constraint graph.
    graph_price: u64 = 500;
    /// The same for a second engine, or a network for local search.
    engine_price: u64 = 1500;
    /// After this much work, a few minutes' worth, the stores of clauses, sequences and open nodes grow no more.
    growing_work: u64 = 60_000_000_000;
    /// The base share of `model`.
    model_share: f64 = 1.5;
    /// The base share of `activity`.
    activity_share: f64 = 2.0;
    /// The base share of `activity_saved_phase`.
    activity_saved_phase_share: f64 = 2.5;
    /// The base share of `variable_activity`.
    variable_activity_share: f64 = 0.4;
    /// The base share of `dom_wdeg`.
    dom_wdeg_share: f64 = 0.4;
    /// The base share of `depth_first`.
    depth_first_share: f64 = 0.25;
    /// The base share of `objective_probing`.
    objective_probing_share: f64 = 0.5;
    /// The base share of `cores`.
    cores_share: f64 = 0.5;
    /// The base share of `root_probing`.
    root_probing_share: f64 = 0.3;
    /// The base share of `vivification`.
    vivification_share: f64 = 0.3;
    /// The base share of `lns`. `--lns on` gives it four times as much.
    lns_share: f64 = 2.0;
    /// The work of repairing a warm start for each unit of the other strategies'.
    warm_start_quota: f64 = 4.0;
    /// The work before packings are looked for.
    packing_after: u64 = 20_000_000;
    /// The most work of their bounds for each unit of the other strategies'.
    packing_quota: f64 = 0.5;
    /// The work before symmetries and lattices are looked for.
    reformulation_after: u64 = 100_000_000;
    /// The same for each constraint.
    reformulation_price: u64 = 20_000;
    /// The most work of the search for symmetries.
    symmetry_work: u64 = 300_000_000;
    /// The most work of the search without symmetries, or on a lattice, for each unit of the other strategies'.
    reformulation_quota: f64 = 1.0;
    /// It gets half of that if the group of symmetries has about this many bits.
    symmetry_bits: u64 = 12;
    /// The work of the search with squares for each unit of the other strategies'.
    squares_quota: f64 = 20.0;

    // Tree search.
    /// The failures in one unit of the Luby sequence of `model`.
    model_restart_scale: u64 = 500;
    /// The failures in one unit of the Luby sequence of `activity`.
    activity_restart_scale: u64 = 50;
    /// The failures in one unit of the Luby sequence of `activity_saved_phase`.
    activity_saved_phase_restart_scale: u64 = 100;
    /// The failures in one unit of the Luby sequence of `variable_activity`.
    variable_activity_restart_scale: u64 = 50;
    /// The failures in one unit of the Luby sequence of `dom_wdeg`.
    dom_wdeg_restart_scale: u64 = 100;
    /// A run with learning lasts at least this many times as long again as it took to reach its first failure.
    dive_patience: u64 = 4;
    /// The factor on a search without learning before the first solution, if learning does not pay.
    plain_factor: f64 = 15.0;
    /// The factor on `variable_activity` before the first solution.
    opening_factor: f64 = 2.5;
    /// Long after the last better solution, `activity_saved_phase` gets this many more times its share.
    closing_factor: f64 = 3.0;
    /// A solution within this many failures came easily, so the next objective step is larger.
    easy_failures: u64 = 30;
    /// `depth_first` gets this many more times its share once the end of its tree is in sight.
    depth_first_finishing: f64 = 40.0;
    /// That end must be this many times nearer than one that a directed search goes for.
    depth_first_caution: u64 = 2;
    /// The failures under one probed bound on the objective.
    objective_probing_failures: u64 = 300;
    /// After a pass, probing rests until the work has grown this many times.
    root_probing_rest: u64 = 10;
    /// The work, for each constraint, before equivalent literals are first looked for.
    substitution_price: u64 = 10_000;
    /// The failures between two loosenings of a warm start.
    warm_start_failures: u64 = 60;
    /// The failures of one search for a core.
    core_failures: u64 = 200;
    /// The failures of one attempt to shrink it.
    core_shrinking_failures: u64 = 3;
    /// A core of at most this size is shrunk by trying without each member.
    largest_shrunk_core: usize = 30;
    /// The rate at which the cores' bound rises is taken over this share of their work.
    cores_memory: f64 = 0.2;
    /// The end is in sight if that rate closes the gap within this share of all work so far.
    cores_sight: f64 = 0.5;
    /// `cores` then gets this many more times its share.
    cores_finishing: f64 = 5.0;
    /// An order that reads no weights adds to them at one failure in this many.
    weight_period: u64 = 8;
    /// After this many conflicts, a wide variable's comparisons are decided before its values.
    clauses_before_comparisons: u64 = 30;
    /// Target phases are forgotten after this many failures, and each time after this many more.
    target_phase_period: u64 = 2000;
    /// The chance that a loosening gives up a hint that took part in a conflict.
    blamed_hint_loss: f64 = 0.5;
    /// The same for any other hint.
    other_hint_loss: f64 = 0.03;
    /// The decay of VSIDS at each conflict.
    activity_decay: f64 = 0.95;

    // Directed search.
    /// The least work by which `--learning auto` judges.
    shortest_slice: u64 = 6_000_000;
    /// The fewest conflicts by which it judges.
    fewest_conflicts: u64 = 200;
    /// Learning pays if the analysis of a conflict goes through this many learnt clauses on average.
    paying_reuse: f64 = 1.45;
    /// It also pays if this share of the conflicts jump over levels.
    paying_jumps: f64 = 0.15;
    /// Where it does not, it is tried again after plain search has had this many times all work so far.
    plain_lead: u64 = 12;
    /// Below this nearness of the tree's end, the rates at which it closes say nothing.
    least_nearness: f64 = 0.05;
    /// A tree whose end is near is judged on this many times fewer conflicts.
    small_tree_divisor: u64 = 8;
    /// A trial of plain search takes one part in this many of all work so far.
    plain_trial_divisor: u64 = 8;
    /// The next trial comes when the work has grown by this factor.
    plain_trial_growth: u64 = 3;
    /// How many plain failures one with learning is expected to be worth, where learning pays.
    learning_gain: f64 = 2.5;
    /// A search that never restarts returns to the root after this much work, to free memory.
    longest_run: u64 = 4_000_000_000;
    /// Solutions with this many values in all are a flood.
    flood: u64 = 40_000;
    /// A listing's solutions are dense up to this many failures for each, and it then does not learn.
    dense_failures: u64 = 200;
    /// In a sparse listing, free search gets this many times the tree's work while it finds as much.
    leading_slice: f64 = 6.0;
    /// Otherwise it gets this many times.
    trailing_slice: f64 = 0.1;
    /// The failures that each independent part of a model gets in the first round.
    first_round_failures: u64 = 250;
    /// Each further round has this many times more.
    round_growth: u64 = 4;
    /// A session's question that takes more failures goes from the incremental engine to a whole solve.
    incremental_failures: u64 = 2000;
    /// After a whole solve, the engine may take this share of what that took.
    incremental_share: f64 = 1.0;
    /// It solves the relaxation at every node of an optimisation if that had this share of the whole solve's work.
    incremental_relaxation_share: f64 = 0.15;
    /// What presolve and lowering cost a whole solve, for each variable and constraint.
    whole_solve_price: u64 = 5000;

    // Learnt clauses.
    /// The learnt clauses at which the first reduction comes.
    first_clause_limit: usize = 10_000;
    /// The limit rises by this at each reduction.
    clause_limit_step: usize = 600;
    /// The first limit for one tree in a fixed order, whose old clauses are of little use.
    lean_clause_limit: usize = 2000;
    /// Its step.
    lean_clause_limit_step: usize = 100;
    /// No limit rises beyond this.
    last_clause_limit: usize = 100_000;
    /// The clauses may take this many words for each one that the limit allows.
    words_per_clause: usize = 200;
    /// Unused literals are freed once this many more have been made.
    literal_growth: usize = 20_000;
    /// The decay of the clauses' activities at each conflict.
    clause_decay: f32 = 0.9995;
    /// A clause's worth is its activity over this power of its length times its glue.
    clause_size_exponent: f32 = 3.0;
    /// The greatest glue of a clause that is vivified.
    most_vivified_glue: u32 = 6;
    /// Its greatest length.
    longest_vivified: usize = 60;

    // Learnt inequalities.
    /// The most reasons that are added to a violated row.
    most_row_steps: usize = 20;
    /// The most terms of the sum.
    longest_row: usize = 300;
    /// One row may join for this many conflicts.
    conflicts_per_row: u64 = 10;
    /// The most that are kept.
    most_learnt_rows: usize = 1000;
    /// The conflicts after which a use of a row counts half.
    row_half_life: u64 = 1000;
    /// A row must be used once in that time, and this much more for each term.
    row_rent: f64 = 0.05;

    // Large neighbourhood search.
    /// The failures of a neighbourhood. They grow while LNS finds nothing.
    lns_least_failures: u64 = 30;
    /// They grow no further than this.
    lns_most_failures: u64 = 2000;
    /// The failures of a fresh start.
    lns_restart_failures: u64 = 300;
    /// A submodel gets as much work as this many neighbourhoods take in the engine.
    submodel_work: f64 = 6.0;
    /// LNS gets half as much time once this many neighbourhoods in a row have failed.
    lns_patience: f64 = 200.0;
    /// After this many fruitless neighbourhoods, some may end at an equal solution.
    lns_sideways_after: u64 = 20;
    /// After each this many, one may end at a worse solution.
    lns_uphill_after: u64 = 150;
    /// LNS leaves the best solution after this many, and any other after a third of them.
    lns_leave_after: u64 = 1200;
    /// A route's neighbourhood chooses among this many stops nearest to its centre.
    lns_nearby_stops: usize = 60;

    // Local search.
    /// Most first solutions come before this much work, and local search then costs nothing.
    local_search_after: u64 = 200_000_000;
    /// A larger model gets none, since building the network would take its first turns.
    local_search_most_constraints: usize = 1_000_000;
    /// A route with this many stops is rarely closed, so local search goes first.
    long_route: usize = 80;
    /// Its work for each unit of the other strategies', at a credit of one.
    local_search_quota: f64 = 0.06;
    /// Its work for each such unit at most.
    local_search_most_quota: f64 = 8.0;
    /// Its credit at the start. Episodes that gain more than the other strategies raise it.
    local_search_first_credit: f64 = 1.5;
    /// Its credit after many episodes that gained nothing.
    local_search_least_credit: f64 = 1.0;
    /// Its credit at most.
    local_search_most_credit: f64 = 12.0;
    /// An episode takes at least this much work for each decision.
    episode_work_per_decision: u64 = 40_000;
    /// It also takes this share of the work of all before it.
    episode_growth: f64 = 0.3;

    // Local search on lists.
    /// Its work for each unit of the other strategies', at the start.
    list_search_first_quota: f64 = 0.3;
    /// That quota grows by itself with each such amount of the others' work.
    list_search_ramp: f64 = 5e7;
    /// It grows no further than this.
    list_search_most_quota: f64 = 6.0;
    /// It falls when the search has gone on for this many times the work at which it last led,
    list_search_patience: f64 = 16.0;
    /// and for this much work more.
    list_search_trial: f64 = 1e8;
    /// It falls no further than this.
    list_search_least_quota: f64 = 0.03;
    /// It goes first for this much work for each pair of items, since the others' first turns take long on large models.
    list_search_head_start: u64 = 400;
    /// That lasts no longer than this.
    list_search_longest_head_start: u64 = 3_000_000_000;
    /// Between two solutions that it offers, it works this many times as long as the engine takes over one.
    list_search_report_ratio: u64 = 8;
    /// Its first epoch takes this much work for each pair of items.
    first_epoch_work: u64 = 1000;
    /// That epoch is no longer than this.
    longest_first_epoch: u64 = 100_000_000;
    /// Each later one takes this many times all work before it.
    epoch_growth: f64 = 1.3;
    /// The first temperature of annealing on lists, in small steps of the cost.
    list_heat: f64 = 0.8;
    /// The fewest iterations for which a move in a shop stays tabu.
    tabu_tenure: u64 = 6;
    /// An epoch of tabu search lasts for this many stalls for each member of the population.
    relinking_runs: u64 = 5;
    /// The crossover of two projects keeps the busiest of this many windows.
    crossover_windows: u32 = 6;
    /// The search for an assignment's structure waits for this much work,
    assignment_after: u64 = 50_000_000;
    /// and for this much if the model looks linear.
    linear_assignment_after: u64 = 500_000_000;
    /// The first temperature of annealing on an assignment, in small steps of the cost.
    assignment_heat: f64 = 0.15;
    /// The same for routes, in mean costs of an arc.
    route_heat: f64 = 0.6;
    /// The mean number of stops that leave their routes in one ruin.
    ruined_stops: f64 = 10.0;
    /// The diagram of a roster's row takes in a long sum if it then has no more edges than this.
    most_diagram_edges: usize = 10_000;
    /// The labels that pricing keeps at each layer, where some sums are beside the diagram.
    pricing_beam: usize = 30;
    /// Before that, it adjusts their multipliers in this many passes.
    pricing_passes: u32 = 3;
    /// Pricing ends when the bound is within this share of the master's cost,
    pricing_gap: f64 = 0.007;
    /// or after this many rounds at the start of a dive,
    root_pricing_rounds: f64 = 100.0;
    /// or after this many at its later steps.
    pricing_rounds: f64 = 6.0;
    /// Each step fixes this share of the fractional cells.
    fixed_cell_share: f64 = 0.25;
    /// The second dive fills this share of the rows anew.
    first_dive_share: f64 = 0.3;
    /// The search is given up when the engine has refused this many of its solutions in a row.
    list_search_most_refusals: u32 = 8;

    // The relaxation.
    /// A model without floats gets no relaxation before this much work.
    relaxation_delay: u64 = 4_000_000;
    /// Under an annotation the root gets one part in this many of the work, until it is solved.
    lp_root_divisor: u64 = 25;
    /// Rows over integers are left out beyond this many terms.
    lp_most_terms: u64 = 3_000_000;
    /// The orders of tasks get rows if there are no more than this, and earliness has a cost.
    lp_most_orders: usize = 1000;
    /// How often the engine and the relaxation answer each other at one node.
    lp_most_exchanges: usize = 4;
    /// Below the root, each band of depths gets one part in this many of the work.
    lp_depth_divisor: u64 = 400;
    /// A band saves up at most this many calls' worth of what its refutations earn.
    lp_most_saved_calls: i64 = 60;
    /// One refutation in this many is ignored, to measure what it saves.
    lp_trial_period: u64 = 32;
    /// In free search, the least share of the time for the strategies that the relaxation leads.
    lp_least_share: f64 = 0.01;
    /// Their greatest share.
    lp_most_share: f64 = 0.92;
    /// Their share while there is no solution.
    lp_unsolved_share: f64 = 0.25;
    /// The relative gap at the root that halves their share.
    lp_wide_gap: f64 = 0.15;
    /// Below this gap it matters little that some constraints have no rows.
    lp_narrow_gap: f64 = 0.02;
    /// A model looks linear only if its objective has this many terms.
    linear_least_terms: usize = 8;
    /// One of its constraints in this many may have weak rows or none.
    linear_weak_divisor: usize = 50;
    /// The share of the time for the root of a model that looks linear.
    lp_root_share: f64 = 0.7;
    /// That share is halved when the root has taken this much work.
    lp_long_root: f64 = 1e9;
    /// The root's least share when no solution turns up, since it may show that there is none.
    lp_stuck_share: f64 = 0.3;
    /// Such a model starts with the relaxation, for this much work for each argument of its constraints.
    lp_head_start: u64 = 2500;
    /// That lasts no longer than this.
    lp_longest_head_start: u64 = 100_000_000;
    /// The model is linearised anew when this share of the columns is fixed.
    lp_renewal_share: f64 = 0.3;
    /// A tree of fewer nodes then starts again too.
    lp_young_tree: u64 = 1000;
    /// In a long search of a linear model, the least work of branch and cut for each unit of the other strategies'.
    linear_tree_quota: f64 = 1.0;
    /// It gets up to this much more as the tree weight rises.
    tree_weight_quota: f64 = 8.0;
    /// The tree weight at which it gets half of that.
    tree_weight_scale: f64 = 0.002;
    /// The work after which it gets half of both.
    linear_tree_ramp: f64 = 3e8;
    /// The relative gap between the bound and the best solution that halves both.
    hopeless_gap: f64 = 0.55;
    /// A reformulation's branch and cut gets this many times those quotas.
    reformulation_tree_factor: f64 = 3.0;
    /// With this many constraints, a linear programme first gets a solution from the bounds.
    large_programme: usize = 2000;
    /// A plunge goes on while its nodes are within this share of the gap from the weakest.
    plunge_reach: f64 = 0.5;
    /// It also lasts for this share of the nodes since the last better solution.
    plunge_growth: f64 = 0.4;
    /// Without a solution it ends after this many nodes.
    longest_plunge: u64 = 500;
    /// With this many open nodes the search is depth-first, so that no more come.
    most_open_nodes: usize = 500_000;
    /// A pseudo-cost is trusted after this many samples.
    reliable_samples: u32 = 4;
    /// Strong branching ends after this many candidates that were no better.
    strong_branching_lookahead: u32 = 6;
    /// The failures after which a dive is given up.
    dive_failures: u64 = 30;
    /// The most rounds of the feasibility pump.
    pump_rounds: usize = 60;
    /// The nodes of a RINS or RENS tree. They grow while those find nothing.
    rins_least_nodes: u64 = 150;

    // Rounds of cuts.
    /// The most rounds at the root.
    most_root_rounds: usize = 150;
    /// The progress at the root is judged over this many rounds.
    stale_rounds: usize = 3;
    /// The root is left when those have added less than this share to what all rounds have gained.
    least_cut_progress: f64 = 0.03;
    /// A model that does not look linear also leaves it when they have closed less than this share of the gap.
    least_gap_closed: f64 = 0.02;
    /// It is left after this many rounds if they have gained next to nothing.
    futile_rounds: usize = 2;
    /// The least work that a round at the root may take.
    root_round_work: u64 = 2_000_000;
    /// The most rounds at another node.
    most_node_rounds: u32 = 4;
    /// The work of such a round.
    node_round_work: u64 = 500_000;
    /// The share of the simplex's work that all of those may take.
    node_cut_share: f64 = 0.3;
    /// The cuts that may join in one of them.
    most_node_cuts: usize = 10;

    // Threads and ranks.
    /// The work between two looks at the other threads, the limits and the checkpoint.
    look_period: u64 = 100_000;
    /// Imports wait for this much work before they end a run.
    import_patience: u64 = 5_000_000;
    /// They also wait for one part in this many of all work so far.
    import_patience_divisor: u64 = 200;
    /// The work, for each variable, between two searches for root facts to export.
    scan_period: u64 = 500;
    /// How often an idle thread looks at the limits and its imports.
    idle_milliseconds: u64 = 5;
    /// The work between two exchanges of a repeatable run.
    exchange_period: u64 = 500_000;
    /// A search that is over sooner than this calls in no other rank.
    recruiting_milliseconds: u64 = 10;
    /// How long the first rank's threads pause at each look. Tests set it, so that other ranks get work.
    handicap_microseconds: u64 = 0;
    /// The work for which a team puts the annotation's tree first.
    head_start: u64 = 500_000_000;
    /// The least work of free search between two visits to that tree.
    shortest_absence: u64 = 20_000_000;
    /// The share of its time that an improving thread gives to LNS and local search.
    full_primal_share: f64 = 0.7;
    /// The share of the threads that still improve long after the last solution.
    fewest_improvers: f64 = 0.18;
    /// While the dual bound keeps rising, recent solutions count this much less.
    bound_discount: f64 = 0.3;
    /// Long after the last solution: a cube worker's work in cubes for each unit of its other learning.
    cube_role_quota: f64 = 6.0;
    /// The same for the other threads.
    cube_quota: f64 = 1.8;
    /// A thread of branch and cut visits the shared pool after this many nodes.
    node_exchange_period: u64 = 32;
    /// It puts this many of its weakest nodes there.
    nodes_offered: usize = 4;
    /// It trades cuts and pseudo-costs when its relaxation has done this much more work for each column.
    cut_exchange_period: u64 = 20_000;

    // Presolve and lowering.
    /// A model with this many constraints is searched as it was read, if presolve takes away less than a tenth.
    huge_model: usize = 200_000;
    /// What one call of a black box counts as, in steps of a propagator.
    black_box_steps: usize = 5000;
    /// A time that follows this many tasks of one machine is pushed by their summed durations.
    fewest_preceding_tasks: usize = 3;
    /// A machine with more tasks gets no literals for pairs.
    most_ordered_tasks: usize = 100;
    /// The same for the boxes of a `diffn`.
    most_ordered_boxes: usize = 100;
    /// The most rows of a table that becomes clauses.
    most_clausal_rows: usize = 64;
    /// The most steps of an automaton without costs that becomes clauses.
    most_clausal_steps: usize = 20_000;
    /// The most words of supports in one compact table.
    most_support_words: usize = 1 << 23;
    /// A counting constraint that needs more literals, far more than its size, gets none.
    most_counted_literals: u64 = 200_000;
    /// Variables with more values are compared through a graph of their equalities.
    widest_enumerated: u64 = 1 << 16;

    // Long propagations.
    /// A bound's events are followed one by one up to this many, and beyond that by bisection.
    longest_walk: usize = 24;
    /// The events of one propagation after which it is searched for a slowly converging cycle.
    cycle_patience: usize = 1 << 12;
    /// The events after which it is swept in order. Large models get more.
    sweep_patience: usize = 1 << 14;
    /// The events that a branch may hold. Large models get more.
    trail_budget: usize = 1 << 19;
    /// This many failures over budget suggest that the deferred work was needed, and widen the budget.
    budget_failures: u32 = 100;
    /// Over budget, slight steps are passed on over this many constraints from the decision.
    reach: u32 = 6;
    /// A global with this many items has a fallback.
    fewest_for_fallback: usize = 400;
    /// A branch is also over budget after this much work without a failure, for each event that it may hold.
    budget_work_per_event: u64 = 128;
}
