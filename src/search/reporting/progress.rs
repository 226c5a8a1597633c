//! The lines that `-v` prints.

use std::time::Duration;

use log::Level::Info;

use super::statistics::Statistic;
use super::strategy_kind::StrategyKind;

/// The log target of the status line, which only a terminal shows. Each message replaces the last.
pub const LIVE: &str = "pawl::live";

pub fn is_live() -> bool {
    log::log_enabled!(target: LIVE, Info)
}

/// The time between two reports of a search that finds nothing.
pub fn period() -> Duration {
    Duration::from_millis(if is_live() { 200 } else { 2000 })
}

/// `figures` are the objective and its bound.
pub fn log(event: &str, time: Duration, figures: [Option<Statistic>; 2], failures: u64, strategy: StrategyKind) {
    let standing = standing(figures[0].as_ref(), figures[1].as_ref());
    let state = format!("{standing} failures={failures} strategy={}", strategy.name());
    if is_live() {
        log::info!(target: LIVE, "{state}");
    }
    if !is_live() || event == "solution" {
        log::info!("{:7.2}s {event:8} {state}", time.as_secs_f64());
    }
}

/// The objective, the bound and the gap between them.
pub fn standing(objective: Option<&Statistic>, bound: Option<&Statistic>) -> String {
    let gap = match (objective.and_then(Statistic::number), bound.and_then(Statistic::number)) {
        (Some(best), Some(bound)) => {
            format!("{:.1}%", 100.0 * (best - bound).abs() / best.abs().max(bound.abs()).max(1e-9))
        }
        _ => "-".into(),
    };
    let [objective, bound] = [objective, bound].map(|figure| match figure {
        Some(Statistic::Int(value)) => value.to_string(),
        Some(Statistic::Float(value)) => value.to_string(),
        _ => "-".into(),
    });
    format!("objective={objective} bound={bound} gap={gap}")
}
