//! MiniZinc's `on_restart` functions. The search sets their results, so within its range any value is right.

use super::Predicate;
use crate::model::Model;

impl Predicate {
    pub fn is_restart_function(self) -> bool {
        (Self::OnRestartStatus..=Self::OnRestartUniformFloat).contains(&self)
    }
}

impl Model {
    /// Whether the model directs its own restarts.
    pub fn has_restart_functions(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.predicate.is_restart_function())
    }
}
