//! Rows that differ only in their condition. Two reifications of a comparison, or of it and its negation, share their
//! Boolean, and a half reification beside a full one becomes a clause.

use std::hash::{Hash, Hasher};

use rustc_hash::FxHashMap;

use super::{Applied, Rule};
use crate::model::{Arg, Comparison, Constraint, Relation};
use crate::presolve::Alias;
use crate::presolve::reduced::Reduced;
use crate::presolve::row::Condition::{Always, If, Iff};
use crate::presolve::row::Row;

#[derive(Default)]
pub struct Reifications {
    /// By the hash of a sum and its [`Test`]: a row that has them, and an equivalence if any is.
    rows: FxHashMap<u64, u32>,
    twin: Row,
}

/// `sum = limit` or `sum <= limit`, where the first weight is positive.
#[derive(PartialEq, Eq, Hash)]
struct Test {
    is_equation: bool,
    limit: i128,
}

/// The test, and whether the row's comparison is its negation.
fn test(row: &Row) -> (Test, bool) {
    let (limit, is_negated) = match (row.comparison, row.direction()) {
        (Comparison::AtMost, -1) => (-row.limit - 1, true),
        (comparison, direction) => (i128::from(direction) * row.limit, comparison == Comparison::Different),
    };
    (Test { is_equation: row.comparison != Comparison::AtMost, limit }, is_negated)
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
        let agrees = test(twin).1 == is_negated;
        let turned = |control: Alias| if agrees { control } else { control.negated() };
        match (row.condition, twin.condition) {
            (Iff(control), Iff(same)) => {
                reduced.remove(at);
                reduced.unite(control, turned(same))?;
            }
            (If(enabler), Iff(control)) => replace_by_clause(reduced, at, enabler, turned(control)),
            (Iff(control), If(enabler)) => {
                *known = at as u32;
                replace_by_clause(reduced, other, enabler, turned(control));
            }
            (If(enabler), If(opposite)) if enabler == opposite.negated() && row.can_be_written() => {
                reduced.add_row(&Row { condition: if agrees { Always } else { Iff(enabler) }, ..row.clone() }, at);
                [at, other].into_iter().for_each(|merged| reduced.remove(merged));
            }
            (own, Always) => reduced.settle(at, own, agrees)?,
            (own, same) if agrees && own == same => reduced.remove(at),
            _ => {
                *known = at as u32;
                return Ok(0);
            }
        }
        Ok(1)
    }
}

fn replace_by_clause(reduced: &mut Reduced, at: usize, premise: Alias, conclusion: Alias) {
    let [positive, negative] = [conclusion, premise].map(|literal| Arg::Array([reduced.variable(literal)].into()));
    reduced.remove(at);
    reduced.add(Constraint::new(Relation::BoolClause(positive, negative)), at);
}
