//! `--relative-gap` and `--absolute-gap`: when a solution is close enough to the bound.

use super::options::Options;
use super::report::{Statistic, objective_statistic};
use crate::model::Model;

/// Whether the options ask for no better solution. With no gap left the search ends by itself, and with a proof.
pub fn is_small(model: &Model, options: &Options, best: Option<i64>, bound: i64) -> bool {
    let (relative, absolute) = (options.relative_gap, options.absolute_gap);
    let number = |minimised: i64| match objective_statistic(model, minimised)? {
        Statistic::Int(value) => Some(value as f64),
        Statistic::Float(value) => Some(value),
        Statistic::Text(_) => None,
    };
    let best = best.filter(|&best| relative.or(absolute).is_some() && best > bound);
    let Some((best, bound)) = best.and_then(number).zip(best.and_then(|_| number(bound))) else {
        return false;
    };
    // Integers beyond 2^53 may have been rounded towards each other.
    let gap = (best - bound).abs() + if best.abs() < 9e15 { 0.0 } else { 2.0 * f64::EPSILON * best.abs() };
    absolute.is_some_and(|most| gap <= most) || relative.is_some_and(|most| gap <= most * best.abs())
}
