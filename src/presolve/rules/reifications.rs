//! Two reifications of one comparison, or of a comparison and its negation, share their Boolean.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::{Applied, Rule};
use crate::model::Comparison;
use crate::presolve::reduced::Reduced;
use crate::presolve::row::{Condition, Row};

#[derive(Default)]
pub struct Reifications {
    /// By the hash of a sum and its [`Test`]: the last row that had them.
    rows: FxHashMap<u64, u32>,
    twin: Row,
}

/// `sum = limit` or `sum <= limit`, where the first weight is positive.
#[derive(PartialEq, Eq, Hash)]
struct Test {
    is_equation: bool,
    limit: i128,
    /// Unless the row is an equivalence, only an exact copy can go: its condition, and whether it negates the test.
    demand: Option<(Condition, bool)>,
}

/// The test, and whether the row's comparison is its negation.
fn test(row: &Row) -> (Test, bool) {
    let (limit, is_negated) = match (row.comparison, row.direction()) {
        (Comparison::AtMost, -1) => (-row.limit - 1, true),
        (comparison, direction) => (i128::from(direction) * row.limit, comparison == Comparison::Different),
    };
    let demand = (!matches!(row.condition, Condition::Iff(_))).then_some((row.condition, is_negated));
    (Test { is_equation: row.comparison != Comparison::AtMost, limit, demand }, is_negated)
}

impl Rule for Reifications {
    fn row(&mut self, reduced: &mut Reduced, at: usize, row: &Row) -> Applied {
        if row.is(Comparison::AtMost) || row.is(Comparison::Equal) {
            return Ok(0);
        }
        let ((own, is_negated), mut hasher) = (test(row), row.sum_hasher());
        own.hash(&mut hasher);
        let (known, twin) = (self.rows.entry(hasher.finish()).or_insert(at as u32), &mut self.twin);
        let other = *known as usize;
        if other == at || !reduced.read(other, twin) || !twin.is_parallel(row) || test(twin).0 != own {
            *known = at as u32;
            return Ok(0);
        }
        reduced.remove(at);
        if let (Condition::Iff(control), Condition::Iff(other)) = (row.condition, twin.condition) {
            reduced.unite(control, if test(twin).1 == is_negated { other } else { other.negated() })?;
        }
        Ok(1)
    }
}
