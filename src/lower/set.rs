//! Set variables as one literal for each possible element, and the set builtins as clauses over those.

use super::{Call, Control, Lowering, Posted, Representation, Sum};
use crate::engine::{Conflict, IntView, Lit};
use crate::model::{Arg, Constraint, IntSet, Reification, Relation, VarId};

pub(super) fn contains(cx: &mut Lowering, call: &Call) -> Posted {
    let view = cx.int(&call.args[0]);
    cx.element_of(call.control, view, &call.args[1])
}

pub(super) fn size(cx: &mut Lowering, call: &Call) -> Posted {
    let size = cx.int(&call.args[1]);
    cx.cardinality(&call.args[0], size)
}

/// A set variable while it is being lowered.
pub(super) struct SetVar {
    elements: Box<[i64]>,
    /// Made on first use, so that a member can be a literal that exists already.
    members: Box<[Option<Lit>]>,
    cardinality: Option<IntView>,
}

impl SetVar {
    pub(super) fn over(universe: &IntSet) -> Self {
        let elements: Box<[i64]> = universe.iter().collect();
        Self { members: vec![None; elements.len()].into(), elements, cardinality: None }
    }
}

/// How an element's membership in a result follows from that in two operands.
#[derive(Clone, Copy)]
pub(super) enum Operation {
    /// A conjunction, with each of the operands and the result negated or not.
    And([bool; 3]),
    Xor,
}

pub(super) const UNION: Operation = Operation::And([true, true, true]);
pub(super) const INTERSECTION: Operation = Operation::And([false, false, false]);
pub(super) const DIFFERENCE: Operation = Operation::And([false, true, false]);
pub(super) const SYMMETRIC_DIFFERENCE: Operation = Operation::Xor;

pub(super) fn operation(cx: &mut Lowering, args: &[Arg], operation: Operation) -> Posted {
    for element in cx.telling_elements(args.iter()) {
        let (x, y) = (cx.membership(&args[0], element), cx.membership(&args[1], element));
        let Operation::And(negated) = operation else {
            let result = cx.membership(&args[2], element);
            cx.xor(Control::full(result), &[x, y])?;
            continue;
        };
        let signed = |at: usize, lit: Lit| if negated[at] { !lit } else { lit };
        let operands = [signed(0, x), signed(1, y)];
        if cx.unmade_member(&args[2], element).is_some() {
            let both = cx.conjunction(&operands)?;
            cx.define_member(&args[2], element, signed(2, both))?;
        } else {
            let result = cx.membership(&args[2], element);
            cx.and(Control::full(signed(2, result)), &operands)?;
        }
    }
    Ok(())
}

pub(super) fn element(cx: &mut Lowering, call: &Call) -> Posted {
    let (index, items, result) = (cx.int(&call.args[0]), call.args[1].array(), &call.args[2]);
    cx.restrict(index, &IntSet::range(1, items.len() as i64))?;
    let places: Vec<i64> = cx.domains().values(index).collect();
    let choices: Vec<(Lit, &Arg)> =
        places.into_iter().map(|place| (cx.literal(index.equals(place)), &items[place as usize - 1])).collect();
    for &(chosen, item) in &choices {
        cx.same_set(Control::half(chosen), item, result)?;
    }
    // What no remaining item can hold is out of the result, and what all must hold is in it.
    for element in cx.telling_elements([result].into_iter()) {
        let member = cx.membership(result, element);
        let held: Vec<Lit> = choices.iter().map(|(_, item)| cx.membership(item, element)).collect();
        for (state, contrary) in [(member, Lit::FALSE), (!member, Lit::TRUE)] {
            if held.contains(&contrary) {
                let supports = choices.iter().zip(&held).filter(|(_, held)| **held != contrary);
                cx.clause(supports.map(|(choice, _)| choice.0).chain([!state]))?;
            }
        }
    }
    Ok(())
}

impl Lowering<'_> {
    /// The literal for `element in set`.
    pub fn membership(&mut self, set: &Arg, element: i64) -> Lit {
        let Some(id) = set.var() else { return Lit::constant(set.set().contains(element)) };
        let var = self.sets.get_mut(&id).expect("a set variable");
        let Ok(at) = var.elements.binary_search(&element) else { return Lit::FALSE };
        let member = *var.members[at].get_or_insert_with(|| self.engine.domains.new_bool());
        if self.domains().is_open(member) { member } else { Lit::constant(self.domains().is_true(member)) }
    }

    fn unmade_member(&mut self, set: &Arg, element: i64) -> Option<&mut Option<Lit>> {
        let var = self.sets.get_mut(&set.var()?)?;
        Some(&mut var.members[var.elements.binary_search(&element).ok()?]).filter(|member| member.is_none())
    }

    fn define_member(&mut self, set: &Arg, element: i64, lit: Lit) -> Posted {
        if let Some(member) = self.unmade_member(set, element) {
            *member = Some(lit);
            return Ok(());
        }
        let member = self.membership(set, element);
        self.atom(Control::full(member), lit.atom())
    }

    /// Takes in `b <-> constant in variable` by making the two literals one.
    pub(super) fn absorb_membership(&mut self, constraint: &Constraint) -> Result<bool, Conflict> {
        let (Reification::Full, Relation::SetIn(Arg::Int(element), set @ Arg::Var(_)), Some(control)) =
            (constraint.reification, constraint.relation(), constraint.control())
        else {
            return Ok(false);
        };
        if self.unmade_member(set, *element).is_some() {
            let lit = self.lit(control);
            self.define_member(set, *element, lit)?;
        } else {
            let member = self.membership(set, *element);
            self.define(control, member)?;
        }
        Ok(true)
    }

    pub(super) fn finish_set(&mut self, id: VarId) -> Representation {
        let var = self.sets.remove(&id).expect("a set variable");
        let members = var.members.iter().map(|member| member.unwrap_or_else(|| self.new_bool()).view()).collect();
        Representation::Set { elements: var.elements, members }
    }

    /// In rising order: the variables' possible elements, and one for each other run that the constants treat alike.
    fn telling_elements<'b>(&self, sets: impl Iterator<Item = &'b Arg>) -> Vec<i64> {
        let (variables, constants): (Vec<&Arg>, Vec<&Arg>) = sets.partition(|set| set.var().is_some());
        let ids = variables.iter().filter_map(|set| set.var());
        let mut elements: Vec<i64> = ids.flat_map(|id| self.sets[&id].elements.iter().copied()).collect();
        let ranges = || constants.iter().flat_map(|set| set.set().ranges());
        let ends = elements.iter().copied().chain(ranges().map(|range| range.1));
        let starts = ends.filter_map(|end| end.checked_add(1)).chain(ranges().map(|range| range.0));
        let runs: Vec<i64> = starts.filter(|&start| constants.iter().any(|set| set.set().contains(start))).collect();
        elements.extend(runs);
        elements.sort_unstable();
        elements.dedup();
        elements
    }

    fn paired_members(&mut self, x: &Arg, y: &Arg) -> Vec<(Lit, Lit)> {
        let elements = self.telling_elements([x, y].into_iter()).into_iter();
        elements.map(|element| (self.membership(x, element), self.membership(y, element))).collect()
    }

    fn element_of(&mut self, control: Control, view: IntView, set: &Arg) -> Posted {
        let Some(id) = set.var() else { return self.member(control, view, set.set()) };
        let (elements, (min, max)) = (&self.sets[&id].elements, self.domains().bounds(view));
        let within = &elements[elements.partition_point(|&e| e < min)..elements.partition_point(|&e| e <= max)];
        let values: Vec<i64> = within.iter().copied().filter(|&e| self.domains().contains(view, e)).collect();
        self.member(Control::half(control.holds), view, &values.iter().copied().collect())?;
        for value in values {
            let member = self.membership(set, value);
            self.any_of(control.holds, [view.differs(value), member.atom()])?;
            self.any_of(control.fails, [view.differs(value), (!member).atom()])?;
        }
        Ok(())
    }

    fn cardinality(&mut self, set: &Arg, size: IntView) -> Posted {
        let Some(id) = set.var() else {
            return self.is_zero(Control::ALWAYS, Sum::of([(1, size)]).minus(set.set().len()));
        };
        let var = self.sets.get_mut(&id).expect("a set variable");
        if let Some(known) = var.cardinality.replace(size) {
            return self.equal(Control::ALWAYS, known, size);
        }
        let elements = var.elements.clone();
        self.restrict(size, &IntSet::range(0, elements.len() as i64))?;
        let members = elements.iter().map(|&element| (1, self.membership(set, element).view()));
        let sum = Sum::of(members.chain([(-1, size)]));
        self.is_zero(Control::ALWAYS, sum)
    }

    pub(super) fn same_set(&mut self, control: Control, x: &Arg, y: &Arg) -> Posted {
        let pairs = self.paired_members(x, y);
        for &(x, y) in &pairs {
            self.xor(Control::half(control.holds), &[x, !y])?;
        }
        if self.domains().is_false(control.fails) {
            return Ok(());
        }
        let mut escapes = vec![!control.fails];
        for (x, y) in pairs {
            escapes.push(match (x, y) {
                (Lit::FALSE, other) | (other, Lit::FALSE) => other,
                (Lit::TRUE, other) | (other, Lit::TRUE) => !other,
                _ => {
                    let differ = self.new_bool();
                    self.xor(Control::full(differ), &[x, y]).map(|()| differ)?
                }
            });
        }
        self.clause(escapes)
    }

    pub(super) fn subset(&mut self, control: Control, x: &Arg, y: &Arg) -> Posted {
        let pairs = self.paired_members(x, y);
        if self.domains().is_false(control.fails) {
            return pairs.into_iter().try_for_each(|(x, y)| self.clause([!control.holds, !x, y]));
        }
        let outside: Result<Vec<Lit>, _> = pairs.into_iter().map(|(x, y)| self.conjunction(&[x, !y])).collect();
        self.or(control.negated(), &outside?)
    }

    /// `x <= y` as sorted lists. The set that has the first differing element is the lesser, unless the other ends there.
    pub(super) fn set_order(&mut self, control: Control, x: &Arg, y: &Arg) -> Posted {
        // These speak of the elements after the current one.
        let (mut ordered, mut x_ended, mut y_ended) = (Lit::TRUE, Lit::TRUE, Lit::TRUE);
        for (x, y) in self.paired_members(x, y).into_iter().rev() {
            let from_here = self.new_bool();
            let cases = [([x, y], ordered), ([!x, !y], ordered), ([x, !y], !y_ended), ([!x, y], x_ended)];
            for ([first, second], outcome) in cases {
                self.clause([!first, !second, !outcome, from_here])?;
                self.clause([!first, !second, outcome, !from_here])?;
            }
            (ordered, x_ended, y_ended) =
                (from_here, self.conjunction(&[x_ended, !x])?, self.conjunction(&[y_ended, !y])?);
            self.clause([!x_ended, ordered])?;
            self.clause([!y_ended, x_ended, !ordered])?;
        }
        self.atom(control, ordered.atom())
    }
}

#[cfg(test)]
mod tests {
    use crate::model::{Arg, IntSet, Predicate, Reification};
    use crate::testing::{Case, Check, array};

    const RELATIONS: [Predicate; 6] = [
        Predicate::SetEq,
        Predicate::SetNe,
        Predicate::SetLe,
        Predicate::SetLt,
        Predicate::SetSubset,
        Predicate::SetSuperset,
    ];
    const OPERATIONS: [Predicate; 4] =
        [Predicate::SetUnion, Predicate::SetIntersect, Predicate::SetDiff, Predicate::SetSymdiff];

    #[test]
    fn relations_and_operations() {
        for name in RELATIONS {
            Check::of(name).run(|case| vec![case.set(), case.set()]);
        }
        for name in OPERATIONS {
            Check::of(name).run(|case| vec![case.set(), case.set(), case.set()]);
        }
    }

    #[test]
    fn huge_constants_are_not_enumerated() {
        let huge = |case: &mut Case| {
            let mut end = || [i64::MIN, -1, 1, 2, 1 << 40, i64::MAX][case.random.usize(..6)];
            if end() < 1 { Arg::Set(IntSet::range(end(), end())) } else { case.set() }
        };
        for name in RELATIONS {
            Check::of(name).run(|case| vec![huge(case), huge(case)]);
        }
        for name in OPERATIONS {
            Check::of(name).run(|case| vec![huge(case), huge(case), case.set()]);
        }
    }

    #[test]
    fn membership_and_cardinality() {
        Check::of(Predicate::SetIn).cases(400).run(|case| vec![case.int(), case.set()]);
        Check::of(Predicate::SetCard).run(|case| {
            let (set, size, element, member) = (case.set(), case.int(), case.constant(0, 2), case.boolean());
            case.constrain(Predicate::SetCard, Reification::None, vec![set.clone(), size]);
            case.constrain(Predicate::SetIn, Reification::Full, vec![element, set.clone(), member]);
            vec![set, case.int()]
        });
    }

    #[test]
    fn elements() {
        Check::of(Predicate::ArraySetElement).run(|case| {
            let items = array((0..case.random.usize(..5)).map(|_| case.constant_set(0, 2)));
            vec![case.int_in(0, 4), items, case.set()]
        });
        Check::of(Predicate::ArrayVarSetElement).run(|case| {
            let (index, result) = (case.int_in(0, 4), case.set());
            vec![index, array((0..case.random.usize(..4)).map(|_| case.set())), result]
        });
    }
}
