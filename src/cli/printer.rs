//! What a run writes to standard output. No solution leaves unchecked.

use std::fmt::{self, Write as _};
use std::io::Write;
use std::time::{Duration, Instant};

use anyhow::{Context, anyhow};

use super::watch;
use crate::flatzinc::output::{self, Assignments};
use crate::model::{Arg, Goal, Model, Solution, Value};
use crate::search::{Outcome, Statistic, Statistics, Status, progress};

/// A reader is slow once writing has taken this long, and one part in this many of the run on top.
const FREE_WRITING: Duration = Duration::from_millis(200);
const WRITING_SHARE: u32 = 10;

/// The best solution, while it is not yet printed.
enum Held {
    Unchecked(&'static Model, Solution),
    Text(String),
}

pub struct Printer {
    started: Instant,
    pub read_time: Option<Duration>,
    wants_statistics: bool,
    held: Option<Held>,
    /// Whether that only waits for a slow reader.
    is_overdue: bool,
    /// The time that writing solutions has taken.
    writing: Duration,
    solutions: i64,
    objective: Option<Statistic>,
    /// The search's figures at its last solution, and then at its end.
    statistics: Option<Statistics>,
    /// The outcome of a finished search, while work on a core goes on.
    pub proved: Option<Outcome>,
    finished: bool,
}

impl Printer {
    pub fn new(started: Instant, wants_statistics: bool) -> Self {
        Self {
            started,
            read_time: None,
            wants_statistics,
            held: None,
            is_overdue: false,
            writing: Duration::ZERO,
            solutions: 0,
            objective: None,
            statistics: None,
            proved: None,
            finished: false,
        }
    }

    /// Takes a solution in place of the one that is held.
    pub fn hold(&mut self, model: &'static Model, solution: Solution, statistics: &dyn Fn() -> Statistics) {
        if self.finished {
            return;
        }
        // One that was passed over does not count.
        self.solutions += i64::from(!self.is_overdue);
        if let Goal::Minimize(objective) | Goal::Maximize(objective) = &model.goal {
            self.objective = match (objective, objective.var().and_then(|id| solution.0.get(id.index()))) {
                (&Arg::Int(value), _) | (_, Some(&Value::Int(value))) => Some(Statistic::Int(value)),
                (&Arg::Float(value), _) | (_, Some(&Value::Float(value))) => Some(Statistic::Float(value)),
                _ => None,
            };
        }
        match self.objective {
            Some(Statistic::Int(value)) => self.log_solution(format_args!(", objective {value}")),
            Some(Statistic::Float(value)) => self.log_solution(format_args!(", objective {value:?}")),
            _ => self.log_solution(format_args!("")),
        }
        if self.wants_statistics {
            self.statistics = Some(statistics());
        }
        self.held = Some(Held::Unchecked(model, solution));
    }

    fn log_solution(&self, detail: fmt::Arguments) {
        // On a terminal the search's own line is enough.
        if !progress::is_live() {
            log::info!("solution {} after {:.3?}{detail}", self.solutions, self.started.elapsed());
        }
    }

    /// Checks and formats the held solution, so that printing it takes no more work.
    pub fn prepare(&mut self) -> anyhow::Result<()> {
        self.held = match self.held.take() {
            Some(Held::Unchecked(model, solution)) => {
                let checked = model.check(&solution);
                checked.map_err(|cause| anyhow!("internal error: a solution failed its check: {cause}"))?;
                Some(Held::Text(format!("{}{}{}\n", Assignments(model, &solution), self.block(), output::SOLUTION_END)))
            }
            other => other,
        };
        Ok(())
    }

    pub fn print_held(&mut self) -> anyhow::Result<()> {
        self.prepare()?;
        self.is_overdue = false;
        let Some(Held::Text(text)) = self.held.take() else { return Ok(()) };
        let started = Instant::now();
        write(&text).inspect(|()| self.writing += started.elapsed())
    }

    /// Prints the held solution, unless the reader is slow. It then waits for [`Printer::catch_up`] or a better one.
    pub fn print_unless_behind(&mut self) -> anyhow::Result<()> {
        self.is_overdue = self.held.is_some();
        self.catch_up()
    }

    pub fn catch_up(&mut self) -> anyhow::Result<()> {
        let is_behind = self.writing > FREE_WRITING + self.started.elapsed() / WRITING_SHARE;
        if self.is_overdue && !is_behind { self.print_held() } else { Ok(()) }
    }

    /// Prints the held solution. Later solutions are dropped.
    pub fn close(&mut self) -> anyhow::Result<()> {
        self.finished = true;
        self.print_held()
    }

    /// Prints the held solution, and the assumptions that allow no other or no better one.
    pub fn print_core(&mut self, entries: &[String]) -> anyhow::Result<()> {
        if self.finished {
            return Ok(());
        }
        self.print_held()?;
        write(&format!("%%%mzn-core: [{}]\n", entries.join(", ")))
    }

    /// Closes, and prints the status and the final statistics.
    pub fn finish(&mut self, status: Status, statistics: Option<Statistics>) -> anyhow::Result<()> {
        self.close()?;
        let (status, statistics) =
            self.proved.take().map_or((status, statistics), |proved| (proved.status, Some(proved.statistics)));
        let line = match (status, self.solutions) {
            (Status::Unbounded, _) => Some(output::UNBOUNDED),
            (Status::Unsatisfiable, _) => Some(output::UNSATISFIABLE),
            (Status::Complete, _) => Some(output::COMPLETE),
            (Status::Stopped, 0) => Some(output::UNKNOWN),
            (Status::Stopped, _) => None,
        };
        self.statistics = statistics.or(self.statistics.take());
        write(&format!("{}{}", line.map(|line| format!("{line}\n")).unwrap_or_default(), self.block()))?;
        watch::end();
        log::info!("{}", self.summary(status));
        if status == Status::Unsatisfiable {
            // Not on standard output, which programs read.
            let _ = writeln!(
                std::io::stderr(),
                "% To see why there is no solution, run: fzn-pawl explain MODEL.mzn [DATA.dzn]"
            );
        }
        Ok(())
    }

    fn summary(&self, status: Status) -> String {
        let verdict = match status {
            Status::Complete if self.objective.is_some() => "proved optimal",
            Status::Complete => "listed all solutions",
            Status::Unsatisfiable => "proved unsatisfiable",
            Status::Unbounded => "proved unbounded",
            Status::Stopped => "stopped",
        };
        let bound = self.statistics.as_ref().and_then(|statistics| statistics.bound.as_ref());
        let mut summary =
            format!("{verdict} after {:.2}s: solutions={}", self.started.elapsed().as_secs_f64(), self.solutions);
        if self.objective.is_some() {
            let _ = write!(summary, " {}", progress::standing(self.objective.as_ref(), bound));
        }
        if let Some(failures) = self.statistics.as_ref().map(|statistics| statistics.counters.failures) {
            let _ = write!(summary, " failures={failures}");
        }
        summary
    }

    /// The search's statistics, and those of the run that the search does not give itself.
    fn block(&self) -> String {
        if !self.wants_statistics {
            return String::new();
        }
        let elapsed = self.started.elapsed();
        let read_time = self.read_time.unwrap_or(elapsed);
        let with_reading = |mut statistics: Statistics| {
            statistics.counters.init_time += read_time;
            statistics.time += read_time;
            statistics.figures()
        };
        let mut all = self.statistics.clone().map(with_reading).unwrap_or_default();
        let own = [
            ("objective", self.objective.clone()),
            ("nSolutions", Some(Statistic::Int(self.solutions))),
            ("parseTime", Some(Statistic::Float(read_time.as_secs_f64()))),
            ("initTime", Some(Statistic::Float(read_time.as_secs_f64()))),
            ("solveTime", Some(Statistic::Float((elapsed - read_time).as_secs_f64()))),
            ("peakMem", peak_megabytes().map(Statistic::Float)),
        ];
        for (name, value) in own {
            if all.iter().all(|(given, _)| given != name) {
                all.extend(value.map(|value| (name.to_owned(), value)));
            }
        }
        let mut block = String::new();
        for (name, value) in all {
            // MiniZinc parses the values, so text is quoted and there is no NaN or infinity.
            let value = match value {
                Statistic::Int(value) => value.to_string(),
                Statistic::Float(value) if !value.is_finite() => continue,
                Statistic::Float(seconds) if name.ends_with("Time") => format!("{seconds:.6}"),
                Statistic::Float(value) => format!("{value:?}"),
                Statistic::Text(text) => serde_json::Value::String(text).to_string(),
            };
            let _ = writeln!(block, "%%%mzn-stat: {name}={value}");
        }
        block + "%%%mzn-stat-end\n"
    }
}

fn write(text: &str) -> anyhow::Result<()> {
    let mut out = std::io::stdout().lock();
    watch::above_status(|| out.write_all(text.as_bytes()).and_then(|()| out.flush()))
        .context("cannot write to standard output")
}

/// Known only where there is a `/proc`.
fn peak_megabytes() -> Option<f64> {
    let status = std::fs::read_to_string("/proc/self/status").ok()?;
    let kilobytes = status.lines().find_map(|line| line.strip_prefix("VmHWM:"))?.split_whitespace().next()?;
    Some((kilobytes.parse::<f64>().ok()? / 10.24).round() / 100.0)
}
