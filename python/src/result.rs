//! Solutions, and how a solve has ended.

use std::collections::BTreeMap;

use pawl::{Assignment, Statistic, Value};
use pyo3::IntoPyObjectExt;
use pyo3::exceptions::PyValueError;
use pyo3::prelude::*;

use crate::exception;
use crate::expr::linear;

#[pyclass(module = "pawl", frozen, eq, hash, rename_all = "SCREAMING_SNAKE_CASE")]
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
pub enum Status {
    Optimal,
    Satisfied,
    AllSolutions,
    Unsatisfiable,
    Unbounded,
    Unknown,
}

fn number(py: Python, value: Option<Value>) -> PyResult<Py<PyAny>> {
    match value {
        Some(Value::Bool(value)) => value.into_py_any(py),
        Some(Value::Int(value)) => value.into_py_any(py),
        Some(Value::Float(value)) => value.into_py_any(py),
        _ => Ok(py.None()),
    }
}

fn value(assignment: &Assignment, expr: &Bound<PyAny>) -> PyResult<Py<PyAny>> {
    number(expr.py(), Some(assignment.value(linear(expr)?).map_err(exception)?))
}

#[pyclass(module = "pawl", frozen, mapping)]
pub struct Solution(pub Assignment);

#[pymethods]
impl Solution {
    fn __getitem__(&self, expr: &Bound<PyAny>) -> PyResult<Py<PyAny>> {
        value(&self.0, expr)
    }

    #[getter]
    fn objective(&self, py: Python) -> PyResult<Py<PyAny>> {
        number(py, self.0.objective())
    }
}

#[pyclass(module = "pawl", frozen, mapping)]
pub struct Outcome {
    pub outcome: pawl::Outcome,
    #[pyo3(get)]
    pub core: Option<Vec<Py<PyAny>>>,
    #[pyo3(get)]
    pub interrupted: bool,
}

#[pymethods]
impl Outcome {
    #[getter]
    fn status(&self) -> Status {
        match (self.outcome.status(), self.outcome.assignment().map(Assignment::objective)) {
            (pawl::Status::Unsatisfiable, _) => Status::Unsatisfiable,
            (pawl::Status::Unbounded, _) => Status::Unbounded,
            (_, None) => Status::Unknown,
            (pawl::Status::Complete, Some(None)) => Status::AllSolutions,
            (pawl::Status::Complete, _) => Status::Optimal,
            _ => Status::Satisfied,
        }
    }

    #[getter]
    fn solution(&self) -> Option<Solution> {
        self.outcome.assignment().cloned().map(Solution)
    }

    fn __getitem__(&self, expr: &Bound<PyAny>) -> PyResult<Py<PyAny>> {
        let missing = || PyValueError::new_err(format!("no solution was found: the status is {:?}", self.status()));
        value(self.outcome.assignment().ok_or_else(missing)?, expr)
    }

    fn __bool__(&self) -> bool {
        self.outcome.assignment().is_some()
    }

    #[getter]
    fn objective(&self, py: Python) -> PyResult<Py<PyAny>> {
        number(py, self.outcome.assignment().and_then(Assignment::objective))
    }

    #[getter]
    fn bound(&self, py: Python) -> PyResult<Py<PyAny>> {
        number(py, self.outcome.bound())
    }

    #[getter]
    fn statistics(&self, py: Python) -> PyResult<BTreeMap<&str, Py<PyAny>>> {
        let figure = |statistic: &Statistic| match statistic {
            Statistic::Int(value) => value.into_py_any(py),
            Statistic::Float(value) => value.into_py_any(py),
            Statistic::Text(text) => text.into_py_any(py),
        };
        self.outcome.statistics().map(|(name, statistic)| Ok((name, figure(statistic)?))).collect()
    }

    fn __repr__(&self, py: Python) -> PyResult<String> {
        let status = self.status().into_bound_py_any(py)?;
        Ok(format!("Outcome(status={status}, objective={}, bound={})", self.objective(py)?, self.bound(py)?))
    }
}
