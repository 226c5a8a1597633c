//! Solutions, and the values in them.

use std::fmt;
use std::ops::RangeInclusive;
use std::sync::Arc;

use anyhow::{Context, Result, ensure};

use super::expr::{Expr, Owner};
use crate::formats::flatzinc::output::Assignments;
use crate::model::{self, Arg, Domain, Number};

/// The value of an output item or an expression.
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

impl Value {
    fn of(arg: &Arg, model: &model::Model, values: &model::Solution) -> Self {
        match (arg, arg.var().map(|id| &model.variables[id.index()].domain)) {
            (Arg::Array(items), _) => Self::Array(items.iter().map(|item| Self::of(item, model, values)).collect()),
            (Arg::Bool(_), _) | (_, Some(Domain::Bool)) => Self::Bool(values.bool(arg)),
            (Arg::Float(_), _) | (_, Some(Domain::Float(..))) => Self::Float(values.float(arg)),
            (Arg::Set(_), _) | (_, Some(Domain::Set(_))) => {
                Self::Set(values.set(arg).ranges().iter().map(|&(low, high)| low..=high).collect())
            }
            _ => Self::Int(values.int(arg)),
        }
    }
}

/// The values of a session's variables in one solution. It borrows nothing, and is cheap to clone.
#[derive(Clone, Debug)]
pub struct Assignment {
    owner: Owner,
    values: Arc<model::Solution>,
    objective: Option<Value>,
}

impl Assignment {
    /// Fails for a variable of another session, or one that was made after the solution.
    pub fn value(&self, expr: impl Into<Expr>) -> Result<Value> {
        let Expr { owner, linear, is_boolean } = expr.into();
        self.owner.admit(owner)?;
        let value = linear.value(&self.values).context("a variable was made after this solution was found")?;
        ensure!(value.float().is_finite(), "the value is not finite, or is an integer beyond 64 bits");
        Ok(match value {
            Number::Int(value) if is_boolean => Value::Bool(value != 0),
            Number::Int(value) => Value::Int(value),
            Number::Float(value) => Value::Float(value),
        })
    }

    /// That of the first goal. `None` for a satisfaction problem.
    pub fn objective(&self) -> Option<Value> {
        self.objective.clone()
    }
}

/// One solution. It displays as FlatZinc's `name = value;` lines.
#[derive(Clone)]
pub struct Solution<'a> {
    model: &'a model::Model,
    assignment: Assignment,
}

impl<'a> Solution<'a> {
    pub(super) fn new(model: &'a model::Model, owner: Owner, values: model::Solution) -> Self {
        let objective = model.goal.objective().map(|objective| Value::of(objective, model, &values));
        Self { model, assignment: Assignment { owner, values: values.into(), objective } }
    }

    /// The value of the output item `name`.
    pub fn get(&self, name: &str) -> Option<Value> {
        self.model.outputs.iter().find(|output| &*output.name == name).map(|output| self.value(&output.value))
    }

    /// `None` for a satisfaction problem.
    pub fn objective(&self) -> Option<Value> {
        self.assignment.objective()
    }

    /// The values by variable.
    pub fn assignment(&self) -> &Assignment {
        &self.assignment
    }

    fn value(&self, arg: &Arg) -> Value {
        Value::of(arg, self.model, &self.assignment.values)
    }
}

impl fmt::Display for Solution<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        Assignments(self.model, &self.assignment.values).fmt(out)
    }
}

impl fmt::Debug for Solution<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_map().entries(self.model.outputs.iter().map(|item| (&item.name, self.value(&item.value)))).finish()
    }
}
