//! Many solves of one model, each under its own assumptions.

use std::fmt;
use std::ops::ControlFlow;

use anyhow::{Context, Result, bail, ensure};

use super::{Model, Options, Outcome, Solution};
use crate::model::{self, Arg, Domain};
use crate::solve::session::{self, Test};

/// A condition on an output item that holds for one solve.
///
/// The item is an integer or a Boolean (0 or 1), named as `x`, `row[3]` or `grid[2,5]`.
#[derive(Clone, Debug, PartialEq, Eq)]
pub struct Assumption {
    name: String,
    test: Test,
    value: i64,
}

impl Assumption {
    /// `name = value`
    pub fn equal(name: impl Into<String>, value: i64) -> Self {
        Self { name: name.into(), test: Test::Equal, value }
    }

    /// `name != value`
    pub fn different(name: impl Into<String>, value: i64) -> Self {
        Self { name: name.into(), test: Test::Different, value }
    }

    /// `name <= value`
    pub fn at_most(name: impl Into<String>, value: i64) -> Self {
        Self { name: name.into(), test: Test::AtMost, value }
    }

    /// `name >= value`
    pub fn at_least(name: impl Into<String>, value: i64) -> Self {
        Self { name: name.into(), test: Test::AtLeast, value }
    }

    fn resolve(&self, model: &model::Model) -> Result<session::Assumption> {
        let subject = item(model, &self.name).with_context(|| format!("cannot assume anything of `{}`", self.name))?;
        Ok(session::Assumption { subject: subject.clone(), test: self.test, value: self.value })
    }
}

fn item<'m>(model: &'m model::Model, name: &str) -> Result<&'m Arg> {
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
    let item = &output.value.array()[place as usize];
    match (item, item.var().map(|id| &model.variables[id.index()].domain)) {
        (Arg::Int(_) | Arg::Bool(_), _) | (_, Some(Domain::Int(_) | Domain::Bool)) => Ok(item),
        _ => bail!("it is neither an integer nor a Boolean"),
    }
}

/// Solves a [`Model`] many times, and keeps what it has learnt.
///
/// ```
/// # use std::ops::ControlFlow;
/// use pawl::{Assumption, Model, Options, Value};
///
/// let model = Model::parse(
///     "var 1..9: x :: output_var; var 1..9: y :: output_var; var 1..9: z :: output_var;
///      constraint int_lt(x, y);
///      solve maximize x;",
/// )?;
/// let (mut session, options) = (model.session()?, Options::default());
///
/// let outcome = session.solve(&[Assumption::at_most("y", 5)], &options, |_| ControlFlow::Continue(()))?;
/// assert_eq!(outcome.bound(), Some(Value::Int(4)));
///
/// let clash = [Assumption::at_least("x", 7), Assumption::equal("z", 1), Assumption::at_most("y", 5)];
/// let outcome = session.solve(&clash, &options, |_| ControlFlow::Continue(()))?;
/// assert_eq!(outcome.core(), Some(&[0, 2][..]));
/// # Ok::<(), pawl::Error>(())
/// ```
pub struct Session<'m> {
    model: &'m Model,
    session: session::Session<'m>,
}

impl Model {
    /// Starts a [`Session`]. Fails if the model uses MiniZinc's `on_restart` functions.
    pub fn session(&self) -> Result<Session<'_>> {
        ensure!(!self.0.has_restart_functions(), "a model that directs its restarts cannot be solved in a session");
        Ok(Session { model: self, session: session::Session::new(&self.0) })
    }
}

impl Session<'_> {
    /// Like [`Model::solve`], among the solutions in which all `assumptions` hold.
    pub fn solve(
        &mut self,
        assumptions: &[Assumption],
        options: &Options,
        on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    ) -> Result<Outcome> {
        let assumptions: Vec<_> = assumptions.iter().map(|each| each.resolve(&self.model.0)).collect::<Result<_>>()?;
        let mut core = None;
        let outcome = self.model.run(options, on_solution, |stop, listener| {
            let stop = session::Stop { at_node: stop, at_once: &options.stop.0 };
            let answer = self.session.solve(&assumptions, &options.search, stop, listener)?;
            core = answer.core;
            Ok(answer.outcome)
        })?;
        Ok(Outcome { core, ..outcome })
    }
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Session").finish_non_exhaustive()
    }
}
