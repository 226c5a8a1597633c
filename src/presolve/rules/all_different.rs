//! Variables that differ in pairs become one all-different constraint, which can count their values.

use rustc_hash::FxHashMap;

use super::{Applied, Rule};
use crate::model::{Arg, Comparison, Constraint, IntSet, Relation, VarId};
use crate::presolve::Alias;
use crate::presolve::graph::cliques;
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::row::Row;

/// Fewer variables gain nothing from counting.
const FEWEST: usize = 4;

#[derive(Default)]
pub struct AllDifferent;

impl Rule for AllDifferent {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let (mut nodes, mut variables, mut edges) = (FxHashMap::<Alias, u32>::default(), Vec::new(), Vec::new());
        let mut row = Row::default();
        for at in reduced.shaped(Shape::Disequality) {
            // A control may have been fixed, and a false one turns an equation into a disequality.
            let must_differ = reduced.read(at, &mut row) && row.is(Comparison::Different);
            let Some(sides) = sides(&reduced.constraint(at)).filter(|_| must_differ) else { continue };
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
    match constraint.relation() {
        Relation::IntNe(x, y) | Relation::IntEq(x, y) => Some([x.var()?, y.var()?]),
        Relation::IntLinNe(weights, terms, Arg::Int(0)) | Relation::IntLinEq(weights, terms, Arg::Int(0)) => {
            match (weights.array(), terms.array()) {
                ([Arg::Int(1), Arg::Int(-1)] | [Arg::Int(-1), Arg::Int(1)], [x, y]) => Some([x.var()?, y.var()?]),
                _ => None,
            }
        }
        _ => None,
    }
}
