//! The constraints that give one argument as a function of the others.

use super::Compiler;
use crate::local::automaton::Automaton;
use crate::local::node::{Kind, List, Term};
use crate::model::Relation::*;
use crate::model::{Arg, Constraint, Function, Predicate, tolerance};

impl<'m> Compiler<'m> {
    /// A function of these arguments, with its work for each.
    pub(super) fn closure(
        &mut self,
        args: &[&[Arg]],
        price: u64,
        function: impl FnMut(&[f64]) -> f64 + 'm,
    ) -> (Kind, Vec<Term>) {
        self.parts.functions.push((Box::new(function), price));
        (Kind::Function(self.parts.functions.len() as u32 - 1), self.inputs(args))
    }

    /// The same, for a function that all constraints of this name share.
    pub(super) fn shared(
        &mut self,
        name: &'static str,
        args: &[&[Arg]],
        function: impl Fn(&[f64]) -> f64 + 'm,
    ) -> (Kind, Vec<Term>) {
        let number = *self.functions.entry(name).or_insert_with(|| {
            self.parts.functions.push((Box::new(function), 0));
            self.parts.functions.len() as u32 - 1
        });
        (Kind::Function(number), self.inputs(args))
    }

    fn inputs(&mut self, args: &[&[Arg]]) -> Vec<Term> {
        args.iter().copied().flatten().map(|arg| Term::input(self.slot(arg))).collect()
    }

    /// The node that gives the result, if the constraint has one and no control.
    pub(super) fn function(&mut self, constraint: &'m Constraint) -> Option<(Kind, Vec<Term>)> {
        let name = constraint.predicate.name();
        if let Some((index, first, items, _)) = constraint.numeric_element() {
            let list = self.lists.get(&items.as_ptr()).copied().unwrap_or_else(|| {
                let list = match items.iter().all(|item| item.var().is_none()) {
                    true => List::Constants(items.iter().map(Arg::number).collect()),
                    false => List::Slots(self.slots(items).into()),
                };
                self.list(list)
            });
            self.lists.insert(items.as_ptr(), list);
            return Some((Kind::Element(list), vec![Term::of(1.0, self.slot(index)), self.offset(-(first as f64))]));
        }
        match constraint.required()? {
            IfThenElseInt(conditions, values, _) | IfThenElseBool(conditions, values, _) => {
                conditions.array().contains(&Arg::Bool(true)).then_some(())?;
                return Some(self.shared(name, &[conditions.array(), values.array()], |inputs| {
                    let (conditions, values) = inputs.split_at(inputs.len() / 2);
                    conditions.iter().position(|&holds| holds != 0.0).map_or(f64::NAN, |place| values[place])
                }));
            }
            ArgMax(items, first, _) | ArgMin(items, first, _) => {
                let (sign, first) =
                    (if constraint.predicate == Predicate::ArgMax { -1.0 } else { 1.0 }, first.number());
                return Some(self.closure(&[items.array()], 0, move |items| {
                    let place =
                        (0..items.len()).min_by(|&a, &b| (sign * items[a] + 0.0).total_cmp(&(sign * items[b] + 0.0)));
                    place.map_or(f64::NAN, |place| first + place as f64)
                }));
            }
            CostRegular(word, .., costs, _) => {
                let automaton = Automaton::of(constraint)?;
                return Some(self.closure(&[word.array()], 2, move |word| automaton.cost(word, costs.array())));
            }
            _ if constraint.predicate.is_float_function() => {
                let (function, operands) = (tolerance::function(constraint.predicate), constraint.args.split_last()?.1);
                return Some(self.shared(name, &[operands], move |x| function(x[0], x[x.len() - 1])));
            }
            _ => {}
        }
        let (function, _, operands) = constraint.function()?;
        let compute: fn(&[f64]) -> f64 = match function {
            Function::Maximum | Function::Minimum => {
                let kind = if function == Function::Maximum { Kind::Maximum } else { Kind::Minimum };
                let inputs = self.slots(operands);
                let terms = self.narrowed(&kind, inputs);
                return Some((kind, terms));
            }
            Function::Element => return None,
            Function::Magnitude => |x| x[0].abs(),
            Function::Product => |x| x[0] * x[1],
            Function::Quotient => {
                |x| (x[0] as i64).checked_div(x[1] as i64).map_or(f64::NAN, |quotient| quotient as f64)
            }
            Function::Remainder => |x| x[0] % x[1],
            Function::Power => |x| if x[0] == 0.0 && x[1] < 0.0 { f64::NAN } else { x[0].powi(x[1] as i32).trunc() },
        };
        Some(self.shared(name, &[operands], compute))
    }
}
