//! MiniZinc's `on_restart` functions. The search sets their results, so within its range any value is right.

use super::Predicate;
use super::Type::{Float, Int, VarBool, VarFloat, VarInt};
use crate::model::Model;

pub(super) const PREDICATES: &[Predicate] = &[
    Predicate::new("fzn_on_restart_status", &[VarInt], |a, s| (1..=5).contains(&s.int(&a[0]))),
    Predicate::new("fzn_on_restart_complete", &[VarBool], |_, _| true),
    Predicate::new("fzn_on_restart_sol_bool", &[VarBool, VarBool], |_, _| true),
    Predicate::new("fzn_on_restart_sol_int", &[VarInt, VarInt], |_, _| true),
    Predicate::new("fzn_on_restart_sol_float", &[VarFloat, VarFloat], |_, _| true),
    Predicate::new("fzn_on_restart_last_val_bool", &[VarBool, VarBool], |_, _| true),
    Predicate::new("fzn_on_restart_last_val_int", &[VarInt, VarInt], |_, _| true),
    Predicate::new("fzn_on_restart_last_val_float", &[VarFloat, VarFloat], |_, _| true),
    Predicate::new("fzn_on_restart_uniform_int", &[Int, Int, VarInt], |a, s| {
        (a[0].int()..=a[1].int()).contains(&s.int(&a[2]))
    }),
    Predicate::new("fzn_on_restart_uniform_float", &[Float, Float, VarFloat], |a, s| {
        (a[0].float()..=a[1].float()).contains(&s.float(&a[2]))
    }),
];

impl Model {
    /// Whether the model directs its own restarts.
    pub fn has_restart_functions(&self) -> bool {
        self.constraints.iter().any(|constraint| constraint.predicate.name.starts_with("fzn_on_restart_"))
    }
}
