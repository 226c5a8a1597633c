//! What each declaration and each constraint means, as variables and parts.
//!
//! Stored proofs name those by their numbers, so what is made here, and in which order, is part of the format.

mod builder;
mod builtins;
mod counting;
mod extension;
mod floats;
mod graphs;
mod order;
mod scheduling;
mod sets;
mod value;

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};
use rustc_hash::FxHashMap;

use crate::domains::{LIMIT, Ranges};
use crate::flatzinc::{Declaration, Expr, Items, Type};
use crate::model::{Control, Model, Objective, Variable};
use builder::Builder;
use value::Value;

/// Each has its result as a last argument, which is its control.
const GATES: [(&str, usize); 5] =
    [("bool_and", 3), ("bool_or", 3), ("bool_xor", 3), ("array_bool_and", 2), ("array_bool_or", 2)];
const PUMPKIN_CONSTRAINTS: [&str; 4] = ["int_lin_le", "int_lin_eq", "pumpkin_all_different", "pumpkin_cumulative"];

/// A constraint with the values of its arguments.
struct Call<'a> {
    /// Without `_reif` or `_imp`.
    name: &'a str,
    /// Without the control.
    args: Vec<Value>,
    control: Control,
}

#[derive(Default)]
struct Names<'a>(FxHashMap<&'a str, Value>);

impl Names<'_> {
    fn get(&self, name: &str) -> Result<&Value> {
        self.0.get(name).with_context(|| format!("`{name}` is not declared"))
    }

    fn value(&self, expr: &Expr) -> Result<Value> {
        Ok(match expr {
            Expr::Int(value) => Value::Int(*value),
            Expr::Float(value) => Value::Float(*value),
            Expr::Set(set) => Value::Set(Rc::new(set.clone())),
            Expr::Floats(..) => bail!("a set of floats is no argument"),
            Expr::Name(name) => self.get(name)?.clone(),
            Expr::Item(name, index) => {
                let (items, place) = (self.get(name)?.array()?, usize::try_from(index.saturating_sub(1)).ok());
                place.and_then(|place| items.get(place)).context("an index is out of range")?.clone()
            }
            Expr::Array(items) => Value::Array(items.iter().map(|item| self.value(item)).collect::<Result<_>>()?),
        })
    }
}

pub fn of(items: &Items) -> Result<Model> {
    let (mut builder, mut names) = (Builder::new(), Names::default());
    for declaration @ Declaration { line, name, .. } in &items.declarations {
        let value = builder.declare(declaration, &names).with_context(|| format!("line {line}: `{name}`"))?;
        ensure!(names.0.insert(name, value).is_none(), "line {line}: `{name}` is declared twice");
    }
    let place = |at: usize| format!("line {}: `{}`", items.constraints[at].line, items.constraints[at].name);
    let mut calls = Vec::new();
    for (at, constraint) in items.constraints.iter().enumerate() {
        let args = constraint.args.iter().map(|arg| names.value(arg)).collect::<Result<_>>();
        calls.push(args.and_then(|args| builder.call(constraint.name, args)).with_context(|| place(at))?);
    }
    builder.find_denominators(&calls);
    for Declaration { line, name, .. } in items.declarations.iter().filter(|item| item.is_variable && !item.is_array) {
        let variable = builder.variable(names.get(name)?).with_context(|| format!("line {line}: `{name}`"))?;
        builder.model.variables.extend(variable.map(|variable| ((*name).into(), variable)));
    }
    for (at, call) in calls.iter().enumerate() {
        builder.post(call).with_context(|| place(at))?;
        builder.model.ends.push(builder.model.parts.len());
    }
    if let Some((objective, is_minimised)) = &items.objective {
        let (var, denominator) = builder.numerator(&names.value(objective)?).context("the objective")?;
        builder.model.objective = Some(Objective { var, denominator, is_minimised: *is_minimised });
    }
    builder.model.suits_pumpkin &= items.constraints.iter().all(|item| PUMPKIN_CONSTRAINTS.contains(&item.name));
    Ok(builder.model)
}

impl Builder {
    fn declare(&mut self, declaration: &Declaration, names: &Names) -> Result<Value> {
        let Declaration { is_array, is_variable, kind, value, .. } = declaration;
        let value = match (value, kind) {
            (Some(value), _) => names.value(value)?,
            _ if *is_array || !is_variable => bail!("it has no value"),
            (None, Type::Int(_)) => Value::Var(self.model.domains.add(-i64::MAX, i64::MAX)),
            (None, Type::Float(..)) => Value::Scaled(self.model.domains.add(-LIMIT, LIMIT)),
            (None, Type::Set(elements)) => self.new_set(elements.as_ref())?,
        };
        let confined = if *is_array { value.array()? } else { std::slice::from_ref(&value) };
        for item in confined.iter().filter(|_| *is_variable) {
            match (kind, item) {
                (Type::Int(values), _) => self.confine(item, values.as_ref())?,
                (Type::Float(low, high), _) => self.float_bounds.push((item.clone(), *low, *high)),
                (Type::Set(Some(elements)), _) => self.confine_set(item, elements)?,
                (Type::Set(None), _) => {}
            }
        }
        Ok(value)
    }

    fn confine(&mut self, item: &Value, values: Option<&Ranges>) -> Result<()> {
        let outside = values.map(Ranges::complement).unwrap_or_default();
        let (model, beyond) = (&mut self.model, [(i64::MIN, -i64::MAX), (i64::MAX, i64::MAX)]);
        match *item {
            Value::Int(value) => model.has_empty_domain |= outside.contains(value),
            Value::Var(var) => {
                model.has_empty_domain |= !outside.ranges().iter().all(|&gap| model.domains.exclude(var, gap));
                model.assumes_64_bits |= !model.has_empty_domain && model.domains.magnitude(var) > LIMIT as u64;
                model.has_empty_domain |= !beyond.iter().all(|&gap| model.domains.exclude(var, gap));
            }
            _ => bail!("expected an integer or a Boolean"),
        }
        Ok(())
    }

    fn variable(&self, value: &Value) -> Result<Option<Variable>> {
        Ok(match value {
            Value::Var(var) => Some(Variable::Number { var: *var, denominator: 1 }),
            Value::Scaled(var) => Some(Variable::Number { var: *var, denominator: self.denominator(*var)? }),
            Value::Members(members) => Some(Variable::Set(members.to_vec())),
            _ => None,
        })
    }

    fn call<'a>(&mut self, name: &'a str, mut args: Vec<Value>) -> Result<Call<'a>> {
        let (name, control): (_, fn(_) -> _) = match (name.strip_suffix("_reif"), name.strip_suffix("_imp")) {
            (Some(name), _) => (name, Control::full),
            (_, Some(name)) => (name, Control::half),
            _ if GATES.contains(&(name, args.len())) => (name, Control::full),
            _ => return Ok(Call { name, args, control: Control::ALWAYS }),
        };
        let control = control(self.boolean(&args.pop().context("it has no arguments")?)?);
        Ok(Call { name, args, control })
    }

    fn post(&mut self, call: &Call) -> Result<()> {
        let reifiable = [Self::comparison, Self::set_relation, Self::float, Self::count, Self::order, Self::extension];
        let required = [Self::function, Self::set_function, Self::permutation, Self::scheduling, Self::graph];
        for family in reifiable.iter().chain(required.iter().filter(|_| call.control == Control::ALWAYS)) {
            if family(self, call)? {
                return Ok(());
            }
        }
        bail!("no proof can be about this constraint")
    }
}
