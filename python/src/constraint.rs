//! Constraints, from Python's values and iterables.

use pyo3::exceptions::{PyTypeError, PyValueError};
use pyo3::prelude::*;
use pyo3::types::{PyString, PyTuple};

use crate::expr::{Expr, linear};

/// No argument is deeper than a matrix, and a list may hold itself.
const DEEPEST: usize = 2;

#[pyclass(module = "pawl", frozen)]
pub struct Constraint(pub pawl::Constraint);

#[pymethods]
impl Constraint {
    #[pyo3(signature = (*literals))]
    fn only_if(&self, literals: &Bound<PyTuple>) -> PyResult<Self> {
        literals.iter().try_fold(Self(self.0.clone()), |so_far, literal| Ok(Self(so_far.0.only_if(linear(&literal)?))))
    }

    fn iff(&self, literal: &Bound<PyAny>) -> PyResult<Self> {
        Ok(Self(self.0.clone().iff(linear(literal)?)))
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(
            "a constraint has no truth value, so `and`, `or`, `if`, `max` and `a <= x <= b` cannot take it: \
             add each constraint to the model",
        ))
    }
}

fn argument(object: &Bound<PyAny>, depth: usize) -> PyResult<pawl::Argument> {
    let is_scalar = object.is_instance_of::<Expr>() || object.is_instance_of::<PyString>();
    match (!is_scalar).then(|| object.try_iter().ok()).flatten() {
        None => Ok(linear(object)?.into()),
        Some(_) if depth == DEEPEST => Err(PyValueError::new_err("an argument is nested more deeply than a matrix")),
        Some(items) => items.map(|item| argument(&item?, depth + 1)).collect(),
    }
}

#[pyfunction]
#[pyo3(signature = (name, /, *arguments))]
pub fn predicate(name: String, arguments: &Bound<PyTuple>) -> PyResult<Constraint> {
    let arguments: Vec<_> = arguments.iter().map(|each| argument(&each, 0)).collect::<PyResult<_>>()?;
    Ok(Constraint(pawl::Constraint::predicate(&name, arguments)))
}

#[pyfunction]
pub fn any_of(literals: &Bound<PyAny>) -> PyResult<Constraint> {
    let literals: Vec<_> = literals.try_iter()?.map(|literal| linear(&literal?)).collect::<PyResult<_>>()?;
    Ok(Constraint(pawl::Constraint::any_of(literals)))
}
