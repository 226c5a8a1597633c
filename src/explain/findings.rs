//! What the search for a conflict yields, whichever way it goes about it.

use std::sync::Arc;
use std::sync::atomic::AtomicBool;
use std::time::Duration;

use anyhow::Result;

use super::Request;
use crate::minizinc::compiler::Compiler;
use crate::minizinc::sites::Site;
use crate::search::Options;
use crate::solve::clock::Clock;

/// A person reads a conflict with more members than these by rule, and not one by one.
pub const MOST_INSTANCES: usize = 30;
/// The least time for a step that only refines the answer.
const LEAST_PATIENCE: Duration = Duration::from_secs(1);

/// What each step of an explanation needs.
#[derive(Clone, Copy)]
pub struct Context<'s> {
    pub compiler: &'s Compiler<'s>,
    pub request: &'s Request,
    pub clock: &'s Clock,
    pub options: &'s Options,
}

impl Context<'_> {
    /// An alarm for a step that only refines the answer. Unless the request is thorough, the step gets so many times
    /// a patience that grows with the time so far.
    pub fn refining(&self, share: f64, multiple: u32) -> Arc<AtomicBool> {
        match self.request.is_thorough {
            true => self.clock.alarm(share),
            false => self.clock.alarm_within(share, (self.clock.started.elapsed() / 4).max(LEAST_PATIENCE) * multiple),
        }
    }
}

/// Some instances of one site.
pub struct Blamed<'s> {
    pub site: &'s Site,
    /// With the escapes of string literals. A site outside all loops has one that is empty.
    pub labels: Vec<String>,
    /// The values of the site's key, in the same form.
    pub keys: Vec<String>,
    /// How many the site has.
    pub instances: usize,
}

impl Blamed<'_> {
    pub fn is_whole(&self) -> bool {
        self.labels.len() == self.instances
    }
}

pub fn count(blamed: &[Blamed]) -> usize {
    blamed.iter().map(|each| each.labels.len()).sum()
}

pub enum Diagnosis<'s> {
    Satisfiable(Witness),
    OutOfTime,
    Conflict(Conflict<'s>),
}

pub struct Conflict<'s> {
    pub members: Vec<Blamed<'s>>,
    pub is_minimal: bool,
    /// Whether each item that has a member is needed.
    pub has_minimal_rules: bool,
    /// Whether it is proved for integers beyond 64 bits too.
    pub is_conclusive: bool,
    /// Whether the members were compiled alone, without guards, and had no solution.
    pub is_confirmed: bool,
    /// Whether they have a solution unless the expressions of the solve item must be defined.
    pub needs_solve_item: bool,
}

impl Conflict<'_> {
    /// Whether it says little more than which rules conflict.
    pub fn is_of_rules(&self) -> bool {
        !self.is_minimal && count(&self.members) > MOST_INSTANCES
    }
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

pub enum Remedy<'s> {
    Drop(Repair<'s>),
    /// The hard rules conflict by themselves.
    None,
    OutOfTime,
}

pub trait Method<'s> {
    /// Follows a diagnosis that found a conflict with members.
    fn repair(&mut self) -> Result<Remedy<'s>>;
}

/// The share of the time left that making a conflict smaller may take.
pub const SHRINKING_SHARE: f64 = 0.7;
