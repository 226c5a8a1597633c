//! Parallel rows: those over multiples of one sum merge into one range, which also decides reified rows.

use std::hash::{Hash, Hasher};

use rustc_hash::{FxHashMap, FxHasher};

use super::{Applied, Rule};
use crate::model::{Comparison, Consistency};
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Condition, Row};

#[derive(Default)]
pub struct Parallel {
    /// By the hash of a sum whose first weight is positive: the rows that bounded it from below and from above.
    sides: FxHashMap<u64, [Option<u32>; 2]>,
    twin: Row,
}

impl Row {
    /// The sign of the first weight.
    pub fn direction(&self) -> i64 {
        self.terms.first().map_or(1, |term| term.0.signum())
    }

    /// The same for a sum and its negation.
    pub fn sum_hasher(&self) -> FxHasher {
        let (mut hasher, direction) = (FxHasher::default(), self.direction());
        self.terms.iter().for_each(|&(weight, root)| (direction * weight, root).hash(&mut hasher));
        hasher
    }

    /// Whether the sums are equal, or each other's negation.
    pub fn is_parallel(&self, other: &Self) -> bool {
        let factor = self.direction() * other.direction();
        self.terms.iter().copied().eq(other.terms.iter().map(|&(weight, root)| (factor * weight, root)))
    }
}

impl Rule for Parallel {
    fn row(&mut self, reduced: &mut Reduced, at: usize, row: &Row) -> Applied {
        if row.terms.len() < 2 {
            return Ok(0);
        }
        let (key, direction) = (row.sum_hasher().finish(), row.direction());
        // The bounds on this row's own sum, each with its row and whether that is an equation.
        let mut known = [None; 2];
        for other in self.sides.get(&key).into_iter().flatten().flatten().map(|&other| other as usize) {
            let twin = &mut self.twin;
            if other != at && reduced.read(other, twin) && twin.is_parallel(row) {
                let factor = direction * twin.direction();
                let bound = Some((i128::from(factor) * twin.limit, other, twin.is(Comparison::Equal)));
                if twin.is(Comparison::Equal) {
                    known = [bound; 2];
                } else if twin.is(Comparison::AtMost) {
                    known[usize::from(factor > 0)] = bound;
                }
            }
        }
        let [lower, upper] = known;
        let asks_for_more = reduced.constraint(at).consistency == Consistency::Domain;
        if let Some(holds) = row.verdict((lower.map(|bound| bound.0), upper.map(|bound| bound.0))) {
            return if holds && asks_for_more { Ok(0) } else { reduced.settle(at, row.condition, holds).map(|()| 1) };
        } else if row.condition != Condition::Always || row.comparison == Comparison::Different {
            return Ok(0);
        }
        let is_equation = row.comparison == Comparison::Equal;
        let closes = !is_equation && lower.is_some_and(|bound| bound.0 == row.limit) && row.can_be_written();
        let weaker = [lower.filter(|_| is_equation || closes), upper].into_iter().flatten().filter(|bound| !bound.2);
        let count = weaker.map(|bound| reduced.remove(bound.1)).count() as u64;
        if closes {
            reduced.remove(at);
            reduced.add_row(&Row { comparison: Comparison::Equal, ..row.clone() }, at);
            return Ok(count + 1);
        }
        let sides = self.sides.entry(key).or_default();
        sides[usize::from(direction > 0)] = Some(at as u32);
        if is_equation {
            *sides = [Some(at as u32), None];
        }
        Ok(count)
    }
}
