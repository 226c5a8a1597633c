//! `pawl._native`: the public Rust API for Python. `python/pawl/_native.pyi` has its types and its documentation.

mod constraint;
mod expr;
mod model;
mod result;
mod solving;

use pyo3::exceptions::{PyRuntimeError, PyValueError};
use pyo3::prelude::*;

#[pymodule]
mod _native {
    #[pymodule_export]
    use super::constraint::{Constraint, any_of, predicate};
    #[pymodule_export]
    use super::expr::{Expr, Var};
    #[pymodule_export]
    use super::model::Model;
    #[pymodule_export]
    use super::result::{Outcome, Solution, Status};
}

/// The caller's mistake, unless Pawl says that it is its own.
fn exception(error: pawl::Error) -> PyErr {
    let message = format!("{error:#}");
    if message.starts_with("internal error") {
        PyRuntimeError::new_err(message)
    } else {
        PyValueError::new_err(message)
    }
}

/// PyO3 would raise what `except Exception` does not catch.
fn from_panic(payload: Box<dyn std::any::Any + Send>) -> PyErr {
    let cause = payload.downcast_ref::<String>().map(String::as_str).or(payload.downcast_ref::<&str>().copied());
    PyRuntimeError::new_err(format!("internal error: {}", cause.unwrap_or("a panic")))
}
