//! Integers that get no column, because an expression can stand in for them.

use rustc_hash::{FxHashMap, FxHashSet};

use super::functions::element_parts;

use super::{Builder, Expression, Role, Source};
use crate::engine::{IntView, SignedVar};
use crate::model::{Arg, Comparison, Constraint, Reification};

/// Longer chains of definitions are cut by a column.
const DEEPEST: usize = 12;

#[derive(Default)]
pub struct Definitions {
    /// By engine variable: the place of a constraint that defines it, until its value is asked for.
    pending: FxHashMap<usize, usize>,
    /// By the place of such a constraint: the variable.
    defined: FxHashMap<usize, SignedVar>,
    /// The places of the constraints that need no further row.
    used: FxHashSet<usize>,
    depth: usize,
}

impl Builder<'_> {
    /// Picks the definitions that do not make the rows denser: of two variables, or of one that is used once.
    pub(super) fn find_definitions(&mut self) {
        let mut uses = vec![0u32; self.domains.variable_count()];
        let mut equations = Vec::new();
        for (place, constraint) in self.model.constraints.iter().enumerate() {
            let terms = self.equation(constraint);
            if terms
                .as_ref()
                .is_some_and(|terms| matches!(terms[..], [(_, x), (_, y)] if x.var.positive() == y.var.positive()))
            {
                continue;
            }
            let views = constraint.args.iter().flat_map(Arg::array).filter(|arg| arg.var().is_some());
            views.filter_map(|arg| self.view(arg)).for_each(|view| uses[view.var.variable()] += 1);
            equations.extend(terms.map(|terms| (place, terms)));
        }
        for (place, constraint) in self.model.constraints.iter().enumerate() {
            if let Some((_, _, items, result)) = element_parts(constraint)
                && let Some(result) = self.view(result).filter(|result| uses[result.var.variable()] <= 2)
                && items.iter().all(|item| item.var().is_none())
            {
                self.offer_definition(result.var, place);
            }
        }
        let mut by_variable = FxHashMap::default();
        for (at, (place, terms)) in equations.iter().enumerate() {
            let units = terms.iter().filter(|term| term.0.unsigned_abs() == 1).map(|term| term.1.var);
            if terms.len() == 2 {
                units.for_each(|var| self.offer_definition(var, *place));
            } else {
                units.for_each(|var| by_variable.entry(var.variable()).or_insert_with(Vec::new).push(at));
            }
        }
        // The objective is written out, for a programme whose only cost is on one column is as degenerate as can be.
        let objective = self.lowered.objective.filter(|_| self.lowered.hints.float_objective.is_none());
        let mut open: Vec<SignedVar> = objective.iter().map(|view| view.var).collect();
        let mut seen = FxHashSet::default();
        while let Some(var) = open.pop() {
            let is_objective = objective.is_some_and(|view| view.var == var);
            let candidates = by_variable.remove(&var.variable()).filter(|_| uses[var.variable()] <= 2);
            for (place, terms) in candidates.iter().flatten().map(|&at| &equations[at]) {
                let named = self.model.constraints[*place].defines.and_then(|id| self.view(&Arg::Var(id)));
                let is_named = named.is_some_and(|view| view.var.positive() == var.positive());
                if (is_named || is_objective)
                    && terms.iter().filter(|t| t.1.var.positive() == var.positive()).count() == 1
                {
                    self.offer_definition(var, *place);
                }
            }
            let place = self.definitions.pending.get(&var.variable()).filter(|&&place| seen.insert(place));
            if let Some(Ok(at)) = place.map(|place| equations.binary_search_by_key(place, |equation| equation.0)) {
                open.extend(equations[at].1.iter().map(|term| term.1.var));
            }
        }
    }

    /// The open terms of an unconditional equation over integers.
    fn equation(&self, constraint: &Constraint) -> Option<Vec<(i64, IntView)>> {
        let is_plain = constraint.reification == Reification::None;
        let linear =
            constraint.linear().filter(|sum| is_plain && !sum.is_float && sum.comparison == Comparison::Equal)?;
        let terms = linear.int_terms().map(|(weight, arg)| Some((weight, self.view(arg)?)));
        let mut terms: Vec<_> = terms.collect::<Option<_>>()?;
        terms.retain(|term| !self.domains.is_fixed(term.1));
        Some(terms)
    }

    fn offer_definition(&mut self, var: SignedVar, place: usize) {
        let Definitions { pending, defined, .. } = &mut self.definitions;
        let is_open_integer = !self.domains.is_boolean(var) && !self.domains.is_fixed(var.view());
        if is_open_integer && !pending.contains_key(&var.variable()) && !defined.contains_key(&place) {
            pending.insert(var.variable(), place);
            defined.insert(place, var.positive());
        }
    }

    /// Whether the constraint at this place is accounted for by standing in for a variable.
    pub(super) fn substitutes(&mut self, place: usize) -> bool {
        self.definitions.defined.get(&place).copied().map(|var| self.number(var.view()));
        self.definitions.used.contains(&place)
    }

    /// The expression that stands in for an unsigned variable, if there is one.
    pub(super) fn substitute(&mut self, var: SignedVar) -> Option<Expression> {
        let place = self.definitions.pending.remove(&var.variable()).filter(|_| self.definitions.depth < DEEPEST)?;
        self.definitions.depth += 1;
        let value = self.solve_for(var, &self.model.constraints[place]);
        self.definitions.depth -= 1;
        // A cycle of definitions has given the variable a column meanwhile.
        if let Some(column) = self.numbers.get(&var.variable()) {
            return Some(column.clone());
        }
        let value = value?;
        self.definitions.used.insert(place);
        let is_objective = self.lowered.objective.is_some_and(|view| view.var.positive() == var);
        if !is_objective && self.model.constraints[place].linear().is_some() {
            let (low, high) = Source::Int(var.view()).bounds(self.domains);
            self.at_most_zero(-&value + low, Role::Lazy);
            self.at_most_zero(value.clone() - high, Role::Lazy);
        }
        Some(value)
    }

    fn solve_for(&mut self, var: SignedVar, constraint: &Constraint) -> Option<Expression> {
        let (mut rest, own) = match (constraint.linear(), element_parts(constraint)) {
            (Some(linear), _) => {
                let (mut rest, mut own) = (Expression::default(), None);
                for (weight, arg) in linear.int_terms() {
                    match self.view(arg)? {
                        view if view.var.positive() == var => own = Some((weight as f64, view)),
                        view => self.add_number(&mut rest, weight as f64, view),
                    }
                }
                (rest, own?)
            }
            (None, parts) => {
                let (index, first, items, result) = parts?;
                (self.look_up(self.view(index)?, first, |place| items[place].number())?, (-1.0, self.view(result)?))
            }
        };
        let (weight, view) = own;
        rest.add_times(weight, &Expression::constant(view.offset as f64));
        Some(&rest * if view.var.is_negated() { weight } else { -weight })
    }
}
