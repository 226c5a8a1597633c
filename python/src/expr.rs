//! Linear expressions, which Python's `sum` adds up in linear time.

use std::sync::{Arc, Mutex, PoisonError};

use pyo3::exceptions::{PyOverflowError, PyTypeError, PyZeroDivisionError};
use pyo3::prelude::*;
use pyo3::pyclass::CompareOp;
use pyo3::types::{PyFloat, PyInt};

use crate::constraint::Constraint;

enum Parts {
    One(pawl::Expr),
    /// The sum of so many first parts of a list that only grows. So `a + b` can share the list of `a`.
    Prefix(Arc<Mutex<Vec<pawl::Expr>>>, usize),
}

#[pyclass(module = "pawl", frozen, subclass)]
pub struct Expr {
    parts: Parts,
    /// For a Boolean or its negation: the variable, and its value when this is true.
    pub literal: Option<(pawl::Var, bool)>,
}

#[pyclass(module = "pawl", frozen, extends = Expr)]
pub struct Var {
    pub var: pawl::Var,
    #[pyo3(get)]
    name: String,
}

enum Number {
    Int(i64),
    Float(f64),
}

/// `None` if the object is no number. Those of NumPy count.
fn number(object: &Bound<PyAny>) -> PyResult<Option<Number>> {
    if let Ok(float) = object.cast::<PyFloat>() {
        return Ok(Some(Number::Float(float.value())));
    }
    Ok(match object.extract::<i64>() {
        Ok(value) => Some(Number::Int(value)),
        Err(_) if object.is_instance_of::<PyInt>() => {
            return Err(PyOverflowError::new_err("an integer is beyond 64 bits"));
        }
        Err(_) => match object.extract::<bool>() {
            Ok(truth) => Some(Number::Int(truth.into())),
            Err(_) => object.extract::<f64>().ok().map(Number::Float),
        },
    })
}

pub fn misfit(object: &Bound<PyAny>, expected: &str) -> PyErr {
    let found = object.get_type().name().map(|name| name.to_string()).unwrap_or_default();
    PyTypeError::new_err(format!("expected {expected}, not {found}"))
}

/// Of an expression or a number.
pub fn linear(object: &Bound<PyAny>) -> PyResult<pawl::Expr> {
    if let Ok(expr) = object.cast::<Expr>() {
        return Ok(expr.get().flat());
    }
    Ok(match number(object)?.ok_or_else(|| misfit(object, "a number, a variable or an expression"))? {
        Number::Int(value) => value.into(),
        Number::Float(value) => value.into(),
    })
}

impl From<pawl::Expr> for Expr {
    fn from(expr: pawl::Expr) -> Self {
        Self { parts: Parts::One(expr), literal: None }
    }
}

impl Expr {
    fn flat(&self) -> pawl::Expr {
        match &self.parts {
            Parts::One(expr) => expr.clone(),
            Parts::Prefix(list, length) => list.lock().unwrap_or_else(PoisonError::into_inner)[..*length].iter().sum(),
        }
    }

    fn length(&self) -> usize {
        if let Parts::Prefix(_, length) = self.parts { length } else { 1 }
    }

    fn plus(&self, part: pawl::Expr) -> Self {
        if let Parts::Prefix(shared, length) = &self.parts {
            let mut list = shared.lock().unwrap_or_else(PoisonError::into_inner);
            if list.len() == *length {
                list.push(part);
                return Self { parts: Parts::Prefix(Arc::clone(shared), length + 1), literal: None };
            }
        }
        Self { parts: Parts::Prefix(Arc::new(Mutex::new(vec![self.flat(), part])), 2), literal: None }
    }
}

#[pymethods]
impl Expr {
    /// Has NumPy's numbers leave their operators to these.
    #[classattr]
    fn __array_ufunc__() -> Option<bool> {
        None
    }

    fn __add__(&self, other: &Bound<PyAny>) -> PyResult<Self> {
        match other.cast::<Self>().map(Bound::get) {
            Ok(longer) if longer.length() > self.length() => Ok(longer.plus(self.flat())),
            _ => Ok(self.plus(linear(other)?)),
        }
    }

    fn __radd__(&self, other: &Bound<PyAny>) -> PyResult<Self> {
        self.__add__(other)
    }

    fn __sub__(&self, other: &Bound<PyAny>) -> PyResult<Self> {
        Ok(self.plus(-linear(other)?))
    }

    fn __rsub__(&self, other: &Bound<PyAny>) -> PyResult<Self> {
        let difference = Self::from(linear(other)? - self.flat());
        let is_negation = matches!(number(other), Ok(Some(Number::Int(1))));
        Ok(Self { literal: self.literal.filter(|_| is_negation).map(|(var, truth)| (var, !truth)), ..difference })
    }

    fn __mul__(&self, other: &Bound<PyAny>) -> PyResult<Self> {
        if other.is_instance_of::<Self>() {
            return Err(PyTypeError::new_err("a product of variables is not linear: use `pawl.product`"));
        }
        Ok(match number(other)?.ok_or_else(|| misfit(other, "a number"))? {
            Number::Int(factor) => (self.flat() * factor).into(),
            Number::Float(factor) => (self.flat() * factor).into(),
        })
    }

    fn __rmul__(&self, other: &Bound<PyAny>) -> PyResult<Self> {
        self.__mul__(other)
    }

    fn __truediv__(&self, divisor: f64) -> PyResult<Self> {
        if divisor == 0.0 {
            return Err(PyZeroDivisionError::new_err("division by zero"));
        }
        Ok((self.flat() * divisor.recip()).into())
    }

    fn __neg__(&self) -> Self {
        (-self.flat()).into()
    }

    fn __invert__(&self) -> PyResult<Self> {
        let (var, truth) = self.literal.ok_or_else(|| PyTypeError::new_err("only a Boolean has a negation"))?;
        Ok(Self { literal: Some((var, !truth)), ..(!self.flat()).into() })
    }

    fn __richcmp__(&self, other: &Bound<PyAny>, comparison: CompareOp) -> PyResult<Constraint> {
        let (left, right) = (self.flat(), linear(other)?);
        Ok(Constraint(match comparison {
            CompareOp::Eq => pawl::Constraint::equal(left, right),
            CompareOp::Ne => pawl::Constraint::different(left, right),
            CompareOp::Le => pawl::Constraint::at_most(left, right),
            CompareOp::Ge => pawl::Constraint::at_least(left, right),
            CompareOp::Lt => pawl::Constraint::less(left, right),
            CompareOp::Gt => pawl::Constraint::less(right, left),
        }))
    }

    /// By identity, so that a variable can be a key.
    fn __hash__(this: &Bound<Self>) -> usize {
        this.as_ptr().addr() / 16
    }

    fn __bool__(&self) -> PyResult<bool> {
        Err(PyTypeError::new_err(
            "an expression has no truth value: ask a solution for its value, or write `~b` for `not b`",
        ))
    }
}

impl Var {
    pub fn new(py: Python, var: pawl::Var, name: String, is_boolean: bool) -> PyResult<Py<Self>> {
        let expr = Expr { parts: Parts::One(var.into()), literal: is_boolean.then_some((var, true)) };
        Py::new(py, PyClassInitializer::from(expr).add_subclass(Self { var, name }))
    }
}

#[pymethods]
impl Var {
    fn __repr__(&self) -> &str {
        &self.name
    }
}
