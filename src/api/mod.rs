//! The library's public face: thin wrappers that keep the model and the engine private.

mod session;

use std::ffi::OsString;
use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
use clap::{Args, FromArgMatches};
pub use session::{Assumption, Session};

use crate::flatzinc::{self, output::Assignments};
use crate::model::{self, Arg, Domain, Goal};
use crate::search::{self, Statistic, Status};
use crate::solve::{has_done_as_asked, solve};

/// How often a search with a time limit looks at the clock.
const POLL: Duration = Duration::from_millis(5);

/// A parsed and type-checked FlatZinc model. It can be solved many times.
#[derive(Clone, Debug)]
pub struct Model(model::Model);

impl Model {
    /// Reads FlatZinc as text or JSON.
    ///
    /// ```
    /// let error = pawl::Model::parse("constraint int_le(x, 2); solve satisfy;").unwrap_err();
    /// assert!(error.to_string().starts_with("<input>:1:19: `x` is not declared"));
    /// ```
    pub fn parse(flatzinc: impl AsRef<[u8]>) -> Result<Self> {
        flatzinc::parse(flatzinc.as_ref(), "<input>").map(Self)
    }

    /// Reads a file of FlatZinc, as text or JSON.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        flatzinc::read_file(path.as_ref()).map(Self)
    }

    /// Searches, and passes each solution to `on_solution`, which may end the search by breaking.
    ///
    /// Every solution has been checked against the model. Those of an optimisation improve strictly.
    pub fn solve(
        &self,
        options: &Options,
        on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    ) -> Result<Outcome> {
        self.run(options, on_solution, |stop, listener| solve(&self.0, &options.search, stop, listener))
    }

    /// Gives a search its stop flag, and a listener that checks each solution.
    fn run(
        &self,
        options: &Options,
        mut on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
        search: impl FnOnce(&Arc<AtomicBool>, &mut search::Listener) -> Result<search::Outcome>,
    ) -> Result<Outcome> {
        options.search.validate()?;
        let (mut checked, mut count) = (Ok(()), 0);
        let mut listener = |values: model::Solution, _: &dyn Fn() -> search::Statistics| match self.0.verify(&values) {
            Ok(()) => {
                count += 1;
                on_solution(&Solution { model: &self.0, values })
            }
            Err(error) => {
                checked = Err(error);
                ControlFlow::Break(())
            }
        };
        let outcome = options.with_stop_flag(|stop| search(stop, &mut listener));
        let search = checked.and(outcome)?;
        let is_cut_short = !has_done_as_asked(&self.0, &options.search, &search, count);
        Ok(Outcome { figures: search.statistics.figures(), search, is_cut_short, core: None })
    }
}

/// How to search. The default finds one solution, or an optimal one, by the model's own search annotation.
#[derive(Clone, Debug, Default)]
#[must_use]
pub struct Options {
    search: search::Options,
    time_limit: Option<Duration>,
    stop: Stop,
}

impl Options {
    /// Takes any of the search flags of `fzn-pawl`.
    ///
    /// ```
    /// assert!(pawl::Options::from_flags(["--restart", "luby", "--nogoods", "light"]).is_ok());
    /// assert!(pawl::Options::from_flags(["--restart", "often"]).is_err());
    /// ```
    pub fn from_flags(flags: impl IntoIterator<Item = impl Into<OsString> + Clone>) -> Result<Self> {
        let command = search::Options::augment_args(clap::Command::new("pawl").no_binary_name(true));
        let search = search::Options::from_arg_matches(&command.try_get_matches_from(flags)?)?;
        search.validate()?;
        Ok(Self { search, ..Self::default() })
    }

    /// Reports all solutions of a satisfaction problem, not only the first.
    pub fn all_solutions(mut self, all: bool) -> Self {
        self.search.all_solutions = all;
        self
    }

    /// Treats the model's search annotation as a hint only.
    pub fn free_search(mut self, free: bool) -> Self {
        self.search.free = free;
        self
    }

    /// Seeds all random choices.
    pub fn seed(mut self, seed: u64) -> Self {
        self.search.seed = seed;
        self
    }

    /// Searches on this many threads.
    pub fn threads(mut self, threads: usize) -> Self {
        self.search.threads = Some(threads);
        self
    }

    /// Ends each search this long after its start, presolve included.
    pub fn time_limit(self, limit: Duration) -> Self {
        Self { time_limit: Some(limit), ..self }
    }

    /// Ends the search when `stop` is requested.
    pub fn stop_on(self, stop: &Stop) -> Self {
        Self { stop: stop.clone(), ..self }
    }

    /// Runs `search` with a flag that is set at the time limit or on request. A time limit leaves the handle alone.
    fn with_stop_flag<T>(&self, search: impl FnOnce(&Arc<AtomicBool>) -> T) -> T {
        let Some(limit) = self.time_limit else { return search(&self.stop.0) };
        let started = Instant::now();
        let is_due = move || started.elapsed() >= limit || self.stop.0.load(Ordering::Relaxed);
        let flag = &Arc::new(AtomicBool::new(is_due()));
        std::thread::scope(|scope| {
            let (_searching, ended) = mpsc::channel::<()>();
            scope.spawn(move || {
                while !is_due() && ended.recv_timeout(POLL) == Err(RecvTimeoutError::Timeout) {}
                flag.store(true, Ordering::Relaxed);
            });
            search(flag)
        })
    }
}

/// A handle that ends searches from another thread. Clones share one request, which is never withdrawn.
#[derive(Clone, Debug, Default)]
pub struct Stop(Arc<AtomicBool>);

impl Stop {
    /// Asks every search that was given this handle to end.
    pub fn request(&self) {
        self.0.store(true, Ordering::Relaxed);
    }
}

/// The value of an output item.
#[derive(Clone, Debug, PartialEq)]
#[non_exhaustive]
pub enum Value {
    Bool(bool),
    Int(i64),
    Float(f64),
    /// Sorted, disjoint ranges.
    Set(Vec<RangeInclusive<i64>>),
    /// The elements in row-major order.
    Array(Vec<Value>),
}

/// One solution. It displays as FlatZinc's `name = value;` lines.
#[derive(Clone)]
pub struct Solution<'a> {
    model: &'a model::Model,
    values: model::Solution,
}

impl Solution<'_> {
    /// The value of the output item `name`.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.model.outputs.iter().find(|output| &*output.name == name).map(|output| self.value(&output.value))
    }

    /// `None` for a satisfaction problem.
    pub fn objective(&self) -> Option<Value> {
        match &self.model.goal {
            Goal::Satisfy => None,
            Goal::Minimize(objective) | Goal::Maximize(objective) => Some(self.value(objective)),
        }
    }

    fn value(&self, arg: &Arg) -> Value {
        match (arg, arg.var().map(|id| &self.model.variables[id.index()].domain)) {
            (Arg::Array(items), _) => Value::Array(items.iter().map(|item| self.value(item)).collect()),
            (Arg::Bool(_), _) | (_, Some(Domain::Bool)) => Value::Bool(self.values.bool(arg)),
            (Arg::Float(_), _) | (_, Some(Domain::Float(..))) => Value::Float(self.values.float(arg)),
            (Arg::Set(_), _) | (_, Some(Domain::Set(_))) => {
                Value::Set(self.values.set(arg).ranges().iter().map(|&(low, high)| low..=high).collect())
            }
            _ => Value::Int(self.values.int(arg)),
        }
    }
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Assignments(self.model, &self.values).fmt(out)
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.model.outputs.iter().map(|item| (&item.name, self.value(&item.value)))).finish()
    }
}

/// How a search ended, and what it took.
#[derive(Clone, Debug)]
pub struct Outcome {
    search: search::Outcome,
    figures: search::Figures,
    is_cut_short: bool,
    core: Option<Vec<usize>>,
}

impl Outcome {
    /// What the search proved.
    pub fn status(&self) -> Status {
        self.search.status
    }

    /// Whether the search ended before it had done what its options ask for, as at a time limit.
    ///
    /// One that has a proof, its number of solutions or its gap was not cut short, even if it is [`Status::Stopped`].
    pub fn is_cut_short(&self) -> bool {
        self.is_cut_short
    }

    /// No solution has a better objective than this. With ranked goals it is about the first.
    pub fn bound(&self) -> Option<Value> {
        match self.search.statistics.bound.as_ref().filter(|_| self.status() != Status::Unsatisfiable)? {
            Statistic::Int(value) => Some(Value::Int(*value)),
            Statistic::Float(value) => Some(Value::Float(*value)),
            Statistic::Text(_) => None,
        }
    }

    /// If a [`Session`] proved that there is no solution: the places of assumptions that cannot hold together.
    ///
    /// The core need not be minimal. An empty one says that the model has no solution under any assumptions.
    pub fn core(&self) -> Option<&[usize]> {
        self.core.as_deref()
    }

    /// The figures of `fzn-pawl -s` that the search keeps, such as `nodes` and `failures`.
    pub fn statistics(&self) -> impl Iterator<Item = (&str, &Statistic)> {
        self.figures.iter().map(|(name, value)| (name.as_str(), value))
    }
}
