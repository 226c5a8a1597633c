//! Literals that exclude each other in pairs become one at-most-one group. With a clause over the same literals, the
//! rule for parallel rows then makes it an exactly-one group.

use super::{Applied, Rule};
use crate::model::Comparison;
use crate::presolve::graph::{cliques, exclusions};
use crate::presolve::reduced::Reduced;

/// For fewer literals the clauses are quicker.
const FEWEST: usize = 4;

#[derive(Default)]
pub struct Cliques;

impl Rule for Cliques {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let pairs = exclusions(reduced);
        let found = cliques(reduced, &pairs, FEWEST);
        for clique in &found {
            clique.constraints.iter().for_each(|&at| reduced.remove(at));
            reduced.add_choice(&clique.nodes, Comparison::AtMost, clique.constraints[0]);
        }
        Ok(found.len() as u64)
    }
}
