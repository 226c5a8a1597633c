//! Doubleton equations: with `y = a * x + c`, the sums that mention `y` take `x` in its place.

use super::{Applied, Rule};
use crate::model::{Consistency, IntSet, VarId};
use crate::presolve::reduced::{Reduced, Shape};
use crate::presolve::row::{Condition, Row, Term};
use crate::presolve::values::is_modest;

/// Each use is a row to write again.
const MOST_USES: u32 = 6;
/// Shorter rows are left alone: as differences and comparisons they have better propagators.
const FEWEST_TERMS: usize = 3;
/// A long sum would be written again for each of its terms.
const MOST_TERMS: usize = 64;

#[derive(Default)]
pub struct Doubletons;

impl Rule for Doubletons {
    fn variable(&mut self, reduced: &mut Reduced, y: VarId) -> Applied {
        let is_free = !reduced.roles[y.index()].is_kept && reduced.values.finite(y).is_some();
        if !is_free || !(2..=MOST_USES).contains(&reduced.uses.count(y)) || reduced.values.binary(y).is_some() {
            return Ok(0);
        }
        let mut others = reduced.constraints_of(y);
        let is_doubleton = |at: &usize| reduced.entries[*at].shape == Shape::Doubleton;
        let Some(at) = others.iter().position(is_doubleton).map(|place| others.swap_remove(place)) else {
            return Ok(0);
        };
        let Some((terms, constant)) = reduced.row(at).and_then(|row| row.solved_for(y)) else { return Ok(0) };
        let (&[(factor, x)], true) = (&terms[..], is_modest(constant) && !others.contains(&at)) else { return Ok(0) };
        others.sort_unstable();
        others.dedup();
        let rows = others.iter().map(|&other| substituted(reduced, other, y, (factor, x), constant));
        let Some(rows) = rows.collect::<Option<Vec<Row>>>() else { return Ok(0) };
        reduced.restrict(x, &preimage(&reduced.values.set(y), factor, constant as i64))?;
        for (other, row) in others.into_iter().zip(rows) {
            reduced.remove(other);
            reduced.add_row(&row, other);
        }
        reduced.define(y, at);
        Ok(1)
    }
}

fn substituted(reduced: &mut Reduced, at: usize, y: VarId, (factor, x): Term, constant: i128) -> Option<Row> {
    let constraint = reduced.constraint(at);
    let defines_y = constraint.defines.is_some_and(|id| reduced.alias(id).root == y);
    let is_short = constraint.args.iter().all(|arg| arg.array().len() <= MOST_TERMS);
    (is_short && !defines_y && constraint.consistency != Consistency::Domain).then_some(())?;
    let mut row = reduced.row(at).filter(|row| row.terms.len() >= FEWEST_TERMS)?;
    let is_control = matches!(row.condition, Condition::If(control) | Condition::Iff(control) if control.root == y);
    let term = row.terms.iter_mut().find(|term| term.1 == y && !is_control)?;
    row.limit -= i128::from(term.0) * constant;
    *term = (term.0.checked_mul(factor)?, x);
    row.can_be_written().then_some(row)
}

/// The values of `x` for which `factor * x + constant` is in `values`.
fn preimage(values: &IntSet, factor: i64, constant: i64) -> IntSet {
    let range = |&(low, high): &(i64, i64)| {
        let (low, high) =
            if factor > 0 { (low - constant, high - constant) } else { (constant - high, constant - low) };
        (-(-low).div_euclid(factor.abs()), high.div_euclid(factor.abs()))
    };
    IntSet::from_ranges(values.ranges().iter().map(range).collect())
}
