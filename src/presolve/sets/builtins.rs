//! The set builtins as constraints on Booleans. Where a result follows from the operands, one gate defines it.

use std::ops::Not;

use rustc_hash::FxHashMap;

use super::Sets;
use crate::model::Relation::{self, *};
use crate::model::predicates::Type;
use crate::model::{Arg, Constraint, Domain, IntSet, Model, Reification, VarId};

/// An integer with more values than this for each element of a set is compared with the elements one by one.
const SPARSEST_ELEMENT: u64 = 4;

/// Whether the constraint has to be encoded. An integer in a constant set is an ordinary constraint.
pub fn is_about_sets(constraint: &Constraint) -> bool {
    constraint.predicate.signature().contains(&Type::VarSet) && !matches!(constraint.relation(), SetIn(_, Arg::Set(_)))
}

/// A Boolean argument or its negation.
#[derive(Clone)]
struct Literal(Arg, bool);

impl Not for &Literal {
    type Output = Literal;

    fn not(self) -> Literal {
        Literal(self.0.clone(), !self.1)
    }
}

fn yes(boolean: &Arg) -> Literal {
    Literal(boolean.clone(), true)
}

fn no(boolean: &Arg) -> Literal {
    Literal(boolean.clone(), false)
}

fn array(items: impl IntoIterator<Item = Arg>) -> Arg {
    Arg::Array(items.into_iter().collect())
}

fn reified(relation: Relation<Arg>, reification: Reification, control: Arg) -> Constraint {
    let plain = Constraint::new(relation);
    Constraint { reification, args: plain.args.into_iter().chain([control]).collect(), ..plain }
}

pub struct Encoder<'a> {
    model: &'a mut Model,
    sets: &'a Sets,
    /// The Boolean of each `variable = value` so far.
    equalities: FxHashMap<(VarId, i64), Arg>,
    /// The variable that the current constraint defines.
    defined: Option<VarId>,
}

impl<'a> Encoder<'a> {
    pub fn new(model: &'a mut Model, sets: &'a Sets) -> Self {
        Self { model, sets, equalities: FxHashMap::default(), defined: None }
    }

    pub fn encode(&mut self, constraint: &Constraint) {
        if !is_about_sets(constraint) {
            return self.model.constraints.push(constraint.clone());
        }
        self.defined = constraint.defines;
        let control = constraint.control().unwrap_or(&Arg::Bool(true));
        let is_full = constraint.reification == Reification::Full;
        match constraint.relation() {
            SetIn(element, set) => self.membership(element, set, control, is_full),
            SetCard(set, size) => self.cardinality(set, size),
            SetEq(x, y) if is_full => self.for_all(x, y, BoolEq, control),
            SetSubset(x, y) | SetSuperset(y, x) if is_full => self.for_all(x, y, BoolLe, control),
            SetEq(x, y) => [(x, y), (y, x)].into_iter().for_each(|(x, y)| self.subset(x, y, control)),
            SetSubset(x, y) | SetSuperset(y, x) => self.subset(x, y, control),
            SetNe(x, y) => {
                let differences =
                    self.pairs(x, y).into_iter().map(|(x, y)| self.define(|to| Constraint::new(BoolXor(x, y, to))));
                let gate = if is_full { ArrayBoolOr } else { ArrayBoolOrImp };
                let any = Constraint::new(gate(array(differences), control.clone()));
                self.post(any, control, control);
            }
            SetLe(x, y) => {
                let at_most = self.order(x, y);
                self.tie(control, &at_most, is_full);
            }
            SetLt(x, y) => {
                let at_least = self.order(y, x);
                self.tie(control, &!&at_least, is_full);
            }
            SetUnion(x, y, z) => self.operation([x, y, z], |x, y, z| Constraint::new(ArrayBoolOr(array([x, y]), z))),
            SetIntersect(x, y, z) => {
                self.operation([x, y, z], |x, y, z| Constraint::new(ArrayBoolAnd(array([x, y]), z)))
            }
            SetDiff(x, y, z) => self.operation([x, y, z], |x, y, z| reified(BoolLt(y, x), Reification::Full, z)),
            SetSymdiff(x, y, z) => self.operation([x, y, z], |x, y, z| Constraint::new(BoolXor(x, y, z))),
            ArraySetElement(index, items, result) | ArrayVarSetElement(index, items, result) => {
                self.element(index, items.array(), result)
            }
            _ => unreachable!("{} has no encoding", constraint.name()),
        }
    }

    /// Posts a constraint that gives `result`, which is part of `whole`. It defines that if the set constraint did.
    fn post(&mut self, constraint: Constraint, result: &Arg, whole: &Arg) {
        let defines = result.var().filter(|_| whole.var() == self.defined);
        self.model.constraints.push(Constraint { defines, ..constraint });
    }

    /// A new Boolean, and the constraint that defines it.
    fn define(&mut self, definition: impl FnOnce(Arg) -> Constraint) -> Arg {
        let boolean = self.model.introduce(Domain::Bool);
        self.model.constraints.push(Constraint { defines: boolean.var(), ..definition(boolean.clone()) });
        boolean
    }

    fn clause<const N: usize>(&mut self, literals: [Literal; N]) {
        if literals.iter().all(|literal| literal.0 != Arg::Bool(literal.1)) {
            let side = |sign| {
                array(literals.iter().filter(|own| own.1 == sign && own.0.var().is_some()).map(|own| own.0.clone()))
            };
            self.model.constraints.push(Constraint::new(BoolClause(side(true), side(false))));
        }
    }

    /// The control implies the literal, and if `is_full` follows from it.
    fn tie(&mut self, control: &Arg, literal: &Literal, is_full: bool) {
        match (is_full, literal) {
            (false, _) => self.clause([no(control), literal.clone()]),
            (true, Literal(boolean, true)) => {
                self.post(Constraint::new(BoolEq(boolean.clone(), control.clone())), control, control)
            }
            (true, Literal(boolean, false)) => {
                self.post(Constraint::new(BoolNot(boolean.clone(), control.clone())), control, control)
            }
        }
    }

    fn member(&self, set: &Arg, element: i64) -> Arg {
        match set.var() {
            Some(id) => self.sets.member(id, element).map_or(Arg::Bool(false), Arg::Var),
            None => Arg::Bool(set.set().contains(element)),
        }
    }

    /// In rising order: the variables' possible elements, and one for each other run that the constants treat alike.
    fn telling_elements<'b>(&self, sets: impl IntoIterator<Item = &'b Arg>) -> Vec<i64> {
        let (variables, constants): (Vec<&Arg>, Vec<&Arg>) = sets.into_iter().partition(|set| set.var().is_some());
        let members = variables.iter().filter_map(|set| set.var()).flat_map(|id| self.sets.members(id));
        let mut elements: Vec<i64> = members.map(|(element, _)| element).collect();
        let ranges = || constants.iter().flat_map(|set| set.set().ranges());
        let ends = elements.iter().copied().chain(ranges().map(|range| range.1));
        let mut starts = Vec::from_iter(ends.filter_map(|end| end.checked_add(1)).chain(ranges().map(|range| range.0)));
        starts.sort_unstable();
        starts.dedup();
        elements.extend(starts.into_iter().filter(|&start| constants.iter().any(|set| set.set().contains(start))));
        elements.sort_unstable();
        elements.dedup();
        elements
    }

    fn pairs(&self, x: &Arg, y: &Arg) -> Vec<(Arg, Arg)> {
        self.telling_elements([x, y])
            .into_iter()
            .map(|element| (self.member(x, element), self.member(y, element)))
            .collect()
    }

    fn membership(&mut self, element: &Arg, set: &Arg, control: &Arg, is_full: bool) {
        let Some(id) = element.var() else { return self.tie(control, &yes(&self.member(set, element.int())), is_full) };
        let elements = self.telling_elements([set]);
        let bounds = if let Domain::Int(Some(values)) = &self.model.variables[id.index()].domain {
            values.bounds()
        } else {
            None
        };
        if let Some((low, high)) =
            bounds.filter(|(low, high)| high.abs_diff(*low) < SPARSEST_ELEMENT * elements.len() as u64)
        {
            let members = array((low..=high).map(|value| self.member(set, value)));
            let lookup = |result| Constraint::new(ElementBool(element.clone(), Arg::Int(low), members, result));
            if is_full || control == &Arg::Bool(true) {
                return self.post(lookup(control.clone()), control, control);
            }
            let is_member = self.define(lookup);
            return self.tie(control, &yes(&is_member), false);
        }
        let possible = SetIn(element.clone(), Arg::Set(elements.iter().copied().collect()));
        self.model.constraints.push(reified(possible, Reification::Half, control.clone()));
        for value in elements {
            let known = self.equalities.get(&(id, value)).cloned();
            let equals = known.unwrap_or_else(|| {
                self.define(|to| reified(IntEq(element.clone(), Arg::Int(value)), Reification::Full, to))
            });
            let member = self.member(set, value);
            self.clause([no(control), no(&equals), yes(&member)]);
            if is_full {
                self.clause([yes(control), no(&equals), no(&member)]);
            }
            self.equalities.insert((id, value), equals);
        }
    }

    fn cardinality(&mut self, set: &Arg, size: &Arg) {
        let Some(id) = set.var() else {
            let count: IntSet = i64::try_from(set.set().len()).into_iter().collect();
            return self.model.constraints.push(Constraint::new(SetIn(size.clone(), Arg::Set(count))));
        };
        let terms = self.sets.members(id).map(|(_, member)| (Arg::Int(1), Arg::Var(member)));
        let (weights, terms): (Vec<_>, Vec<_>) = terms.chain(size.var().map(|_| (Arg::Int(-1), size.clone()))).unzip();
        let total = if size.var().is_some() { Arg::Int(0) } else { size.clone() };
        self.post(Constraint::new(IntLinEq(array(weights), array(terms), total)), size, size);
    }

    fn subset(&mut self, x: &Arg, y: &Arg, control: &Arg) {
        self.pairs(x, y).into_iter().for_each(|(x, y)| self.clause([no(control), no(&x), yes(&y)]));
    }

    /// The control says whether the relation holds between the two members for each element.
    fn for_all(&mut self, x: &Arg, y: &Arg, relation: fn(Arg, Arg) -> Relation<Arg>, control: &Arg) {
        let each =
            self.pairs(x, y).into_iter().map(|(x, y)| self.define(|to| reified(relation(x, y), Reification::Full, to)));
        let all = Constraint::new(ArrayBoolAnd(array(each), control.clone()));
        self.post(all, control, control);
    }

    fn operation(&mut self, sets: [&Arg; 3], gate: fn(Arg, Arg, Arg) -> Constraint) {
        for element in self.telling_elements(sets) {
            let [x, y, result] = sets.map(|set| self.member(set, element));
            self.post(gate(x, y, result.clone()), &result, sets[2]);
        }
    }

    fn element(&mut self, index: &Arg, items: &[Arg], result: &Arg) {
        let places = Arg::Set(IntSet::range(1, items.len() as i64));
        self.model.constraints.push(Constraint::new(SetIn(index.clone(), places)));
        for element in self.telling_elements(items.iter().chain([result])) {
            let (members, member) =
                (array(items.iter().map(|item| self.member(item, element))), self.member(result, element));
            let lookup = if members.vars().next().is_some() { ArrayVarBoolElement } else { ArrayBoolElement };
            self.post(Constraint::new(lookup(index.clone(), members, member.clone())), &member, result);
        }
    }

    /// `x <= y` as sorted lists. The set that has the first differing element is the lesser, unless the other ends there.
    fn order(&mut self, x: &Arg, y: &Arg) -> Literal {
        // These speak of the elements after the current one.
        let (mut ordered, mut x_goes_on, mut y_goes_on) = (Arg::Bool(true), Arg::Bool(false), Arg::Bool(false));
        for (x, y) in self.pairs(x, y).into_iter().rev() {
            let from_here = self.model.introduce(Domain::Bool);
            for (first, second, outcome) in [
                (yes(&x), yes(&y), yes(&ordered)),
                (no(&x), no(&y), yes(&ordered)),
                (yes(&x), no(&y), yes(&y_goes_on)),
                (no(&x), yes(&y), no(&x_goes_on)),
            ] {
                self.clause([!&first, !&second, !&outcome, yes(&from_here)]);
                self.clause([!&first, !&second, outcome, no(&from_here)]);
            }
            [x_goes_on, y_goes_on] = [[x_goes_on, x], [y_goes_on, y]]
                .map(|either| self.define(|to| Constraint::new(ArrayBoolOr(array(either), to))));
            ordered = from_here;
            self.clause([yes(&x_goes_on), yes(&ordered)]);
            self.clause([yes(&y_goes_on), no(&x_goes_on), no(&ordered)]);
        }
        yes(&ordered)
    }
}
