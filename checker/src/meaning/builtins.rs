//! The integer and Boolean builtins, and the elements and conditionals of Pawl's library.

use anyhow::{Result, ensure};

use super::Call;
use super::builder::Comparison::{self, *};
use super::builder::{Builder, at_least, at_most, count, equals, terms};
use super::value::{Value, same_length};
use crate::domains::{Atom, Var};
use crate::linear::Term;
use crate::model::{Control, Function, Relation};

impl Builder {
    /// Like each family: posts the call, or returns false if it is none of its own.
    pub(super) fn comparison(&mut self, Call { name, args, control }: &Call) -> Result<bool> {
        let control = *control;
        match (*name, &args[..]) {
            ("int_eq" | "bool_eq" | "bool2int", [x, y]) => self.binary(control, x, Equal, y)?,
            ("int_ne" | "bool_not" | "bool_xor", [x, y]) => self.binary(control, x, Different, y)?,
            ("int_le" | "bool_le", [x, y]) => self.binary(control, x, AtMost, y)?,
            ("int_lt" | "bool_lt", [x, y]) => self.binary(control, x, Below, y)?,
            ("int_lin_eq" | "bool_lin_eq", [w, x, right]) => self.weighted(control, w, x, Equal, right)?,
            ("int_lin_ne", [w, x, right]) => self.weighted(control, w, x, Different, right)?,
            ("int_lin_le" | "bool_lin_le", [w, x, right]) => self.weighted(control, w, x, AtMost, right)?,
            ("bool_clause", [positive, negative]) => {
                let (positive, negative) = (self.booleans(positive)?, self.booleans(negative)?);
                self.any(control, positive.into_iter().chain(negative.into_iter().map(|atom| !atom)));
            }
            ("bool_or" | "bool_and", [_, _]) | ("array_bool_or" | "array_bool_and", [_]) => {
                let items = if let [items] = &args[..] { items.array()? } else { args };
                let atoms = items.iter().map(|item| self.boolean(item)).collect::<Result<Vec<_>>>()?;
                if name.ends_with("or") { self.any(control, atoms) } else { self.all(control, atoms) }
            }
            ("array_bool_xor", [items]) => {
                let mut is_odd = Atom::FALSE;
                for item in self.booleans(items)? {
                    is_odd = self.test(count([is_odd, item]), -1, Equal)?;
                }
                self.any(control, [is_odd]);
            }
            ("fzn_assume", [assumed]) => {
                let assumed = self.booleans(assumed)?;
                self.all(control, assumed);
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    fn binary(&mut self, control: Control, x: &Value, comparison: Comparison, y: &Value) -> Result<()> {
        let (x, y) = (self.var(x)?, self.var(y)?);
        self.compare(control, x, comparison, y)
    }

    fn weighted(&mut self, control: Control, w: &Value, x: &Value, how: Comparison, right: &Value) -> Result<()> {
        same_length(&[w, x])?;
        let terms = w.ints()?.into_iter().zip(self.vars(x)?).chain([(-1, self.var(right)?)]);
        self.linear(control, terms.map(|(weight, var)| (weight.into(), Term::Value(var))).collect(), 0, how)
    }

    pub(super) fn function(&mut self, Call { name, args, .. }: &Call) -> Result<bool> {
        let mut scalars = || args.iter().map(|arg| self.var(arg)).collect::<Result<Vec<_>>>();
        match (*name, &args[..]) {
            ("int_abs", [_, _]) => scalars().and_then(|v| self.magnitude(v[0], v[1]))?,
            ("int_times", [_, _, _]) => scalars().map(|v| self.apply(Function::Product, [v[0], v[1]], v[2]))?,
            ("int_pow" | "int_pow_fixed", [_, _, _]) => {
                scalars().map(|v| self.apply(Function::Power, [v[0], v[1]], v[2]))?;
            }
            ("int_plus", [_, _, _]) => {
                scalars()
                    .and_then(|v| self.linear(Control::ALWAYS, terms([(1, v[0]), (1, v[1]), (-1, v[2])]), 0, Equal))?;
            }
            ("int_div", [_, _, _]) => scalars().and_then(|v| self.division(v[0], v[1], Some(v[2]), None))?,
            ("int_mod", [_, _, _]) => scalars().and_then(|v| self.division(v[0], v[1], None, Some(v[2])))?,
            ("int_max" | "int_min", [_, _, _]) => {
                scalars().and_then(|v| self.is_extremum(*name == "int_max", &v[..2], v[2]))?
            }
            ("array_int_maximum" | "array_int_minimum", [result, items]) => {
                let (items, result) = (self.vars(items)?, self.var(result)?);
                self.is_extremum(name.ends_with("maximum"), &items, result)?;
            }
            (
                "array_int_element" | "array_var_int_element" | "array_bool_element" | "array_var_bool_element",
                [index, items, result],
            ) => self.lookup(index, 1, items, result)?,
            ("pawl_element_int" | "pawl_element_bool", [index, first, items, result]) => {
                self.lookup(index, first.int()?, items, result)?;
            }
            ("pawl_if_then_else_int" | "pawl_if_then_else_bool", [conditions, values, result]) => {
                same_length(&[conditions, values])?;
                let (branches, result) =
                    (self.booleans(conditions)?.into_iter().zip(self.vars(values)?), self.var(result)?);
                self.first_true(branches.chain([(Atom::TRUE, result)]).collect(), result)?;
            }
            _ => return Ok(false),
        }
        Ok(true)
    }

    pub(super) fn apply(&mut self, function: Function, operands: [Var; 2], result: Var) {
        self.part(Control::ALWAYS, Relation::Function { function, operands, result });
    }

    fn magnitude(&mut self, x: Var, result: Var) -> Result<()> {
        self.apply(Function::Magnitude, [x, 0], result);
        // What follows for a linear programme.
        [1, -1]
            .into_iter()
            .try_for_each(|sign| self.linear(Control::ALWAYS, terms([(sign, x), (-1, result)]), 0, AtMost))
    }

    pub(super) fn element(&mut self, index: Var, first: i64, items: Vec<Var>, result: Var) {
        self.part(Control::ALWAYS, Relation::Element { index, first, items: items.into(), result });
    }

    fn lookup(&mut self, index: &Value, first: i64, items: &Value, result: &Value) -> Result<()> {
        let (index, items, result) = (self.var(index)?, self.vars(items)?, self.var(result)?);
        self.element(index, first, items, result);
        Ok(())
    }

    /// The result is the value of the first branch whose condition is true. The last condition is.
    fn first_true(&mut self, mut branches: Vec<(Atom, Var)>, result: Var) -> Result<()> {
        branches.truncate(branches.iter().take_while(|branch| branch.0 != Atom::TRUE).count() + 1);
        let index = self.new_var(0, branches.len() as i64 - 1)?;
        for (&(condition, _), place) in branches.iter().zip(0..) {
            self.clause([!condition, at_most(index, place)]);
            self.clause([condition, !equals(index, place)]);
        }
        self.element(index, 0, branches.into_iter().map(|branch| branch.1).collect(), result);
        Ok(())
    }

    /// `x = y * quotient + remainder`, where the remainder is smaller than `y`, and zero or of the sign of `x`.
    fn division(&mut self, x: Var, y: Var, quotient: Option<Var>, remainder: Option<Var>) -> Result<()> {
        let ((min, max), domains) = (self.bounds(x), &self.model.domains);
        let (low, high, most, largest) = (min.min(0), max.max(0), domains.magnitude(x), domains.magnitude(y));
        ensure!(most.max(largest) < i64::MAX as u64, "an operand is infinite");
        let (fewest, most) = if domains.min(y) >= 0 { (low, high) } else { (-i128::from(most), most.into()) };
        let quotient = quotient.map_or_else(|| self.new_var(fewest, most), Ok)?;
        let remainder = remainder.map_or_else(|| self.new_var(low, high), Ok)?;
        let (size, multiple) = match self.model.domains.value(y) {
            Some(divisor) => (self.constant(divisor.abs()), (divisor.into(), quotient)),
            None => {
                let (size, product) = (self.new_var(0, largest)?, self.new_var(low, high)?);
                self.magnitude(y, size)?;
                self.apply(Function::Product, [y, quotient], product);
                (size, (1, product))
            }
        };
        self.clause([at_least(size, 1)]);
        self.clause([at_least(x, 1), at_most(remainder, 0)]);
        self.clause([at_most(x, -1), at_least(remainder, 0)]);
        self.linear(Control::ALWAYS, terms([(1, remainder), (-1, size)]), 0, Below)?;
        self.linear(Control::ALWAYS, terms([(-1, remainder), (-1, size)]), 0, Below)?;
        self.linear(Control::ALWAYS, terms([multiple, (1, remainder), (-1, x)]), 0, Equal)
    }
}
