//! The library's public face: thin wrappers that keep the model and the engine private.

mod assumption;
mod constraint;
mod expr;
mod session;
mod solution;

use std::ffi::OsString;
use std::ops::ControlFlow;
use std::path::Path;
use std::sync::Arc;
use std::sync::atomic::{AtomicBool, Ordering};
use std::sync::mpsc::{self, RecvTimeoutError};
use std::time::{Duration, Instant};

use anyhow::Result;
pub use assumption::Assumption;
use clap::{Args, FromArgMatches};
pub use constraint::{Argument, Constraint};
use expr::Owner;
pub use expr::{Expr, Var};
pub use session::Session;
pub use solution::{Assignment, Solution, Value};

use crate::formats::{self, flatzinc};
use crate::model;
use crate::search::{self, Statistic, Status};
use crate::solve::{has_done_as_asked, solve};

/// How often a search with a time limit looks at the clock.
const POLL: Duration = Duration::from_millis(5);

/// A parsed and type-checked model. It can be solved many times.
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

    /// Reads FlatZinc as text or JSON, or a linear programme if the name ends in `.mps` or `.lp`. Each may be gzipped.
    pub fn from_file(path: impl AsRef<Path>) -> Result<Self> {
        formats::read_file(path.as_ref()).map(|input| Self(input.model))
    }

    /// Searches, and passes each solution to `on_solution`, which may end the search by breaking.
    ///
    /// Every solution has been checked against the model. Those of an optimisation improve strictly.
    pub fn solve(
        &self,
        options: &Options,
        on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    ) -> Result<Outcome> {
        run(&self.0, Owner::Nobody, options, on_solution, |stop, listener| {
            solve(&self.0, &options.search, stop, listener)
        })
    }
}

/// Gives a search its stop flag, and a listener that checks each solution.
fn run(
    model: &model::Model,
    owner: Owner,
    options: &Options,
    mut on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    search: impl FnOnce(&Arc<AtomicBool>, &mut search::Listener) -> Result<search::Outcome>,
) -> Result<Outcome> {
    options.search.validate()?;
    options.search.admit(model, true)?;
    let (mut checked, mut count, mut last) = (Ok(()), 0, None);
    let mut listener = |values: model::Solution, _: &dyn Fn() -> search::Statistics| match model.verify(&values) {
        Ok(()) => {
            count += 1;
            on_solution(last.insert(Solution::new(model, owner, values)))
        }
        Err(error) => {
            checked = Err(error);
            ControlFlow::Break(())
        }
    };
    let outcome = options.with_stop_flag(|stop| search(stop, &mut listener));
    let search = checked.and(outcome)?;
    let is_cut_short = !has_done_as_asked(model, &options.search, &search, count);
    let last = last.map(|last| last.assignment().clone());
    Ok(Outcome { figures: search.statistics.figures(), search, is_cut_short, last, core: None })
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

/// How a search ended, and what it took.
#[derive(Clone, Debug)]
pub struct Outcome {
    search: search::Outcome,
    figures: search::Figures,
    is_cut_short: bool,
    last: Option<Assignment>,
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

    /// The last solution, which in an optimisation is the best.
    pub fn assignment(&self) -> Option<&Assignment> {
        self.last.as_ref()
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
