//! A linear programme as its file gives it, and the model that it stands for.

use anyhow::{Context, Result};

use crate::formats::error::{self, Error};
use crate::formats::limits;
use crate::model::{Builder, Comparison, Condition, Domain, Expression, Goal, IntSet, Model, Number, Output};
use crate::model::{Statement, VarId};

/// A bound of this size is none.
const INFINITE: f64 = 1e20;

#[derive(Clone, Debug, PartialEq)]
pub struct Column {
    pub name: Box<str>,
    pub low: f64,
    pub high: f64,
    pub is_integer: bool,
    /// Semi-continuous or semi-integer: it may also be zero.
    pub is_semi: bool,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Sum {
    /// Weights, each with its column's place.
    pub terms: Vec<(f64, usize)>,
    pub constant: f64,
}

#[derive(Clone, Debug, PartialEq)]
pub struct Row {
    pub name: Box<str>,
    pub sum: Sum,
    pub low: f64,
    pub high: f64,
}

#[derive(Clone, Debug, Default, PartialEq)]
pub struct Programme {
    pub columns: Vec<Column>,
    pub rows: Vec<Row>,
    pub objective: Sum,
    pub maximises: bool,
}

pub(super) fn bound(value: f64) -> f64 {
    if value.abs() >= INFINITE { value * f64::INFINITY } else { value }
}

impl Sum {
    /// `place` is where the weight stands in the file.
    pub(super) fn push<'a>(&mut self, weight: f64, column: usize, place: &'a str) -> error::Result<'a, ()> {
        if bound(weight).is_infinite() {
            return Err(Error::new(place, "a coefficient must be finite, and below 1e20 in size"));
        } else if self.terms.len() == limits::ARRAY_LENGTH {
            return Err(Error::new(place, format!("this row is past the limit of {} terms", limits::ARRAY_LENGTH)));
        }
        self.terms.push((weight, column));
        Ok(())
    }

    fn expression(&self) -> Expression {
        let terms = self.terms.iter().map(|&(weight, column)| (Number::Float(weight), VarId(column as u32)));
        Expression { terms: terms.collect(), constant: Number::Float(self.constant) }
    }
}

impl Column {
    /// With zero in it if the column is semi-continuous.
    fn domain(&self) -> Result<Domain> {
        let (low, high) = if self.is_semi { (self.low.min(0.0), self.high.max(0.0)) } else { (self.low, self.high) };
        if low == f64::INFINITY || high == f64::NEG_INFINITY {
            anyhow::bail!("it cannot be infinite");
        } else if !self.is_integer {
            return Ok(Domain::Float(low, high));
        }
        let end = |end: f64| {
            anyhow::ensure!(end.is_infinite() || end.abs() < i64::MAX as f64, "its bound {end:e} is beyond 64 bits");
            Ok((end as i64).max(-i64::MAX))
        };
        Ok(Domain::Int(Some(IntSet::range(end(low.ceil())?, end(high.floor())?))))
    }
}

impl Programme {
    /// Adds a continuous column from zero upwards. The name is a slice of the file.
    pub(super) fn add_column<'a>(&mut self, name: &'a str) -> error::Result<'a, usize> {
        if self.columns.len() == limits::VARIABLES {
            return Err(Error::new(name, format!("`{name}` is past the limit of {} variables", limits::VARIABLES)));
        }
        self.columns.push(Column {
            name: name.into(),
            low: 0.0,
            high: f64::INFINITY,
            is_integer: false,
            is_semi: false,
        });
        Ok(self.columns.len() - 1)
    }

    /// Its first variables are the columns.
    pub fn model(&self) -> Result<Model> {
        let mut builder = Builder::default();
        for column in &self.columns {
            let name = &column.name;
            if column.low > column.high && !column.is_semi {
                log::warn!("`{name}` has no value: its lower bound is {}, and its upper {}", column.low, column.high);
            }
            builder.variable(name, column.domain().with_context(|| format!("column `{name}`"))?);
        }
        for (column, id) in self.columns.iter().zip(0..).filter(|(column, _)| column.is_semi) {
            let value = Expression::from(VarId(id));
            let is_on = Expression::from(builder.hidden(Domain::Bool));
            let is_zero = Statement::Linear(value.clone(), Comparison::Equal);
            builder.add(&is_zero, &Condition::If(vec![is_on.negation()]))?;
            confine(&mut builder, &value, (column.low, column.high), &Condition::If(vec![is_on]))?;
        }
        for Row { name, sum, low, high } in &self.rows {
            confine(&mut builder, &sum.expression(), (*low, *high), &Condition::Always)
                .with_context(|| format!("row `{name}`"))?;
        }
        let objective = builder.number(&self.objective.expression()).context("the objective")?;
        let mut model = builder.into_model();
        model.outputs.push(Output { name: "_objective".into(), value: objective.clone(), dimensions: Vec::new() });
        model.goal = if self.maximises { Goal::Maximize(objective) } else { Goal::Minimize(objective) };
        Ok(model)
    }
}

fn confine(builder: &mut Builder, sum: &Expression, (low, high): (f64, f64), condition: &Condition) -> Result<()> {
    anyhow::ensure!(low < f64::INFINITY && high > f64::NEG_INFINITY, "it cannot be infinite");
    let mut require = |difference, comparison| builder.add(&Statement::Linear(difference, comparison), condition);
    let constant = |value| Expression::from(Number::Float(value));
    if low == high {
        return require(sum.clone() - constant(low), Comparison::Equal);
    }
    if low.is_finite() {
        require(constant(low) - sum.clone(), Comparison::AtMost)?;
    }
    if high.is_finite() {
        require(sum.clone() - constant(high), Comparison::AtMost)?;
    }
    Ok(())
}
