//! Floats that only scale integers. Each stands as its numerator, and its constraints are exact.

use std::rc::Rc;

use anyhow::{Context, Result, bail, ensure};

use super::Call;
use super::builder::Comparison::{self, AtMost, Below, Different, Equal};
use super::builder::{Builder, at_least, at_most, terms};
use super::value::{Value, same_length};
use crate::domains::{LIMIT, Var};
use crate::linear::{Term, gcd};
use crate::model::Control;

/// The compiler's rounding may have moved a constant or a declared bound by this share.
const ROUNDING: f64 = 4e-15;
const LARGEST_DENOMINATOR: i64 = 100_000;
const NOT_SCALED: &str = "this float is not an integer times a constant, so there can be no proof";

/// In lowest terms, with a positive denominator.
#[derive(Clone, Copy)]
struct Fraction(i64, i64);

impl Fraction {
    fn new(numerator: i128, denominator: i128) -> Result<Self> {
        ensure!(denominator != 0, "a divisor is zero");
        let divisor = gcd(numerator, denominator) * denominator.signum();
        let terms = i64::try_from(numerator / divisor).ok().zip(i64::try_from(denominator / divisor).ok());
        terms.map(|(numerator, denominator)| Self(numerator, denominator)).context("a fraction exceeds 64 bits")
    }

    /// A decimal of up to 12 places and 13 digits is itself. Any other is the simplest fraction within rounding.
    fn of(value: f64) -> Result<Self> {
        let decimals = || (0..=12).map(|places| 10i64.pow(places));
        let exact = decimals().map(|denominator| (denominator, 0.0));
        let near = (1..=LARGEST_DENOMINATOR).chain(decimals()).map(|denominator| (denominator, ROUNDING));
        let found = exact.chain(near).find_map(|(denominator, error)| {
            let numerator = (value * denominator as f64).round();
            let is_near = (numerator / denominator as f64 - value).abs() <= error * value.abs();
            (is_near && numerator.abs() < 1e13).then(|| Self::new(numerator as i128, denominator.into()))
        });
        found.with_context(|| format!("{value} is no simple fraction, so there can be no proof"))?
    }

    fn times(self, other: Self) -> Result<Self> {
        Self::new(i128::from(self.0) * i128::from(other.0), i128::from(self.1) * i128::from(other.1))
    }

    fn inverse(self) -> Result<Self> {
        Self::new(self.1.into(), self.0.into())
    }

    /// This fraction times a multiple of its denominator.
    fn scaled(self, multiple: i64) -> i128 {
        i128::from(self.0) * i128::from(multiple / self.1)
    }
}

fn common_denominator(fractions: &[Fraction]) -> Result<i64> {
    let with = |common: i64, own: &Fraction| common.checked_mul(own.1 / gcd(common.into(), own.1.into()) as i64);
    fractions.iter().try_fold(1, with).context("a denominator exceeds 64 bits")
}

fn constant(value: &Value) -> Result<Fraction> {
    if let Value::Float(value) = *value { Fraction::of(value) } else { Ok(Fraction(value.int()?, 1)) }
}

type Terms<'a> = Vec<(Fraction, &'a Value)>;

/// A call as a sum that it compares with zero.
fn as_sum<'a>(call: &'a Call) -> Result<Option<(Terms<'a>, Comparison)>> {
    let (plus, minus) = (Fraction(1, 1), Fraction(-1, 1));
    let terms = match (call.name, &call.args[..]) {
        ("float_eq" | "float_ne" | "float_le" | "float_lt" | "int2float", [x, y]) => vec![(plus, x), (minus, y)],
        ("float_plus", [x, y, result]) => vec![(plus, x), (plus, y), (minus, result)],
        ("float_div", [x, y @ Value::Float(_), result]) => vec![(constant(y)?.inverse()?, x), (minus, result)],
        ("float_lin_eq" | "float_lin_ne" | "float_lin_le" | "float_lin_lt", [weights, items, right]) => {
            same_length(&[weights, items])?;
            let weights = weights.array()?.iter().map(constant).collect::<Result<Vec<_>>>()?;
            weights.into_iter().zip(items.array()?).chain([(minus, right)]).collect()
        }
        _ => return Ok(None),
    };
    let comparisons = [("_ne", Different), ("_le", AtMost), ("_lt", Below)];
    Ok(Some((terms, comparisons.into_iter().find(|own| call.name.ends_with(own.0)).map_or(Equal, |own| own.1))))
}

/// A function that commutes with scaling, or a product: its name for integers, its floats, and its result among them.
fn as_function<'a>(call: &'a Call) -> Option<(&'static str, &'a [Value], &'a Value)> {
    let (name, floats, result) = match (call.name, &call.args[..]) {
        ("float_abs", all @ [_, result]) => ("int_abs", all, result),
        ("float_min", all @ [_, _, result]) => ("int_min", all, result),
        ("float_max", all @ [_, _, result]) => ("int_max", all, result),
        ("float_times", all @ [_, _, result]) => ("int_times", all, result),
        ("array_float_minimum", all @ [result, _]) => ("array_int_minimum", all, result),
        ("array_float_maximum", all @ [result, _]) => ("array_int_maximum", all, result),
        ("array_float_element" | "array_var_float_element", all @ [_, _, result]) => {
            ("array_var_int_element", &all[1..], result)
        }
        _ => return None,
    };
    (call.control == Control::ALWAYS).then_some((name, floats, result))
}

fn scalars(values: &[Value]) -> impl Iterator<Item = &Value> {
    values.iter().flat_map(|value| value.array().unwrap_or(std::slice::from_ref(value)))
}

impl Builder {
    pub(super) fn denominator(&self, var: Var) -> Result<i64> {
        self.denominators.get(&var).copied().context(NOT_SCALED)
    }

    /// A constant's value, or what one step of a variable's numerator is worth.
    fn unit(&self, value: &Value) -> Result<Fraction> {
        match *value {
            Value::Scaled(var) => Ok(Fraction(1, self.denominator(var)?)),
            Value::Var(_) => Ok(Fraction(1, 1)),
            _ => constant(value),
        }
    }

    pub(super) fn numerator(&mut self, value: &Value) -> Result<(Var, i64)> {
        let unit = self.unit(value)?;
        Ok((if let Value::Scaled(var) | Value::Var(var) = *value { var } else { self.constant(unit.0) }, unit.1))
    }

    /// Gives a denominator to each float that equations and functions tie to integers, and then its bounds.
    pub(super) fn find_denominators(&mut self, calls: &[Call]) {
        let is_float = |value: &Value| matches!(value, Value::Scaled(_));
        let mut open = Vec::from_iter(calls.iter().filter(|call| scalars(&call.args).any(is_float)));
        open.retain(|call| call.control == Control::ALWAYS);
        let mut known = usize::MAX;
        while std::mem::replace(&mut known, self.denominators.len()) != known {
            open.retain(|call| self.tie(call).is_err());
            open.reverse();
        }
        for (float, low, high) in std::mem::take(&mut self.float_bounds) {
            let Ok((var, denominator)) = self.numerator(&float) else { continue };
            let room = if (high - low).is_finite() { ROUNDING * (high - low) } else { 0.0 };
            let [low, high] = [low, -high].map(|end| ((end - room - ROUNDING * end.abs()) * denominator as f64).ceil());
            let bounds = [at_least(var, low as i64), at_most(var, -high as i64)];
            self.model.has_empty_domain |= !bounds.into_iter().all(|bound| self.model.domains.require(bound));
        }
        let domains = &self.model.domains;
        self.model.assumes_64_bits |= self.denominators.keys().any(|&var| domains.magnitude(var) == LIMIT as u64);
    }

    /// Gives the denominator that a call implies to the one float in it that has none.
    fn tie(&mut self, call: &Call) -> Result<()> {
        let is_unknown = |value: &&Value| matches!(value, Value::Scaled(var) if !self.denominators.contains_key(var));
        let unknown = Vec::from_iter(scalars(&call.args).filter(is_unknown));
        let [own @ &Value::Scaled(var)] = unknown[..] else {
            ensure!(unknown.is_empty(), NOT_SCALED);
            return Ok(());
        };
        let is_own = |value: &Value| std::ptr::eq(value, own);
        let steps: Vec<Fraction> = match (as_sum(call)?, as_function(call)) {
            (Some((terms, Equal)), _) => {
                let inverse = terms.iter().find(|term| is_own(term.1)).context(NOT_SCALED)?.0.inverse()?;
                let others = terms.iter().filter(|term| !is_own(term.1));
                others.map(|&(weight, value)| weight.times(self.unit(value)?)?.times(inverse)).collect::<Result<_>>()?
            }
            (_, Some(("int_times", [x, y, _], _))) => vec![self.unit(x)?.times(self.unit(y)?)?],
            (_, Some((_, floats, result))) if is_own(result) => {
                scalars(floats).filter(|value| !is_own(value)).map(|value| self.unit(value)).collect::<Result<_>>()?
            }
            _ => bail!(NOT_SCALED),
        };
        self.denominators.insert(var, common_denominator(&steps)?);
        Ok(())
    }

    pub(super) fn float(&mut self, call: &Call) -> Result<bool> {
        if let Some((terms, comparison)) = as_sum(call)? {
            self.scaled_sum(call.control, &terms, comparison)?;
        } else if let Some((name, floats, _)) = as_function(call) {
            let units = scalars(floats).map(|value| self.unit(value)).collect::<Result<Vec<_>>>()?;
            let mut scales = vec![common_denominator(&units)?; floats.len()];
            if name == "int_times" {
                scales = vec![scales[0], scales[0], scales[0].checked_pow(2).context("a denominator exceeds 64 bits")?];
            }
            let mut args = call.args[..call.args.len() - floats.len()].to_vec();
            for (float, scale) in floats.iter().zip(scales) {
                args.push(self.multiple(float, scale)?);
            }
            return self.function(&Call { name, args, control: Control::ALWAYS });
        } else if let ("float_in" | "float_dom", [x, bounds @ ..]) = (call.name, &call.args[..]) {
            let mut ranges = Vec::new();
            for ends in Vec::from_iter(scalars(bounds)).chunks_exact(2) {
                let [above, below] = [self.new_boolean(), self.new_boolean()];
                self.scaled_sum(Control::full(above), &[(Fraction(1, 1), ends[0]), (Fraction(-1, 1), x)], AtMost)?;
                self.scaled_sum(Control::full(below), &[(Fraction(1, 1), x), (Fraction(-1, 1), ends[1])], AtMost)?;
                ranges.push(self.and([above, below]));
            }
            self.any(call.control, ranges);
        } else {
            return Ok(false);
        }
        Ok(true)
    }

    fn scaled_sum(&mut self, control: Control, terms: &[(Fraction, &Value)], comparison: Comparison) -> Result<()> {
        let steps = terms.iter().map(|&(weight, value)| weight.times(self.unit(value)?)).collect::<Result<Vec<_>>>()?;
        let (scale, one) = (common_denominator(&steps)?, self.constant(1));
        let var = |value: &Value| if let Value::Scaled(var) | Value::Var(var) = *value { var } else { one };
        let terms = steps.iter().zip(terms).map(|(step, term)| (step.scaled(scale), Term::Value(var(term.1))));
        self.linear(control, terms.collect(), 0, comparison)
    }

    /// Integers that are `scale` times a float or an array of them. The scale is a multiple of their denominators.
    fn multiple(&mut self, float: &Value, scale: i64) -> Result<Value> {
        if let Value::Array(items) = float {
            return items.iter().map(|item| self.multiple(item, scale)).collect::<Result<Rc<_>>>().map(Value::Array);
        }
        let factor = i64::try_from(self.unit(float)?.scaled(scale)).context("a numerator exceeds 64 bits")?;
        let (Value::Scaled(var) | Value::Var(var)) = *float else { return Ok(Value::Int(factor)) };
        if factor == 1 {
            return Ok(Value::Var(var));
        }
        let ((min, max), factor) = (self.bounds(var), i128::from(factor));
        let multiple = self.new_var(factor * min, factor * max)?;
        self.linear(Control::ALWAYS, terms([(factor, var), (-1, multiple)]), 0, Equal)?;
        Ok(Value::Var(multiple))
    }
}
