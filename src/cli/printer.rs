//! What a run writes to standard output. No solution leaves unchecked.

use std::fmt::Write as _;
use std::io::Write;
use std::sync::Arc;
use std::time::{Duration, Instant};

use anyhow::Context;

use super::watch;
use crate::formats::flatzinc::output::{self, Assignments};
use crate::model::{Model, Solution};
use crate::search::{Outcome, Statistic, Statistics, Status};
use crate::solve::stages::Listing;

/// A reader is slow once writing has taken this long, and one part in this many of the run on top.
const FREE_WRITING: Duration = Duration::from_millis(200);
const WRITING_SHARE: u32 = 10;

/// What is to be printed if nothing better comes.
enum Held {
    Unchecked(&'static Model, Solution),
    Listing(&'static Model),
    Text(String),
}

/// How a run has ended.
pub struct Ending {
    pub status: Status,
    pub statistics: Option<Statistics>,
    pub solutions: i64,
    pub objective: Option<Statistic>,
    pub listing: Option<Listing>,
    /// The last solution that was printed.
    pub last: Option<Arc<Solution>>,
    pub read_time: Option<Duration>,
}

impl Ending {
    pub fn verdict(&self) -> &'static str {
        match self.status {
            Status::Complete if self.objective.is_some() => "proved optimal",
            Status::Complete => "listed all solutions",
            Status::Unsatisfiable => "proved unsatisfiable",
            Status::Unbounded => "proved unbounded",
            Status::Stopped => "stopped",
        }
    }
}

pub struct Printer {
    started: Instant,
    pub read_time: Option<Duration>,
    wants_statistics: bool,
    held: Option<Held>,
    listing: Option<Listing>,
    /// The last solution that passed its check.
    last: Option<Arc<Solution>>,
    /// Whether the held solution only waits for a slow reader.
    is_overdue: bool,
    /// The time that writing solutions has taken.
    writing: Duration,
    solutions: i64,
    objective: Option<Statistic>,
    /// The search's figures at its last solution, and then at its end.
    statistics: Option<Statistics>,
    /// The outcome of a finished search, while work on a core or a proof goes on.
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
            listing: None,
            last: None,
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
        self.objective = Statistic::objective(&model.goal, &solution);
        if self.wants_statistics {
            self.statistics = Some(statistics());
        }
        self.held = Some(Held::Unchecked(model, solution));
    }

    /// Takes solutions that are to be printed together, in place of those that are held.
    pub fn hold_listing(&mut self, model: &'static Model, listing: Listing) {
        if !self.finished {
            (self.held, self.listing) = (Some(Held::Listing(model)), Some(listing));
        }
    }

    /// Checks and formats what is held, so that printing it takes no more work.
    pub fn prepare(&mut self) -> anyhow::Result<()> {
        self.held = match self.held.take() {
            Some(Held::Unchecked(model, solution)) => {
                let text = self.text(model, &solution)?;
                self.last = Some(solution.into());
                Some(Held::Text(text))
            }
            Some(Held::Listing(model)) => {
                let (listing, mut text) = (self.listing.clone().unwrap_or_default(), String::new());
                for (solution, count) in listing.solutions.iter().zip(1..) {
                    (self.solutions, self.objective) = (count, Statistic::objective(&model.goal, solution));
                    text += &self.text(model, solution)?;
                }
                self.last = listing.solutions.last().cloned();
                Some(Held::Text(format!("{text}% {}\n", listing.remark)))
            }
            other => other,
        };
        Ok(())
    }

    fn text(&self, model: &Model, solution: &Solution) -> anyhow::Result<String> {
        model.verify(solution)?;
        Ok(format!("{}{}{}\n", Assignments(model, solution), self.block(), output::SOLUTION_END))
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
    pub fn finish(&mut self, status: Status, statistics: Option<Statistics>) -> anyhow::Result<Ending> {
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
        let (statistics, objective, listing) = (self.statistics.take(), self.objective.take(), self.listing.take());
        Ok(Ending {
            status,
            statistics,
            solutions: self.solutions,
            objective,
            listing,
            last: self.last.take(),
            read_time: self.read_time,
        })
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
