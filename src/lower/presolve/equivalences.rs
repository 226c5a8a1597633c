//! Booleans that imply each other through binary clauses (Aspvall, Plass and Tarjan, 1979).

use petgraph::algo::kosaraju_scc;
use petgraph::graph::DiGraph;

use crate::lower::aliases::Alias;
use crate::model::{Constraint, Model, Relation, VarId};

/// Pairs of a variable and what it equals.
pub fn equivalent_literals(model: &Model) -> Vec<(VarId, Alias)> {
    let implications = model.constraints.iter().filter_map(binary_clause).flat_map(|[a, b]| [(a ^ 1, b), (b ^ 1, a)]);
    let graph = DiGraph::<(), ()>::from_edges(implications);
    let mut equal = Vec::new();
    for component in kosaraju_scc(&graph) {
        let first = component[0].index() as u32;
        for other in component[1..].iter().map(|node| node.index() as u32) {
            let negated = i64::from((first ^ other) & 1);
            equal.push((VarId(other / 2), Alias { root: VarId(first / 2), sign: 1 - 2 * negated, offset: negated }));
        }
    }
    equal
}

/// The two literals, each twice its variable's number, plus one if it is negated.
fn binary_clause(constraint: &Constraint) -> Option<[u32; 2]> {
    let Relation::BoolClause(positive, negative) = constraint.required()? else { return None };
    (positive.array().len() + negative.array().len() == 2).then_some(())?;
    let mut literals = positive.vars().map(|id| 2 * id.0).chain(negative.vars().map(|id| 2 * id.0 + 1));
    Some([literals.next()?, literals.next()?])
}
