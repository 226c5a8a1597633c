//! `--relative-gap` and `--absolute-gap`: when a solution is close enough to the bound.

use super::report::Statistic;
use super::shared::Shared;
use super::statistics::objective_statistic;

/// Whether the options ask for no better solution. With no gap left the search ends by itself, and with a proof.
pub fn is_small(shared: &Shared) -> bool {
    let (relative, absolute) = (shared.options.relative_gap, shared.options.absolute_gap);
    let number = |minimised: i64| match objective_statistic(shared, minimised)? {
        Statistic::Int(value) => Some(value as f64),
        Statistic::Float(value) => Some(value),
        Statistic::Text(_) => None,
    };
    let best = shared.best().filter(|&best| relative.or(absolute).is_some() && best > shared.bound());
    let Some((best, bound)) = best.and_then(number).zip(best.and_then(|_| number(shared.bound()))) else {
        return false;
    };
    // Integers beyond 2^53 may have been rounded towards each other.
    let gap = (best - bound).abs() + if best.abs() < 9e15 { 0.0 } else { 2.0 * f64::EPSILON * best.abs() };
    absolute.is_some_and(|most| gap <= most) || relative.is_some_and(|most| gap <= most * best.abs())
}
