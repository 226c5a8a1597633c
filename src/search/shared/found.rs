//! A solution as it leaves an engine.

use std::hash::{DefaultHasher, Hash, Hasher};
use std::sync::Arc;

use serde::{Deserialize, Serialize};

use crate::engine::SignedVar;
use crate::engine::ordinal;
use crate::lower::{Lowered, band};
use crate::model::{Arg, Model, Solution};

#[derive(Clone, Debug, Serialize, Deserialize)]
pub struct Found {
    pub mark: Mark,
    /// The value of each variable that lowering made, unless solutions are only listed.
    pub values: Option<Arc<[i64]>>,
    /// In the terms of the model that is searched.
    pub solution: Solution,
}

/// What tells whether a solution is new.
#[derive(Clone, Copy, Debug, Serialize, Deserialize)]
pub enum Mark {
    /// To be minimised.
    Objective(i64),
    /// The fingerprint of what is printed.
    Printed(u128),
    /// One solution is all that is asked for.
    Only,
}

/// The value of each variable that lowering made, all of which are fixed.
pub fn snapshot(lowered: &Lowered) -> Arc<[i64]> {
    (0..lowered.variable_count).map(|var| lowered.engine.domains.var_min(SignedVar::of(var))).collect()
}

pub fn fingerprint(lowered: &Lowered) -> u128 {
    let mut hasher = DefaultHasher::new();
    lowered.outputs.iter().for_each(|&view| lowered.engine.domains.min(view).hash(&mut hasher));
    let mut other = DefaultHasher::new();
    lowered.outputs.iter().rev().for_each(|&view| (!lowered.engine.domains.min(view)).hash(&mut other));
    u128::from(hasher.finish()) << 64 | u128::from(other.finish())
}

impl Mark {
    /// Of a solution that is not one of a list.
    pub fn of(model: &Model, solution: &Solution) -> Self {
        let sign = model.goal.sign() as i64;
        match model.goal.objective().map(|objective| solution.constant(objective)) {
            None => Self::Only,
            Some(Arg::Float(value)) => Self::Objective(band(sign * ordinal(value))),
            Some(value) => Self::Objective(value.int().saturating_mul(sign)),
        }
    }
}
