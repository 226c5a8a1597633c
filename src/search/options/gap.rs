//! `--relative-gap` and `--absolute-gap`: when a solution is close enough to the bound.

use super::Options;
use crate::model::Model;
use crate::search::reporting::statistics::objective_statistic;

/// Whether the options ask for no better solution. With no gap left the search ends by itself, and with a proof.
pub fn is_small(model: &Model, options: &Options, best: Option<i64>, bound: i64) -> bool {
    let number = |minimised: i64| objective_statistic(model, minimised)?.number();
    let best = best.filter(|&best| options.relative_gap.or(options.absolute_gap).is_some() && best > bound);
    best.and_then(|best| number(best).zip(number(bound))).is_some_and(|(best, bound)| is_allowed(options, best, bound))
}

/// The same in the model's own terms.
pub fn is_allowed(options: &Options, best: f64, bound: f64) -> bool {
    // Integers beyond 2^53 may have been rounded towards each other.
    let gap = (best - bound).abs() + if best.abs() < 9e15 { 0.0 } else { 2.0 * f64::EPSILON * best.abs() };
    options.absolute_gap.is_some_and(|most| gap <= most)
        || options.relative_gap.is_some_and(|most| gap <= most * best.abs())
}
