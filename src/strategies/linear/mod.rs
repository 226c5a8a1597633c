//! Strategies that the linear relaxation leads. Their share of the time follows how well it bounds the objective.

pub mod branch_and_cut;
mod descent;
pub mod diving;
pub mod induced;
mod kinship;
mod trading;
mod tree;

use crate::relaxation::{Lp, Use};
use crate::search::{Search, State};

/// The share of the time that these strategies get together: at least, at most, and while there is no solution.
const LEAST_SHARE: f64 = 0.01;
const MOST_SHARE: f64 = 0.92;
const UNSOLVED_SHARE: f64 = 0.25;
/// The relative gap at the root that halves the share, and the one below which it matters little what has no rows.
const WIDE_GAP: f64 = 0.15;
const NARROW_GAP: f64 = 0.02;

fn is_wanted(search: &Search) -> bool {
    search.shared.options.relaxation() != Use::Never
}

/// Their work together for each unit of the other strategies, once the root has an optimum.
fn promise(search: &Search) -> Option<f64> {
    let relaxation = &search.state.relaxation;
    let lp = relaxation.lp().filter(|lp| !lp.root.values.is_empty())?;
    let (plain, value) = (relaxation.plain_bound, lp.root.value);
    let coverage = if lp.omitted > 0.0 { 0.4 * (1.0 - lp.omitted) } else { 1.0 };
    let share = match search.shared.best() {
        _ if value <= plain + 1e-6 * plain.abs().max(1.0) => 0.0,
        None => UNSOLVED_SHARE * coverage,
        Some(_) => {
            let best = lp.root_cap(search.domains());
            let gap = (best - value).max(0.0);
            let (closed, relative) =
                (1.0 - gap / (best - plain).max(1e-9), gap / best.abs().max(value.abs()).max(1e-9));
            // A narrow gap shows that the missing rows matter little.
            let coverage = coverage.max(1.0 / (1.0 + (relative / NARROW_GAP).powi(2)));
            MOST_SHARE * coverage * closed.powi(3) / (1.0 + (relative / WIDE_GAP).powi(2))
        }
    };
    Some(odds(share))
}

/// One dive or neighbourhood costs about as much as the root did, which a weak relaxation must first have earned.
fn affords_heuristic(search: &Search) -> bool {
    let root_work = search.state.relaxation.lp().map_or(0, |lp| lp.root.work) as f64;
    promise(search).is_some_and(|promise| promise >= UNSOLVED_SHARE || promise * search.work() as f64 >= root_work)
}

fn odds(share: f64) -> f64 {
    share.max(LEAST_SHARE) / (1.0 - share.max(LEAST_SHARE))
}

/// Runs a task in which the relaxation is used so.
fn using<'a, T>(search: &mut Search<'a>, usage: Use, task: impl FnOnce(&mut Search<'a>) -> T) -> T {
    let usual = std::mem::replace(&mut search.state.relaxation.usage, usage);
    let outcome = task(search);
    search.state.relaxation.usage = usual;
    outcome
}

/// The relaxation at every node, for no longer than its root took.
fn at_every_node(search: &Search) -> Use {
    Use::Always(50_000_000 + search.state.relaxation.lp().map_or(0, |lp| lp.root.work))
}

fn ask<T>(search: &mut Search, question: impl FnOnce(&mut Lp, &crate::engine::Domains) -> T) -> Option<T> {
    let State { relaxation, lowered, .. } = &mut search.state;
    relaxation.with_lp(|lp| question(lp, &lowered.engine.domains))
}
