//! What the constraints say of each arc that is taken: that one variable is at least another plus a constant.
//!
//! The model may say it by an element, an implication, an `if` or a big-M term.

use rustc_hash::FxHashMap;

use super::arcs::Arcs;
use crate::model::Relation::*;
use crate::model::{Arg, Comparison, Constraint, Model, Reification, VarId};
use crate::structure::choices::{Amount, Choices, LARGEST};

const MOST_LINKS: usize = 8_000_000;
/// A longer sum is no link, even with constants among its terms.
pub(super) const MOST_TERMS: usize = 8;

/// `low + gap <= high` on an arc. A side without a variable is zero.
#[derive(Clone, Copy)]
pub(super) struct Link {
    pub arc: (u32, u32),
    pub low: Option<VarId>,
    pub high: Option<VarId>,
    pub gap: i64,
    /// Whether `high` is of the arc's head, as far as that is known.
    pub rises: Option<bool>,
}

/// The item of an array that a choice picks.
#[derive(Clone)]
struct Lookup<'m> {
    constraint: usize,
    index: Amount,
    items: &'m [Arg],
}

type Terms<'m> = Vec<(i64, &'m Arg)>;

enum Operand<'m> {
    Amount(Amount),
    Lookup(Lookup<'m>),
    Variable(VarId),
}

pub(super) struct Links<'a, 'm> {
    model: &'m Model,
    choices: &'a Choices<'m>,
    arcs: &'a Arcs,
    lookups: FxHashMap<VarId, Lookup<'m>>,
    /// By Boolean: the options under which it must be true, and the constraints that say so.
    guards: FxHashMap<VarId, (Amount, Vec<usize>)>,
    pub list: Vec<Link>,
    pub forbidden: Vec<(u32, u32)>,
    /// By constraint.
    pub is_explained: Vec<bool>,
}

impl<'a, 'm> Links<'a, 'm> {
    pub fn read(model: &'m Model, choices: &'a Choices<'m>, arcs: &'a Arcs) -> Option<Self> {
        let (lookups, guards, list, forbidden) = Default::default();
        let mut own =
            Self { model, choices, arcs, lookups, guards, list, forbidden, is_explained: choices.is_settled.clone() };
        arcs.implied.iter().for_each(|&at| own.is_explained[at] = true);
        let open = Vec::from_iter(model.constraints.iter().enumerate().filter(|(at, _)| !own.is_explained[*at]));
        let lookups = Vec::from_iter(open.iter().filter_map(|&(at, constraint)| own.lookup(at, constraint)));
        let mut is_item = vec![false; model.variables.len()];
        lookups.iter().flat_map(|lookup| lookup.0.items).filter_map(Arg::var).for_each(|id| is_item[id.index()] = true);
        for (lookup, result) in lookups {
            let at = lookup.constraint;
            match result
                .var()
                .filter(|id| !is_item[id.index()] && choices.of[id.index()].is_none() && !own.lookups.contains_key(id))
            {
                Some(id) => _ = own.lookups.insert(id, lookup),
                None => {
                    own.is_explained[at] = own
                        .post(vec![(1, Operand::Lookup(lookup)), (-1, own.operand(result))], Comparison::Equal, None)
                        .is_some()
                }
            }
        }
        open.iter().for_each(|&(at, constraint)| _ = own.note_implication(at, constraint));
        open.iter().for_each(|&(at, constraint)| _ = own.note_conjunction(at, constraint));
        open.iter().for_each(|&(at, constraint)| _ = own.read_conditional(at, constraint, &is_item));
        for &(at, constraint) in &open {
            own.is_explained[at] = own.is_explained[at] || own.read_row(constraint).is_some();
            (own.list.len() <= MOST_LINKS).then_some(())?;
        }
        own.explain_helpers();
        Some(own)
    }

    fn lookup(&self, at: usize, constraint: &'m Constraint) -> Option<(Lookup<'m>, &'m Arg)> {
        let (index, first, items, result) = constraint.element()?;
        let index =
            self.choices.known(index).filter(|index| index.choice != 0)?.map(|value| value.saturating_sub(first));
        Some((Lookup { constraint: at, index, items }, result))
    }

    fn operand(&self, arg: &Arg) -> Operand<'m> {
        match (self.choices.known(arg), arg.var()) {
            (None, Some(id)) => {
                self.lookups.get(&id).map_or(Operand::Variable(id), |lookup| Operand::Lookup(lookup.clone()))
            }
            (known, _) => Operand::Amount(known.unwrap_or(0.into())),
        }
    }

    /// A clause in which one choice decides all but one positive literal.
    fn note_implication(&mut self, at: usize, constraint: &Constraint) -> Option<()> {
        let (positive, negative) = constraint.clause()?;
        let (mut must, mut implied) = (Amount::from(1), None);
        for (literal, falsehood) in positive.iter().map(|arg| (arg, 0)).chain(negative.iter().map(|arg| (arg, 1))) {
            match self.choices.known(literal) {
                Some(amount) => must = must.zip(&amount, |must, value| must & i64::from(value == falsehood))?,
                None => (falsehood == 0 && implied.replace(literal.var()?).is_none()).then_some(())?,
            }
        }
        self.guard(implied?, must, vec![at])
    }

    fn note_conjunction(&mut self, at: usize, constraint: &Constraint) -> Option<()> {
        let (items, result) = match constraint.relation() {
            ArrayBoolAnd(items, result) | ArrayBoolAndImp(items, result) => (items.array(), result),
            BoolAnd(.., result) | BoolAndImp(.., result) => (&constraint.args[..2], result),
            _ => return None,
        };
        let (must, mut reasons) = self.guard_of(result)?;
        reasons.push(at);
        items.iter().try_for_each(|item| self.guard(item.var()?, must.clone(), reasons.clone()))
    }

    /// Fails if another choice guards it too, as one may after presolve has merged equal comparisons.
    fn guard(&mut self, id: VarId, must: Amount, reasons: Vec<usize>) -> Option<()> {
        let known = self.guards.entry(id).or_insert((0.into(), Vec::new()));
        known.0 = known.0.zip(&must, i64::max)?;
        known.1.extend(reasons);
        Some(())
    }

    fn guard_of(&self, control: &Arg) -> Option<(Amount, Vec<usize>)> {
        self.choices
            .known(control)
            .map(|amount| (amount, Vec::new()))
            .or_else(|| self.guards.get(&control.var()?).cloned())
    }

    fn read_row(&mut self, constraint: &Constraint) -> Option<()> {
        let sum = constraint.linear().filter(|sum| {
            !sum.is_float && constraint.clause().is_none() && sum.int_terms().nth(MOST_TERMS).is_none()
        })?;
        let guard = match constraint.control() {
            Some(control) if constraint.reification == Reification::Half || self.choices.known(control).is_none() => {
                Some(self.guard_of(control)?)
            }
            Some(_) => return None,
            None => None,
        };
        let terms = sum.int_terms().map(|(weight, arg)| (weight, self.operand(arg))).collect();
        self.post(terms, sum.comparison, guard.as_ref().map(|guard| &guard.0))?;
        guard.into_iter().flat_map(|guard| guard.1).for_each(|at| self.is_explained[at] = true);
        Some(())
    }

    /// An `if` on a choice, whose result is a node's variable or is read by one sum.
    fn read_conditional(&mut self, at: usize, constraint: &'m Constraint, is_item: &[bool]) -> Option<()> {
        let IfThenElseInt(conditions, values, result) = constraint.required()? else { return None };
        let mut helpers = vec![at];
        let mut solved = |own: &Self, arg: &Arg| {
            let (at, weight, rest, comparison) = own.only_other_sum(arg, at, is_item)?;
            helpers.push(at);
            Some((weight, rest, comparison))
        };
        let (weight, outer, comparison) = solved(self, result).unwrap_or((-1, vec![(1, result)], Comparison::Equal));
        let mut is_left = Amount::from(1);
        for (condition, value) in conditions.array().iter().zip(values.array()) {
            let condition = self.choices.known(condition)?;
            let guard = is_left.zip(&condition, |is_left, holds| is_left & holds)?;
            is_left = is_left.zip(&condition, |is_left, holds| is_left & (1 - holds))?;
            let inner = match solved(self, value) {
                Some((own, rest, Comparison::Equal)) => {
                    rest.into_iter().map(|(other, arg)| (other.saturating_mul(-own * weight), arg)).collect()
                }
                Some(_) => return None,
                None => vec![(weight, value)],
            };
            let terms = outer.iter().chain(&inner).map(|&(weight, arg)| (weight, self.operand(arg))).collect();
            self.post(terms, comparison, Some(&guard))?;
        }
        helpers.into_iter().for_each(|at| self.is_explained[at] = true);
        Some(())
    }

    /// For an intermediate variable that is in this constraint and in one sum: that sum, the variable's weight of ±1
    /// there, the other terms and the comparison.
    fn only_other_sum(&self, arg: &Arg, at: usize, is_item: &[bool]) -> Option<(usize, i64, Terms<'m>, Comparison)> {
        let id = arg.var().filter(|id| !is_item[id.index()] && matches!(self.operand(arg), Operand::Variable(_)))?;
        let &[first, second] = self.choices.mentions.of(id.0) else { return None };
        let other = if first as usize == at { second } else { first } as usize;
        let constraint = Some(&self.model.constraints[other]).filter(|own| own.reification == Reification::None)?;
        let sum = constraint.linear().filter(|sum| !sum.is_float && sum.int_terms().nth(MOST_TERMS).is_none())?;
        let (own, rest): (Vec<_>, Vec<_>) = sum.int_terms().partition(|term| term.1 == arg);
        let [(weight @ (1 | -1), _)] = own[..] else { return None };
        Some((other, weight, rest, sum.comparison))
    }

    /// Reads a sum under each option of the one choice that it depends on.
    fn post(&mut self, terms: Vec<(i64, Operand)>, comparison: Comparison, guard: Option<&Amount>) -> Option<()> {
        let mut choices = terms
            .iter()
            .filter_map(|(_, operand)| match operand {
                Operand::Amount(amount) | Operand::Lookup(Lookup { index: amount, .. }) => Some(amount.choice),
                Operand::Variable(_) => None,
            })
            .chain(guard.map(|guard| guard.choice))
            .filter(|&choice| choice != 0);
        let choice = choices.next().filter(|&first| choices.all(|choice| choice == first))?;
        let (signs, strictness) = match comparison {
            Comparison::Equal => (&[1, -1][..], 0),
            Comparison::AtMost => (&[1][..], 0),
            Comparison::Below => (&[1][..], 1),
            Comparison::Different => return None,
        };
        let has_lookup = terms.iter().any(|term| matches!(term.1, Operand::Lookup(_)));
        let (links, forbidden, mut open) = (self.list.len(), self.forbidden.len(), Vec::new());
        let allowed =
            self.choices.is_allowed[choice as usize].iter().enumerate().filter(|(_, is_allowed)| **is_allowed);
        let posted = allowed
            .map(|own| own.0)
            .filter(|&option| guard.is_none_or(|guard| guard.under(option) != 0))
            .try_for_each(|option| {
                let Some(constant) = substitute(&terms, option, &mut open) else {
                    self.forbidden.push(self.arcs.at(choice, option)?);
                    return Some(());
                };
                signs.iter().try_for_each(|&sign| {
                    self.link(
                        (choice, option),
                        &open,
                        sign,
                        constant.checked_mul(sign)?.checked_add(strictness)?,
                        has_lookup || guard.is_some(),
                    )
                })
            });
        if posted.is_none() {
            self.list.truncate(links);
            self.forbidden.truncate(forbidden);
        }
        posted
    }

    /// `sign * Σ open + constant <= 0`. What the bounds make true is dropped, unless it is `meant` for this arc.
    fn link(
        &mut self,
        (choice, option): (u32, usize),
        open: &[Open],
        sign: i64,
        constant: i64,
        is_meant: bool,
    ) -> Option<()> {
        let (mut least, mut most) = (i128::from(constant), i128::from(constant));
        for own in open {
            let (low, high) = self.model.variables[own.id.index()].domain.bounds().unwrap_or((-LARGEST, LARGEST));
            let ends = [low, high].map(|end| i128::from(end) * i128::from(sign) * i128::from(own.weight));
            (least, most) = (least + ends[0].min(ends[1]), most + ends[0].max(ends[1]));
        }
        if most <= 0 && (!is_meant || open.is_empty()) {
            return Some(());
        }
        let arc = self.arcs.at(choice, option)?;
        if least > 0 {
            self.forbidden.push(arc);
            return Some(());
        }
        let mut link =
            Link { arc, low: None, high: None, gap: Some(constant).filter(|gap| gap.abs() < LARGEST)?, rises: None };
        // A lookup reads the other end than the node whose choice it is.
        let looks_back = self.arcs.of[choice as usize].iter().flatten().any(|other| other.0 != arc.0);
        for own in open {
            let is_high = match own.weight.checked_mul(sign)? {
                1 => false,
                -1 => true,
                _ => return None,
            };
            (if is_high { &mut link.high } else { &mut link.low }).replace(own.id).is_none().then_some(())?;
            link.rises = link.rises.or(own.is_looked_up.then_some(is_high != looks_back));
        }
        self.list.push(link);
        Some(())
    }

    /// A lookup is explained once all that reads it is.
    fn explain_helpers(&mut self) {
        for (id, lookup) in &self.lookups {
            let mut readers =
                self.choices.mentions.of(id.0).iter().map(|&at| at as usize).filter(|&at| at != lookup.constraint);
            self.is_explained[lookup.constraint] =
                readers.all(|at| self.is_explained[at]) && self.model.goal.objective() != Some(&Arg::Var(*id));
        }
    }
}

/// A variable that is left of a sum.
struct Open {
    id: VarId,
    weight: i64,
    is_looked_up: bool,
}

/// Writes the variables of a sum under an option, and returns its constant. Fails if a lookup is out of range.
fn substitute(terms: &[(i64, Operand)], option: usize, open: &mut Vec<Open>) -> Option<i64> {
    let mut constant = 0i64;
    open.clear();
    for &(weight, ref operand) in terms {
        let (arg, is_looked_up) = match operand {
            Operand::Amount(amount) => (Arg::Int(amount.under(option)), false),
            Operand::Lookup(lookup) => {
                (lookup.items.get(usize::try_from(lookup.index.under(option)).ok()?)?.clone(), true)
            }
            Operand::Variable(id) => (Arg::Var(*id), false),
        };
        match (arg.var(), open.iter_mut().find(|own| Some(own.id) == arg.var())) {
            (None, _) => constant = constant.saturating_add(weight.saturating_mul(arg.int())),
            (_, Some(own)) => own.weight = own.weight.saturating_add(weight),
            (Some(id), None) => open.push(Open { id, weight, is_looked_up }),
        }
    }
    open.retain(|own| own.weight != 0);
    Some(constant)
}
