//! What the search for a conflict yields, whichever way it goes about it.

use anyhow::Result;

use super::sites::Site;

/// Some instances of one site.
pub struct Blamed<'s> {
    pub site: &'s Site,
    /// With the escapes of string literals. A site outside all loops has one that is empty.
    pub labels: Vec<String>,
    /// The values of the site's key, in the same form.
    pub keys: Vec<String>,
    /// Whether the site has no other instances.
    pub is_whole: bool,
}

pub enum Diagnosis<'s> {
    Satisfiable(Witness),
    OutOfTime,
    Conflict(Conflict<'s>),
}

pub struct Conflict<'s> {
    pub members: Vec<Blamed<'s>>,
    pub is_minimal: bool,
    /// Whether it is proved for integers beyond 64 bits too.
    pub is_conclusive: bool,
    /// Whether the members were compiled alone, without guards, and had no solution.
    pub is_confirmed: bool,
    /// Whether they have a solution unless the expressions of the solve item must be defined.
    pub needs_solve_item: bool,
}

/// A solution, as the model shows it.
pub struct Witness {
    pub text: String,
    /// Whether it is one of a model without guards.
    pub is_confirmed: bool,
}

/// Constraints to drop, and a solution of the others.
pub struct Repair<'s> {
    pub dropped: Vec<Blamed<'s>>,
    pub is_smallest: bool,
    pub solution: Witness,
}

pub trait Method<'s> {
    /// Follows a diagnosis that found a conflict with members. `None` if the time runs out.
    fn repair(&mut self) -> Result<Option<Repair<'s>>>;
}

/// The share of the time left that making a conflict smaller may take.
pub const SHRINKING_SHARE: f32 = 0.7;
