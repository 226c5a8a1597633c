//! Pawl, a FlatZinc solver for MiniZinc.
//!
//! Load a [`Model`], choose [`Options`], and receive each [`Solution`] as it is found:
//!
//! ```
//! use std::ops::ControlFlow;
//! use pawl::{Model, Options, Status, Value};
//!
//! let model = Model::parse(
//!     "var 1..9: x :: output_var;
//!      var 1..9: y :: output_var;
//!      constraint int_lin_eq([2, 3], [x, y], 19);
//!      solve maximize x;",
//! )?;
//! let mut best = None;
//! let outcome = model.solve(&Options::default().free_search(true), |solution| {
//!     best = solution.get("x");
//!     ControlFlow::Continue(())
//! })?;
//! assert_eq!((outcome.status(), best), (Status::Complete, Some(Value::Int(8))));
//! # Ok::<(), pawl::Error>(())
//! ```
//!
//! A [`Session`] builds a model from [`Var`]s and [`Constraint`]s, and solves it many times: as it grows, and under
//! different [`Assumption`]s.
//!
//! A [`Stop`] ends a search from another thread:
//!
//! ```
//! # use std::ops::ControlFlow;
//! use pawl::{Model, Options, Status, Stop};
//!
//! # std::thread::spawn(|| {
//! #     std::thread::sleep(std::time::Duration::from_secs(600));
//! #     std::process::exit(1)
//! # });
//! let endless = Model::parse("var 1..1000000000000: x :: output_var; solve satisfy;")?;
//! let stop = Stop::default();
//! let options = Options::default().all_solutions(true).stop_on(&stop);
//! let search = std::thread::spawn(move || endless.solve(&options, |_| ControlFlow::Continue(())));
//! stop.request();
//! assert_eq!(search.join().unwrap()?.status(), Status::Stopped);
//! # Ok::<(), pawl::Error>(())
//! ```

mod api;
mod backoff;
mod checkpoint;
#[doc(hidden)]
pub mod cli;
mod double_double;
mod engine;
mod explain;
mod formats;
#[cfg(any(test, fuzzing))]
#[doc(hidden)]
pub mod fuzzing;
mod inspect;
mod lists;
mod local;
mod lower;
mod minizinc;
mod model;
mod nogoods;
mod parameters;
mod portfolio;
mod presolve;
mod proof;
mod propagators;
mod reformulation;
mod relaxation;
mod replan;
mod search;
mod simplex;
mod solve;
mod strategies;
mod structure;
mod team;
#[cfg(test)]
mod testing;

/// Has the tests run the manual's Rust example.
#[cfg(doctest)]
#[doc = include_str!("../docs/libraries.md")]
struct Manual;

pub use anyhow::{Error, Result};
pub use api::{
    Argument, Assignment, Assumption, Constraint, Expr, Model, Options, Outcome, Session, Solution, Stop, Value, Var,
};
pub use search::{Statistic, Status};
