//! The lines that `-v` prints.

use super::report::{Statistic, objective_statistic};
use super::shared::Shared;

pub fn log(shared: &Shared, event: &str, failures: u64, strategy: &str) {
    let number = |value: Option<i64>| match value.and_then(|value| objective_statistic(shared.model, value))? {
        Statistic::Int(value) => Some((value as f64, value.to_string())),
        Statistic::Float(value) => Some((value, value.to_string())),
        Statistic::Text(_) => None,
    };
    if !log::log_enabled!(log::Level::Info) {
        return;
    }
    let (objective, bound) = (number(shared.best()), number(Some(shared.bound())));
    let gap = match (&objective, &bound) {
        (Some((best, _)), Some((bound, _))) => {
            format!("{:.1}%", 100.0 * (best - bound).abs() / best.abs().max(bound.abs()).max(1e-9))
        }
        _ => "-".into(),
    };
    let [objective, bound] = [objective, bound].map(|number| number.map_or("-".into(), |(_, text)| text));
    let time = shared.started.elapsed().as_secs_f64();
    log::info!(
        "{time:7.2}s {event:8} objective={objective} bound={bound} gap={gap} failures={failures} strategy={strategy}"
    );
}
