//! Strategies that the linear relaxation leads. Their share of the time follows how well it bounds the objective.

pub mod branch_and_cut;
pub mod corners;
pub mod diving;
mod linearity;
mod node_exchange;
mod plunge;
pub mod rins;
mod rounding;
mod tree;

use crate::relaxation::{Lp, Use};
use crate::search::Search;

fn is_wanted(search: &Search) -> bool {
    search.shared.options.relaxation() != Use::Never
}

/// Their work together for each unit of the other strategies, once the root has an optimum.
fn lp_quota(search: &Search) -> Option<f64> {
    let relaxation = &search.state.relaxation;
    let lp = relaxation.lp().filter(|lp| !lp.root.values.is_empty())?;
    let (plain, value) = (relaxation.plain_bound, lp.root.value);
    let coverage = if lp.omitted > 0.0 { 0.4 * (1.0 - lp.omitted) } else { 1.0 };
    let share = match search.shared.best() {
        _ if value <= plain + 1e-6 * plain.abs().max(1.0) => 0.0,
        None => search.parameters().lp_unsolved_share * coverage,
        Some(_) => {
            let best = lp.root_cap(search.domains());
            let (closed, relative) =
                (1.0 - (best - value).max(0.0) / (best - plain).max(1e-9), relative_gap(value, best));
            // A narrow gap shows that the missing rows matter little.
            let coverage = coverage.max(1.0 / (1.0 + (relative / search.parameters().lp_narrow_gap).powi(2)));
            search.parameters().lp_most_share * coverage * closed.powi(3)
                / (1.0 + (relative / search.parameters().lp_wide_gap).powi(2))
        }
    };
    Some(odds(share, search))
}

/// The quota of branch and cut in a long search of a linear model. Only a very wide gap says much there, so it goes
/// by the tree weight: the share of the tree that is closed.
pub fn linear_tree_quota(search: &Search) -> f64 {
    let (relaxation, parameters, work) = (&search.state.relaxation, search.parameters(), search.work() as f64);
    let is_linear = |lp: &&Lp| relaxation.is_trusted && lp.omitted == 0.0 && search.shared.best().is_some();
    let Some(lp) = relaxation.lp().filter(is_linear) else { return 0.0 };
    let gap = relative_gap(lp.root_floor(search.domains()), lp.root_cap(search.domains()));
    let hope = 1.0 / (1.0 + (gap / parameters.hopeless_gap).powi(4));
    let progress = relaxation.tree_weight / (relaxation.tree_weight + parameters.tree_weight_scale);
    let ramp = work / (work + parameters.linear_tree_ramp);
    ramp * hope * (parameters.linear_tree_quota + parameters.tree_weight_quota * progress)
}

fn relative_gap(bound: f64, best: f64) -> f64 {
    (best - bound).max(0.0) / best.abs().max(bound.abs()).max(1e-9)
}

/// One dive or neighbourhood costs about as much as the root did, which a weak relaxation must first have earned.
fn affords_heuristic(search: &Search) -> bool {
    let root_work = search.state.relaxation.lp().map_or(0, |lp| lp.root.work) as f64;
    lp_quota(search).is_some_and(|lp_quota| {
        lp_quota >= search.parameters().lp_unsolved_share || lp_quota * search.work() as f64 >= root_work
    })
}

fn odds(share: f64, search: &Search) -> f64 {
    let share = share.max(search.parameters().lp_least_share);
    share / (1.0 - share)
}

/// The relaxation at every node, for no longer than its root took.
fn at_every_node(search: &Search) -> Use {
    Use::Always(50_000_000 + search.state.relaxation.lp().map_or(0, |lp| lp.root.work))
}
