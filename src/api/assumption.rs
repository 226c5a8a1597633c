//! Conditions that hold for one solve.

use anyhow::{Context, Result, bail, ensure};

use super::expr::{Owner, Var};
use crate::model::{self, Arg, Domain};
use crate::solve::session::{self, Test};

#[derive(Clone, Debug, PartialEq, Eq)]
enum Subject {
    Item(String),
    Var(Var),
}

/// A condition on a variable or an output item that holds for one solve.
///
/// The item is an integer or a Boolean (0 or 1), named as `x`, `row[3]` or `grid[2,5]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    subject: Subject,
    test: Test,
    value: i64,
}

impl Assumption {
    /// `name = value`
    pub fn equal(name: impl Into<String>, value: i64) -> Self {
        Self { subject: Subject::Item(name.into()), test: Test::Equal, value }
    }

    /// `name != value`
    pub fn different(name: impl Into<String>, value: i64) -> Self {
        Self { subject: Subject::Item(name.into()), test: Test::Different, value }
    }

    /// `name <= value`
    pub fn at_most(name: impl Into<String>, value: i64) -> Self {
        Self { subject: Subject::Item(name.into()), test: Test::AtMost, value }
    }

    /// `name >= value`
    pub fn at_least(name: impl Into<String>, value: i64) -> Self {
        Self { subject: Subject::Item(name.into()), test: Test::AtLeast, value }
    }

    /// `var = value`
    pub fn fixing(var: Var, value: i64) -> Self {
        Self { subject: Subject::Var(var), test: Test::Equal, value }
    }

    pub(super) fn resolve(&self, model: &model::Model, owner: Owner) -> Result<session::Assumption> {
        let (name, subject) = match &self.subject {
            Subject::Item(name) => (&**name, item(model, name).cloned()),
            Subject::Var(var) => {
                owner.admit(var.owner)?;
                (&*model.variables[var.id.index()].name, Ok(Arg::Var(var.id)))
            }
        };
        let subject = subject.and_then(|subject| match model.domain_of(&subject) {
            Domain::Int(_) | Domain::Bool => Ok(subject),
            _ => bail!("it is neither an integer nor a Boolean"),
        });
        let subject = subject.with_context(|| format!("cannot assume anything of `{name}`"))?;
        Ok(session::Assumption { subject, test: self.test, value: self.value })
    }
}

/// The scalar that is printed under this name.
pub(super) fn item<'m>(model: &'m model::Model, name: &str) -> Result<&'m Arg> {
    let element = name.strip_suffix(']').and_then(|name| name.rsplit_once('['));
    let (name, indices) = element.map_or((name, Vec::new()), |(array, indices)| (array, indices.split(',').collect()));
    let output = model.outputs.iter().find(|output| &*output.name == name).context("there is no such output item")?;
    let dimensions = &output.dimensions;
    ensure!(indices.len() == dimensions.len(), "it takes {} indices, not {}", dimensions.len(), indices.len());
    let mut places = Vec::new();
    for (index, &(low, high)) in indices.iter().zip(dimensions) {
        let value = index.trim().parse().ok().filter(|value| (low..=high).contains(value));
        let value: i64 = value.with_context(|| format!("the index `{index}` is not in {low}..{high}"))?;
        places.push((value.abs_diff(low), high.abs_diff(low)));
    }
    let place = places.iter().fold(0, |place, (offset, last)| place * (last + 1) + offset);
    Ok(&output.value.array()[place as usize])
}
