//! Variables that differ in pairs become one all-different constraint, which can count their values.

use rustc_hash::FxHashMap;

use super::{Applied, Rule};
use crate::model::{Arg, Constraint, IntSet, Relation, VarId};
use crate::presolve::Alias;
use crate::presolve::graph::cliques;
use crate::presolve::reduced::{Reduced, Shape};

/// Fewer variables gain nothing from counting.
const FEWEST: usize = 4;

#[derive(Default)]
pub struct AllDifferent;

impl Rule for AllDifferent {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let (mut nodes, mut variables, mut edges) = (FxHashMap::<Alias, u32>::default(), Vec::new(), Vec::new());
        for at in reduced.shaped(Shape::Disequality) {
            let Some(sides) = sides(&reduced.constraint(at)) else { continue };
            let [a, b] = sides.map(|id| {
                *nodes.entry(reduced.alias(id)).or_insert_with(|| {
                    variables.push(id);
                    variables.len() as u32 - 1
                })
            });
            edges.extend((a != b).then_some((a, b, at)));
        }
        let found = cliques(reduced, &edges, FEWEST);
        for clique in &found {
            clique.constraints.iter().for_each(|&at| reduced.remove(at));
            let items = Arg::Array(clique.nodes.iter().map(|&node| Arg::Var(variables[node as usize])).collect());
            reduced.add(
                Constraint::new(Relation::AllDifferent(items, Arg::Set(IntSet::default()))),
                clique.constraints[0],
            );
        }
        Ok(found.len() as u64)
    }
}

fn sides(constraint: &Constraint) -> Option<[VarId; 2]> {
    match constraint.required()? {
        Relation::IntNe(x, y) => Some([x.var()?, y.var()?]),
        Relation::IntLinNe(weights, terms, Arg::Int(0)) => match (weights.array(), terms.array()) {
            ([Arg::Int(1), Arg::Int(-1)] | [Arg::Int(-1), Arg::Int(1)], [x, y]) => Some([x.var()?, y.var()?]),
            _ => None,
        },
        _ => None,
    }
}
