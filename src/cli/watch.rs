//! The log on standard error. On a terminal, `-v` keeps one live status line under it.

use std::io::{IsTerminal, Write};
use std::sync::Mutex;
use std::time::{Duration, Instant};

use log::{Level, LevelFilter, Log, Metadata, Record};

use crate::search::lock;

/// The log target of the status line, which only a terminal shows. Each message replaces the last.
pub const LIVE: &str = "pawl::live";

const ERASE: &str = "\r\x1b[K";
/// A line that wraps could not be erased, so wrapping is off while it is written.
const WRAP_OFF: &str = "\x1b[?7l";
const WRAP_ON: &str = "\x1b[?7h";
const REDRAW_PERIOD: Duration = Duration::from_millis(100);

/// `None` unless there is a status line to keep.
static STATUS: Mutex<Option<StatusLine>> = Mutex::new(None);

struct StatusLine {
    started: Instant,
    text: String,
    /// `None` while the line is not on the screen.
    drawn: Option<Instant>,
}

impl StatusLine {
    fn draw(&mut self) {
        let seconds = self.started.elapsed().as_secs_f64();
        send(&format!("{ERASE}{WRAP_OFF}% {seconds:7.2}s {}{WRAP_ON}", self.text));
        self.drawn = Some(Instant::now());
    }

    fn erase(&mut self) {
        if self.drawn.take().is_some() {
            send(ERASE);
        }
    }
}

/// Progress is not worth an error if the terminal has gone.
fn send(text: &str) {
    let _ = std::io::stderr().write_all(text.as_bytes());
}

struct Logger {
    lines: env_logger::Logger,
    is_live: bool,
}

impl Log for Logger {
    fn enabled(&self, metadata: &Metadata) -> bool {
        if metadata.target() == LIVE { self.is_live } else { self.lines.enabled(metadata) }
    }

    fn log(&self, record: &Record) {
        if record.target() == LIVE {
            lock(&STATUS).iter_mut().for_each(|status| status.text = record.args().to_string());
        } else if self.lines.matches(record) {
            above_status(|| self.lines.log(record));
        }
    }

    fn flush(&self) {}
}

/// The two flags are the `-v` of a solve and that of a job, whose many small searches stay quiet.
pub fn start(verbose: bool, follows_job: bool, started: Instant) {
    let job_level = if follows_job { LevelFilter::Info } else { LevelFilter::Warn };
    let lines = env_logger::Builder::new()
        .filter_level(if verbose { LevelFilter::Info } else { LevelFilter::Warn })
        .filter_module("pawl::minizinc", job_level)
        .filter_module("pawl::explain", job_level)
        .filter_module("pawl::replan", job_level)
        .parse_env("PAWL_LOG")
        .format(|out, record| match record.level() {
            Level::Error => writeln!(out, "error: {}", record.args()),
            Level::Warn => writeln!(out, "warning: {}", record.args()),
            _ => writeln!(out, "% {}", record.args()),
        })
        .build();
    let is_live =
        verbose && std::io::stderr().is_terminal() && std::env::var_os("TERM").is_some_and(|term| term != "dumb");
    *lock(&STATUS) = is_live.then(|| StatusLine { started, text: "starting".into(), drawn: None });
    log::set_max_level(lines.filter());
    log::set_logger(Box::leak(Box::new(Logger { lines, is_live }))).expect("the logger is set once");
}

/// Runs something that writes to the terminal. The next [`tick`] brings the status line back.
pub fn above_status<T>(write: impl FnOnce() -> T) -> T {
    let mut status = lock(&STATUS);
    match status.as_mut() {
        Some(line) => line.erase(),
        // A full pipe must not hold up the thread that watches the clock.
        None => drop(status),
    }
    write()
}

pub fn tick() {
    if let Ok(mut status) = STATUS.try_lock()
        && let Some(line) = status.as_mut()
        && line.drawn.is_none_or(|drawn| drawn.elapsed() >= REDRAW_PERIOD)
    {
        line.draw();
    }
}

/// Removes the status line for good.
pub fn end() {
    if let Ok(mut status) = STATUS.try_lock()
        && let Some(mut line) = status.take()
    {
        line.erase();
    }
}
