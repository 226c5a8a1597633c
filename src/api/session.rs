//! Building a model, and solving it many times.

use std::fmt;
use std::ops::{ControlFlow, RangeInclusive};

use anyhow::{Context, Result, ensure};

use super::assumption::{self, Assumption};
use super::expr::{Expr, Owner, Var};
use super::{Constraint, Model, Options, Outcome, Solution};
use crate::model::{Arg, Builder, Domain, Goal, IntSet};
use crate::solve::session::{self, Question};

/// Builds a model, solves it many times, and keeps what it has learnt.
///
/// Variables and constraints may be added between solves, and the goals may be changed. `docs/libraries.md` has an
/// example of that. A session can also begin with a [`Model`]:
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
    owner: Owner,
    builder: Builder<'m>,
    session: session::Session,
}

impl Model {
    /// Starts a [`Session`]. Fails if the model uses MiniZinc's `on_restart` functions.
    pub fn session(&self) -> Result<Session<'_>> {
        ensure!(!self.0.has_restart_functions(), "a model that directs its restarts cannot be solved in a session");
        Ok(Session { builder: Builder::from(&self.0), ..Session::new() })
    }
}

impl Session<'_> {
    /// Begins with an empty model.
    pub fn new() -> Self {
        Self { owner: Owner::unique(), builder: Builder::default(), session: session::Session::default() }
    }

    fn declare(&mut self, name: &str, domain: Domain) -> Var {
        let is_boolean = domain == Domain::Bool;
        Var { owner: self.owner, id: self.builder.variable(name, domain), is_boolean }
    }

    /// The name is for messages and for [`Solution::get`].
    pub fn bool_var(&mut self, name: &str) -> Var {
        self.declare(name, Domain::Bool)
    }

    /// `i64::MIN` and `i64::MAX` stand for no bound. An empty range leaves the model without a solution.
    pub fn int_var(&mut self, name: &str, range: RangeInclusive<i64>) -> Var {
        self.declare(name, Domain::Int(Some(IntSet::range(*range.start(), *range.end()))))
    }

    /// The ends may be infinite. A range without a finite number in it leaves the model without a solution.
    pub fn float_var(&mut self, name: &str, range: RangeInclusive<f64>) -> Var {
        let (low, high) = range.into_inner();
        let is_empty = low.is_nan() || high.is_nan() || low == f64::INFINITY || high == f64::NEG_INFINITY;
        self.declare(name, if is_empty { Domain::Float(1.0, 0.0) } else { Domain::Float(low, high) })
    }

    /// The number or Boolean that the [`Model`] prints as `x`, `row[3]` or `grid[2,5]`.
    pub fn item(&self, name: &str) -> Result<Expr> {
        let model = self.builder.model();
        let item = assumption::item(model, name).with_context(|| format!("cannot find `{name}`"))?;
        let domain = model.domain_of(item);
        ensure!(!matches!(domain, Domain::Set(_)), "`{name}` is a set");
        Ok(match *item {
            Arg::Var(id) => Var { owner: self.owner, id, is_boolean: domain == Domain::Bool }.into(),
            Arg::Bool(value) => value.into(),
            Arg::Float(value) => value.into(),
            _ => item.int().into(),
        })
    }

    /// An error names the mistake, and leaves the model as it was.
    pub fn add(&mut self, constraint: &Constraint) -> Result<()> {
        self.owner.admit(constraint.owner)?;
        self.builder.add(&constraint.statement, &constraint.condition()?)
    }

    fn set_goals(&mut self, keeps_earlier: bool, goal: fn(Arg) -> Goal, objective: Expr) -> Result<()> {
        self.owner.admit(objective.owner)?;
        let goal = goal(self.builder.number(&objective.linear).context("in the objective")?);
        let model = self.builder.model_mut();
        if keeps_earlier && model.goal != Goal::Satisfy {
            model.later_goals.push(goal);
        } else {
            (model.goal, model.later_goals) = (goal, Vec::new());
        }
        Ok(())
    }

    /// Replaces all goals with this one.
    pub fn minimize(&mut self, objective: impl Into<Expr>) -> Result<()> {
        self.set_goals(false, Goal::Minimize, objective.into())
    }

    /// Replaces all goals with this one.
    pub fn maximize(&mut self, objective: impl Into<Expr>) -> Result<()> {
        self.set_goals(false, Goal::Maximize, objective.into())
    }

    /// Adds a goal that decides among the solutions that are best for the goals so far.
    pub fn then_minimize(&mut self, objective: impl Into<Expr>) -> Result<()> {
        self.set_goals(true, Goal::Minimize, objective.into())
    }

    /// Adds a goal that decides among the solutions that are best for the goals so far.
    pub fn then_maximize(&mut self, objective: impl Into<Expr>) -> Result<()> {
        self.set_goals(true, Goal::Maximize, objective.into())
    }

    /// Drops all goals.
    pub fn satisfy(&mut self) {
        self.builder.model_mut().drop_goals();
    }

    /// Values of integers and Booleans to try first. They need not be feasible.
    ///
    /// They replace earlier hints and the last solution, until a solve finds a new one.
    pub fn hint(&mut self, values: impl IntoIterator<Item = (Var, i64)>) -> Result<()> {
        let hint = |(var, value): (Var, i64)| {
            self.owner.admit(var.owner)?;
            let variable = &self.builder.model().variables[var.id.index()];
            ensure!(!variable.domain.is_float(), "`{}` is a float, and takes no hint", variable.name);
            Ok((var.id, Arg::Int(value)))
        };
        self.session.hint(values.into_iter().map(hint).collect::<Result<_>>()?);
        Ok(())
    }

    /// Like [`Model::solve`], among the solutions in which all `assumptions` hold.
    pub fn solve(
        &mut self,
        assumptions: &[Assumption],
        options: &Options,
        on_solution: impl FnMut(&Solution) -> ControlFlow<()> + Send,
    ) -> Result<Outcome> {
        self.builder.forget_conversions();
        let model = self.builder.model();
        let assumptions: Vec<_> =
            assumptions.iter().map(|each| each.resolve(model, self.owner)).collect::<Result<_>>()?;
        let mut core = None;
        let outcome = super::run(model, self.owner, options, on_solution, |stop, listener| {
            let stop = session::Stop { at_node: stop, at_once: &options.stop.0 };
            let question = Question { model, assumptions: &assumptions, options: &options.search, stop };
            let answer = self.session.solve(question, listener)?;
            core = answer.core;
            Ok(answer.outcome)
        })?;
        Ok(Outcome { core, ..outcome })
    }
}

impl Default for Session<'_> {
    fn default() -> Self {
        Self::new()
    }
}

impl fmt::Debug for Session<'_> {
    fn fmt(&self, out: &mut fmt::Formatter) -> fmt::Result {
        out.debug_struct("Session").finish_non_exhaustive()
    }
}
