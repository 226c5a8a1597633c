//! A session, which Python calls a model.

use std::panic::{AssertUnwindSafe, catch_unwind};
use std::sync::atomic::{AtomicUsize, Ordering::Relaxed};
use std::sync::{Mutex, MutexGuard, TryLockError};
use std::time::Duration;

use pawl::{Assumption, Options, Session};
use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

use crate::constraint::Constraint;
use crate::expr::{Expr, Var, linear, misfit};
use crate::result::Outcome;
use crate::solving::Solving;
use crate::{exception, from_panic};

#[pyclass(module = "pawl", frozen)]
#[derive(Default)]
pub struct Model {
    session: Mutex<Session<'static>>,
    /// For the names that the caller does not give.
    variables: AtomicUsize,
    solving: Solving,
}

impl Model {
    /// Waiting would be a deadlock in a callback.
    fn session(&self) -> PyResult<MutexGuard<'_, Session<'static>>> {
        self.session.try_lock().map_err(|cause| match cause {
            TryLockError::WouldBlock => PyRuntimeError::new_err("the model is being solved, and takes only `stop`"),
            TryLockError::Poisoned(_) => PyRuntimeError::new_err("internal error: the model is damaged"),
        })
    }

    fn change<T>(&self, change: impl FnOnce(&mut Session) -> pawl::Result<T>) -> PyResult<T> {
        catch_unwind(AssertUnwindSafe(|| change(&mut *self.session()?).map_err(exception))).map_err(from_panic)?
    }

    fn name(&self, given: Option<String>) -> String {
        let number = self.variables.fetch_add(1, Relaxed);
        given.unwrap_or_else(|| format!("x{number}"))
    }
}

fn check_range<T: PartialOrd + std::fmt::Display>(name: &str, low: T, high: T) -> PyResult<()> {
    let is_ordered = low <= high;
    is_ordered
        .then_some(())
        .ok_or_else(|| PyValueError::new_err(format!("`{name}` has no value between {low} and {high}")))
}

/// Without the advice that clap gives on a command line.
fn bad_flag(error: pawl::Error) -> PyErr {
    let message = error.to_string();
    PyValueError::new_err(message.trim_start_matches("error: ").lines().next().unwrap_or_default().to_owned())
}

fn assumption(literal: &Bound<PyAny>) -> PyResult<Assumption> {
    let known = literal.cast::<Expr>().ok().and_then(|expr| expr.get().literal);
    let (var, truth) = known.ok_or_else(|| misfit(literal, "a Boolean variable or its negation as an assumption"))?;
    Ok(Assumption::fixing(var, truth.into()))
}

#[pymethods]
impl Model {
    #[new]
    fn new() -> Self {
        Self::default()
    }

    #[pyo3(signature = (name = None))]
    fn bool_var(&self, py: Python, name: Option<String>) -> PyResult<Py<Var>> {
        let name = self.name(name);
        Var::new(py, self.change(|session| Ok(session.bool_var(&name)))?, name, true)
    }

    #[pyo3(signature = (low, high, name = None))]
    fn int_var(&self, py: Python, low: Option<i64>, high: Option<i64>, name: Option<String>) -> PyResult<Py<Var>> {
        let (name, low, high) = (self.name(name), low.unwrap_or(i64::MIN), high.unwrap_or(i64::MAX));
        check_range(&name, low, high)?;
        Var::new(py, self.change(|session| Ok(session.int_var(&name, low..=high)))?, name, false)
    }

    #[pyo3(signature = (low, high, name = None))]
    fn float_var(&self, py: Python, low: Option<f64>, high: Option<f64>, name: Option<String>) -> PyResult<Py<Var>> {
        let (name, low, high) = (self.name(name), low.unwrap_or(f64::NEG_INFINITY), high.unwrap_or(f64::INFINITY));
        check_range(&name, low, high)?;
        Var::new(py, self.change(|session| Ok(session.float_var(&name, low..=high)))?, name, false)
    }

    fn add(&self, constraint: &Bound<PyAny>) -> PyResult<()> {
        if let Ok(constraint) = constraint.cast::<Constraint>() {
            return self.change(|session| session.add(&constraint.get().0));
        } else if !constraint.is_instance_of::<Expr>() && constraint.extract::<bool>().is_err() {
            return Err(misfit(constraint, "a constraint or a Boolean"));
        }
        let clause = pawl::Constraint::any_of([linear(constraint)?]);
        self.change(|session| session.add(&clause))
    }

    fn minimize(&self, objective: &Bound<PyAny>) -> PyResult<()> {
        let objective = linear(objective)?;
        self.change(|session| session.minimize(objective))
    }

    fn maximize(&self, objective: &Bound<PyAny>) -> PyResult<()> {
        let objective = linear(objective)?;
        self.change(|session| session.maximize(objective))
    }

    fn then_minimize(&self, objective: &Bound<PyAny>) -> PyResult<()> {
        let objective = linear(objective)?;
        self.change(|session| session.then_minimize(objective))
    }

    fn then_maximize(&self, objective: &Bound<PyAny>) -> PyResult<()> {
        let objective = linear(objective)?;
        self.change(|session| session.then_maximize(objective))
    }

    fn satisfy(&self) -> PyResult<()> {
        self.session().map(|mut session| session.satisfy())
    }

    fn hint(&self, values: &Bound<PyAny>) -> PyResult<()> {
        let pairs = if values.hasattr("items")? { values.call_method0("items")? } else { values.clone() };
        let read = |pair: PyResult<Bound<PyAny>>| {
            let (var, value): (Bound<Var>, i64) = pair?.extract()?;
            Ok((var.get().var, value))
        };
        let values: Vec<_> = pairs.try_iter()?.map(read).collect::<PyResult<_>>()?;
        self.change(|session| session.hint(values))
    }

    #[pyo3(signature = (
        *, assumptions = None, time_limit = None, threads = None, seed = None, all_solutions = false,
        on_solution = None, flags = None
    ))]
    #[expect(clippy::too_many_arguments, reason = "they are Python's keywords")]
    fn solve(
        &self,
        py: Python,
        assumptions: Option<Bound<PyAny>>,
        time_limit: Option<f64>,
        threads: Option<usize>,
        seed: Option<u64>,
        all_solutions: bool,
        on_solution: Option<Bound<PyAny>>,
        flags: Option<Vec<String>>,
    ) -> PyResult<Outcome> {
        let mut options = flags.map_or_else(|| Ok(Options::default()), Options::from_flags).map_err(bad_flag)?;
        options = threads.into_iter().fold(options, Options::threads);
        options = seed.into_iter().fold(options, Options::seed);
        options = if all_solutions { options.all_solutions(true) } else { options };
        if let Some(seconds) = time_limit {
            if seconds.is_nan() || seconds < 0.0 {
                return Err(PyValueError::new_err(format!("the time limit must be 0 seconds or more, not {seconds}")));
            }
            options = options.time_limit(Duration::try_from_secs_f64(seconds).unwrap_or(Duration::MAX));
        }
        if let Some(callback) = on_solution.as_ref().filter(|callback| !callback.is_callable()) {
            return Err(misfit(callback, "a function as `on_solution`"));
        }
        let literals: Vec<_> = assumptions.map_or(Ok(Vec::new()), |all| all.try_iter()?.collect())?;
        let assumptions: Vec<_> = literals.iter().map(assumption).collect::<PyResult<_>>()?;
        let (outcome, is_interrupted) =
            self.solving.run(py, &mut *self.session()?, &assumptions, options, on_solution)?;
        let core = outcome.core().map(|places| places.iter().map(|&at| literals[at].clone().unbind()).collect());
        Ok(Outcome { outcome, core, interrupted: is_interrupted })
    }

    fn stop(&self) {
        self.solving.stop();
    }
}
