//! Subsumption: a short clause that contains a binary one goes.

use rustc_hash::FxHashSet;

use super::{Applied, Rule};
use crate::presolve::graph::exclusions;
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::row::Row;

/// Longer clauses have too many pairs to look up.
const LONGEST: usize = 6;

#[derive(Default)]
pub struct Subsumption;

impl Rule for Subsumption {
    fn model(&mut self, reduced: &mut Reduced) -> Applied {
        let (clauses, mut row, mut count) = (reduced.shaped(Shape::Clause), Row::default(), 0);
        let pairs = if clauses.is_empty() { Vec::new() } else { exclusions(reduced) };
        let pairs: FxHashSet<_> = pairs.into_iter().map(|(a, b, _)| (a, b)).collect();
        for at in clauses.into_iter().filter(|_| !pairs.is_empty()) {
            // A clause allows all of its row's literals but one.
            let is_clause =
                reduced.read(at, &mut row) && row.allowance(&reduced.values) == Some(row.terms.len() as i128 - 1);
            let has_pair = |(place, b)| row.literals().take(place).any(|a| pairs.contains(&(a, b)));
            if is_clause && (3..=LONGEST).contains(&row.terms.len()) && row.literals().enumerate().any(has_pair) {
                reduced.remove(at);
                count += 1;
            }
        }
        Ok(count)
    }
}
