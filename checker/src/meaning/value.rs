//! The value of an argument.

use std::rc::Rc;

use anyhow::{Result, bail, ensure};

use crate::domains::{Ranges, Var};

#[derive(Clone, Debug)]
pub enum Value {
    Int(i64),
    Float(f64),
    Set(Rc<Ranges>),
    /// An integer or Boolean variable.
    Var(Var),
    /// A float variable, as its numerator.
    Scaled(Var),
    /// A set variable, as a Boolean for each element that it may hold, in rising order.
    Members(Rc<[(i64, Var)]>),
    Array(Rc<[Value]>),
}

impl Value {
    pub fn int(&self) -> Result<i64> {
        if let Self::Int(value) = self { Ok(*value) } else { bail!("expected a constant integer") }
    }

    pub fn set(&self) -> Result<&Ranges> {
        if let Self::Set(set) = self { Ok(set) } else { bail!("expected a constant set") }
    }

    pub fn array(&self) -> Result<&[Self]> {
        if let Self::Array(items) = self { Ok(items) } else { bail!("expected an array") }
    }

    pub fn ints(&self) -> Result<Vec<i64>> {
        self.array()?.iter().map(Self::int).collect()
    }
}

/// The one length of some arrays.
pub fn same_length(arrays: &[&Value]) -> Result<usize> {
    let lengths = arrays.iter().map(|array| Ok(array.array()?.len())).collect::<Result<Vec<_>>>()?;
    ensure!(lengths.iter().all(|&length| length == lengths[0]), "the arrays differ in length");
    Ok(lengths[0])
}
