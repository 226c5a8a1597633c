//! The objective, expanded through the equations that define it and its terms.
//!
//! Rules read the expansion, but the model keeps its nested sums: they give learning something to name.

use rustc_hash::FxHashSet;

use super::reduced::Reduced;
use super::row::Term;
use super::values::is_modest;
use crate::model::{Goal, VarId};

/// An equation that defines the objective, or a term that nothing else mentions.
pub struct Level {
    pub at: usize,
    pub defined: VarId,
    /// The other terms, each with what it adds to the minimised objective.
    pub costs: Vec<Term>,
}

/// Which bounds of a defined term must follow from its equation.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Implied {
    /// Then a cheaper sum is always allowed.
    Cheap,
    /// Then the equation restricts nothing.
    Both,
}

/// The minimised objective as one term, if it is an open integer.
pub fn objective(reduced: &Reduced) -> Option<Term> {
    let alias = reduced.alias(reduced.model.goal.objective()?.var()?);
    let cost = if matches!(reduced.model.goal, Goal::Minimize(_)) { alias.sign } else { -alias.sign };
    (reduced.is_discrete(alias.root) && reduced.is_open(alias.root)).then_some((cost, alias.root))
}

/// Each level comes before those that define its terms.
pub fn expand(reduced: &mut Reduced, implied: Implied) -> Vec<Level> {
    let (mut levels, mut taken) = (Vec::new(), FxHashSet::default());
    let Some(top) = objective(reduced) else { return levels };
    let mut terms = vec![top];
    while let Some((cost, root)) = terms.pop().filter(|_| !reduced.is_spent()) {
        let mentions = if root == top.1 { 1 } else { 2 };
        if reduced.uses.count(root) != mentions || reduced.roles[root.index()].is_held {
            continue;
        }
        let at = reduced.constraints_of(root).into_iter().find(|at| !taken.contains(at));
        if let Some(level) = at.and_then(|at| level(reduced, at, (cost, root), implied)) {
            taken.insert(level.at);
            terms.extend(&level.costs);
            levels.push(level);
        }
    }
    levels
}

fn level(reduced: &mut Reduced, at: usize, (cost, root): Term, implied: Implied) -> Option<Level> {
    let (terms, constant) = reduced.row(at)?.solved_for(root)?;
    let (low, high) = reduced.values.finite(root).filter(|_| !reduced.values.has_gaps(root))?;
    let (least, most) = reduced.values.range(&terms);
    let follows = [least? + constant >= i128::from(low), most? + constant <= i128::from(high)];
    let is_free = if implied == Implied::Both { follows == [true; 2] } else { follows[usize::from(cost < 0)] };
    let costed = |(weight, other): Term| Some((weight.checked_mul(cost).filter(|&cost| is_modest(cost))?, other));
    is_free.then_some(Level { at, defined: root, costs: terms.into_iter().map(costed).collect::<Option<_>>()? })
}
