//! The set builtins, element by element.

use anyhow::{Context, Result, bail, ensure};

use super::Call;
use super::builder::Comparison::{AtMost, Different, Equal};
use super::builder::{Builder, at_least, at_most, count, equals};
use super::value::Value;
use crate::domains::{Atom, Ranges, Var};
use crate::linear::Term;
use crate::model::{Control, Relation};

const MOST_ELEMENTS: u128 = 1 << 24;

impl Builder {
    pub(super) fn new_set(&mut self, elements: Option<&Ranges>) -> Result<Value> {
        let elements = elements.context("a proof needs to know which elements the set may hold")?;
        ensure!(elements.size() <= MOST_ELEMENTS, "the set may hold more than {MOST_ELEMENTS} elements");
        Ok(Value::Members(elements.values().map(|element| (element, self.new_boolean().var)).collect()))
    }

    pub(super) fn confine_set(&mut self, set: &Value, allowed: &Ranges) -> Result<()> {
        for element in elements([set])?.into_iter().filter(|&element| !allowed.contains(element)) {
            let member = self.member(set, element);
            self.model.has_empty_domain |= !self.model.domains.require(at_most(member, 0));
        }
        Ok(())
    }

    /// 1 if the set holds the element, and 0 if not.
    fn member(&mut self, set: &Value, element: i64) -> Var {
        match set {
            Value::Members(members) => members.binary_search_by_key(&element, |m| m.0).map_or(0, |at| members[at].1),
            _ => self.constant(set.set().is_ok_and(|set| set.contains(element)).into()),
        }
    }

    /// For each element that tells the sets apart, in rising order: whether each holds it.
    fn members<const N: usize>(&mut self, sets: [&Value; N]) -> Result<Vec<[Atom; N]>> {
        let holds = |element| sets.map(|set| at_least(self.member(set, element), 1));
        Ok(elements(sets)?.into_iter().map(holds).collect())
    }

    pub(super) fn set_relation(&mut self, Call { name, args, control }: &Call) -> Result<bool> {
        let control = *control;
        match (*name, &args[..]) {
            ("set_in", [element, Value::Set(set)]) => {
                let element = self.var(element)?;
                self.part(control, Relation::Within(element, Ranges::clone(set)));
            }
            ("set_in", [element, Value::Members(members)]) => {
                let (var, possible) = (self.var(element)?, members.iter().map(|member| (member.0, member.0)));
                self.part(Control::half(control.holds), Relation::Within(var, Ranges::new(possible)));
                for &(element, member) in members.iter() {
                    self.clause([!control.holds, !equals(var, element), at_least(member, 1)]);
                    self.clause([!control.fails, !equals(var, element), at_most(member, 0)]);
                }
            }
            ("set_eq" | "set_ne", [x, y]) => {
                let (control, pairs) =
                    (if *name == "set_eq" { control } else { control.negated() }, self.members([x, y])?);
                self.for_all(control, pairs, |this, control, [x, y]| this.compare(control, x.var, Equal, y.var))?;
            }
            ("set_subset", [x, y]) | ("set_superset", [y, x]) => {
                let pairs = self.members([x, y])?;
                self.for_all(control, pairs, |this, control, [x, y]| this.compare(control, x.var, AtMost, y.var))?;
            }
            ("set_le", [x, y]) => self.is_at_most(x, y).map(|is_at_most| self.any(control, [is_at_most]))?,
            ("set_lt", [x, y]) => self.is_at_most(y, x).map(|is_at_least| self.any(control, [!is_at_least]))?,
            _ => return Ok(false),
        }
        Ok(true)
    }

    /// `x <= y` as sorted lists. The set that has the first differing element is the lesser, unless the other ends there.
    fn is_at_most(&mut self, x: &Value, y: &Value) -> Result<Atom> {
        // These speak of the elements after the current one.
        let (mut is_ordered, mut x_goes_on, mut y_goes_on) = (Atom::TRUE, Atom::FALSE, Atom::FALSE);
        for [x, y] in self.members([x, y])?.into_iter().rev() {
            let cases = [[x, y, is_ordered], [!x, !y, is_ordered], [x, !y, y_goes_on], [!x, y, !x_goes_on]];
            let cases = cases.map(|case| self.and(case));
            (is_ordered, x_goes_on, y_goes_on) = (self.or(cases), self.or([x, x_goes_on]), self.or([y, y_goes_on]));
        }
        Ok(is_ordered)
    }

    pub(super) fn set_function(&mut self, Call { name, args, .. }: &Call) -> Result<bool> {
        match (*name, &args[..]) {
            ("set_card", [set, size]) => {
                let (mut terms, constant) = match set {
                    Value::Members(members) => (count(members.iter().map(|member| at_least(member.1, 1))), 0),
                    _ => (Vec::new(), set.set()?.size() as i128),
                };
                terms.push((-1, Term::Value(self.var(size)?)));
                self.linear(Control::ALWAYS, terms, constant, Equal)?;
            }
            ("set_union" | "set_intersect" | "set_diff" | "set_symdiff", [x, y, result]) => {
                for [x, y, result] in self.members([x, y, result])? {
                    match *name {
                        "set_union" => self.any(Control::full(result), [x, y]),
                        "set_intersect" => self.all(Control::full(result), [x, y]),
                        "set_diff" => self.all(Control::full(result), [x, !y]),
                        _ => self.compare(Control::full(result), x.var, Different, y.var)?,
                    }
                }
            }
            ("array_set_element" | "array_var_set_element", [index, items, result]) => {
                let (index, items) = (self.var(index)?, items.array()?);
                self.index(index, 1, items.len());
                for element in elements(items.iter().chain([result]))? {
                    let members = items.iter().map(|item| self.member(item, element)).collect();
                    let result = self.member(result, element);
                    self.element(index, 1, members, result);
                }
            }
            _ => return Ok(false),
        }
        Ok(true)
    }
}

/// Rising numbers. Each stands for those up to the next, since each set treats all of them alike.
fn elements<'a>(sets: impl IntoIterator<Item = &'a Value>) -> Result<Vec<i64>> {
    let mut ranges = Vec::new();
    for set in sets {
        match set {
            Value::Members(members) => ranges.extend(members.iter().map(|member| (member.0, member.0))),
            Value::Set(set) => ranges.extend(set.ranges()),
            _ => bail!("expected a set"),
        }
    }
    let mut starts = Vec::from_iter(ranges.iter().flat_map(|&(low, high)| [low, high.saturating_add(1)]));
    starts.sort_unstable();
    starts.dedup();
    Ok(starts)
}
