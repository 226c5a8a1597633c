//! Strategies that the linear relaxation leads. Their share of the time follows how well it bounds the objective.

pub mod branch_and_cut;
mod descent;
pub mod diving;
pub mod induced;
mod tree;

use crate::relaxation::{Lp, Use};
use crate::search::{Search, State};

/// The share of the time that these strategies get together: at least, at most, and before the root is solved.
const LEAST_SHARE: f64 = 0.01;
const MOST_SHARE: f64 = 0.85;
const FIRST_SHARE: f64 = 0.25;
/// The first share is halved when the root has taken this much work.
const LONG_ROOT: f64 = 3e8;
/// The relative gap at the root that halves the share.
const WIDE_GAP: f64 = 0.15;

fn is_wanted(search: &Search) -> bool {
    search.shared.options.relaxation() != Use::Never
}

/// Their weight beside the other strategies, whose shares come to about ten.
fn promise(search: &Search) -> f64 {
    let relaxation = &search.state.relaxation;
    let coverage = relaxation.lp().map_or(1.0, |lp| if lp.omitted > 0.0 { 0.4 * (1.0 - lp.omitted) } else { 1.0 });
    let share = match relaxation.lp().filter(|_| relaxation.is_root_solved()) {
        None => FIRST_SHARE / (1.0 + relaxation.work() as f64 / LONG_ROOT),
        Some(lp) => {
            let (plain, value, best) = (relaxation.plain_bound, lp.root.value, lp.objective_range(search.domains()).1);
            match search.shared.best() {
                _ if value <= plain => 0.0,
                None => FIRST_SHARE,
                Some(_) => {
                    let closed = 1.0 - (best - value).max(0.0) / (best - plain);
                    let gap = (best - value).max(0.0) / best.abs().max(value.abs());
                    MOST_SHARE * closed.powi(3) / (1.0 + (gap / WIDE_GAP).powi(2))
                }
            }
        }
    };
    let share = (share * coverage).max(LEAST_SHARE);
    10.0 * share / (1.0 - share)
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
