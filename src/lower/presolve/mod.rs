//! Simplification of the model before lowering. Each step takes time linear in the model's size.

mod dual;
mod equivalences;
mod redundancy;

pub(super) use equivalences::equivalent_literals;

use super::Aliases;
use crate::model::{Arg, Comparison, Constraint, Model, Predicate, Reification, VarId};

/// Which solutions presolve may lose, as long as an equally good one stays.
#[derive(Clone, Copy, Debug, PartialEq, Eq)]
pub enum Discard {
    Nothing,
    /// Those that differ only in variables that no annotation names.
    Unannotated,
    Dominated,
}

pub fn presolve(model: &Model, discard: Discard) -> Aliases {
    let mut aliases = Aliases::find(model);
    redundancy::absorb_implied(model, &mut aliases);
    if discard != Discard::Nothing {
        dual::fix_unopposed(model, discard, &mut aliases);
    }
    aliases
}

/// The constraints that the aliases do not enforce yet, with their places.
fn remaining<'a>(model: &'a Model, aliases: &'a Aliases) -> impl Iterator<Item = (usize, &'a Constraint)> {
    model.constraints.iter().enumerate().filter(|(place, _)| !aliases.absorbed[*place])
}

/// Writes an unreified inequality or clause as `Σ weight * root <= limit`, and returns the limit.
fn as_inequality(constraint: &Constraint, aliases: &Aliases, terms: &mut Vec<(VarId, i128)>) -> Option<i128> {
    (constraint.reification == Reification::None).then_some(())?;
    as_sum(constraint, aliases, terms).filter(|_| constraint.predicate != Predicate::IntLinEq)
}

/// Writes the left side of a linear relation over distinct roots, in order, and returns the right side.
fn as_sum(constraint: &Constraint, aliases: &Aliases, terms: &mut Vec<(VarId, i128)>) -> Option<i128> {
    terms.clear();
    let mut limit = Some(0i128);
    let mut add = |weight: i64, arg: &Arg| {
        let constant = match arg.var().map(|id| aliases.of[id.index()]) {
            Some(alias) => {
                terms.push((alias.root, i128::from(weight) * i128::from(alias.sign)));
                alias.offset
            }
            None => arg.int(),
        };
        limit = limit.and_then(|limit| limit.checked_sub(i128::from(weight) * i128::from(constant)));
    };
    use Predicate::*;
    matches!(constraint.predicate, IntLinLe | IntLinEq | BoolLinLe | IntLe | IntLt | BoolLe | BoolClause)
        .then_some(())?;
    let linear = constraint.linear()?;
    linear.int_terms().for_each(|(weight, operand)| add(weight, operand));
    add(1, &Arg::Bool(linear.comparison == Comparison::Below));
    terms.sort_unstable();
    terms.dedup_by(|next, kept| {
        let same = next.0 == kept.0;
        kept.1 += if same { next.1 } else { 0 };
        same
    });
    limit
}

#[cfg(test)]
mod tests {
    use super::*;
    use crate::model::IntSet;

    fn presolved(text: &str, discard: Discard) -> Aliases {
        presolve(&crate::flatzinc::parse(text.as_bytes(), "test").unwrap(), discard)
    }

    #[test]
    fn a_cycle_of_implications_is_one_variable() {
        let text = "var bool: a; var bool: b; var bool: c; var bool: d;
            constraint bool_clause([b], [a]); constraint bool_clause([], [b, c]); constraint bool_clause([a, c], []);
            constraint bool_clause([d], [a]); solve satisfy;";
        let of = presolved(text, Discard::Nothing).of;
        assert!(of[0].root == of[1].root && of[0].root == of[2].root && of[0].root != of[3].root);
        assert_eq!([of[1].sign, -of[2].sign], [of[0].sign; 2]);
    }

    #[test]
    fn only_the_strongest_of_equal_sums_stays() {
        let text = "var 0..9: x; var 0..9: y; var bool: a; var bool: b; var bool: c;
            constraint int_lin_le([1, 2], [x, y], 9); constraint int_lin_le([2, 1], [y, x], 7);
            constraint int_lin_le([1, 2], [x, y], 7); constraint int_lin_le([1, 3], [x, y], 9);
            constraint bool_clause([a, b], [c]); constraint bool_clause([a], [c]); constraint bool_clause([a, c], [b]);
            solve satisfy;";
        assert_eq!(presolved(text, Discard::Nothing).absorbed, [true, false, true, false, true, false, false]);
    }

    #[test]
    fn a_variable_that_nothing_opposes_is_fixed_if_solutions_may_go() {
        let text = "var 0..9: x; var 0..9: y; var 0..9: z; constraint int_lin_le([1, -1, -1], [x, y, z], -12);
            solve :: int_search([x], input_order, indomain_max, complete) minimize z;";
        let (all, least, most) = (IntSet::range(0, 9), IntSet::range(0, 0), IntSet::range(9, 9));
        assert_eq!(presolved(text, Discard::Dominated).domains, [least, most.clone(), all.clone()]);
        assert_eq!(presolved(text, Discard::Unannotated).domains, [all.clone(), most, all.clone()]);
        assert_eq!(presolved(text, Discard::Nothing).domains, [all.clone(), all.clone(), all]);
    }
}
