//! How a run is going: the lines of `-v`, the hint at `-f`, and the history for `--report`. All use the run's one clock.

use std::fmt::Write as _;
use std::io::Write;
use std::time::{Duration, Instant};

use log::Level::Info;

use super::printer::Ending;
use super::watch::{self, LIVE};
use crate::search::{LiveStatistics, Statistic, Statistics, Status};

/// The time between two lines of a search that finds nothing, and between two texts of a terminal's status line.
const PERIOD: Duration = Duration::from_secs(2);
const LIVE_PERIOD: Duration = Duration::from_millis(200);
/// How long an annotation may find nothing new before `-f` is suggested.
const PATIENCE: Duration = Duration::from_secs(3);
/// A step of a history replaces the last if it comes within this share of the time so far.
const RESOLUTION: f64 = 0.002;

/// When a figure changed, in seconds, and to what.
#[derive(Default)]
pub struct Steps(pub Vec<(f64, f64)>);

impl Steps {
    fn note(&mut self, time: Duration, figure: Option<&Statistic>) {
        let (Some(value), time) = (figure.and_then(Statistic::number), time.as_secs_f64()) else { return };
        match &mut self.0[..] {
            [.., (_, last)] if *last == value => {}
            [_, .., (since, last)] if time - *since < RESOLUTION * time => *last = value,
            _ => self.0.push((time, value)),
        }
    }
}

#[derive(Default)]
pub struct History {
    pub objective: Steps,
    pub bound: Steps,
}

pub struct Progress {
    started: Instant,
    live: LiveStatistics,
    /// Kept only for a report.
    pub history: Option<History>,
    /// While `-f` may still be suggested: when the search began, or last found something.
    pub fruitless_since: Option<Instant>,
    solutions: u64,
    objective: Option<Statistic>,
    /// About the solutions that are to be printed together.
    remark: Option<String>,
    last_line: Instant,
    has_ended: bool,
}

impl Progress {
    pub fn new(started: Instant, live: LiveStatistics, history: Option<History>) -> Self {
        let (fruitless_since, solutions, objective, last_line, has_ended) = (None, 0, None, started, false);
        Self { started, live, history, fruitless_since, solutions, objective, remark: None, last_line, has_ended }
    }

    /// Whether [`Progress::tick`] has anything to do.
    pub fn is_followed(&self) -> bool {
        log::log_enabled!(Info) || self.history.is_some() || self.fruitless_since.is_some()
    }

    pub fn note_solution(&mut self, objective: Option<Statistic>, statistics: &dyn Fn() -> Statistics) {
        (self.solutions, self.objective) = (self.solutions + 1, objective);
        self.fruitless_since = self.fruitless_since.map(|_| Instant::now());
        if let Some(history) = &mut self.history {
            history.objective.note(self.started.elapsed(), self.objective.as_ref());
        }
        if log::log_enabled!(Info) {
            self.log(&format!("solution {}", self.solutions), &self.state(&statistics()));
        }
    }

    /// For solutions that are printed together, the best of which has this objective.
    pub fn note_listing(&mut self, objective: Option<Statistic>, remark: String) {
        if self.solutions == 0 || objective != self.objective {
            let live = self.live.clone();
            self.note_solution(objective, &|| live.read().unwrap_or_default());
        }
        self.remark = Some(remark);
    }

    /// To be called often, from a thread that no search holds up.
    pub fn tick(&mut self) {
        if self.has_ended {
            return;
        }
        if let Some(history) = &mut self.history {
            history.bound.note(self.started.elapsed(), self.live.bound().as_ref());
        }
        if self.fruitless_since.take_if(|since| since.elapsed() > PATIENCE).is_some() {
            let hint = "The model's search annotation has found nothing new for a while. Free search may do better: -f";
            let _ = watch::above_status(|| writeln!(std::io::stderr(), "% {hint}"));
        }
        let has_status_line = log::log_enabled!(target: LIVE, Info);
        if log::log_enabled!(Info) && self.last_line.elapsed() > if has_status_line { LIVE_PERIOD } else { PERIOD } {
            let state = self.live.read().map_or("reading and presolving".into(), |live| self.state(&live));
            let state = self.remark.iter().fold(state, |state, remark| format!("{state}. {remark}"));
            if has_status_line {
                self.last_line = Instant::now();
                log::info!(target: LIVE, "{state}");
            } else {
                self.log("searching", &state);
            }
        }
    }

    pub fn end(&mut self, ending: &Ending) {
        let Ending { status, statistics, solutions, objective, .. } = ending;
        let bound = statistics.as_ref().and_then(|statistics| statistics.bound.as_ref());
        match &mut self.history {
            Some(history) if *status == Status::Unsatisfiable => history.bound.0.clear(),
            Some(history) => history.bound.note(self.started.elapsed(), bound),
            None => {}
        }
        let mut summary = format!("solutions={solutions}");
        if objective.is_some() {
            let _ = write!(summary, " {}", standing(objective.as_ref(), bound));
        }
        if let Some(statistics) = statistics {
            let _ = write!(summary, " failures={}", statistics.counters.failures);
        }
        self.log(ending.verdict(), &summary);
        self.has_ended = true;
    }

    fn state(&self, statistics: &Statistics) -> String {
        let mut state = String::new();
        if self.objective.is_some() || statistics.bound.is_some() {
            state = standing(self.objective.as_ref(), statistics.bound.as_ref()) + " ";
        }
        let _ = write!(state, "failures={}", statistics.counters.failures);
        statistics.strategy.inspect(|strategy| _ = write!(state, " strategy={}", strategy.name()));
        state
    }

    fn log(&mut self, event: &str, detail: &str) {
        self.last_line = Instant::now();
        if !self.has_ended {
            log::info!("{event} after {:.2}s: {detail}", self.started.elapsed().as_secs_f64());
        }
    }
}

/// In per cent of the larger figure. Figures of opposite signs are as far apart as can be.
pub fn gap(objective: Option<&Statistic>, bound: Option<&Statistic>) -> Option<f64> {
    let (best, bound) = (objective?.number()?, bound?.number()?);
    Some(100.0 * ((best - bound).abs() / best.abs().max(bound.abs()).max(1e-9)).min(1.0))
}

/// The objective, the bound and the gap between them.
fn standing(objective: Option<&Statistic>, bound: Option<&Statistic>) -> String {
    let gap = gap(objective, bound).map_or("-".into(), |gap| format!("{gap:.1}%"));
    let [objective, bound] = [objective, bound].map(|figure| figure.map_or("-".into(), Statistic::to_string));
    format!("objective={objective} bound={bound} gap={gap}")
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn no_gap_is_over_a_hundred_per_cent() {
        let gap = |best, bound| gap(Some(&Statistic::Int(best)), Some(&Statistic::Int(bound))).unwrap();
        assert_eq!([gap(10, 8), gap(8, 10), gap(5, -5), gap(-1, 900), gap(0, 0)], [20.0, 20.0, 100.0, 100.0, 0.0]);
    }

    #[test]
    fn a_history_stays_short_and_keeps_its_ends() {
        let mut steps = Steps::default();
        (1..=1_000_000).for_each(|at| steps.note(Duration::from_micros(at), Some(&Statistic::Int(at as i64))));
        assert!(steps.0.len() < 5000 && steps.0[0].1 == 1.0 && steps.0.last().unwrap().1 == 1e6);
    }
}
