//! The strategies that share one engine and can end a search with a proof. A submodel of LNS gets only these.

use super::strategy::Constructor;
use super::{cores, depth_first, linear, objective_probing, root_probing, tree, vivification};

/// Their first turns go in this order.
pub const STRATEGIES: &[Constructor] = &[
    linear::branch_and_cut::entry,
    linear::diving::entry,
    linear::rins::entry,
    tree::model,
    tree::activity,
    tree::activity_with_saved_phase,
    tree::variable_activity,
    tree::dom_wdeg,
    depth_first::entry,
    objective_probing::entry,
    cores::entry,
    root_probing::entry,
    vivification::entry,
];
