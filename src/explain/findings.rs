//! What the search for a conflict yields, whichever way it goes about it.

use anyhow::Result;

use super::sites::Site;

/// Some instances of one site.
pub struct Blamed<'s> {
    pub site: &'s Site,
    /// With the escapes of string literals. A site outside all loops has one that is empty.
    pub labels: Vec<String>,
    /// Whether the site has no other instances.
    pub is_whole: bool,
    /// Whether the labels are those that the site has in any compilation.
    pub has_own_labels: bool,
}

pub enum Diagnosis<'s> {
    /// With a solution, as the model shows it.
    Satisfiable(String),
    OutOfTime,
    Conflict(Conflict<'s>),
}

pub struct Conflict<'s> {
    pub members: Vec<Blamed<'s>>,
    pub is_minimal: bool,
    /// Whether it is proved for integers beyond 64 bits too.
    pub is_conclusive: bool,
}

/// Constraints to drop, and a solution of the others.
pub struct Repair<'s> {
    pub dropped: Vec<Blamed<'s>>,
    pub is_smallest: bool,
    pub solution: String,
}

pub trait Method<'s> {
    fn diagnose(&mut self) -> Result<Diagnosis<'s>>;

    /// Follows a diagnosis that found a conflict with members. `None` if the time runs out.
    fn repair(&mut self) -> Result<Option<Repair<'s>>>;
}

/// The share of the time left that making a conflict smaller may take.
pub const SHRINKING_SHARE: f32 = 0.7;
