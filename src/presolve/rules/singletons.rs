//! Singleton columns: a variable that only one equation mentions is its slack, and leaves inequalities behind.

use super::{Applied, Rule};
use crate::model::{Comparison, Consistency, VarId};
use crate::presolve::expansion::objective;
use crate::presolve::reduced::Reduced;
use crate::presolve::row::Row;

#[derive(Default)]
pub struct Singletons;

impl Rule for Singletons {
    fn variable(&mut self, reduced: &mut Reduced, root: VarId) -> Applied {
        if reduced.uses.count(root) != 1 || reduced.roles[root.index()].is_kept {
            return Ok(0);
        }
        let at = reduced.constraints_of(root)[0];
        let Some(sides) = sides(reduced, at, root) else { return Ok(0) };
        reduced.define(root, at);
        sides.iter().for_each(|side| reduced.add_row(side, at));
        Ok(1)
    }
}

fn sides(reduced: &mut Reduced, at: usize, root: VarId) -> Option<Vec<Row>> {
    let constraint = reduced.constraint(at);
    // A long inequality or clause would be read once for each of its variables.
    constraint.linear().filter(|linear| matches!(linear.comparison, Comparison::Equal | Comparison::Different))?;
    let (low, high) = reduced.values.finite(root).filter(|_| !reduced.values.has_gaps(root))?;
    let (terms, constant) = reduced.row(at)?.solved_for(root)?;
    let negated = terms.iter().map(|&(weight, other)| (-weight, other)).collect();
    let mut sides = vec![
        Row::new(terms, Comparison::AtMost, i128::from(high) - constant),
        Row::new(negated, Comparison::AtMost, constant - i128::from(low)),
    ];
    sides.retain(|side| side.verdict(reduced.values.range(&side.terms)) != Some(true));
    // Local search, cores and the objective's expansion all follow definitions.
    let defined = [constraint.defines.map(|id| reduced.alias(id).root), objective(reduced).map(|term| term.1)];
    let is_definition = sides.iter().flat_map(|side| &side.terms).any(|term| defined.contains(&Some(term.1)));
    // An equation prunes values too if it is asked to.
    let is_weaker = is_definition || constraint.consistency == Consistency::Domain;
    (sides.is_empty() || !is_weaker && sides.iter().all(Row::can_be_written)).then_some(sides)
}
