//! Builds a model from linear expressions and calls of predicates, in the form that MiniZinc would give it.

use std::borrow::Cow;

use anyhow::{Context, Result, anyhow, bail, ensure};
use rustc_hash::FxHashMap;

use super::predicates::Type;
use super::{Arg, Comparison, Constraint, Domain, Expression, IntSet, Model, Number, Output, Predicate};
use super::{Reification, Relation, VarId, Variable};

/// What a constraint says.
#[derive(Clone, Debug)]
pub enum Statement {
    /// The expression compares so with zero.
    Linear(Expression, Comparison),
    Clause(Vec<Expression>),
    /// A predicate by its name in FlatZinc.
    Call(String, Vec<Operand>),
}

/// A set is an array of constants, and a matrix an array of rows.
#[derive(Clone, Debug)]
pub enum Operand {
    Scalar(Expression),
    Array(Vec<Operand>),
}

/// When a statement holds. Each expression is a literal: a Boolean, one minus a Boolean, 0 or 1.
#[derive(Clone, Debug)]
pub enum Condition {
    Always,
    /// At least when all of these are true.
    If(Vec<Expression>),
    Iff(Expression),
}

/// How a variable is made from another. Each is made once, and then shared.
#[derive(Clone, Copy, Debug, PartialEq, Eq, Hash)]
enum Conversion {
    Integer,
    Float,
    Negation,
}

#[derive(Debug, Default)]
pub struct Builder<'m> {
    model: Cow<'m, Model>,
    converted: FxHashMap<(VarId, Conversion), VarId>,
}

impl<'m> From<&'m Model> for Builder<'m> {
    fn from(model: &'m Model) -> Self {
        Self { model: Cow::Borrowed(model), converted: FxHashMap::default() }
    }
}

impl Builder<'_> {
    pub fn model(&self) -> &Model {
        &self.model
    }

    pub fn model_mut(&mut self) -> &mut Model {
        self.model.to_mut()
    }

    pub fn into_model(self) -> Model {
        self.model.into_owned()
    }

    /// Later constraints mention no variable that was introduced so far, since presolve may have removed it.
    pub fn forget_conversions(&mut self) {
        self.converted = FxHashMap::default();
    }

    /// A variable that is printed.
    pub fn variable(&mut self, name: &str, mut domain: Domain) -> VarId {
        let model = self.model_mut();
        let id = VarId(model.variables.len() as u32);
        // As MiniZinc writes it, an integer that lacks one bound has none, and a constraint for the other.
        if let Domain::Int(Some(values)) = &domain
            && let [(low, high)] = *values.ranges()
            && (low <= -i64::MAX || high == i64::MAX)
        {
            let above = (low > -i64::MAX).then_some(Relation::IntLe(Arg::Int(low), Arg::Var(id)));
            let below = (high < i64::MAX).then_some(Relation::IntLe(Arg::Var(id), Arg::Int(high)));
            above.into_iter().chain(below).for_each(|bound| model.require(bound));
            domain = Domain::Int(None);
        }
        model.variables.push(Variable {
            name: name.into(),
            domain,
            introduced: false,
            defined: false,
            is_converted: false,
        });
        model.outputs.push(Output { name: name.into(), value: Arg::Var(id), dimensions: Vec::new() });
        id
    }

    pub fn hidden(&mut self, domain: Domain) -> VarId {
        let model = self.model_mut();
        model.introduce(domain).var().expect("a variable")
    }

    /// An error leaves the model as it was.
    pub fn add(&mut self, statement: &Statement, condition: &Condition) -> Result<()> {
        let (variables, constraints) = (self.model.variables.len(), self.model.constraints.len());
        self.post(statement, condition).inspect_err(|_| {
            self.model_mut().variables.truncate(variables);
            self.model_mut().constraints.truncate(constraints);
            self.converted.retain(|_, made| made.index() < variables);
        })
    }

    fn post(&mut self, statement: &Statement, condition: &Condition) -> Result<()> {
        let mut constraint = match (statement, condition) {
            (Statement::Linear(expression, comparison), _) => self.linear(merged(expression)?, *comparison)?,
            (Statement::Clause(literals), Condition::If(premises)) => {
                let literals = literals.iter().cloned().chain(premises.iter().map(Expression::negation));
                return self.post(&Statement::Clause(literals.collect()), &Condition::Always);
            }
            (Statement::Clause(literals), _) => self.clause(literals)?,
            (Statement::Call(name, operands), _) => {
                self.call(name, operands).with_context(|| format!("in `{name}`"))?
            }
        };
        if let Some((reification, control)) = self.control(condition).context("in the condition")? {
            ensure!(constraint.predicate.is_reifiable(), "`{}` cannot have a condition", constraint.name());
            constraint = constraint.controlled(reification, control);
        }
        self.model_mut().constraints.push(constraint);
        Ok(())
    }

    fn control(&mut self, condition: &Condition) -> Result<Option<(Reification, Arg)>> {
        Ok(match condition {
            Condition::Always => None,
            Condition::Iff(literal) => Some((Reification::Full, self.boolean(literal)?)),
            Condition::If(premises) if premises.len() == 1 => Some((Reification::Half, self.boolean(&premises[0])?)),
            Condition::If(premises) => {
                let all = Arg::Array(premises.iter().map(|premise| self.boolean(premise)).collect::<Result<_>>()?);
                let both = self.model_mut().define(Domain::Bool, |result| Relation::ArrayBoolAnd(all, result));
                Some((Reification::Half, both))
            }
        })
    }

    fn domain(&self, id: VarId) -> &Domain {
        &self.model.variables[id.index()].domain
    }

    fn convert(&mut self, id: VarId, conversion: Conversion) -> Arg {
        let is_boolean = *self.domain(id) == Domain::Bool;
        if conversion == Conversion::Integer && !is_boolean || self.domain(id).is_float() {
            return Arg::Var(id);
        } else if let Some(&known) = self.converted.get(&(id, conversion)) {
            return Arg::Var(known);
        }
        let source = if conversion == Conversion::Float { self.convert(id, Conversion::Integer) } else { Arg::Var(id) };
        let made = match conversion {
            Conversion::Negation => self.model_mut().define(Domain::Bool, |result| Relation::BoolNot(source, result)),
            _ => self.model_mut().cast(&source, conversion == Conversion::Float),
        };
        self.converted.extend(made.var().map(|made| ((id, conversion), made)));
        made
    }

    fn is_integer(&self, expression: &Expression) -> bool {
        let is_whole = |&(weight, id): &(Number, VarId)| weight.whole().is_some() && !self.domain(id).is_float();
        expression.constant.whole().is_some() && expression.terms.iter().all(is_whole)
    }

    fn linear(&mut self, expression: Expression, comparison: Comparison) -> Result<Constraint> {
        let is_integer = self.is_integer(&expression);
        let constant =
            |number: Number| number.whole().filter(|_| is_integer).map_or(Arg::Float(number.float()), Arg::Int);
        let mut right = -expression.constant;
        let relation = match (comparison, is_integer) {
            (Comparison::Equal, true) => Relation::IntLinEq,
            (Comparison::Different, true) => Relation::IntLinNe,
            (Comparison::AtMost, true) => Relation::IntLinLe,
            (Comparison::Below, true) => {
                right = right.whole().map_or(right, Number::Int) + Number::Int(-1);
                Relation::IntLinLe
            }
            (Comparison::Equal, false) => Relation::FloatLinEq,
            (Comparison::Different, false) => Relation::FloatLinNe,
            (Comparison::AtMost, false) => Relation::FloatLinLe,
            (Comparison::Below, false) => Relation::FloatLinLt,
        };
        ensure!(right.float().is_finite(), NOT_FINITE);
        let conversion = if is_integer { Conversion::Integer } else { Conversion::Float };
        let weights = Arg::Array(expression.terms.iter().map(|term| constant(term.0)).collect());
        let operands = Arg::Array(expression.terms.iter().map(|term| self.convert(term.1, conversion)).collect());
        // Adding zero turns -0.0 into 0.0.
        Ok(Constraint::new(relation(weights, operands, constant(right + Number::Int(0)))))
    }

    /// A constant or a variable that equals the expression: an integer if that has no fraction, and else a float.
    pub fn number(&mut self, expression: &Expression) -> Result<Arg> {
        let mut expression = merged(expression)?;
        let is_integer = self.is_integer(&expression);
        match (&expression.terms[..], expression.constant.whole()) {
            ([], whole) => return Ok(whole.map_or(Arg::Float(expression.constant.float()), Arg::Int)),
            (&[(weight, id)], Some(0)) if weight.whole() == Some(1) => return Ok(self.convert(id, Conversion::Integer)),
            _ => {}
        }
        let domain =
            if is_integer { Domain::Int(self.integer_range(&expression)) } else { self.float_range(&expression) };
        let total = self.hidden(domain);
        expression.terms.push((Number::Int(-1), total));
        let equation = self.linear(expression, Comparison::Equal)?;
        self.model_mut().constraints.push(Constraint { defines: Some(total), ..equation });
        Ok(Arg::Var(total))
    }

    /// `None` if a variable lacks a bound, or the range is beyond 64 bits.
    fn integer_range(&self, expression: &Expression) -> Option<IntSet> {
        let constant = expression.constant.whole()?;
        let (low, high) = expression.terms.iter().try_fold((constant, constant), |(low, high), &(weight, id)| {
            let (min, max) = self.domain(id).bounds().filter(|&(min, max)| -i64::MAX < min && max < i64::MAX)?;
            let (one, other) = (weight.whole()?.checked_mul(min)?, weight.whole()?.checked_mul(max)?);
            Some((low.checked_add(one.min(other))?, high.checked_add(one.max(other))?))
        })?;
        Some(IntSet::range(low, high))
    }

    fn float_range(&self, expression: &Expression) -> Domain {
        let terms = expression.terms.iter().map(|&(weight, id)| (weight.float(), Arg::Var(id)));
        let terms = Vec::from_iter(terms.chain([(1.0, Arg::Float(expression.constant.float()))]));
        self.model.domain_of_sum(&terms, true)
    }

    /// A Boolean constant or variable, and whether the literal is that and not its negation.
    fn literal(&self, expression: &Expression) -> Result<(Arg, bool)> {
        let Expression { terms, constant } = merged(expression)?;
        let boolean =
            |&(weight, id): &(Number, VarId)| (*self.domain(id) == Domain::Bool).then_some((weight.whole()?, id));
        match (constant.whole(), terms.len(), terms.first().and_then(boolean)) {
            (Some(value @ (0 | 1)), 0, _) => Ok((Arg::Bool(value == 1), true)),
            (Some(0), 1, Some((1, id))) => Ok((Arg::Var(id), true)),
            (Some(1), 1, Some((-1, id))) => Ok((Arg::Var(id), false)),
            _ => bail!("expected a Boolean or its negation, not {}", self.describe(&Expression { terms, constant })),
        }
    }

    fn boolean(&mut self, expression: &Expression) -> Result<Arg> {
        Ok(match self.literal(expression)? {
            (Arg::Var(id), false) => self.convert(id, Conversion::Negation),
            (boolean, _) => boolean,
        })
    }

    fn clause(&mut self, literals: &[Expression]) -> Result<Constraint> {
        let literals: Vec<_> = literals.iter().map(|literal| self.literal(literal)).collect::<Result<_>>()?;
        let side =
            |sign| Arg::Array(literals.iter().filter(|each| each.1 == sign).map(|each| each.0.clone()).collect());
        Ok(Constraint::new(Relation::BoolClause(side(true), side(false))))
    }

    fn call(&mut self, name: &str, operands: &[Operand]) -> Result<Constraint> {
        let is_named = |predicate: &&Predicate| predicate.name() == name && predicate.is_relation();
        let mut overloads = Predicate::ALL.iter().filter(is_named).peekable();
        let arity = overloads.peek().context("there is no such predicate")?.signature().len();
        let &predicate = overloads
            .find(|predicate| predicate.signature().len() == operands.len())
            .with_context(|| format!("it takes {arity} arguments, not {}", operands.len()))?;
        let args = operands
            .iter()
            .zip(predicate.signature())
            .zip(1..)
            .map(|((operand, &ty), place)| self.argument(operand, ty).with_context(|| format!("argument {place}")));
        Constraint::checked(predicate, Reification::None, args.collect::<Result<_>>()?).map_err(|cause| anyhow!(cause))
    }

    fn argument(&mut self, operand: &Operand, ty: Type) -> Result<Arg> {
        match (operand, ty.element()) {
            (Operand::Scalar(_), Some(_)) => bail!("expected an array"),
            (Operand::Array(items), Some(element)) => {
                let is_set = matches!(element, Type::Set | Type::VarSet);
                let items = if is_set { items.iter().collect() } else { flattened(items)? };
                Ok(Arg::Array(items.into_iter().map(|item| self.argument(item, element)).collect::<Result<_>>()?))
            }
            (Operand::Array(_), None) if matches!(ty, Type::Set | Type::VarSet) => {
                Ok(Arg::Set(self.argument(operand, Type::Ints)?.ints().into_iter().collect()))
            }
            (Operand::Array(_), None) => bail!("expected one value, not an array"),
            (Operand::Scalar(expression), None) => self.scalar(expression, ty),
        }
    }

    fn scalar(&mut self, expression: &Expression, ty: Type) -> Result<Arg> {
        let arg = match ty {
            Type::Bool | Type::VarBool => self.boolean(expression)?,
            Type::Int | Type::VarInt => {
                ensure!(
                    self.is_integer(&merged(expression)?),
                    "expected an integer, not {}",
                    self.describe(expression)
                );
                self.number(expression)?
            }
            Type::Float | Type::VarFloat => match self.number(expression)? {
                Arg::Var(id) => self.convert(id, Conversion::Float),
                constant => Arg::Float(constant.number()),
            },
            _ => bail!("expected a set, as an array of integers"),
        };
        let is_misplaced = arg.var().is_some() && matches!(ty, Type::Bool | Type::Int | Type::Float);
        ensure!(!is_misplaced, "expected a constant, not {}", self.describe(expression));
        Ok(arg)
    }

    fn describe(&self, expression: &Expression) -> String {
        let Some(&(weight, id)) = expression.terms.first() else { return expression.constant.float().to_string() };
        let is_alone = expression.terms.len() == 1 && weight.float() == 1.0 && expression.constant.float() == 0.0;
        format!("{}`{}`", if is_alone { "" } else { "an expression over " }, self.model.variables[id.index()].name)
    }
}

const NOT_FINITE: &str = "a coefficient or a constant is not finite, or is an integer beyond 64 bits";

fn merged(expression: &Expression) -> Result<Expression> {
    let merged = expression.clone().merged();
    let mut numbers = merged.terms.iter().map(|term| term.0).chain([merged.constant]);
    ensure!(numbers.all(|number| number.float().is_finite()), NOT_FINITE);
    Ok(merged)
}

/// The cells of a matrix row by row, or the items of an array.
fn flattened(items: &[Operand]) -> Result<Vec<&Operand>> {
    let Some(Operand::Array(first)) = items.first() else { return Ok(items.iter().collect()) };
    let mut cells = Vec::new();
    for row in items {
        match row {
            Operand::Array(row) if row.len() == first.len() => cells.extend(row),
            _ => bail!("the rows differ in length"),
        }
    }
    Ok(cells)
}
