//! Between an engine and a walker, which has a number for each of the model's variables.

use crate::engine::IntView;
use crate::lower::{Representation, band_value};
use crate::propagators::float::from_ordinal;
use crate::search::Search;

fn numbers(search: &Search, value: impl Fn(IntView) -> i64) -> Vec<f64> {
    let number = |made: &Representation| match *made {
        Representation::Int(view) => value(view) as f64,
        Representation::Float(view) => from_ordinal(value(view)),
        Representation::Difference { x, y, absolute } => {
            let difference = value(x) as f64 - value(y) as f64;
            if absolute { difference.abs() } else { difference }
        }
    };
    search.state.variables().iter().map(number).collect()
}

pub fn of_snapshot(search: &Search, snapshot: &[i64]) -> Vec<f64> {
    numbers(search, |view| view.apply(snapshot[view.var.variable()]))
}

pub fn last_values(search: &Search) -> Vec<f64> {
    let domains = search.domains();
    numbers(search, |view| domains.last_value(view).clamp(domains.root_min(view), domains.root_max(view)))
}

/// The warm start, and the last values where it is silent.
pub fn hinted(search: &Search) -> Vec<f64> {
    let mut values = last_values(search);
    search.shared.model.search.warm_start.iter().for_each(|(id, value)| values[id.index()] = value.number());
    values
}

/// The root's optimum, rounded, and the last values of what the relaxation does not hold.
pub fn rounded_relaxation(search: &Search) -> Vec<f64> {
    let domains = search.domains();
    let rounded = search.state.relaxation.lp().map(|lp| lp.rounded_root(domains)).unwrap_or_default();
    numbers(search, |view| match rounded.get(view.var.variable()) {
        Some(&Some(value)) => view.apply(value),
        _ => domains.last_value(view).clamp(domains.root_min(view), domains.root_max(view)),
    })
}

/// Gives the other searches these values to try first.
pub fn suggest(search: &mut Search, values: &[f64]) {
    for (id, &value) in values.iter().enumerate().take(search.state.variables().len()) {
        if let Representation::Int(view) = search.state.variables()[id] {
            let (min, max) = (search.domains().root_min(view), search.domains().root_max(view));
            search.set_phase(view, (value as i64).clamp(min, max));
        }
    }
    search.charge(2 * values.len() as u64);
}

/// The cost of the best solution, as a walker counts it.
pub fn best_cost(search: &Search) -> Option<f64> {
    let is_float = search.state.hints().float_objective.is_some();
    search.shared.best().map(|best| if is_float { band_value(best) } else { best as f64 })
}
