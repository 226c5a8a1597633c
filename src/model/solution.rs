//! Assignments of a model's variables.

use serde::{Deserialize, Serialize};

use super::{Arg, IntSet};

#[derive(Clone, Debug, PartialEq, Serialize, Deserialize)]
pub enum Value {
    /// An integer, or a Boolean as 0 or 1.
    Int(i64),
    Float(f64),
    Set(IntSet),
}

/// One value for each variable of a model.
#[derive(Clone, Debug, PartialEq, Default, Serialize, Deserialize)]
pub struct Solution(pub Vec<Value>);

/// The accessors rely on the reader having checked the argument's type.
impl Solution {
    /// An integer, or a Boolean as 0 or 1.
    pub fn int(&self, arg: &Arg) -> i64 {
        match arg.var().map(|id| &self.0[id.index()]) {
            Some(Value::Int(value)) => *value,
            _ => arg.int(),
        }
    }

    pub fn ints(&self, arg: &Arg) -> Vec<i64> {
        arg.array().iter().map(|item| self.int(item)).collect()
    }

    pub fn bool(&self, arg: &Arg) -> bool {
        self.int(arg) != 0
    }

    pub fn float(&self, arg: &Arg) -> f64 {
        match (arg, arg.var().map(|id| &self.0[id.index()])) {
            (Arg::Float(value), _) | (_, Some(Value::Float(value))) => *value,
            _ => self.int(arg) as f64,
        }
    }

    pub fn value(&self, scalar: &Arg) -> Value {
        scalar.var().map_or_else(|| scalar.constant(), |id| self.0[id.index()].clone())
    }

    /// A number argument with its value in the place of a variable.
    pub fn constant(&self, arg: &Arg) -> Arg {
        match arg.var().map(|id| &self.0[id.index()]) {
            Some(&Value::Int(value)) => Arg::Int(value),
            Some(&Value::Float(value)) => Arg::Float(value),
            _ => arg.clone(),
        }
    }

    pub fn set<'a>(&'a self, arg: &'a Arg) -> &'a IntSet {
        match arg.var().map(|id| &self.0[id.index()]) {
            Some(Value::Set(set)) => set,
            _ => arg.set(),
        }
    }
}
