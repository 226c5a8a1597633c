//! Constraints, before a session takes them.

use anyhow::{Result, bail};

use super::expr::{Expr, Owner};
use crate::model::{Comparison, Condition, Expression, Operand, Statement};

/// An argument of [`Constraint::predicate`]: an expression, or an array of arguments.
///
/// A set is an array of constants, and a matrix an array of rows.
#[derive(Clone, Debug)]
pub struct Argument(Owner, Operand);

impl<T: Into<Expr>> From<T> for Argument {
    fn from(value: T) -> Self {
        let Expr { owner, linear, .. } = value.into();
        Self(owner, Operand::Scalar(linear))
    }
}

impl<T: Into<Argument>> FromIterator<T> for Argument {
    fn from_iter<I: IntoIterator<Item = T>>(items: I) -> Self {
        let (owner, items) = operands(items);
        Self(owner, Operand::Array(items))
    }
}

fn operands(items: impl IntoIterator<Item = impl Into<Argument>>) -> (Owner, Vec<Operand>) {
    let mut all = Owner::Nobody;
    let operands = items.into_iter().map(Into::into).map(|Argument(owner, operand)| {
        all = all.with(owner);
        operand
    });
    let operands = operands.collect();
    (all, operands)
}

fn array(items: impl IntoIterator<Item = impl Into<Expr>>) -> Argument {
    items.into_iter().map(Into::into).collect()
}

/// One `true` for each item of an array.
fn all_present(Argument(_, items): &Argument) -> Argument {
    array(vec![true; if let Operand::Array(items) = items { items.len() } else { 0 }])
}

/// A constraint for [`Session::add`](super::Session::add), which checks it. Indices start at 0.
#[derive(Clone, Debug)]
#[must_use]
pub struct Constraint {
    pub(super) owner: Owner,
    pub(super) statement: Statement,
    premises: Vec<Expression>,
    equivalents: Vec<Expression>,
}

impl Constraint {
    fn new(owner: Owner, statement: Statement) -> Self {
        Self { owner, statement, premises: Vec::new(), equivalents: Vec::new() }
    }

    fn compare(left: impl Into<Expr>, comparison: Comparison, right: impl Into<Expr>) -> Self {
        let difference = left.into() - right;
        Self::new(difference.owner, Statement::Linear(difference.linear, comparison))
    }

    /// `left = right`
    pub fn equal(left: impl Into<Expr>, right: impl Into<Expr>) -> Self {
        Self::compare(left, Comparison::Equal, right)
    }

    /// `left != right`
    pub fn different(left: impl Into<Expr>, right: impl Into<Expr>) -> Self {
        Self::compare(left, Comparison::Different, right)
    }

    /// `left <= right`
    pub fn at_most(left: impl Into<Expr>, right: impl Into<Expr>) -> Self {
        Self::compare(left, Comparison::AtMost, right)
    }

    /// `left >= right`
    pub fn at_least(left: impl Into<Expr>, right: impl Into<Expr>) -> Self {
        Self::at_most(right, left)
    }

    /// `left < right`
    pub fn less(left: impl Into<Expr>, right: impl Into<Expr>) -> Self {
        Self::compare(left, Comparison::Below, right)
    }

    /// At least one of the literals is true.
    pub fn any_of(literals: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        let literals = Vec::from_iter(literals.into_iter().map(Into::into));
        let owner = literals.iter().fold(Owner::Nobody, |all, literal| all.with(literal.owner));
        Self::new(owner, Statement::Clause(literals.into_iter().map(|literal| literal.linear).collect()))
    }

    /// Any builtin of FlatZinc, or `pawl_` predicate of `mznlib`, by its name. It takes no set variables.
    ///
    /// ```
    /// # use pawl::{Argument, Constraint, Session};
    /// # let mut session = Session::new();
    /// let shifts: Vec<_> = (0..7).map(|day| session.int_var(&format!("day {day}"), 0..=2)).collect();
    /// let (days, night, two) = (Argument::from_iter(&shifts), Argument::from(2), Argument::from(2));
    /// session.add(&Constraint::predicate("pawl_count_eq", [days, night, two]))?;
    /// # Ok::<(), pawl::Error>(())
    /// ```
    pub fn predicate(name: &str, arguments: impl IntoIterator<Item = Argument>) -> Self {
        let (owner, operands) = operands(arguments);
        Self::new(owner, Statement::Call(name.into(), operands))
    }

    /// No two items are equal.
    pub fn all_different(items: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        Self::predicate("pawl_all_different", [array(items), array([0; 0])])
    }

    /// Going from each node to its successor makes one tour through all nodes.
    pub fn circuit(successors: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        Self::predicate("pawl_circuit", [array(successors), 0.into()])
    }

    /// The items equal one of the rows.
    pub fn table<T: Into<Expr>, const N: usize>(items: [T; N], rows: impl IntoIterator<Item = [i64; N]>) -> Self {
        Self::predicate("pawl_table", [array(items), rows.into_iter().map(array).collect()])
    }

    /// `result = items[index]`
    pub fn element(
        result: impl Into<Expr>,
        items: impl IntoIterator<Item = impl Into<Expr>>,
        index: impl Into<Expr>,
    ) -> Self {
        Self::predicate("pawl_element_int", [index.into().into(), 0.into(), array(items), result.into().into()])
    }

    /// The result is the greatest of some integers.
    pub fn maximum(result: impl Into<Expr>, items: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        Self::predicate("array_int_maximum", [result.into().into(), array(items)])
    }

    /// The result is the least of some integers.
    pub fn minimum(result: impl Into<Expr>, items: impl IntoIterator<Item = impl Into<Expr>>) -> Self {
        Self::predicate("array_int_minimum", [result.into().into(), array(items)])
    }

    /// `result = x * y`, over integers.
    pub fn product(result: impl Into<Expr>, x: impl Into<Expr>, y: impl Into<Expr>) -> Self {
        Self::predicate("int_times", [x.into(), y.into(), result.into()].map(Argument::from))
    }

    /// No two tasks run at the same time. One that takes no time may be anywhere.
    pub fn disjunctive(
        starts: impl IntoIterator<Item = impl Into<Expr>>,
        durations: impl IntoIterator<Item = impl Into<Expr>>,
    ) -> Self {
        let starts = array(starts);
        let present = all_present(&starts);
        Self::predicate("pawl_disjunctive", [starts, array(durations), present, false.into()])
    }

    /// The tasks that run at any one time use at most the capacity.
    pub fn cumulative(
        starts: impl IntoIterator<Item = impl Into<Expr>>,
        durations: impl IntoIterator<Item = impl Into<Expr>>,
        usages: impl IntoIterator<Item = impl Into<Expr>>,
        capacity: impl Into<Expr>,
    ) -> Self {
        let starts = array(starts);
        let present = all_present(&starts);
        Self::predicate("pawl_cumulative", [starts, array(durations), array(usages), present, capacity.into().into()])
    }

    /// It need hold only if this literal is true, and so are those of earlier calls.
    ///
    /// Comparisons, `any_of`, `table` and the predicates that have a `_reif` form can have a condition.
    pub fn only_if(mut self, literal: impl Into<Expr>) -> Self {
        let literal = literal.into();
        self.premises.push(literal.linear);
        Self { owner: self.owner.with(literal.owner), ..self }
    }

    /// It holds if and only if this literal is true. It can have no other condition.
    pub fn iff(mut self, literal: impl Into<Expr>) -> Self {
        let literal = literal.into();
        self.equivalents.push(literal.linear);
        Self { owner: self.owner.with(literal.owner), ..self }
    }

    pub(super) fn condition(&self) -> Result<Condition> {
        Ok(match (&self.premises[..], &self.equivalents[..]) {
            ([], []) => Condition::Always,
            (premises, []) => Condition::If(premises.to_vec()),
            ([], [literal]) => Condition::Iff(literal.clone()),
            _ => bail!("a constraint with `iff` can have no other condition"),
        })
    }
}
